from dataclasses import replace

import pytest

from app import create_app
from server.running import Server
from server.settings import Provider, Settings
from tests.server.provider import CLIENT_ID, CLIENT_SECRET, new_key, running_provider
from tests.server.using import HTML, Remote

EDITOR = {"email": "editor@team.example"}


@pytest.fixture
def provider(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with running_provider() as running:
        editors, viewers = ("Editor@team.example", "group:Durability"), ("*@team.example",)
        running.settings = Provider(running.issuer, CLIENT_ID, CLIENT_SECRET, editors, viewers)
        yield running


@pytest.fixture
def visitor(workspace, provider):
    with Server(create_app(workspace, Settings(provider=provider.settings))) as server:
        yield Remote(server.url)


def rights(visitor):
    write = visitor.post("/uploads", json={"name": "a", "size": 1, "key": ""})
    return visitor.get("/_dash-layout").status_code, write.status_code


@pytest.mark.parametrize(
    ("claims", "expected"),
    [
        (EDITOR, (200, 200)),
        ({"email": "guest@else.example", "groups": ["durability"]}, (200, 200)),
        ({"email": "designer@team.example"}, (200, 403)),
        ({"email": "guest@else.example"}, (401, 401)),
        ({"email": "guest@not-team.example"}, (401, 401)),
        ({**EDITOR, "email_verified": False}, (401, 401)),
    ],
)
def test_the_lists_decide_who_edits_who_looks_and_who_stays_out(
    visitor, provider, claims, expected
):
    provider.claims = claims
    assert rights(visitor) == (401, 401)
    arrived = visitor.get("/model?tab=fit", headers=HTML)
    assert rights(visitor) == expected
    if expected[0] == 200:
        assert arrived.url == f"{visitor.url}/model?tab=fit"
    else:
        assert arrived.status_code == 403 and "has no access" in arrived.text


@pytest.mark.parametrize(
    "fault",
    [{"iss": "https://else.example"}, {"aud": "other"}, {"nonce": "old"}, {"exp": 1}, "key"],
)
def test_an_id_token_that_does_not_check_out_signs_nobody_in(visitor, provider, fault):
    provider.claims = EDITOR if fault == "key" else EDITOR | fault
    provider.key = new_key() if fault == "key" else provider.key
    assert visitor.get("/", headers=HTML).status_code == 401
    assert rights(visitor) == (401, 401)


def test_an_answer_counts_only_in_the_browser_that_asked(visitor, provider):
    provider.claims = EDITOR
    asking = visitor.get("/sign-in", allow_redirects=False).headers["Location"]
    answer = visitor.get(asking, allow_redirects=False).headers["Location"]
    assert Remote(visitor.url).get(answer).status_code == 401
    assert visitor.get(answer).status_code == 200


def test_tokens_do_not_work_and_a_changed_list_applies_at_once(workspace, visitor, provider):
    bearer = {"Authorization": f"Bearer {workspace.secret('editor-token')}"}
    assert visitor.get("/", headers=bearer).status_code == 401
    provider.claims = EDITOR
    visitor.get("/", headers=HTML)
    demoted = Settings(provider=replace(provider.settings, editors=()))
    with Server(create_app(workspace, demoted)) as server:
        visitor.url = server.url.rstrip("/")
        assert rights(visitor) == (200, 403)


def test_a_provider_that_does_not_answer_is_named(workspace, provider):
    broken = replace(provider.settings, issuer=f"{provider.issuer}/wrong")
    answer = create_app(workspace, Settings(provider=broken)).server.test_client().get("/sign-in")
    assert answer.status_code == 502 and "--oidc-issuer" in answer.json["error"]
