"""Requests to the sign-in provider, which trust the system's certificates: a company's too."""

import ssl
from typing import Any

import truststore
from authlib.integrations.flask_client import FlaskOAuth2App
from authlib.integrations.requests_client import OAuth2Session
from requests.adapters import HTTPAdapter


class _Adapter(HTTPAdapter):
    def build_connection_pool_key_attributes(self, *request: Any, **more: Any) -> Any:
        host, pool = super().build_connection_pool_key_attributes(*request, **more)
        # requests adds its own list of authorities, or REQUESTS_CA_BUNDLE, to this context.
        return host, {**pool, "ssl_context": truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)}


class _Session(OAuth2Session):  # type: ignore[misc]
    def __init__(self, *given: Any, **more: Any) -> None:
        super().__init__(*given, **more)
        self.mount("https://", _Adapter())


class TrustingClient(FlaskOAuth2App):  # type: ignore[misc]
    client_cls = _Session
