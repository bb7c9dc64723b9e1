"""Large imports are read in a second process, with the same results."""

import errno
import os
import time
from dataclasses import replace
from functools import partial

import numpy as np
import psutil
import pytest

from core.errors import WheelforceError
from core.workspace import sidecar
from core.workspace.sidecar import Sidecar
from core.workspace.storage.disk import DiskError
from tests.core.workspace import sidecar_work
from tests.core.workspace.making import done, samples, write


@pytest.fixture(autouse=True)
def always(monkeypatch):
    monkeypatch.setattr(sidecar, "WORTH_BYTES", 0)


def test_a_drop_gives_the_same_runs_questions_and_errors(workspace, tmp_path, monkeypatch):
    np.savetxt(tmp_path / "no rate.csv", samples(3, 40), "%.2f", ",", header="A,B,C,D", comments="")
    (tmp_path / "bad.mf4").write_bytes(b"MDF     4.10" + bytes(20))
    files = [tmp_path / "bad.mf4", write(tmp_path / "lap.rsp"), tmp_path / "no rate.csv"]
    there, here = (workspace.campaigns.create(name) for name in ("There", "Here"))
    job = done(workspace, workspace.uploads.add_files(there.id, files))
    monkeypatch.setattr(sidecar, "WORTH_BYTES", 10**9)
    assert job.notes == done(workspace, workspace.uploads.add_files(here.id, files)).notes
    (one,), (other,) = (workspace.runs.all(campaign.id) for campaign in (there, here))
    own = {key: getattr(one, key) for key in ("id", "campaign", "created", "folder", "edition")}
    assert one == replace(other, **own)
    np.testing.assert_array_equal(*(workspace.runs.load(r.id)["Fz"].values for r in (one, other)))
    assert [question.option for question in workspace.uploads.questions(there.id)] == ["rate"]


def test_it_reports_survives_errors_and_leaves_no_process():
    steps = []
    with Sidecar(1) as apart:

        def call(work, *given):
            return apart.call(partial(work, *given), "lap", lambda *step: steps.append(step))

        process = call(sidecar_work.own_id)
        assert process != os.getpid() and (0.5, "Half") in steps
        with pytest.raises(DiskError, match="disk is full"):
            call(sidecar_work.fail, OSError(errno.ENOSPC, "full"))
        with pytest.raises(RuntimeError, match="KeyError"):
            call(sidecar_work.fail, KeyError("ours"))
        assert call(sidecar_work.own_id) == process
        with pytest.raises(WheelforceError, match="work on lap was ended by the system"):
            call(sidecar_work.die)
        process = call(sidecar_work.own_id)
    assert not psutil.pid_exists(process)


def test_a_cancellation_ends_work_that_reports_nothing():
    def cancel(share, step):
        if step:
            time.sleep(0.2)
            raise KeyboardInterrupt(int(step))

    with Sidecar(1) as apart:
        with pytest.raises(KeyboardInterrupt) as stopped:
            apart.call(sidecar_work.hang, "lap", cancel)
        assert not psutil.pid_exists(stopped.value.args[0])
