"""What every request and answer passes, whoever is signed in: Host, Origin and the headers."""

import ipaddress
import mimetypes
import socket
from collections.abc import Iterable
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from dash import Dash
from flask import Flask, Response, abort, request

from server.settings import Settings, is_loopback

READS = ("GET", "HEAD", "OPTIONS")

# Mantine, AG Grid and Plotly set styles from their scripts, so styles cannot be held to hashes.
_POLICY = (
    "default-src 'none'; script-src 'self' {hashes}; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; font-src 'self' data:; connect-src 'self'; frame-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
# Python takes these from the Windows registry, where any installer may have changed them, and
# under "nosniff" a browser runs no script that comes as text/plain.
_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".ico": "image/x-icon",
    ".js": "text/javascript",
    ".json": "application/json",
    ".mjs": "text/javascript",
    ".pdf": "application/pdf",
    ".png": "image/png",
    ".svg": "image/svg+xml",
}


def guard_requests(server: Flask, settings: Settings) -> None:
    """Call this before anything else adds to the server, so that it checks first."""
    server.wsgi_app = _under_prefix(server.wsgi_app, settings.prefix)  # type: ignore[method-assign, assignment]

    @server.before_request
    def check() -> None:
        if not _is_own_host(request.headers.get("Host", ""), settings):
            abort(400, "This server does not answer to that host name; start it with --url for it.")
        if request.method not in READS and not _is_own_origin(settings):
            abort(403, "Another web site may not make changes here.")


def add_headers(app: Dash) -> None:
    """Call this once the pages are registered: the policy lists their inline scripts."""
    for suffix, kind in _TYPES.items():
        mimetypes.add_type(kind, suffix)
    policy = _POLICY.format(hashes=" ".join(app.csp_hashes()))
    server: Flask = app.server

    @server.after_request
    def protect(response: Response) -> Response:
        for name, value in {"Content-Security-Policy": policy, **_HEADERS}.items():
            response.headers.setdefault(name, value)
        return response


def _is_own_host(header: str, settings: Settings) -> bool:
    """A foreign name that resolves to this machine is how a web page would get at the data."""
    try:
        host = urlsplit(f"//{header}").hostname or ""
    except ValueError:
        return False
    if "@" in header or "/" in header:
        return False
    if is_loopback(host) or (settings.url and host == urlsplit(settings.url).hostname):
        return True
    if is_loopback(settings.host):
        return False
    try:
        return bool(ipaddress.ip_address(host))
    except ValueError:
        return host in (settings.host.lower(), socket.gethostname().lower())


def _is_own_origin(settings: Settings) -> bool:
    origin = request.headers.get("Origin")
    if origin is None:
        # A script sends neither header; a browser sends at least one.
        return request.headers.get("Sec-Fetch-Site", "none") in ("same-origin", "none")
    return bool(origin) and origin.lower() in (f"http://{request.host}".lower(), settings.origin)


def _under_prefix(application: WSGIApplication, prefix: str) -> WSGIApplication:
    """It does not matter whether the proxy takes the prefix off."""

    def mounted(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if f"{path}/".startswith(f"{prefix}/"):
            environ["PATH_INFO"] = path[len(prefix) :] or "/"
        environ["SCRIPT_NAME"] = prefix
        return application(environ, start_response)

    return mounted
