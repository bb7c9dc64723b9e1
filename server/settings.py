"""How the server is reached, and who may use it."""

import ipaddress
import re
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from core.errors import WheelforceError

_SHORTEST_TOKEN = 16
_ENTRY = re.compile(r"\*|group:.+|(\*|[^\s@*,;]+)@[^\s@*,;]+", re.I)
_URL = re.compile(
    r"https?://([A-Za-z0-9.-]+|\[[0-9a-fA-F:]+\])(:\d{1,5})?(/[\w~-][\w.~-]*)*/?", re.A
)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _is_address(url: str, *schemes: str) -> bool:
    try:
        return url.startswith(tuple(f"{name}://" for name in schemes)) and urlsplit(url).port != 0
    except ValueError:
        return False


@dataclass(frozen=True)
class Provider:
    """An OpenID Connect provider.

    editors, viewers: e-mail addresses, "*@domain", "group:NAME", or "*" for anyone it knows.
    """

    issuer: str
    client_id: str
    client_secret: str = field(repr=False)
    editors: tuple[str, ...] = ()
    viewers: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        local = _is_address(self.issuer, "http") and is_loopback(
            urlsplit(self.issuer).hostname or ""
        )
        if not (_is_address(self.issuer, "https") or local):
            raise WheelforceError(
                f'OpenID Connect needs an https address as --oidc-issuer, not "{self.issuer}".'
            )
        if not (self.client_id and self.client_secret):
            raise WheelforceError(
                "OpenID Connect needs --oidc-client-id and --oidc-client-secret; "
                "the provider gives them when you register Wheelforce there."
            )
        if not (self.editors or self.viewers):
            raise WheelforceError("Nobody could sign in; say who may with --editor or --viewer.")
        for entry in (*self.editors, *self.viewers):
            if not _ENTRY.fullmatch(entry):
                raise WheelforceError(
                    f'"{entry}" would match nobody; give --editor and --viewer one e-mail address, '
                    "*@DOMAIN, group:NAME or * each."
                )


@dataclass(frozen=True)
class Settings:
    """url: what users type to reach the server, where a proxy or a DNS name stands before it.

    sign_in: ask for it on loopback too. Tokens that are blank are made and kept in the workspace.
    """

    host: str = "127.0.0.1"
    url: str = ""
    sign_in: bool = False
    editor_token: str = field(default="", repr=False)
    viewer_token: str = field(default="", repr=False)
    provider: Provider | None = None
    redis: str = field(default="", repr=False)

    def __post_init__(self) -> None:
        if self.url and not (_URL.fullmatch(self.url) and _is_address(self.url, "http", "https")):
            raise WheelforceError(
                f'--url must be like https://tools.example.com/wheelforce/, not "{self.url}".'
            )
        tokens = [token.strip() for token in (self.editor_token, self.viewer_token) if token]
        if any(len(token) < _SHORTEST_TOKEN for token in tokens) or len(set(tokens)) < len(tokens):
            raise WheelforceError(
                f"Access tokens must differ and have {_SHORTEST_TOKEN} characters or more; "
                "leave them out to have them made."
            )
        if tokens and self.provider:
            raise WheelforceError("Give either access tokens or OpenID Connect, not both.")
        if self.redis and not _is_address(self.redis, "redis", "rediss", "unix"):
            raise WheelforceError("--redis must be like redis://127.0.0.1:6379/0.")

    @property
    def needs_sign_in(self) -> bool:
        """Whenever anyone but this machine's users could reach the server."""
        asked = self.sign_in or self.editor_token or self.viewer_token or self.provider
        return bool(asked or self.url or not is_loopback(self.host))

    @property
    def prefix(self) -> str:
        """The path before every route, without a closing slash."""
        return urlsplit(self.url).path.rstrip("/")

    @property
    def origin(self) -> str:
        """The `url` as a browser sends it in the Origin header."""
        parts = urlsplit(self.url.lower())
        default_port = ":443" if parts.scheme == "https" else ":80"
        return f"{parts.scheme}://{parts.netloc.removesuffix(default_port)}" if self.url else ""
