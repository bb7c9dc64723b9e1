"""The real server is killed 50 times at work, and its workspace is inspected after each kill.

WHEELFORCE_KILLS=1000 in the environment makes it a long run.
"""

import hashlib
import multiprocessing
import os
import random
import re
import sys
import threading
import time
from collections import Counter

import numpy as np
import pytest
import requests

from cli.main import main
from core.workspace import Workspace
from core.workspace.storage.records import Job
from tests.core.workspace.making import add, done, samples, write
from tests.server.killed_day import DAY_WORK, Day
from tests.server.using import Remote, act, drop, eventually, start_fit

KILLS = int(os.environ.get("WHEELFORCE_KILLS", "50"))
LENGTH = 16_384
WORK = (
    "unfinished upload",
    "interrupted import",
    "interrupted fit",
    "deletion",
    "repair",
    "repair taken back",
    *DAY_WORK,
)


class Ledger:
    """What the server has confirmed, and what it was asked without a known answer."""

    def __init__(self, folder, campaign):
        self.folder, self.campaign = folder, campaign
        self.seed = 100
        self.imports, self.fits = {}, []
        self.deleted, self.perhaps_deleted = set(), {}
        self.repairs, self.taken_back = [], set()

    def content(self, seed):
        return write(self.folder / f"run{seed}.rsp", values=samples(seed, LENGTH)).read_bytes()

    def upload(self, client):
        while True:
            # After a kill the same file is sent again, and so resumes.
            job = drop(client, self.campaign, f"run{self.seed}.rsp", self.content(self.seed), 65536)
            self.imports[job] = f"run{self.seed}"
            self.seed += 1
            time.sleep(0.05)

    def fit(self, client, runs):
        while True:
            self.fits.append(start_fit(client, self.campaign, runs)["job"])
            time.sleep(0.1)

    def repair(self, client, run, earlier):
        """Takes back the repairs that the last kill left, and asks for more."""
        for applied in earlier:
            assert act(client, self.campaign, "take_back_repair", run=run, repair=applied.id)[
                "message"
            ]
            self.taken_back.add(applied.id)
        offset = {"kind": "offset", "way": "offset", "channel": "Az", "amount": "1"}
        formula = {"kind": "formula", "name": "Twice", "formula": "2 * Az"}
        for asked in (formula, offset, offset):
            self.repairs.append(act(client, self.campaign, "repair", run=run, **asked)["job"])

    def delete(self, client, records):
        for i, record in enumerate(records):
            self.perhaps_deleted[record.id] = record.name
            assert act(client, self.campaign, "delete", rows=record.id)["undo"]
            self.deleted.add(record.id)
            if i % 2:
                act(client, self.campaign, "empty_bin")
            time.sleep(0.03)


def inspect(workspace, ledger, seen):
    assert not any(
        key in ledger.deleted
        for key in (r.id for r in [*workspace.runs.all(), *workspace.models.all()])
    )
    seen["deletion"] = len(ledger.deleted)
    seen["unfinished upload"] += any((workspace.root / "uploads").glob("*.part"))
    jobs = workspace.jobs.all(ledger.campaign)
    assert {*ledger.imports, *ledger.fits, *ledger.repairs} <= {job.id for job in jobs}
    for job in jobs:
        assert job.state in ("done", "interrupted"), job.error
        # A file that is sent again gives the earlier run, which may be one of those deleted.
        assert set(job.outputs) <= {*workspace.catalogue.records, *ledger.perhaps_deleted}
    named = {record.folder for record in workspace.catalogue.records.values()} - {""}
    assert {folder.name for folder in (workspace.root / "data").iterdir()} == named
    check_contents(workspace, ledger.campaign)
    for job in jobs:
        if job.state == "interrupted":
            seen[f"interrupted {job.kind}"] += 1
            assert "run it again" in job.error
            done(workspace, workspace.jobs.rerun(job.id))
    names = {run.name for run in workspace.runs.all()}
    assert set(ledger.imports.values()) <= {*names, *ledger.perhaps_deleted.values()}
    check_contents(workspace, ledger.campaign)
    made = [applied.id for run in workspace.runs.all() for applied in run.repairs]
    asked = [job.parameters["id"] for job in jobs if job.kind == "repair"]
    assert set(asked) <= set(made) and len(set(made)) == len(made)
    assert ledger.taken_back.isdisjoint(made)
    seen["repair"] += len(asked)
    seen["repair taken back"] = len(ledger.taken_back)
    ledger.repairs.clear()
    ledger.imports.clear()
    ledger.fits.clear()
    workspace.catalogue.save(remove=[job.id for job in workspace.catalogue.all(Job)])


