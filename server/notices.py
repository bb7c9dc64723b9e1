"""The server's own small pages: signing in, and a sentence for each refusal."""

import logging

from flask import Flask, jsonify, render_template_string, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException, InternalServerError

from core.errors import WheelforceError
from core.palette import ACCENT
from core.workspace import NotFound
from core.workspace.storage.disk import DiskError
from server.access import user

log = logging.getLogger("wheelforce.access")

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Wheelforce</title>
<link rel="icon" href="data:,">
<style>
  :root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif; }
  body { display: grid; place-content: center; min-height: 90vh; }
  main { width: min(26rem, 90vw); }
  h1 { font-size: 1.4rem; }
  input, button, a { box-sizing: border-box; display: block; width: 100%; margin-top: .75rem;
    padding: .5rem .75rem; border-radius: 6px; font: inherit; }
  input { border: 1px solid GrayText; }
  button, a { border: 0; background: {{ accent }}; color: white; cursor: pointer;
    text-align: center; text-decoration: none; }
</style>
<main>
  <h1>Wheelforce</h1>
  <p>{{ sentence }}</p>
  {% if token_form %}
  <form method="post">
    <input name="token" type="password" aria-label="Access token" required autofocus>
    <button>Sign in</button>
  </form>
  <script src="{{ request.script_root }}/sign-in/link.js"></script>
  {% elif link %}<a href="{{ link[1] }}">{{ link[0] }}</a>{% endif %}
</main>
</html>
"""


def notice(sentence: str, *, link: tuple[str, str] | None = None, token_form: bool = False) -> str:
    """link: its label and address."""
    return render_template_string(
        _PAGE, sentence=sentence, link=link, token_form=token_form, accent=ACCENT
    )


def word_errors(server: Flask) -> None:
    """A browser gets a page and a script gets `{"error": sentence}`; neither gets a traceback."""

    def answer(sentence: str, status: int) -> ResponseReturnValue:
        # A tab whose session has ended keeps asking, and would fill the log.
        level = logging.DEBUG if status == 401 else logging.INFO
        who = user() or request.remote_addr
        log.log(level, "%s %r by %r: %d %r", request.method, request.path, who, status, sentence)
        if "text/html" not in request.headers.get("Accept", ""):
            return jsonify(error=sentence), status
        return notice(sentence, link=("Open Wheelforce", f"{request.script_root}/")), status

    @server.errorhandler(WheelforceError)
    def refuse(error: WheelforceError) -> ResponseReturnValue:
        status = (
            404 if isinstance(error, NotFound) else 507 if isinstance(error, DiskError) else 400
        )
        return answer(str(error), status)

    @server.errorhandler(HTTPException)
    def fail(error: HTTPException) -> ResponseReturnValue:
        if isinstance(error, InternalServerError):
            return answer("That failed unexpectedly; the server's log has the details.", 500)
        return answer(error.description or error.name, error.code or 500)
