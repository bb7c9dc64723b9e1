"""Every route and every callback that the app has, as nobody and as a viewer."""

import gzip
import json
import sys
import time

import pytest
from dash import Input, Output

from app import create_app
from core.workspace import Workspace
from core.workspace.recordings import cuts, merges
from pages.context import Context, viewer_safe
from pages.shell.table import PAGES
from server.running import logging_to
from server.settings import Settings
from tests.core.signals.small_day import write_loggers
from tests.core.workspace.making import add, done, files_below
from tests.server.using import EDITOR_TOKEN, HTML, VIEWER_TOKEN, act, call, draw

PUBLIC = {"/health", "/sign-in", "/sign-in/link.js", "/sign-out"}
CALLBACKS = "/_dash-update-component"
EDITORS_ONLY = {
    "/uploads",
    "/uploads/<upload_id>/<int:offset>",
    "/imports",
    "/_reload-hash",
    CALLBACKS,
}


def signed_in(app, token):
    client = app.server.test_client()
    assert client.post("/sign-in", data={"token": token}).status_code == 303
    return client


def every_request(app, workspace, filled):
    """(rule, method, path), with values that exist. A route with a new kind of value fails here."""
    values = {
        "run_id": filled.lap.id,
        "model_id": filled.model.id,
        "estimate_id": filled.estimate.id,
        "result_id": filled.result.id,
        "name": "note.html",
        "upload_id": workspace.uploads.begin("a", 100, "").id,
        "offset": 0,
        "download": "loads",
        "topic": "index",
        "picture": "runs.png",
        "path": "runs",
        "filename": "upload.js",
        "package_name": "dash",
        "fingerprinted_path": "dcc/dash_core_components.js",
    }
    return [
        (rule.rule, method, rule.build({name: values[name] for name in rule.arguments})[1])
        for rule in app.server.url_map.iter_rules()
        for method in sorted(rule.methods)
    ]


def stored(workspace):
    return {
        p: content
        for p, content in files_below(workspace.root).items()
        if "view-cache" not in p.parts
    }


def test_nobody_gets_nothing(team_app, workspace, filled):
    requests = every_request(team_app, workspace, filled)
    assert {rule for rule, _, _ in requests} > PUBLIC | EDITORS_ONLY
    client, before = team_app.server.test_client(), stored(workspace)
    for rule, method, path in requests:
        answer = client.open(path, method=method, json={"name": "a", "size": 1, "key": ""})
        assert rule in PUBLIC or answer.status_code == 401, (method, path)
        assert b"Secret" not in answer.data
    for output in team_app.callback_map:
        assert client.post(CALLBACKS, json={"output": output}).status_code == 401
    assert stored(workspace) == before


def test_a_viewer_reads_everything_and_changes_nothing(team_app, workspace, filled):
    requests = every_request(team_app, workspace, filled)
    client, before = signed_in(team_app, VIEWER_TOKEN), stored(workspace)
    for rule, method, path in requests:
        if rule not in PUBLIC and method != "OPTIONS":
            answer = client.open(path, method=method, json={"name": "a", "size": 1, "key": ""})
            assert answer.status_code == (403 if rule in EDITORS_ONLY else 200), (method, path)
            answer.close()
    allowed = set()
    for output, entry in team_app.callback_map.items():
        if getattr(entry.get("callback"), "viewer_safe", False):
            allowed.add(entry["callback"].__name__)
        else:
            assert client.post(CALLBACKS, json={"output": output}).status_code == 403
    assert allowed == {"draw", "zoom", "beat"}
    for page in PAGES:
        drawn = json.dumps(draw(client, page, campaign=filled.campaign.id))
        assert "signed in as a viewer" not in drawn and "went wrong" not in drawn, page
    for tab in ("statistics", "overlay", "spectrogram", "repair"):
        drawn = json.dumps(draw(client, "signals", campaign=filled.campaign.id, tab=tab))
        assert '"id": "timeline"' in drawn and '"data-action": "repair"' not in drawn, tab
    for action in ("repair", "spread_formula", "take_back_repair"):
        asked = {"action": action, "values": {"run": [filled.lap.id], "channel": ["Az"]}}
        assert call(client, "action", ["outcome.data"], **asked).status_code == 403
    deletion = {"action": "delete", "values": {"rows": [filled.lap.id]}}
    assert call(client, "action", ["outcome.data"], **deletion).status_code == 403
    assert stored(workspace) == before
    assert act(signed_in(team_app, EDITOR_TOKEN), filled.campaign.id, "delete", rows=filled.lap.id)[
        "undo"
    ]


def test_what_is_added_later_is_closed_until_it_is_marked(team_app, workspace):
    team_app.server.add_url_rule("/new", view_func=lambda: "news")
    team_app.callback(Output("a", "data"), Input("in", "data"))(lambda _: "news")
    wrongly_marked = viewer_safe(lambda _: workspace.campaigns.create("By a viewer").id)
    team_app.callback(Output("b", "data"), Input("in", "data"))(wrongly_marked)
    viewer, editor = signed_in(team_app, VIEWER_TOKEN), signed_in(team_app, EDITOR_TOKEN)
    assert [c.get("/new").status_code for c in (viewer, editor)] == [403, 200]
    assert [call(c, "in", ["a.data"]).status_code for c in (viewer, editor)] == [403, 200]
    packed = gzip.compress(b'{"output": "a.data"}')
    headers = {"Content-Encoding": "gzip", "Content-Type": "application/json"}
    assert viewer.post(CALLBACKS, data=packed, headers=headers).status_code == 403
    assert "viewer" in call(viewer, "in", ["b.data"]).json["error"]
    assert not workspace.campaigns.all()


