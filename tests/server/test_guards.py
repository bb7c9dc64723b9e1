import mimetypes
import re

import pytest

from app import create_app
from core.errors import WheelforceError
from server.settings import Provider, Settings

UPLOAD = {"name": "a", "size": 1, "key": ""}


@pytest.mark.parametrize("host", ["localhost:8050", "127.0.0.1", "[::1]:8050", "LOCALHOST"])
def test_loopback_names_are_served(client, host):
    assert client.get("/", headers={"Host": host}).status_code == 200


@pytest.mark.parametrize(
    "host",
    [
        "evil.example",
        "localhost.evil.example",
        "127.0.0.1.example",
        "192.0.2.7",
        "a@localhost",
        "[",
    ],
)
def test_a_foreign_host_is_refused(client, host):
    for path in ("/", "/health", "/_dash-layout", "/assets/upload.js"):
        assert client.get(path, headers={"Host": host}).status_code == 400


def test_a_team_server_answers_to_its_addresses_and_its_url_only(workspace):
    settings = Settings("0.0.0.0", "https://tools.example/wf/")
    client = create_app(workspace, settings).server.test_client()
    hosts = ("192.0.2.7:8050", "tools.example", "evil.example")
    assert [client.get("/health", headers={"Host": h}).status_code for h in hosts] == [
        200,
        200,
        400,
    ]


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://evil.example"},
        {"Origin": "http://localhost:9999"},
        {"Origin": "null"},
        {"Origin": ""},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_a_write_from_a_foreign_origin_gets_403(client, workspace, headers):
    for method, path in (
        ("POST", "/uploads"),
        ("PUT", "/uploads/a/0"),
        ("POST", "/_dash-update-component"),
    ):
        assert client.open(path, method=method, json=UPLOAD, headers=headers).status_code == 403
    assert not list((workspace.root / "uploads").iterdir())
    assert (
        client.post("/uploads", json=UPLOAD, headers={"Origin": "http://localhost"}).status_code
        == 200
    )


def test_every_answer_has_the_strict_policy(client):
    for path in ("/", "/health", "/download/runs/none", "/assets/upload.js"):
        headers = client.get(path).headers
        policy = dict(
            part.strip().split(" ", 1) for part in headers["Content-Security-Policy"].split(";")
        )
        assert all(s == "'self'" or s.startswith("'sha256-") for s in policy["script-src"].split())
        assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
        assert headers["X-Content-Type-Options"] == "nosniff"


def test_debug_mode_is_off_whatever_the_environment_says(workspace, monkeypatch, caplog):
    for name in ("FLASK_DEBUG", "DASH_DEBUG", "DASH_MCP_ENABLED"):
        monkeypatch.setenv(name, "true")
    server = create_app(workspace).server
    server.add_url_rule("/fault", view_func=lambda: 1 / 0)
    answer = server.test_client().get("/fault", headers={"Accept": "text/html"})
    assert answer.status_code == 500 and "ZeroDivision" not in answer.text
    assert "ZeroDivisionError" in caplog.text
    assert not any("mcp" in rule.rule for rule in server.url_map.iter_rules())


def test_sign_in_is_needed_wherever_others_can_reach_the_server():
    assert not any(Settings(host).needs_sign_in for host in ("127.0.0.1", "localhost", "::1"))
    assert all(Settings(host).needs_sign_in for host in ("0.0.0.0", "::", "192.0.2.7", "lab-pc"))
    assert Settings(url="http://localhost:8080/wf").needs_sign_in


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: Settings(url="tools.example/wf"), "--url must be"),
        (lambda: Settings(url='https://a.example/"><b>'), "--url must be"),
        (lambda: Settings(editor_token="short"), "16 characters"),
        (lambda: Settings(editor_token=" " * 16), "16 characters"),
        (lambda: Settings(editor_token="x" * 16, viewer_token="x" * 16), "must differ"),
        (lambda: Settings(redis="localhost"), "--redis must be"),
        (lambda: Settings(redis="redis://127.0.0.1:abc/0"), "--redis must be"),
        (lambda: Settings(url="http://127.0.0.1:99999/wf"), "--url must be"),
        (lambda: Provider("http://[", "a", "b", ("*",)), "https"),
        (lambda: Provider("https://id.example", "a", "b", ("durability",)), "match nobody"),
        (lambda: Provider("https://id.example", "a", "b", ("a@b.example,c@b.example",)), "nobody"),
        (lambda: Provider("http://id.example", "a", "b", ("*",)), "https"),
        (lambda: Provider("https://id.example", "a", "", ("*",)), "client-secret"),
        (lambda: Provider("https://id.example", "a", "b"), "Nobody could sign in"),
    ],
)
def test_unsafe_or_incomplete_settings_are_refused(make, reason):
    with pytest.raises(WheelforceError, match=reason):
        make()


def test_scripts_are_served_as_scripts_whatever_the_windows_registry_says(workspace):
    for suffix in (".js", ".css"):
        mimetypes.add_type("text/plain", suffix)
    client = create_app(workspace).server.test_client()
    linked = re.findall(r'(?:src|href)="(/[^"?]+\.(js|css))[?"]', client.get("/").text)
    served = {(path.split("/")[1], kind, client.get(path).mimetype) for path, kind in linked}
    assert served == {
        ("_dash-component-suites", "js", "text/javascript"),
        ("assets", "js", "text/javascript"),
        ("assets", "css", "text/css"),
    }
