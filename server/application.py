"""Puts the dashboard together: the guards, the routes and the pages."""

import os
from collections.abc import Callable
from pathlib import Path

from dash import Dash
from flask import Flask

from core import __version__
from core.workspace import Workspace
from pages.context import Context
from pages.shell import install
from server import access
from server.cache import Views
from server.downloads import add_downloads, add_view_downloads
from server.guards import add_headers, guard_requests
from server.help import add_help
from server.notices import word_errors
from server.settings import Settings
from server.sign_in import keep_sessions, sign_in_by_token, tokens_of
from server.uploads import LARGEST_REQUEST, add_uploads

_ROOT = Path(__file__).resolve().parents[1]


def create_app(
    workspace: Workspace | str | os.PathLike[str], settings: Settings | None = None
) -> Dash:
    """The dashboard of an open workspace, or of a folder. `app.server` is its WSGI application."""
    workspace = workspace if isinstance(workspace, Workspace) else Workspace(workspace)
    settings = settings or Settings()
    server = Flask("wheelforce.server", static_folder=None, root_path=str(_ROOT))
    server.config.update(DEBUG=False, MAX_CONTENT_LENGTH=LARGEST_REQUEST)
    guard_requests(server, settings)
    app = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="Wheelforce",
        update_title=None,
        assets_folder=str(_ROOT / "assets"),
        pages_folder="",
        use_pages=False,
        routes_pathname_prefix="/",
        requests_pathname_prefix=f"{settings.prefix}/",
        suppress_callback_exceptions=True,
        add_log_handler=False,
        enable_mcp=False,
    )
    access.control_access(app, _identification(server, workspace, settings))
    word_errors(server)
    add_uploads(server, workspace)
    add_downloads(server, workspace)

    @server.get("/health")
    @access.public
    def health() -> tuple[dict[str, str], int]:
        trouble = workspace.trouble()
        return {"status": trouble or "ok", "version": __version__}, 503 if trouble else 200

    views = Views(server, workspace, settings.redis)
    context = Context(workspace, views.cached, access.can_edit, access.user)
    install(app, context)
    add_view_downloads(server, context)
    add_help(server)
    add_headers(app)
    return app


def _identification(
    server: Flask, workspace: Workspace, settings: Settings
) -> Callable[[], access.Person | None]:
    if not settings.needs_sign_in:
        return lambda: access.OWNER
    keep_sessions(server, workspace, settings)
    if settings.provider is None:
        return sign_in_by_token(server, tokens_of(workspace, settings))
    from server.openid import sign_in_by_provider

    return sign_in_by_provider(server, settings.provider, settings)
