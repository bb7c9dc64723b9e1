import numpy as np
import pytest

from core.errors import WheelforceError
from core.progress import silent
from core.reports.settings import ReportSettings
from core.signals.cutting.stretches import Stretch
from core.workspace import Workspace, reporting
from core.workspace.recordings import stretch_list
from core.workspace.recordings.cuts import cut
from core.workspace.repairs import Request
from tests.core.workspace.making import add, done, estimated, files_below, fitted, samples, write

SUM = Request("formula", "Sum", formula="Ax + Az")


@pytest.fixture
def runs(workspace, tmp_path):
    """Two sound ones, and one whose Az has a spike."""
    faulty = samples(2)
    faulty[700, 1] = 60
    tables = {"a": samples(0), "b": samples(1), "lap": faulty}
    paths = [write(tmp_path / f"{name}.rsp", values=values) for name, values in tables.items()]
    return sorted(add(workspace, workspace.campaigns.create("Car"), *paths), key=lambda r: r.name)


def test_a_repair_is_on_record_changes_no_file_and_is_taken_back(workspace, runs):
    lap, files = runs[2], files_below(workspace.root / "data")
    estimate = estimated(workspace, fitted(workspace, runs[:2]), lap)
    mended = workspace.repairs.apply(lap.id, Request("spikes", "Az"))
    assert [f.kind for f in lap.findings] == ["spike"]
    assert list(map(str, mended.findings)) == ['"Az" has 1 spike removed.']
    assert workspace.runs.load(lap.id).findings == mended.findings
    assert workspace.runs.load(lap.id)["Az"].values.max() < 10
    assert workspace.estimates.outdated(estimate.id)
    assert files.items() <= files_below(workspace.root / "data").items()
    assert workspace.repairs.take_back(lap.id, mended.repairs[0].id) == lap
    assert not workspace.estimates.outdated(estimate.id)


def test_repairs_are_asked_for_in_the_campaigns_names_scales_and_units(workspace, runs):
    run = runs[0]
    workspace.campaigns.update(run.campaign, aliases={"Defl": "Travel"}, scales={"Travel": -2})
    workspace.repairs.apply(run.id, Request("level", "Travel", 5.0, (0, 4)))
    workspace.repairs.apply(run.id, Request("formula", "Spring", formula="30 [N/mm] * Travel"))
    shown, travel = workspace.runs.load(run.id), -2 * samples(0)[:, 2].astype(float)
    np.testing.assert_allclose(shown["Travel"].values, travel - travel[:512].mean() + 5)
    np.testing.assert_allclose(shown["Spring"].values, 30 * shown["Travel"].values)
    assert shown["Spring"].unit == "N"


def test_a_formulas_channel_serves_a_model_and_outlasts_a_trim_and_an_archive(
    workspace, runs, tmp_path
):
    done(workspace, workspace.repairs.start([run.id for run in runs], SUM))
    workspace.runs.trim(runs[2].id, 8, 16)
    model = fitted(workspace, runs[:2], inputs=("Ax", "Sum", "Defl"))
    estimate = estimated(workspace, model, runs[2])
    assert estimate.scores["Fz"].fit > 99
    assert '"Sum" is worked out as Ax + Az, in g.' in map(str, estimate.verdict.findings)
    job = done(workspace, workspace.campaigns.export(runs[0].campaign))
    with Workspace(tmp_path / "other") as other:
        archive = workspace.results.file(job.outputs[0], "Car.wfc")
        done(other, other.uploads.add_files(other.campaigns.create("Empty").id, [archive]))
        (lap,) = [run for run in other.runs.all() if run.name == "lap"]
        expected = samples(2)[1024:, :2].astype(float).sum(axis=1)
        np.testing.assert_allclose(other.runs.load(lap.id)["Sum"].values, expected, atol=1e-12)


def test_a_formula_that_another_needs_stays_until_that_is_taken_back(workspace, runs):
    run = runs[0]
    workspace.repairs.apply(run.id, SUM, "first")
    workspace.repairs.apply(run.id, Request("offset", "Sum", 1.0))
    workspace.repairs.apply(run.id, Request("formula", "Twice", formula="2 * Sum"), "second")
    with pytest.raises(WheelforceError, match="take that formula back first"):
        workspace.repairs.take_back(run.id, "first")
    workspace.repairs.take_back(run.id, "second")
    assert workspace.repairs.take_back(run.id, "first") == run


def test_a_job_names_the_runs_that_it_leaves_and_repairs_none_twice(workspace, runs):
    ids = [run.id for run in runs]
    job = done(workspace, workspace.repairs.start(ids, Request("spikes", "Az"), "once"))
    assert list(job.outputs) == ids[2:] and "no spike" in job.notes[0].text
    done(workspace, workspace.repairs.start(ids, Request("spikes", "Az"), "once"))
    assert [len(workspace.runs.get(key).repairs) for key in ids] == [0, 0, 1]
    with pytest.raises(WheelforceError, match="do not match"):
        workspace.repairs.start(ids, Request("formula", "Bad", formula="Az + Defl"))


def test_a_channel_worked_out_from_a_load_is_not_proposed_as_an_input(workspace, runs):
    ids = [run.id for run in runs]
    for request in (SUM, Request("formula", "Leak", formula="Fz / 400 [kg]")):
        done(workspace, workspace.repairs.start(ids, request))
    inputs = fitted(workspace, runs[:2]).inputs
    assert "Sum" in inputs and "Leak" not in inputs


def test_a_cut_keeps_the_repairs_and_the_recordings_time(workspace, runs):
    lap = workspace.repairs.apply(runs[2].id, Request("spikes", "Az"))
    workspace.repairs.apply(lap.id, SUM)
    stretch_list.change(workspace, lap.id, lambda _: [Stretch(4, 12)])
    (part,) = cut(workspace, lap.id, silent)
    assert [f.kind for f in part.findings] == ["repair"] * 2
    assert workspace.runs.load(part.id)["Sum"].values.max() < 15
    (spike,) = [
        f
        for f in workspace.repairs.take_back(part.id, lap.repairs[0].id).findings
        if f.channel == "Az"
    ]
    assert spike.start == 700 / 128 - 4 and "at 5.469 s" in spike.message


def test_a_report_names_the_repairs(workspace, runs):
    lap = workspace.repairs.apply(runs[2].id, Request("spikes", "Az"))
    choices = reporting.Choices(ReportSettings("Car", sections=("method", "runs")), only=(lap.id,))
    job = reporting.start_report(workspace, fitted(workspace, runs[:2]).id, choices)
    report = workspace.results.get(done(workspace, job).outputs[0])
    (name,) = [name for name in report.files if name.endswith(".html")]
    text = workspace.results.file(report.id, name).read_text("utf-8")
    assert "Repaired or added in 1 run: “Az”" in text and "has 1 spike removed" in text
