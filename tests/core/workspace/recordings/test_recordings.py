from dataclasses import replace

import numpy as np
import pytest

from core.errors import WheelforceError
from core.signals.cutting.gates import surfaces_of
from core.signals.cutting.stretches import Stretch
from core.signals.cutting.track import track_of
from core.signals.merging.clock import Clock
from core.signals.merging.placing import Wish
from core.workspace import Workspace
from core.workspace.recordings import cuts, merges, stretch_list, surfaces
from core.workspace.storage.records import FitSettings
from tests.core.signals.small_day import DRIFT, GPS_OFFSET, OFFSET, passes, write_loggers
from tests.core.workspace.making import add, done

TYPED = [Wish(), Wish("typed", clock=Clock(OFFSET, DRIFT)), Wish("typed", clock=Clock(GPS_OFFSET))]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return write_loggers(tmp_path_factory.mktemp("loggers"))


@pytest.fixture
def ids(workspace, campaign, files):
    runs = {run.name: run.id for run in add(workspace, campaign, *files)}
    return [runs[name] for name in ("chassis", "transducer", "gps")]


def merge(workspace, ids, wishes=TYPED, name="day"):
    done(workspace, merges.start_match(workspace, ids, wishes))
    return workspace.runs.get(done(workspace, merges.start_merge(workspace, ids, name)).outputs[0])


def cut_at(workspace, recording, *stretches):
    stretch_list.change(workspace, recording.id, lambda _: stretches)
    job = done(workspace, cuts.start_cut(workspace, recording.id))
    return [workspace.runs.get(run) for run in job.outputs]


def names(workspace):
    return [run.name for run in workspace.runs.all()]


def test_a_merge_replaces_its_files_until_it_is_undone(workspace, campaign, ids):
    assert [run.id for run in merges.likely_loggers(workspace.runs.all())] == ids
    day = merge(workspace, ids, wishes=())
    assert names(workspace) == ["day"]
    assert day.merged[1].offset == pytest.approx(OFFSET, abs=1e-4)
    assert [path.name for path in workspace.runs.originals(day.id)] == list(day.files)
    roles = {c.name: c.role for c in workspace.campaigns.channels(campaign.id)}
    assert (roles["Az"], roles["Wheel acc"], roles["Fz"]) == ("input", "ignored", "target")
    cut_at(workspace, day, Stretch(10, 20))
    entry = merges.undo_merge(workspace, day.id)
    assert sorted(names(workspace)) == ["chassis", "gps", "transducer"]
    workspace.bin.restore(entry)
    assert names(workspace) == ["day_1"]


def test_an_open_question_or_a_changed_run_stops_a_merge(workspace, ids):
    done(workspace, merges.start_match(workspace, ids[1:]))
    with pytest.raises(WheelforceError, match="gps shares no channel with transducer"):
        merges.start_merge(workspace, ids[1:], "day")
    done(workspace, merges.start_match(workspace, ids, TYPED))
    workspace.runs.trim(ids[1], 5, 50)
    with pytest.raises(WheelforceError, match="match them again"):
        merges.start_merge(workspace, ids, "day")


def test_a_campaigns_scale_applies_once_to_a_merged_run(workspace, campaign, ids):
    workspace.campaigns.update(campaign.id, scales={"Fz": 2})
    load = workspace.runs.load(merge(workspace, ids).id)["Fz"].values
    assert load.mean() == pytest.approx(8, abs=0.02)


def test_a_cut_copies_nothing_keeps_the_time_and_is_undone(workspace, ids):
    day = merge(workspace, ids)
    stored = set((workspace.root / "data").rglob("*"))
    done(workspace, cuts.start_proposal(workspace, [day.id], "marker", "Marker", cut=True))
    assert set((workspace.root / "data").rglob("*")) == stored
    runs = workspace.runs.all()
    assert [run.condition for run in runs] == ["surface_A", "surface_B", "surface_C"] * 2
    for run, (_, start, _) in zip(runs, passes(), strict=True):
        part = workspace.runs.load(run.id)
        assert part.origin == pytest.approx(start, abs=0.005) and part["Marker"].values.all()
    assert [s.name for s in workspace.states.runs(day.campaign, day.state)] == names(workspace)
    cuts.undo_cut(workspace, day.id)
    assert names(workspace) == ["day"]
    assert len(stretch_list.listed(workspace, workspace.runs.get(day.id))) == 6


