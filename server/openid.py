"""Signing in through a company's OpenID Connect provider."""

from collections.abc import Callable, Iterable

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.flask_client import OAuth
from flask import Flask, abort, request, session, url_for
from flask.typing import ResponseReturnValue
from joserfc.errors import JoseError
from requests import RequestException
from requests.exceptions import SSLError

from server.access import Person, log, public
from server.claims import doubt_about_groups, entries_for, gather_claims
from server.company_certificates import TrustingClient
from server.notices import notice
from server.settings import Provider, Settings
from server.sign_in import start_session

_FAILURES = (AuthlibBaseError, JoseError, RequestException, KeyError, ValueError, RuntimeError)
_UNTRUSTED = (
    "The sign-in provider's certificate is not trusted; add its authority to the certificate "
    "store of the server's system, or name its file in REQUESTS_CA_BUNDLE."
)


def sign_in_by_provider(
    server: Flask, provider: Provider, settings: Settings
) -> Callable[[], Person | None]:
    """Add the routes, and return what tells who a request is from."""
    client = OAuth(server).register(
        "provider",
        client_cls=TrustingClient,
        client_id=provider.client_id,
        client_secret=provider.client_secret,
        server_metadata_url=f"{provider.issuer.rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={
            "scope": "openid email profile",
            "code_challenge_method": "S256",
            "default_timeout": 10,
        },
    )
    editors = {entry.casefold() for entry in provider.editors}
    viewers = {entry.casefold() for entry in provider.viewers}

    def person(name: str, entries: Iterable[str]) -> Person | None:
        if editors.intersection(entries):
            return Person(name, "editor")
        return Person(name, "viewer") if viewers.intersection(entries) else None

    @server.get("/sign-in")
    @public
    def sign_in() -> ResponseReturnValue:
        # Nothing of an earlier session may stay: writing the cookie starts its lifetime anew.
        session.clear()
        session["next"] = request.args.get("next", "/")[:2000]
        back = (settings.origin or request.host_url.rstrip("/")) + url_for("signed_in")
        try:
            answer: ResponseReturnValue = client.authorize_redirect(back)
        except _FAILURES as error:
            log.warning("The provider %s cannot be used: %r", provider.issuer, error)
            if isinstance(error, SSLError):
                abort(502, _UNTRUSTED)
            abort(502, "The sign-in provider does not answer; try again, or check --oidc-issuer.")
        return answer

    @server.get("/sign-in/done")
    @public
    def signed_in() -> ResponseReturnValue:
        wanted = session.get("next", "/")
        try:
            # Authlib also checks the state, and the ID token's signature, age and nonce.
            token = client.authorize_access_token(
                claims_options={
                    "iss": {"essential": True, "values": [client.load_server_metadata()["issuer"]]},
                    "aud": {"essential": True, "values": [provider.client_id]},
                }
            )
            claims = gather_claims(client, token, editors | viewers)
        except _FAILURES as error:
            log.warning("A sign-in failed: %r", error)
            abort(401, "The sign-in did not succeed; try again.")
        name = str(claims.get("email") or claims.get("preferred_username") or claims["sub"])
        entries = sorted(entries_for(claims) & (editors | viewers))
        known = person(name, entries)
        unmatched = editors | viewers if known is None else editors
        doubt = "" if known and known.role == "editor" else doubt_about_groups(claims, unmatched)
        if doubt:
            log.warning("%r may have fewer rights than was meant. %s", name, doubt)
        if known is None:
            session.clear()
            refusal = f"{name} has no access to this Wheelforce; ask whoever runs it. {doubt}"
            abort(403, refusal.strip())
        values = {"issuer": provider.issuer, "name": name, "entries": entries}
        onward = start_session(known, values, wanted)
        if doubt:
            link = ("Go on as a viewer", onward.headers["Location"])
            return notice(f"You are signed in as a viewer. {doubt}", link=link)
        return onward

    def identify() -> Person | None:
        # The role follows from today's lists, so taking someone off them works at once.
        if session.get("issuer") != provider.issuer:
            return None
        return person(session["name"], session["entries"])

    return identify