def check_contents(workspace, campaign):
    for record in workspace.runs.all(campaign):
        stored = np.column_stack([c.values for c in workspace.runs.load(record.id).channels])
        expected = samples(int(record.name[3:]), LENGTH).astype(float)
        kinds = [applied.repair.kind for applied in record.repairs]
        for _ in range(kinds.count("level")):
            expected[:, 1] -= 1
        added = [2 * expected[:, 1]] * kinds.count("formula")
        np.testing.assert_allclose(stored, np.column_stack([expected, *added]), 1e-15 * bool(added))
        assert len(record.channels) == stored.shape[1]
        original = workspace.runs.originals(record.id)[0].read_bytes()
        assert hashlib.sha256(original).hexdigest() == record.sha256
    for model in workspace.models.all():
        assert workspace.models.load(model.id).conditions == ("run1", "run2")


def use_until_killed(process, uses, delay):
    failures = []

    def use(work, *arguments):
        try:
            work(*arguments)
        except requests.RequestException:
            return
        except BaseException as error:
            failures.append(error)

    threads = [threading.Thread(target=use, args=arguments) for arguments in uses]
    for thread in threads:
        thread.start()
    time.sleep(delay)
    process.kill()
    for thread in threads:
        thread.join()
    assert not failures


@pytest.mark.skipif(sys.platform == "win32", reason="50 starts are quick only with a fork server")
def test_fifty_kills_lose_nothing(tmp_path):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.server.warm"])
    root, log = tmp_path / "workspace", tmp_path / "workspace" / "wheelforce.log"
    chance, seen, deletable = random.Random(7), Counter(), []
    with Workspace(root) as workspace:
        campaign = workspace.campaigns.create("Vehicle")
        paths = [write(tmp_path / f"run{n}.rsp", values=samples(n, LENGTH)) for n in (1, 2)]
        offline = [run.id for run in add(workspace, campaign, *paths)]
        (mended,) = add(
            workspace, campaign, write(tmp_path / "run3.rsp", values=samples(3, LENGTH))
        )
        day = Day(workspace, tmp_path)
    ledger = Ledger(tmp_path, campaign.id)
    # Where a kill falls depends on the machine, so they go on until each kind of work was hit.
    while seen["kill"] < KILLS or not all(seen[what] for what in WORK):
        seen["kill"] += 1
        assert seen["kill"] <= 10 * KILLS, seen
        log.write_bytes(b"")
        command = ["serve", "--workspace", str(root), "--port", "0", "--no-browser"]
        process = context.Process(target=main, args=[command], daemon=True)
        process.start()
        try:
            url = eventually(lambda: re.search(r"serves (\S+/)\n", log.read_text("utf-8")))[1]
            assert Remote(url).get("/health").ok
            uses = [
                (day.go_on, Remote(url)),
                (ledger.upload, Remote(url)),
                (ledger.fit, Remote(url), offline),
                (ledger.delete, Remote(url), deletable),
                (ledger.repair, Remote(url), mended.id, mended.repairs),
            ]
            use_until_killed(process, uses, chance.uniform(0.02, 0.5))
        finally:
            process.kill()
            process.join()
        with Workspace(root) as workspace:
            day.inspect(workspace, seen)
            inspect(workspace, ledger, seen)
            kept = [*workspace.runs.all(campaign.id), *workspace.models.all()]
            assert {
                *offline,
                *(r.id for r in deletable if r.id not in ledger.perhaps_deleted),
            } <= {r.id for r in kept}
            deletable = [record for record in kept if record.id not in (*offline, mended.id)]
            mended = workspace.runs.get(mended.id)
            ledger.perhaps_deleted.clear()
