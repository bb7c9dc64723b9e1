"""A real Dask scheduler and two workers on loopback, all from the installed package."""

import contextlib
import csv
import json
import shutil
import subprocess

import numpy as np
import pytest

from core import WheelforceError, load_model
from core.fleet import cluster as cluster_module
from core.fleet import transport
from core.fleet.executor import run_each
from core.fleet.sources import Source, open_sources
from core.signals.run import Run
from core.workspace import Workspace
from tests.cli.running import wheelforce
from tests.core.workspace.keep_samples import fill
from tests.core.workspace.making import done
from tests.packaging.installs import PATIENCE, wait_for

distributed = pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextlib.contextmanager
def cluster(environment, folder, workers):
    """The scheduler's address, its process, and those of the workers."""
    announcement = folder / "scheduler.json"

    def address():
        with contextlib.suppress(OSError, ValueError):
            return json.loads(announcement.read_bytes())["address"]

    with contextlib.ExitStack() as stack:

        def start(*arguments):
            return stack.enter_context(
                environment.start("python", "-m", "dask", *arguments, *LOOPBACK)
            )

        scheduler = start("scheduler", "--port", "0", "--scheduler-file", announcement)
        where = wait_for(address, scheduler)
        options = ("--nthreads", "1", "--no-nanny", "--local-directory", folder)
        started = [start("worker", where, *options) for _ in range(workers)]
        with distributed.Client(where, set_as_default=False) as client:
            wait_for(lambda: len(client.nthreads()) == workers, scheduler, *started)
        yield where, scheduler, started


def summary(folder):
    with (folder / "wheelforce-summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_cluster_that_loses_a_worker_gives_the_local_results(from_wheel, campaign, tmp_path):
    fleet = tmp_path / "fleet"
    for vehicle in range(4):
        shutil.copytree(campaign / "online", fleet / f"car{vehicle}")
    (fleet / "car2" / "broken.rsp").write_bytes(bytes(range(256)) * 8)
    local, remote = tmp_path / "local", tmp_path / "remote"
    fitting = ("fit", campaign / "offline", "--target", "WFT_Fz", "--order", "20", "-o")
    assert wheelforce(*fitting, local / "model.wfm").code == 0
    expected = wheelforce("estimate", local / "model.wfm", fleet, "-o", local, "--json")
    comparing = (
        "compare",
        local / "model.wfm",
        campaign / "laps",
        fleet / "car0" / "rail_45.rsp",
        "--json",
    )
    designing = ("loads", local / "model.wfm", campaign / "online", "--json")

    with cluster(from_wheel, tmp_path, workers=2) as (address, _, workers):
        on_cluster = ("--scheduler", address)
        fitted = from_wheel.run("wheelforce", *fitting, remote / "model.wfm", *on_cluster)
        assert fitted.code == 0, fitted.err
        compared = from_wheel.run("wheelforce", *comparing, *on_cluster)
        assert compared.code == 0, compared.err
        designed = from_wheel.run("wheelforce", *designing, *on_cluster)
        assert designed.code == 0, designed.err

        arguments = ("estimate", remote / "model.wfm", fleet, "-o", remote, "--json", *on_cluster)
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with from_wheel.start("wheelforce", *arguments, **pipes) as command:
            wait_for(lambda: len(list(remote.glob("*.posterior.csv"))) >= 4, command)
            workers[0].kill()
            assert len(list(remote.glob("*.posterior.csv"))) < 32, "the worker was killed too late"
            out, err = command.communicate(timeout=PATIENCE)

        # This process knows the package as `core`, and gets its own classes back.
        with open_sources([campaign / "laps"]) as sources:
            (lap,) = run_each(Source.read, sources, scheduler=address)
        assert type(lap.result()) is Run

    np.testing.assert_array_equal(
        load_model(remote / "model.wfm").paper.primary,
        load_model(local / "model.wfm").paper.primary,
    )
    shutil.rmtree(local / ".wheelforce")
    assert compared.json == wheelforce(*comparing).json
    assert designed.json == wheelforce(*designing).json
    assert (command.returncode, expected.code) == (1, 1)
    assert "broken.rsp" in err
    assert "Traceback" not in err
    assert len(expected.json["runs"]) == 32
    assert json.loads(out) == expected.json
    assert summary(remote) == summary(local)
    for path in local.glob("car*.csv"):
        assert (remote / path.name).read_bytes() == path.read_bytes()


def test_the_dashboards_jobs_give_the_local_results(from_wheel, tmp_path):
    def loads(name, scheduler):
        """Of repaired, merged and cut runs in two states, by both methods."""
        (tmp_path / f"{name} files").mkdir()
        with Workspace(tmp_path / name, scheduler) as workspace:
            fill(workspace, tmp_path / f"{name} files")
            model, runs = workspace.models.all()[-1], workspace.runs.all()
            done(workspace, workspace.estimates.start(model.id, [run.id for run in runs]))
            estimates = workspace.estimates.all()
            values = [workspace.estimates.load(one.id).values["Fz"] for one in estimates]
            return [(one.scores, one.verdict) for one in estimates], np.concatenate(values)

    with (
        cluster(from_wheel, tmp_path, workers=1) as (address, *_),
        distributed.Client(address, set_as_default=False) as client,
    ):
        scores, values = loads("remote", address)
        tasks = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
    assert tasks >= 3
    expected_scores, expected = loads("local", None)
    assert scores == expected_scores
    np.testing.assert_array_equal(values, expected)


def test_a_cluster_that_cannot_work_is_named(from_wheel, campaign, tmp_path, monkeypatch):
    def read(address):
        with open_sources([campaign / "laps"]) as sources:
            return list(run_each(Source.read, sources, scheduler=address))

    monkeypatch.setattr(cluster_module, "IDLE_SECONDS", 0.5)
    with cluster(from_wheel, tmp_path, workers=1) as (address, scheduler, (worker,)):
        with monkeypatch.context() as patch:
            patch.setattr(cluster_module, "__version__", "0.0.1")
            with pytest.raises(WheelforceError, match=r"cannot run Wheelforce 0\.0\.1 \(it has"):
                read(address)
        with monkeypatch.context() as patch:
            patch.setattr(cluster_module, "ENTRY", f"not_installed.{transport.ENTRY}")
            with pytest.raises(WheelforceError, match="install that version on every worker"):
                read(address)
        worker.kill()
        with pytest.raises(WheelforceError, match="has no workers"):
            read(address)

        monkeypatch.setattr(cluster_module, "IDLE_SECONDS", PATIENCE)
        with pytest.raises(WheelforceError, match="went away"):
            list(
                run_each(Source.read, [1], scheduler=address, progress=lambda *_: scheduler.kill())
            )
        monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.5)
        with pytest.raises(WheelforceError, match="No Dask scheduler answers"):
            read(address)
