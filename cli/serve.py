"""`wheelforce serve`: the dashboard."""

import os
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cli.options import Scheduler
from cli.output import say, warn

if TYPE_CHECKING:
    from core.workspace import Workspace
    from server.settings import Settings


def _option(name: str, metavar: str | None, text: str, **more: Any) -> Any:
    """A flag, and the environment variable that stands for it."""
    variable = "WHEELFORCE_" + name.upper().replace("-", "_")
    return typer.Option(f"--{name}", metavar=metavar, envvar=variable, help=text, **more)


@dataclass(frozen=True)
class Sharing:
    """The flags for a team."""

    url: Annotated[
        str, _option("url", "URL", "What users type, behind a proxy or a DNS name; with any path.")
    ] = ""
    sign_in: Annotated[bool, _option("sign-in", None, "Ask for sign-in on loopback too.")] = False
    editor_token: Annotated[
        str, _option("editor-token", "TOKEN", "In place of the one that is made for editors.")
    ] = ""
    viewer_token: Annotated[
        str, _option("viewer-token", "TOKEN", "In place of the one that is made for viewers.")
    ] = ""
    oidc_issuer: Annotated[
        str, _option("oidc-issuer", "URL", "Sign in through this OpenID Connect provider.")
    ] = ""
    oidc_client_id: Annotated[str, _option("oidc-client-id", "ID", "From the provider.")] = ""
    oidc_client_secret: Annotated[
        str, _option("oidc-client-secret", "SECRET", "From the provider.")
    ] = ""
    editor: Annotated[
        list[str] | None,
        _option("editor", "WHO", "Who may edit: an e-mail address, *@DOMAIN or group:NAME."),
    ] = None
    viewer: Annotated[
        list[str] | None, _option("viewer", "WHO", "Who may look: the same, or * for anyone.")
    ] = None
    redis: Annotated[str, _option("redis", "URL", "Cache views in Redis, not in files.")] = ""

    def settings(self, host: str) -> "Settings":
        from server.settings import Provider, Settings

        oidc = (self.oidc_issuer, self.oidc_client_id, self.oidc_client_secret)
        people = (tuple(self.editor or ()), tuple(self.viewer or ()))
        provider = Provider(*oidc, *people) if any((*oidc, *people)) else None
        return Settings(
            host, self.url, self.sign_in, self.editor_token, self.viewer_token, provider, self.redis
        )


@dataclass(frozen=True)
class Sizes:
    """The flags for what a file may hold, each named as its limit."""

    file_bytes: Annotated[
        str, _option("max-file-size", "SIZE", "Of one file or archive. Default: 32GB.")
    ] = ""
    channels: Annotated[str, _option("max-channels", "N", "In one run. Default: 20000.")] = ""
    samples: Annotated[
        str, _option("max-samples", "N", "In one run, over all channels. Default: 16e9.")
    ] = ""
    unpacked_bytes: Annotated[
        str, _option("max-unpacked-size", "SIZE", "Of a zip or compressed file. Default: 64GB.")
    ] = ""
    archive_entries: Annotated[
        str, _option("max-zip-entries", "N", "Files in a zip. Default: 50000.")
    ] = ""
    packing: Annotated[
        str, _option("max-packing", "N", "Unpacked over packed size, beyond 500MB. Default: 200.")
    ] = ""

    def apply(self) -> None:
        """Through the environment, which the process that reads large files inherits."""
        from core.formats.limits import LIMITS, variable_of

        given = {variable_of(limit): text for limit, text in asdict(self).items() if text}
        LIMITS.follow(given)
        os.environ.update(given)


def serve(
    sharing: Sharing,
    sizes: Sizes,
    workspace: Annotated[
        Path | None,
        _option("workspace", "DIR", "Where everything is kept. Default: your data folder."),
    ] = None,
    host: Annotated[
        str, _option("host", "ADDRESS", "Any address but loopback turns sign-in on.")
    ] = "127.0.0.1",
    port: Annotated[int, _option("port", "PORT", "0 takes a free one.", min=0, max=65535)] = 8050,
    no_browser: Annotated[bool, _option("no-browser", None, "Do not open a browser.")] = False,
    scheduler: Scheduler = None,
) -> None:
    """Open the dashboard.

    A new workspace starts with a simulated demo campaign. Stop the server with Ctrl+C.
    """
    import logging
    import signal
    import threading
    import webbrowser

    from platformdirs import user_data_path

    settings = sharing.settings(host or "0.0.0.0")
    sizes.apply()

    from core import __version__
    from core.workspace import Workspace
    from server.application import create_app
    from server.running import Server, logging_to

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with (
        suppress(KeyboardInterrupt),
        Workspace(workspace or user_data_path("Wheelforce", False), scheduler) as opened,
        logging_to(opened.root),
        Server(create_app(opened, settings), settings.host, port) as server,
    ):
        logging.getLogger("wheelforce").info("Version %s serves %s", __version__, server.url)
        if not opened.catalogue.records:
            opened.campaigns.add_example("demo")
        link = _announce(opened, settings, server.url)
        if not no_browser:
            # A text browser would hold this thread until it is closed.
            threading.Thread(target=webbrowser.open, args=[link], daemon=True).start()
        server.wait()


def _announce(workspace: "Workspace", settings: "Settings", own_url: str) -> str:
    """Print the addresses, and return the one to open on this machine."""
    import socket
    import sys

    from server.settings import is_loopback
    from server.sign_in import tokens_of

    url = link = settings.url.rstrip("/") + "/" if settings.url else own_url
    if not settings.url and settings.host in ("0.0.0.0", "::"):
        url = f"http://{socket.gethostname()}:{own_url.rpartition(':')[2]}"
    say(f"Wheelforce is at {url}")
    say(f"Workspace: {workspace.root}")
    if settings.needs_sign_in and settings.provider is None:
        from urllib.parse import quote

        tokens = {r: quote(t, safe="") for r, t in tokens_of(workspace, settings).items()}
        for role, token in tokens.items():
            say(f"Link for {role}s: {url}sign-in#token={token}")
        link += f"sign-in#token={tokens['editor']}"
    if not (url.startswith("https:") or is_loopback(settings.host)):
        warn("Traffic is not encrypted; put a proxy with TLS before it, and give --url.")
    sys.stdout.flush()
    return link
