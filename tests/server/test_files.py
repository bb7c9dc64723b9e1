"""The upload and download routes."""

import io
import tempfile
import zipfile
from urllib.parse import unquote

import numpy as np
import pytest

from core import load_model
from core.evaluation.limits import Limits
from core.reports.settings import ReportSettings
from core.workspace.evidence import set_limits
from core.workspace.reporting import Choices, start_report
from tests.core.workspace.making import add, done, estimated, samples, write
from tests.server.using import HTML, drop


def test_a_file_comes_back_as_it_was_sent(client, workspace, campaign, tmp_path):
    content = write(tmp_path / "x.rsp").read_bytes()
    job = workspace.jobs.wait(
        drop(client, campaign.id, 'Pavé "1"\r\nX: y.rsp', content, chunk=5000)
    )
    answer = client.get(f"/download/runs/{job.outputs[0]}")
    assert answer.data == content and "X" not in answer.headers
    assert "Pav%C3%A9" in answer.headers["Content-Disposition"]


@pytest.mark.parametrize("body", [None, [], {"name": "a"}, {"name": "a", "size": "1", "key": ""}])
def test_a_malformed_request_gets_a_sentence(client, body):
    for route in ("/uploads", "/imports"):
        answer = client.post(route, json=body)
        assert answer.status_code in (400, 415) and answer.json["error"]


def test_a_model_and_an_estimate_download(client, workspace, filled, tmp_path, monkeypatch):
    (tmp_path / "m.wfm").write_bytes(client.get(f"/download/models/{filled.model.id}").data)
    assert load_model(tmp_path / "m.wfm").conditions == ("gravel", "cobbles")
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    with client.get(f"/download/estimates/{filled.estimate.id}?format=csv&beside=1") as answer:
        assert answer.text.lstrip("\ufeff").startswith("time [s],Fz_est [N],Ax [g]")
        table = np.loadtxt(io.BytesIO(answer.data), delimiter=",", skiprows=1)
    np.testing.assert_allclose(table[9:, 1], samples(2)[9:, 3], rtol=0.05)
    assert client.get(f"/download/estimates/{filled.estimate.id}?format=exe").status_code == 400
    assert not list((tmp_path / "temporary").iterdir())


def test_a_download_says_that_it_is_out_of_date_or_had_gaps_filled(
    client, workspace, filled, tmp_path
):
    values = samples(8)
    values[500:900, 1] = np.nan
    path = tmp_path / "gap.csv"
    header = "t [s],Ax [g],Az [g],Defl [mm],Fz [N]"
    np.savetxt(
        path, np.c_[np.arange(2048) / 128, values], delimiter=",", header=header, comments=""
    )
    estimate = estimated(workspace, filled.model, *add(workspace, filled.campaign, path))
    answer = client.get(f"/download/estimates/{estimate.id}?format=rsp")
    assert zipfile.ZipFile(io.BytesIO(answer.data)).namelist() == ["gap.rsp", "Read this first.txt"]
    workspace.runs.trim(filled.lap.id, 0, 3)
    answer = client.get(f"/download/estimates/{filled.estimate.id}")
    assert "lap (out of date).csv" in answer.headers["Content-Disposition"]


def test_an_earlier_zip_or_report_says_that_it_is_out_of_date(client, workspace, filled):
    choices = Choices(ReportSettings(sections=()), only=(filled.lap.id,))
    jobs = [
        workspace.estimates.export([filled.estimate.id], "csv"),
        start_report(workspace, filled.model.id, choices),
    ]
    results = [workspace.results.get(done(workspace, job).outputs[0]) for job in jobs]

    def marked():
        answers = (client.head(f"/download/results/{r.id}/{r.files[0]}") for r in results)
        return ["out of date" in unquote(a.headers["Content-Disposition"]) for a in answers]

    assert marked() == [False, False]
    set_limits(workspace, filled.campaign.id, Limits(slope=3))
    assert marked() == [False, True]
    workspace.runs.trim(filled.lap.id, 0, 3)
    assert marked() == [True, True]


def test_a_stored_page_is_shown_in_a_sandbox(client, filled):
    answer = client.get(f"/view/results/{filled.result.id}/note.html")
    policy = answer.headers["Content-Security-Policy"]
    assert policy.startswith("sandbox ") and "allow-same-origin" not in policy


def test_no_address_reaches_another_file(client, workspace, filled):
    workspace.bin.delete([filled.lap.id])
    assert client.get(f"/download/runs/{filled.lap.id}").status_code == 404
    for start in ("assets", "download/runs", "download/models", f"view/results/{filled.result.id}"):
        for up in ("../", "..%2F", "..%5C", "%2e%2e/"):
            for target in (f"{up}app.py", f"{up * 3}catalogue.sqlite", f"{up}data.json"):
                content = client.get(f"/{start}/{target}", headers=HTML).data
                assert not any(sign in content for sign in (b"create_app", b"SQLite", b'{"of"'))


def test_health_tells_of_the_disk_and_nothing_of_the_data(client, filled, monkeypatch):
    assert set(client.get("/health").json) == {"status", "version"}
    monkeypatch.setattr("core.workspace.storage.disk._RESERVE", 10**18)
    assert client.get("/health").status_code == 503
    answer = client.post("/uploads", json={"name": "lap.rsp", "size": 5_000_000, "key": ""})
    assert answer.status_code == 507 and "too full for lap.rsp" in answer.json["error"]
