"""Run by test_disk.py, with a small disk of its own mounted at the folder given."""

import errno
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

from app import create_app
from core.errors import WheelforceError
from core.workspace import Workspace
from core.workspace.storage.records import FitSettings
from tests.core.workspace.making import done, ended, fill, samples, write
from tests.server.using import draw, drop


def fill_up(path, leave=0):
    with path.open("wb", buffering=0) as file:
        try:
            while True:
                file.write(bytes(1 << 16))
        except OSError as error:
            assert error.errno == errno.ENOSPC
        file.truncate(file.tell() - leave)


def full(disk, files):
    tempfile.tempdir = str(disk)
    long = write(files / "long.rsp", values=samples(5, 600_000))
    with Workspace(disk / "workspace") as workspace:
        filled, client = fill(workspace, files), create_app(workspace).server.test_client()
        before = workspace.runs.all()
        # Room for the upload, and none for its samples.
        fill_up(disk / "filler", leave=18 << 20)
        job = workspace.jobs.wait(drop(client, filled.campaign.id, "long.rsp", long.read_bytes()))
        assert job.state == "failed" and "disk" in job.error.lower(), job
        (disk / "filler").unlink()
        fill_up(disk / "filler")
        refused = client.post("/uploads", json={"name": "a.rsp", "size": 10, "key": ""})
        assert refused.status_code == 507 and client.get("/health").status_code == 503
        for change in (
            lambda: workspace.runs.trim(filled.lap.id, 0, 1),
            lambda: workspace.models.fit(
                filled.campaign.id, FitSettings((filled.lap.id,), ("Fz",))
            ),
        ):
            with pytest.raises(WheelforceError, match="disk is full"):
                change()
        assert workspace.runs.all() == before
        assert "went wrong" not in str(draw(client, "signals"))
    with Workspace(disk / "workspace") as workspace:
        assert workspace.runs.all() == before
        (disk / "filler").unlink()
        (run,) = done(workspace, workspace.jobs.rerun(job.id)).outputs
        stored = workspace.runs.load(run)["Fz"].values[:600_000]
        np.testing.assert_array_equal(stored, samples(5, 600_000)[:, 3])
        fill_up(disk / "filler", leave=1 << 20)
        job = ended(workspace, workspace.estimates.start(filled.model.id, [run]))
        assert job.state == "failed" and "disk" in job.error, job
        # The remedy that the message names has to work on a disk without a free byte.
        fill_up(disk / "filler")
        workspace.bin.purge(workspace.bin.delete([run]).id)
        done(workspace, workspace.estimates.start(filled.model.id, [filled.offline[0].id]))
    (disk / "filler").unlink()


def read_only(disk):
    subprocess.run(["mount", "-o", "remount,ro", disk], check=True)
    for folder in ("workspace", "new"):
        with pytest.raises(WheelforceError, match="cannot be written to; give it write access"):
            Workspace(disk / folder)


if __name__ == "__main__":
    full(*map(Path, sys.argv[1:]))
    read_only(Path(sys.argv[1]))
