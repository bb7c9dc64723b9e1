"""A small OpenID Connect provider on loopback, which signs in whoever the test names."""

import base64
import hashlib
import secrets
import threading
import time
from contextlib import contextmanager
from types import SimpleNamespace
from urllib.parse import urlencode

from flask import Flask, abort, redirect, request
from joserfc import jwt
from joserfc.jwk import ECKey
from werkzeug.serving import make_server

CLIENT_ID, CLIENT_SECRET = "wheelforce", "client secret"


def new_key():
    return ECKey.generate_key("P-256", {"kid": "one"})


@contextmanager
def running_provider(tls=None):
    """Set `.claims` for the next ID token, and `.key` to sign it with.

    `.userinfo` is the UserInfo endpoint's answer, and `.member_of` what Microsoft Graph would know.
    tls: the files of a certificate and its key.
    """
    app, published, grants = Flask("provider"), new_key(), {}
    server = make_server("127.0.0.1", 0, app, threaded=True, ssl_context=tls)
    issuer = f"{'https' if tls else 'http'}://127.0.0.1:{server.port}"
    provider = SimpleNamespace(issuer=issuer, claims={}, key=published, userinfo={}, member_of=None)

    @app.get("/.well-known/openid-configuration")
    def discovery():
        return {
            "issuer": provider.issuer,
            "authorization_endpoint": f"{provider.issuer}/authorize",
            "token_endpoint": f"{provider.issuer}/token",
            "userinfo_endpoint": f"{provider.issuer}/oidc/userinfo",
            "jwks_uri": f"{provider.issuer}/keys",
            "id_token_signing_alg_values_supported": ["ES256"],
        }

    @app.get("/keys")
    def keys():
        return {"keys": [published.as_dict(private=False)]}

    @app.get("/oidc/userinfo")
    def userinfo():
        assert request.authorization.token == "access"
        return abort(500) if provider.userinfo is None else {"sub": "1"} | provider.userinfo

    @app.post("/v1.0/me/checkMemberGroups")
    def member_groups():
        asked = request.json["groupIds"]
        if provider.member_of is None or request.authorization.token != "access" or asked[20:]:
            abort(403)
        return {"value": [group for group in asked if group in provider.member_of]}

    @app.get("/authorize")
    def authorize():
        code = secrets.token_hex()
        grants[code] = request.args.to_dict()
        answer = urlencode({"code": code, "state": request.args["state"]})
        return redirect(f"{request.args['redirect_uri']}?{answer}")

    @app.post("/token")
    def token():
        grant = grants.pop(request.form["code"], None) or abort(400)
        hashed = hashlib.sha256(request.form["code_verifier"].encode()).digest()
        assert base64.urlsafe_b64encode(hashed).decode().rstrip("=") == grant["code_challenge"]
        assert request.authorization.password == CLIENT_SECRET
        assert request.form["redirect_uri"] == grant["redirect_uri"]
        now = int(time.time())
        claims = {"iss": provider.issuer, "sub": "1", "aud": CLIENT_ID, "nonce": grant["nonce"]}
        claims |= {"iat": now, "exp": now + 600, **provider.claims}
        signed = jwt.encode({"alg": "ES256", "kid": "one"}, claims, provider.key)
        return {"access_token": "access", "token_type": "Bearer", "id_token": signed}

    threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
    try:
        yield provider
    finally:
        server.shutdown()
        server.server_close()
