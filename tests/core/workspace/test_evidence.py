import pytest
import rainflow

from core.errors import WheelforceError
from core.evaluation.limits import Limits
from core.workspace import evidence
from tests.core.workspace.making import NAMES, UNITS, add, done, estimated, samples, write


def assessed(workspace, model, slope=5.0):
    runs = evidence.assessed_runs(workspace, model.id, slope, lambda key, compute: compute())
    return {run.figures.name: run.figures for run in runs}


def add_odd_runs(workspace, filled, folder):
    """One without the transducer, and one that lacks an input."""
    fleet = write(folder / "fleet.rsp", 0, samples(7)[:, :3], NAMES[:3], UNITS[:3])
    broken = write(folder / "broken.rsp", 0, samples(8)[:, 1:], NAMES[1:], UNITS[1:])
    return add(workspace, filled.campaign, fleet, broken)


def test_a_comparison_is_stored_and_goes_out_of_date(workspace, filled, tmp_path):
    assert evidence.stored_comparison(workspace, filled.model.id) is None
    add_odd_runs(workspace, filled, tmp_path)
    workspace.runs.update(filled.lap.id, category="laps")
    workspace.runs.trim(filled.offline[0].id, 0, 8)
    job = done(workspace, evidence.start_comparison(workspace, filled.model.id))
    assert ["broken" in note.text for note in job.notes] == [True]
    stored = evidence.stored_comparison(workspace, filled.model.id)
    runs = dict(zip(stored.run_ids, stored.comparison.runs, strict=True))
    assert {run.name for run in runs.values() if run.fitted_on} == {"gravel", "cobbles"}
    lap = runs[filled.lap.id]
    assert lap.category == "laps"
    assert lap.fits["Fz"].windowed == pytest.approx(filled.estimate.scores["Fz"].fit)
    assert (stored.outdated, stored.scenarios) == ("", ())
    add(workspace, filled.campaign, write(tmp_path / "new.rsp", 9))
    assert "added" in evidence.stored_comparison(workspace, filled.model.id).outdated


def test_a_job_assesses_every_run_that_can_be_estimated(workspace, filled, tmp_path, monkeypatch):
    assert list(assessed(workspace, filled.model)) == ["lap"]
    monkeypatch.setattr(evidence, "_AT_ONCE", 0)
    assert assessed(workspace, filled.model) == {}
    add_odd_runs(workspace, filled, tmp_path)
    job = done(workspace, evidence.start_assessment(workspace, filled.model.id))
    assert ["broken" in note.text for note in job.notes] == [True]
    runs = assessed(workspace, filled.model)
    assert set(runs) == {"gravel", "cobbles", "lap", "fleet"}
    assert runs["fleet"].loads["Fz"].score is None
    measured = runs["lap"].loads["Fz"].score.measured
    cycles = rainflow.count_cycles(samples(2)[4:, 3])
    assert measured.damage == pytest.approx(sum(n * size**5 for size, n in cycles))
    assert assessed(workspace, filled.model, slope=3.0) == {}


def test_a_changed_run_is_not_shown_until_it_is_estimated_again_as_before(workspace, filled):
    estimated(workspace, filled.model, filled.lap, window=2.0, static={"Fz": 1234.0})
    done(workspace, evidence.start_assessment(workspace, filled.model.id))
    workspace.runs.trim(filled.lap.id, 0, 8)
    assert "lap" not in assessed(workspace, filled.model)
    done(workspace, evidence.start_assessment(workspace, filled.model.id))
    assert assessed(workspace, filled.model)["lap"].duration == 8
    again = workspace.estimates.of(filled.model.id, filled.lap.id)
    assert (again.window, again.static) == (2.0, {"Fz": 1234.0})


def test_an_offline_run_stays_marked_after_a_trim(workspace, filled):
    workspace.runs.trim(filled.offline[0].id, 0, 8)
    estimated(workspace, filled.model, filled.offline[0])
    assert assessed(workspace, filled.model)["gravel"].fitted_on


def test_limits_and_schedule_travel_with_the_campaign(workspace, filled):
    campaign, limits = filled.campaign.id, Limits(slope=7.5, good=(0.9, 1.1))
    evidence.set_limits(workspace, campaign, limits)
    evidence.set_cycles(workspace, campaign, 2e5)
    evidence.set_repeats(workspace, campaign, {filled.lap.id: 250})
    evidence.set_repeats(workspace, campaign, {filled.offline[0].id: 0})
    with pytest.raises(WheelforceError, match='repeats of "lap"'):
        evidence.set_repeats(workspace, campaign, {filled.lap.id: -1})
    result = workspace.results.get(done(workspace, workspace.campaigns.export(campaign)).outputs[0])
    archive = workspace.results.file(result.id, result.files[0])
    (copy,) = done(workspace, workspace.uploads.add_files(campaign, [archive])).outputs
    runs = {run.name: run.id for run in workspace.runs.all(copy)}
    record = workspace.campaigns.get(copy)
    assert (evidence.campaign_limits(record), evidence.campaign_cycles(record)) == (limits, 2e5)
    ids = [runs["lap"], runs["gravel"], runs["cobbles"]]
    assert evidence.campaign_repeats(record, ids) == [250, 0, 1]