def test_tokens_are_made_once_and_a_new_one_ends_its_sessions(workspace):
    app = create_app(workspace, Settings(sign_in=True))
    token = (workspace.root / "viewer-token.key").read_text(encoding="ascii")
    assert len(token) >= 32 and token != workspace.secret("editor-token")
    client = signed_in(app, token)
    cookie = client.get_cookie(app.server.config["SESSION_COOKIE_NAME"])
    assert cookie.http_only and cookie.same_site == "Lax"

    def status_after_a_restart():
        again = create_app(workspace, Settings(sign_in=True)).server.test_client()
        again.set_cookie(cookie.key, cookie.value)
        return again.get("/").status_code

    assert status_after_a_restart() == 200
    (workspace.root / "viewer-token.key").unlink()
    assert status_after_a_restart() == 401


def test_a_session_ends_on_request_or_after_twelve_hours(team_app, monkeypatch):
    leaving, staying = signed_in(team_app, EDITOR_TOKEN), signed_in(team_app, EDITOR_TOKEN)
    leaving.get("/sign-out")
    assert [c.get("/").status_code for c in (leaving, staying)] == [401, 200]
    later = time.time() + 12 * 3600 + 60
    monkeypatch.setattr(time, "time", lambda: later)
    assert staying.get("/").status_code == 401


@pytest.mark.parametrize("token", ["", EDITOR_TOKEN[:-1], "é" * 28])
def test_a_wrong_token_is_refused(team_app, token, caplog):
    caplog.set_level("INFO", "wheelforce")
    client = team_app.server.test_client()
    assert client.post("/sign-in", data={"token": token}).status_code == 401
    assert "wrong access token" in caplog.text
    assert client.get("/", headers={"Authorization": f"Bearer {token}"}).status_code == 401
    assert client.get("/", headers={"Authorization": f"Bearer {VIEWER_TOKEN}"}).status_code == 200


def test_signing_in_leads_back_to_the_link_and_never_to_another_site(team_app):
    client, token = team_app.server.test_client(), {"token": VIEWER_TOKEN}
    form = client.get("/estimate?run=1&target=Fz", headers=HTML).location
    assert client.post(form, data=token).location == "/estimate?run=1&target=Fz"
    for wanted in ("//evil.example", "https://evil.example", "/\\evil.example", "/\t/evil.example"):
        assert client.post("/sign-in", query_string={"next": wanted}, data=token).location == "/"


@pytest.mark.skipif(sys.platform == "win32", reason="there a file has its folder's rights")
def test_other_users_of_the_machine_get_nothing_from_a_folder_that_is_open_to_them(tmp_path):
    tmp_path.chmod(0o755)
    with Workspace(tmp_path) as workspace, logging_to(tmp_path):
        create_app(workspace, Settings(sign_in=True))
        open_to_all = {path.name for path in tmp_path.iterdir() if path.stat().st_mode & 0o007}
        # The cache's entries are closed one by one.
        assert open_to_all <= {"pending", "spare-room.bin", "view-cache", "workspace.lock"}
        assert not any(p.stat().st_mode & 0o007 for p in (tmp_path / "view-cache").iterdir())


def test_a_viewer_sees_a_merged_and_cut_day_and_is_refused_every_action(
    team_app, workspace, tmp_path
):
    campaign = workspace.campaigns.create("Day")
    runs = merges.by_inputs(add(workspace, campaign, *write_loggers(tmp_path)))
    ids = [run.id for run in runs]
    done(workspace, merges.start_match(workspace, ids))
    viewer, editor = signed_in(team_app, VIEWER_TOKEN), signed_in(team_app, EDITOR_TOKEN)
    assert "Wheel acc of transducer" in json.dumps(draw(viewer, "merge", campaign=campaign.id))
    (day,) = done(workspace, merges.start_merge(workspace, ids, "day")).outputs
    gates = act(
        editor, campaign.id, "add_gates", run=day, start="10", stop="18", condition="blocks"
    )
    assert workspace.jobs.wait(gates["job"]).state == "done"
    done(workspace, cuts.start_cut(workspace, day))
    before = stored(workspace)
    for colour in ("speed", "condition", "damage"):
        drawn = json.dumps(draw(viewer, "cut", campaign=campaign.id, colour=colour))
        assert "Cut into 2 runs" in drawn and "Track of day" in drawn and "add_stretch" not in drawn
    address = f"/download/views/gates?campaign={campaign.id}"
    assert b"\nblocks,52." in viewer.get(address).data
    nobody = team_app.server.test_client()
    assert nobody.get(address).status_code == 401
    context = Context(workspace, lambda key, compute: compute(), lambda: False, lambda: "")
    for page in PAGES.values():
        page.module.register(team_app, context)
    assert {"merge_runs", "cut_recording", "undo_cut", "add_gates"} < set(context.actions)
    for action in context.actions:
        asked = {"action": action, "values": {"run": [day], "rows": ids}}
        statuses = [
            call(c, "action", ["outcome.data"], **asked).status_code for c in (nobody, viewer)
        ]
        assert statuses == [401, 403], action
    assert stored(workspace) == before
