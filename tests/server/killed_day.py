"""The kill test's second campaign: two loggers, merged, cut and taken apart over and over."""

import numpy as np

from core.workspace.recordings import merges, stretch_list
from tests.core.workspace.making import NAMES, RATE, UNITS, add, done, samples, write
from tests.server.using import act

DAY_WORK = ("match", "merge", "cut", "cut undone", "merge undone")
VALUES, LATER = samples(4, 4096), 128
SPANS = [(2.0, 9.0), (10.0, 17.0), (20.0, 30.0)]


class Day:
    """Each life of the server gets the next step. A step is done wholly, or not at all."""

    def __init__(self, workspace, folder):
        campaign = workspace.campaigns.create("Day")
        inputs = write(
            folder / "inputs.rsp", values=VALUES[:, :3], names=NAMES[:3], units=UNITS[:3]
        )
        loads = write(folder / "loads.rsp", 0, VALUES[LATER:, 1::2], ("Hub", "Fz"), ("g", "N"))
        self.campaign, self.ids = (
            campaign.id,
            [r.id for r in add(workspace, campaign, inputs, loads)],
        )
        self.step, self.day, self.listed = "match", "", []
        self.confirmed = False

    def go_on(self, client):
        def do(action, **values):
            assert "error" not in (outcome := act(client, self.campaign, action, **values)), outcome

        if self.step == "match":
            do("match_runs", rows=self.ids)
        elif self.step == "merge":
            do("merge_runs", rows=self.ids, name="day")
        elif self.step == "cut":
            for start, stop in SPANS:
                do("add_stretch", run=self.day, start=str(start), stop=str(stop))
                self.listed.append((start, stop))
            do("cut_recording", run=self.day)
        else:
            do("undo_cut" if self.step == "cut undone" else "undo_merge", run=self.day)
        self.confirmed = True

    def inspect(self, workspace, seen):
        self.state(workspace)
        for job in workspace.jobs.all(self.campaign):
            assert job.state in ("done", "interrupted"), job.error
            if job.state == "interrupted":
                seen[f"interrupted {job.kind}"] += 1
                done(workspace, workspace.jobs.rerun(job.id))
        matched = workspace.results.lookup("match", self.campaign, self.ids)
        state = self.state(workspace)
        reached = {
            "match": matched is not None,
            "merge": state == "merged",
            "cut": state == "cut",
            "cut undone": state == "merged",
            "merge undone": state == "apart",
        }[self.step]
        assert reached or not self.confirmed, self.step
        if state != "apart":
            listed = stretch_list.listed(workspace, workspace.runs.get(self.day))
            assert set(self.listed) <= {(stretch.start, stretch.stop) for stretch in listed}
        if reached:
            seen[self.step] += 1
            self.step = DAY_WORK[(DAY_WORK.index(self.step) + 1) % len(DAY_WORK)]
        if reached and state == "apart":
            self.listed = []
            if self.step == "match":
                workspace.catalogue.save(remove=[matched.id])
            else:
                assert merges.stored_match(workspace, self.campaign, self.ids)
        self.confirmed = False

    def state(self, workspace):
        runs = workspace.runs.all(self.campaign)
        if not runs[0].merged:
            assert [run.id for run in runs] == self.ids
            return "apart"
        assert [run.span for run in runs] in (SPANS, [(0.0, len(VALUES) / RATE)])
        self.day = runs[0].cut_from or runs[0].id
        for record in runs:
            run, (first, last) = (
                workspace.runs.load(record.id),
                (round(RATE * t) for t in record.span),
            )
            np.testing.assert_array_equal(run["Az"].values, VALUES[first:last, 1])
            # The last sample may fall a hair outside the second logger's time.
            loads = run["Fz"].values[:-1]
            start = first + round(run["Fz"].start * RATE)
            assert abs(start - max(first, LATER)) <= 1
            np.testing.assert_allclose(loads, VALUES[start : start + len(loads), 3], atol=20)
            assert all(path.is_file() for path in workspace.runs.originals(record.id))
        return "cut" if runs[0].cut_from else "merged"
