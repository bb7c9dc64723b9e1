"""Providers that differ from the plain case, each imitated on loopback."""

import ipaddress
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from app import create_app
from server.running import Server
from server.settings import Provider, Settings
from tests.server.provider import CLIENT_ID, CLIENT_SECRET, running_provider
from tests.server.test_openid import EDITOR, rights
from tests.server.using import HTML, Remote

EDITS, LOOKS, STAYS_OUT = (200, 200), (200, 403), (401, 401)
IDS = [f"{n:08x}-aaaa-4bbb-8ccc-0123456789ab" for n in range(25)]
TOO_MANY = {"_claim_names": {"groups": "src1"}}


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def settings_for(provider, editors, viewers=()):
    return Settings(provider=Provider(provider.issuer, CLIENT_ID, CLIENT_SECRET, editors, viewers))


def sign_in(workspace, editors, viewers=(), **answers):
    """The page on which the person arrives, and their rights."""
    with running_provider() as provider:
        vars(provider).update(answers)
        with Server(create_app(workspace, settings_for(provider, editors, viewers))) as server:
            visitor = Remote(server.url)
            return visitor.get("/", headers=HTML).text, rights(visitor)


@pytest.mark.parametrize(
    ("claims", "userinfo", "expected"),
    [
        ({}, EDITOR, EDITS),
        ({"email": "guest@else.example"}, {"groups": ["Durability"]}, EDITS),
        ({}, EDITOR | {"email_verified": False}, STAYS_OUT),
        ({}, EDITOR | {"sub": "somebody else"}, STAYS_OUT),
        ({"email": "guest@else.example"}, EDITOR, STAYS_OUT),
        (EDITOR, None, EDITS),
    ],
)
def test_what_the_id_token_lacks_comes_from_userinfo(workspace, claims, userinfo, expected):
    editors = (EDITOR["email"], "group:durability")
    assert sign_in(workspace, editors, claims=claims, userinfo=userinfo)[1] == expected


@pytest.mark.parametrize(
    ("groups", "claims", "member_of", "expected", "told"),
    [
        ([IDS[0].upper()], {"groups": IDS[:2]}, None, EDITS, ""),
        (IDS[:1], {"groups": IDS[1:3]}, None, LOOKS, ""),
        (["Durability"], {"groups": IDS[:2]}, None, LOOKS, "gives your groups as ids"),
        (IDS, TOO_MANY, IDS[-1:], EDITS, ""),
        (IDS, TOO_MANY, [], LOOKS, ""),
        (IDS, TOO_MANY, None, LOOKS, "they are too many"),
        (["Durability"], {"hasgroups": True}, IDS, LOOKS, "they are too many"),
    ],
)
def test_entras_groups_match_or_the_viewer_is_told_why_not(
    workspace, groups, claims, member_of, expected, told
):
    editors = tuple(f"group:{group}" for group in groups)
    page, may = sign_in(workspace, editors, ("*",), claims=claims, member_of=member_of)
    assert may == expected
    assert told in page and ("Go on as a viewer" in page) == bool(told)


def own_certificate(folder):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=A company")
    loopback = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    day, pem = timedelta(1), serialization.Encoding.PEM
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    certificate = builder.add_extension(loopback, False).sign(key, hashes.SHA256())
    (folder / "certificate.pem").write_bytes(certificate.public_bytes(pem))
    (folder / "key.pem").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    return str(folder / "certificate.pem"), str(folder / "key.pem")


# SSL_CERT_FILE stands for the system's store, which requests alone does not read.
@pytest.mark.parametrize("variable", ["SSL_CERT_FILE", "REQUESTS_CA_BUNDLE"])
def test_a_companys_certificate_counts_once_it_is_trusted(
    workspace, tmp_path, monkeypatch, variable
):
    files = own_certificate(tmp_path)
    with running_provider(files) as provider:
        client = create_app(workspace, settings_for(provider, ("*",))).server.test_client()
        refused = client.get("/sign-in")
        assert refused.status_code == 502 and "certificate is not trusted" in refused.json["error"]
        monkeypatch.setenv(variable, files[0])
        assert client.get("/sign-in").location.startswith(f"{provider.issuer}/authorize")
