import threading
from dataclasses import replace

import pytest

from core.errors import WheelforceError
from core.workspace import Workspace
from core.workspace.jobs import QUEUE_LIMIT
from tests.core.workspace.making import done, ended, fill, write


@pytest.fixture
def gate(monkeypatch):
    """Jobs of the kind "archive" report progress until this is set, then do as they are told."""
    opened = threading.Event()
    opened.reached = threading.Event()

    def work(workspace, job, progress):
        while not opened.wait(0.005):
            progress(0.5, "Half")
            opened.reached.set()
        return [str(1 // job.parameters["n"])]

    monkeypatch.setattr("core.workspace.tasks.archive.work", work)
    return opened


def start(workspace, campaign, n=1):
    return workspace.jobs.submit("archive", campaign.id, "Test job", {"n": n})


def test_a_job_shows_progress_and_can_be_cancelled_and_run_again(workspace, campaign, gate):
    job = start(workspace, campaign)
    assert gate.reached.wait(60)
    (running,) = workspace.jobs.active(campaign.id)
    assert (running.state, running.share, running.step) == ("running", 0.5, "Half")
    assert start(workspace, campaign).id == job.id
    workspace.jobs.cancel(job.id)
    assert ended(workspace, job).state == "cancelled"
    gate.set()
    assert done(workspace, workspace.jobs.rerun(job.id)).outputs == ("1",)


def test_the_queue_is_bounded_and_a_failure_harms_no_other(workspace, campaign, gate, caplog):
    jobs = [start(workspace, campaign, n) for n in range(QUEUE_LIMIT)]
    with pytest.raises(WheelforceError, match="50 jobs are waiting"):
        start(workspace, campaign, -1)
    for refused in (
        lambda: workspace.campaigns.add_example("demo"),
        lambda: workspace.uploads.add_files("", [__file__]),
    ):
        with pytest.raises(WheelforceError, match="50 jobs are waiting"):
            refused()
    assert workspace.campaigns.all() == [campaign]
    workspace.jobs.cancel(jobs.pop().id)
    jobs.append(start(workspace, campaign, -1))
    gate.set()
    failed, *others = (ended(workspace, job) for job in jobs)
    assert failed.error.startswith("Test job failed unexpectedly") and "Traceback" in caplog.text
    assert {job.state for job in others} == {"done"}


def test_stopping_the_server_interrupts_running_and_waiting_jobs(tmp_path, gate):
    with Workspace(tmp_path) as workspace:
        campaign = workspace.campaigns.create("Vehicle")
        jobs = [start(workspace, campaign, n) for n in range(1, 7)]
    gate.set()
    with Workspace(tmp_path) as workspace:
        for job in jobs:
            assert workspace.jobs.get(job.id).state == "interrupted"
            assert "run it again" in workspace.jobs.get(job.id).error
            done(workspace, workspace.jobs.rerun(job.id))


def test_a_cancelled_import_keeps_its_files_until_it_is_dismissed(
    workspace, campaign, gate, tmp_path
):
    for n in range(1, 5):
        start(workspace, campaign, n)
    jobs = [
        workspace.uploads.add_files(campaign.id, [write(tmp_path / "a.rsp", n)]) for n in (1, 2)
    ]
    for job in jobs:
        workspace.jobs.cancel(job.id)
    gate.set()
    done(workspace, workspace.jobs.rerun(jobs[0].id))
    workspace.jobs.dismiss(jobs[1].id)
    (run,) = workspace.runs.all()
    assert [path.name for path in (workspace.root / "data").iterdir()] == [run.folder]


def test_deleting_a_campaign_cancels_its_jobs(workspace, campaign, gate):
    job = start(workspace, campaign)
    workspace.bin.restore(workspace.bin.delete([campaign.id]).id)
    assert ended(workspace, job).state == "cancelled"


def test_a_kind_is_no_module_path(workspace, campaign):
    with pytest.raises(WheelforceError, match="no kind of job"):
        workspace.jobs.submit("..bin", campaign.id, "x", {})


def test_the_quarter_car_arrives_with_its_model_and_estimates(workspace):
    job = done(workspace, workspace.campaigns.add_example("quarter-car"))
    assert workspace.campaigns.get(job.campaign).simulated
    assert [model.method for model in workspace.models.all(job.campaign)] == ["paper"]
    estimates = workspace.estimates.all(job.campaign)
    assert [len(workspace.estimates.load(e.id).posterior) for e in estimates] == [8, 12]


def test_a_download_goes_with_its_job(workspace, filled):
    job = done(workspace, workspace.campaigns.export(filled.campaign.id))
    workspace.jobs.dismiss(job.id)
    assert workspace.results.all() == [filled.result]
    assert not list(workspace.root.rglob("*.wfc"))


def test_a_download_goes_after_a_week(workspace, campaign):
    (result,) = done(workspace, workspace.campaigns.export(campaign.id)).outputs
    workspace.catalogue.save(replace(workspace.results.get(result), created=0.0))
    done(workspace, workspace.campaigns.export(workspace.campaigns.create("Other").id))
    assert [path.name for path in workspace.root.rglob("*.wfc")] == ["Other.wfc"]


def test_a_cluster_gives_what_threads_give(workspace, filled, tmp_path):
    distributed = pytest.importorskip("distributed")
    on_loopback = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=1, processes=False, **on_loopback) as cluster,
        Workspace(tmp_path / "remote", cluster.scheduler_address) as remote,
    ):
        estimate = fill(remote, tmp_path).estimate
        assert cluster.scheduler.n_tasks >= 3
    assert estimate.scores == filled.estimate.scores
    assert estimate.verdict == filled.estimate.verdict
