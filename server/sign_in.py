"""Sessions, and signing in with an access token."""

import hashlib
import hmac
from collections.abc import Callable, Mapping
from datetime import timedelta
from typing import Any

from flask import Flask, Response, redirect, request, session
from flask.typing import ResponseReturnValue
from werkzeug.wrappers import Response as BaseResponse

from core.workspace import Workspace
from server.access import Person, Role, log, public
from server.notices import notice
from server.settings import Settings

SESSION_HOURS = 12

# The token travels after the "#", which reaches neither a proxy's log nor a Referer.
_LINK_SCRIPT = """
function follow() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (!token) return;
  history.replaceState(null, "", location.pathname + location.search);
  document.forms[0].token.value = token;
  document.forms[0].submit();
}
addEventListener("hashchange", follow);
follow();
"""


def tokens_of(workspace: Workspace, settings: Settings) -> dict[Role, str]:
    return {
        "editor": settings.editor_token or workspace.secret("editor-token"),
        "viewer": settings.viewer_token or workspace.secret("viewer-token"),
    }


def keep_sessions(server: Flask, workspace: Workspace, settings: Settings) -> None:
    server.secret_key = workspace.secret("session")
    # Servers on one host share their cookies, whatever the port.
    own = hashlib.sha256(str(workspace.root).encode()).hexdigest()[:8]
    server.config.update(
        SESSION_COOKIE_NAME=f"wheelforce-{own}",
        SESSION_COOKIE_PATH=settings.prefix or "/",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=settings.url.startswith("https:"),
        SESSION_REFRESH_EACH_REQUEST=False,
        PERMANENT_SESSION_LIFETIME=timedelta(hours=SESSION_HOURS),
    )

    @server.get("/sign-out")
    @public
    def sign_out() -> ResponseReturnValue:
        session.clear()
        return notice("You are signed out.", link=("Sign in", f"{request.script_root}/sign-in"))


def start_session(person: Person, values: Mapping[str, Any], wanted: str) -> BaseResponse:
    """Sign the person in, and go on to the path that they wanted if it is one of ours."""
    session.clear()
    session.update(values)
    session.permanent = True
    log.info("%r signed in as %s from %s", person.name, person.role, request.remote_addr)
    own = wanted.startswith("/") and not wanted.startswith("//") and "\\" not in wanted
    return redirect(request.script_root + (wanted if own and wanted.isprintable() else "/"), 303)


def sign_in_by_token(server: Flask, tokens: Mapping[Role, str]) -> Callable[[], Person | None]:
    """Add the routes, and return what tells who a request is from."""

    def proof(token: str) -> str:
        """A session holds this and not the token; a new token ends the sessions of the old."""
        key = str(server.secret_key).encode()
        return hmac.new(key, token.strip().encode(errors="replace"), "sha256").hexdigest()

    def holder(claimed: str) -> Person | None:
        roles = (
            role for role, token in tokens.items() if hmac.compare_digest(proof(token), claimed)
        )
        return next((Person(role.capitalize(), role) for role in roles), None)

    @server.route("/sign-in", methods=["GET", "POST"])
    @public
    def sign_in() -> ResponseReturnValue:
        if request.method != "POST":
            return notice("Enter the access token that you were sent.", token_form=True)
        claimed = proof(request.form.get("token", ""))
        if person := holder(claimed):
            return start_session(person, {"proof": claimed}, request.args.get("next", "/"))
        log.info("A wrong access token came from %s", request.remote_addr)
        return notice(
            "That access token is not right; ask for the link again.", token_form=True
        ), 401

    @server.get("/sign-in/link.js")
    @public
    def link_script() -> Response:
        return Response(_LINK_SCRIPT, mimetype="text/javascript")

    def identify() -> Person | None:
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        return holder(proof(token) if scheme.lower() == "bearer" else session.get("proof", ""))

    return identify
