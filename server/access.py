"""Who may use which route and callback. Whatever is not marked is for editors only."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from dash import Dash
from flask import abort, g, redirect, request, url_for
from flask.typing import ResponseReturnValue

from core.workspace.storage.catalogue import read_only
from server.guards import READS

Role = Literal["editor", "viewer"]
View = TypeVar("View", bound=Callable[..., Any])

CALLBACKS = "/_dash-update-component"
_DASH_READS = (
    "/",
    "/<path:path>",
    "/_dash-layout",
    "/_dash-dependencies",
    "/_dash-component-suites/<string:package_name>/<path:fingerprinted_path>",
    "/_favicon.ico",
    "_dash_assets.static",
)
_VIEWER = "You are signed in as a viewer; ask an editor to make this change."

log = logging.getLogger("wheelforce.access")


@dataclass(frozen=True)
class Person:
    """name: blank where there is no sign-in."""

    name: str
    role: Role


OWNER = Person("", "editor")


def public(view: View) -> View:
    """Mark a route that needs no sign-in. It must tell nothing of the workspace."""
    vars(view)["open_to"] = "anyone"
    return view


def for_viewers(view: View) -> View:
    """Mark a route that only reads."""
    vars(view)["open_to"] = "viewers"
    return view


def can_edit() -> bool:
    person: Person | None = g.get("person")
    return person is not None and person.role == "editor"


def user() -> str:
    person: Person | None = g.get("person")
    return person.name if person else ""


def control_access(app: Dash, identify: Callable[[], Person | None]) -> None:
    server = app.server

    def check() -> ResponseReturnValue | None:
        open_to = getattr(server.view_functions.get(request.endpoint), "open_to", "")
        g.person = identify()
        read_only.set(not can_edit())
        if open_to == "anyone":
            return None
        if g.person is None:
            if request.method == "GET" and "text/html" in request.headers.get("Accept", ""):
                return redirect(url_for("sign_in", next=request.full_path.rstrip("?")))
            abort(401, "You are not signed in; reload the page to sign in.")
        if request.endpoint == CALLBACKS and request.method == "POST":
            return _check_callback(app)
        reads = request.method in READS and (open_to or request.endpoint in _DASH_READS)
        if not (reads or can_edit()):
            abort(403, _VIEWER)
        return None

    server.before_request(check)
    server.teardown_request(lambda error: read_only.set(False))


def _check_callback(app: Dash) -> ResponseReturnValue | None:
    sent = request.get_json(silent=True)
    body = sent if isinstance(sent, dict) else {}
    callback = app.callback_map.get(str(body.get("output")), {}).get("callback")
    if getattr(callback, "viewer_safe", False):
        return None
    if not can_edit():
        abort(403, _VIEWER)
    if callback is None:
        abort(400, "This page is from another version of Wheelforce; reload it.")
    log.info("%r asked for %.400r", user() or request.remote_addr, body.get("inputs"))
    return None