def test_cutting_again_keeps_the_runs_whose_times_stand(workspace, ids):
    chassis = workspace.runs.get(ids[0])
    first, second = cut_at(workspace, chassis, Stretch(10, 20, "a"), Stretch(30, 40, "b", "rough"))
    assert stretch_list.listed(workspace, workspace.runs.get(chassis.id)) == (
        Stretch(10, 20, "a"),
        Stretch(30, 40, "b", "rough"),
    )
    kept, moved = cut_at(workspace, chassis, Stretch(10, 20, "gps"), Stretch(31, 40, "b"))
    assert (kept.id, kept.name, moved.name) == (first.id, "gps (2)", "b")
    assert workspace.runs.find(second.id) is None and len(workspace.bin.all()) == 1


def test_the_list_is_checked_and_its_last_change_can_be_undone(workspace, ids):
    def listed():
        return stretch_list.listed(workspace, workspace.runs.get(ids[0]))

    groups = [
        Stretch(t, t + 5, condition=f"group_{g}") for t, g in ((20, "B"), (0, "A"), (30, "A"))
    ]
    stretch_list.change(workspace, ids[0], lambda _: groups)
    named = replace(listed()[0], condition="pavé")
    stretch_list.change(workspace, ids[0], lambda old: stretch_list.edited(old, 0, named))
    assert [s.condition for s in listed()] == ["pavé", "group_B", "pavé"]
    stretch_list.change(workspace, ids[0], lambda old: stretch_list.joined(old, [1, 2]))
    assert [(s.start, s.stop) for s in listed()] == [(0, 5), (20, 35)]
    with pytest.raises(WheelforceError, match="no samples from 500"):
        stretch_list.change(workspace, ids[0], lambda _: [Stretch(500, 600)])
    stretch_list.undo_change(workspace, ids[0])
    assert len(listed()) == 3


def test_gates_set_once_cut_every_recording(workspace, campaign, ids):
    workspace.runs.trim(ids[2], 0, 55)
    day = merge(workspace, ids[:2], TYPED[:2])
    workspace.runs.untrim(ids[2])
    track = track_of(workspace.runs.load(ids[2]))
    lap = [Stretch(a - GPS_OFFSET, b - GPS_OFFSET, name) for name, a, b in passes()[:3]]
    surfaces.change_surfaces(workspace, campaign.id, lambda _: surfaces_of(track, lap))
    campaign = workspace.campaigns.get(campaign.id)
    assert [run.id for run in surfaces.recordings_with_position(workspace, campaign)] == ids[2:]
    job = done(workspace, cuts.start_proposal(workspace, [day.id, ids[2]], "gates", cut=True))
    assert "no channels named latitude" in job.notes[0].text
    assert [workspace.runs.get(r).condition for r in job.outputs] == [name for name, *_ in passes()]


def test_a_stretch_that_overlaps_a_fitted_one_is_never_unseen(workspace, campaign, ids):
    day = merge(workspace, ids)
    spans = [(10, 18), (17.99, 30), (18, 30)]
    runs = cut_at(workspace, day, *(Stretch(*span) for span in spans))
    settings = FitSettings((runs[0].id,), ("Fz",), ("Az", "Defl"), method="paper", order=8)
    (model,) = done(workspace, workspace.models.fit(campaign.id, settings)).outputs
    again = merge(workspace, ids[:2], TYPED[:2], "again")
    runs += cut_at(workspace, again, Stretch(17.99, 30), Stretch(18, 30))
    done(workspace, workspace.estimates.start(model, [run.id for run in runs]))
    seen = [workspace.estimates.of(model, run.id).fitted_on for run in runs]
    assert seen == [True, True, False, True, False]


def test_a_cut_day_moves_to_another_workspace(workspace, campaign, ids, tmp_path):
    (run,) = cut_at(workspace, merge(workspace, ids), Stretch(0, 1, "before the transducer"))
    result = workspace.results.get(
        done(workspace, workspace.campaigns.export(campaign.id)).outputs[0]
    )
    archive = workspace.results.file(result.id, result.files[0])
    with Workspace(tmp_path / "other") as other:
        done(other, other.uploads.add_files(other.campaigns.create("Empty").id, [archive]))
        assert names(other) == [run.name]
        there, here = (w.runs.load(w.runs.all()[0].id)["Az"].values for w in (other, workspace))
        np.testing.assert_array_equal(there, here)
        assert len(other.runs.set_aside(other.runs.all()[0].campaign)) == 4
