import io
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from core import fit, load_model, read_run
from core.errors import WheelforceError
from core.estimation.estimate import Correction, Verdict
from core.signals.findings import Finding
from core.signals.preparation import Preparation
from core.workspace.storage.records import FitSettings
from tests.core.workspace.making import (
    NAMES,
    STATIC,
    UNITS,
    add,
    done,
    ended,
    estimated,
    fitted,
    samples,
    write,
)


def loads(workspace, estimate):
    return workspace.estimates.load(estimate.id).values["Fz"]


def test_a_stored_estimate_equals_the_librarys(workspace, filled, tmp_path):
    runs = [read_run(tmp_path / "files" / f"{name}.rsp") for name in ("gravel", "cobbles", "lap")]
    expected = fit(runs[:2], ["Fz"], None, "Ax", "paper", 4).estimate(runs[2])
    stored = workspace.estimates.load(filled.estimate.id)
    np.testing.assert_allclose(stored.values["Fz"], expected.values["Fz"])
    np.testing.assert_allclose(stored.posterior, expected.posterior)
    np.testing.assert_array_equal(stored.measured["Fz"], samples(2)[:, 3])
    assert stored.verdict == expected.verdict
    assert filled.estimate.scores["Fz"].fit > 99 and not filled.estimate.fitted_on


def test_a_paper_refit_reads_no_samples(workspace, filled):
    fresh = workspace.models.load(filled.model.id).paper.primary
    for run in filled.offline:
        (path,) = workspace.catalogue.folder(run).glob("*.npy")
        path.unlink()
    workspace.runs.update(filled.offline[0].id, name="loose stones", condition="rough")
    again = workspace.models.load(fitted(workspace, filled.offline).id)
    np.testing.assert_allclose(again.paper.primary, fresh)
    assert (again.conditions[0], again.sources[0].name) == ("rough", "loose stones")
    smaller = fitted(workspace, filled.offline[:1], order=2, auxiliary="Az", inputs=("Az", "Defl"))
    assert (smaller.order, smaller.auxiliary) == (2, "Az")


def test_stored_sums_serve_neither_a_trimmed_run_nor_after_damage(workspace, filled):
    gravel, cobbles = filled.offline
    workspace.runs.trim(gravel.id, 0, 8)
    for path in (workspace.catalogue.folder(cobbles) / "sums").iterdir():
        path.write_bytes(path.read_bytes()[:300])
    model = workspace.models.load(fitted(workspace, filled.offline).id)
    assert [source.samples for source in model.sources] == [1024, 2048]


def test_ignored_channels_are_no_inputs(workspace, filled):
    workspace.campaigns.update(filled.campaign.id, roles={"Defl": "ignored"})
    assert fitted(workspace, filled.offline).inputs == ("Ax", "Az")


def test_a_clock_and_a_blank_channel_are_no_inputs(workspace, campaign, tmp_path):
    time, values = np.arange(2048) / 128, samples(0)
    table = np.c_[time, values, time % 5, time * np.nan]
    header = "time [s],Ax [g],Az [g],Defl [mm],Fz [N],Lap [s],Spare [g]"
    np.savetxt(tmp_path / "a.csv", table, delimiter=",", header=header, comments="")
    assert fitted(workspace, add(workspace, campaign, tmp_path / "a.csv")).inputs == NAMES[:3]


def test_wrong_settings_are_refused_before_a_job_starts(workspace, filled):
    with pytest.raises(WheelforceError, match='no channel "Fy"'):
        workspace.models.fit(filled.campaign.id, FitSettings((filled.lap.id,), ("Fy",)))


def test_a_model_whose_runs_are_gone_still_estimates(workspace, filled):
    workspace.bin.delete([run.id for run in filled.offline])
    workspace.bin.empty()
    assert not workspace.models.outdated(filled.model.id)
    assert estimated(workspace, filled.model, filled.lap, window=2).scores["Fz"].fit > 99
    with pytest.raises(WheelforceError, match="not all here"):
        workspace.models.refit(filled.model.id)


def test_what_is_out_of_date_says_why(workspace, filled):
    def reasons():
        return (
            workspace.models.outdated(filled.model.id),
            workspace.estimates.outdated(filled.estimate.id),
            workspace.results.outdated(filled.result.id),
        )

    workspace.runs.update(filled.lap.id, name="first lap", category="lap")
    assert reasons() == ("", "", "")
    workspace.runs.trim(filled.lap.id, 1, 9)
    assert reasons() == ("", *['The run "first lap" has changed since.'] * 2)
    workspace.runs.untrim(filled.lap.id)
    workspace.runs.update(filled.offline[0].id, condition="cobbles")
    assert reasons() == ('The run "gravel" has changed since.', "", "")
    done(workspace, workspace.models.refit(filled.model.id))
    assert reasons() == ("", *[f'The model "{filled.model.name}" has changed since.'] * 2)
    assert estimated(workspace, filled.model, filled.lap).id == filled.estimate.id
    assert reasons()[:2] == ("", "") and reasons()[2]
    workspace.bin.delete([filled.lap.id])
    assert reasons()[1] == 'The run "first lap" has been deleted.'
    assert len(loads(workspace, filled.estimate)) == 2048


def test_an_estimate_is_made_again_only_if_something_differs(workspace, filled):
    assert estimated(workspace, filled.model, filled.lap) == filled.estimate
    laden = estimated(workspace, filled.model, filled.lap, static={"Fz": 5500.0})
    assert loads(workspace, laden).mean() == pytest.approx(5500, abs=1)
    assert len(workspace.estimates.all(filled.campaign.id)) == 1


def test_any_part_that_was_fitted_on_is_marked_and_no_other(workspace, filled):
    fitting, validation = workspace.runs.split(filled.offline[0].id, 9.1)
    assert estimated(workspace, filled.model, validation).fitted_on
    model = fitted(workspace, [fitting])
    assert not estimated(workspace, model, validation).fitted_on
    workspace.runs.untrim(validation.id)
    assert estimated(workspace, model, validation).fitted_on


def test_one_bad_run_stops_no_other(workspace, filled, tmp_path):
    bare = write(tmp_path / "bare.rsp", 0, samples(5)[:, :2], ("Ax", "Az"), ("g", "g"))
    (bad,) = add(workspace, filled.campaign, bare)
    runs = [bad.id, filled.offline[0].id]
    job = done(workspace, workspace.estimates.start(filled.model.id, runs))
    assert 'bare has no channel "Defl"' in job.notes[0].text
    assert workspace.estimates.get(job.outputs[0]).fitted_on
    alone = ended(workspace, workspace.estimates.start(filled.model.id, [bad.id]))
    assert alone.state == "failed" and "Defl" in alone.error


def test_a_campaigns_steps_go_into_the_model_and_apply_once(workspace, filled, tmp_path):
    steps = {"aliases": {"Ax": "Az", "Az": "Ax"}, "scales": {"Defl": -1.0}}
    workspace.campaigns.update(filled.campaign.id, **steps)
    model = fitted(workspace, filled.offline)
    assert estimated(workspace, model, filled.lap).scores["Fz"].fit > 99
    # The file estimates a raw run elsewhere, and also when it comes back into this campaign.
    copy = tmp_path / "copy.wfm"
    copy.write_bytes(workspace.models.path(model.id).read_bytes())
    outside = load_model(copy).estimate(read_run(tmp_path / "files" / "lap.rsp"))
    assert load_model(copy).preparation.scales == steps["scales"]
    workspace.bin.delete([model.id])
    job = done(workspace, workspace.uploads.add_files(filled.campaign.id, [copy]))
    uploaded = workspace.models.get(job.outputs[0])
    inside = loads(workspace, estimated(workspace, uploaded, filled.lap))
    np.testing.assert_allclose(inside, outside.values["Fz"])


def test_a_scale_set_after_the_fit_does_not_spoil_the_load(workspace, filled):
    workspace.campaigns.update(filled.campaign.id, scales={"Az": -1.0})
    job = done(workspace, workspace.estimates.start(filled.model.id, [filled.lap.id]))
    assert workspace.estimates.get(job.outputs[0]).scores["Fz"].fit > 99
    assert "fit it again" in job.notes[0].text and workspace.models.outdated(filled.model.id)


def test_an_uploaded_model_takes_the_campaigns_aliases_and_scales(workspace, filled, tmp_path):
    other = workspace.campaigns.create("Other logger")
    values = samples(2) * np.float32([1, -1, 1, 1])
    (run,) = add(workspace, other, write(tmp_path / "r.rsp", 0, values, ("Ax", "Up", "Defl", "Fz")))
    workspace.campaigns.update(other.id, aliases={"Up": "Az"}, scales={"Az": -1})
    job = done(
        workspace, workspace.uploads.add_files(other.id, [workspace.models.path(filled.model.id)])
    )
    assert estimated(workspace, workspace.models.get(job.outputs[0]), run).scores["Fz"].fit > 99


def test_a_correction_is_applied_on_request_and_on_record(workspace, filled, tmp_path):
    model, flipped = filled.model, samples(7) * np.float32([1, -1, 1, 1])
    (run,) = add(workspace, filled.campaign, write(tmp_path / "f.rsp", values=flipped))
    wrong = estimated(workspace, model, run)
    assert wrong.scores["Fz"].fit < 70 and wrong.verdict.correction
    done(workspace, workspace.estimates.correct(wrong.id))
    assert workspace.estimates.get(wrong.id).scores["Fz"].fit > 99
    (applied,) = workspace.runs.get(run.id).corrections
    assert applied.description == wrong.verdict.correction.description
    with pytest.raises(WheelforceError, match="no current correction"):
        workspace.estimates.correct(wrong.id)
    workspace.runs.clear_corrections(run.id)
    assert workspace.estimates.outdated(wrong.id)


def test_a_correction_does_what_it_would_on_top_of_the_models_steps(workspace, filled, tmp_path):
    workspace.campaigns.update(filled.campaign.id, aliases={"Az": "Up"}, scales={"Ax": 2, "Up": -3})
    model = fitted(workspace, filled.offline)
    correction = Preparation({"Ax": "Up", "Az": "Ax"}, scales={"Defl": 0.5})
    raw = read_run(tmp_path / "files" / "lap.rsp")
    expected = workspace.models.load(model.id).estimate(raw, preparation=correction)
    record = estimated(workspace, model, filled.lap)
    verdict = Verdict("check", correction=Correction("Swap them.", correction))
    workspace.catalogue.save(replace(record, verdict=verdict))
    done(workspace, workspace.estimates.correct(record.id))
    np.testing.assert_allclose(loads(workspace, record), expected.values["Fz"], rtol=1e-6)


def test_an_alias_puts_a_spare_sensor_in_the_place_of_a_failed_one(workspace, filled, tmp_path):
    values = samples(5)
    values = np.c_[values[:, :1], np.zeros(len(values)), values[:, 2:], -values[:, 1]]
    path = write(tmp_path / "spare.rsp", 5, values, (*NAMES, "Spare"), (*UNITS, "g"))
    (run,) = add(workspace, filled.campaign, path)
    workspace.campaigns.update(filled.campaign.id, aliases={"Spare": "Az"})
    channels = workspace.campaigns.channels(filled.campaign.id)
    assert {c.name: c.file_names for c in channels}["Az"] == ("Az", "Spare")
    assert fitted(workspace, [run]).inputs == ("Ax", "Defl", "Az")

    # The spare is mounted upside down, and the verdict's correction has to reach it too.
    record = estimated(workspace, filled.model, run)
    assert record.verdict.correction.description == 'Flip "Az"'
    done(workspace, workspace.estimates.correct(record.id))
    assert workspace.estimates.get(record.id).scores["Fz"].fit > 99


def test_a_damaged_model_file_is_named_and_can_be_fitted_again(workspace, filled, tmp_path):
    path = workspace.models.path(filled.model.id)
    path.write_bytes(path.read_bytes()[:-500])
    job = ended(workspace, workspace.estimates.start(filled.model.id, [filled.offline[0].id]))
    assert f'model "{filled.model.name}" is damaged' in job.error
    job = ended(workspace, workspace.uploads.add_files(filled.campaign.id, [path]))
    assert job.state == "failed" and job.error.startswith("model.wfm")
    done(workspace, workspace.models.refit(filled.model.id))
    assert estimated(workspace, filled.model, filled.lap).scores["Fz"].fit > 99


def test_a_campaigns_export_leaves_out_what_is_out_of_date(workspace, filled):
    stale = estimated(workspace, filled.model, filled.offline[0])
    workspace.runs.trim(filled.offline[0].id, 0, 5)
    job = done(workspace, workspace.estimates.export([filled.estimate.id, stale.id], "csv"))
    result = workspace.results.get(job.outputs[0])
    with zipfile.ZipFile(workspace.results.file(result.id, result.files[0])) as archive:
        assert archive.namelist() == ["lap.csv", "lap.posterior.csv", "wheelforce-summary.csv"]
        table = np.loadtxt(io.BytesIO(archive.read("lap.csv")), delimiter=",", skiprows=1)
    np.testing.assert_allclose(table[:, 1], loads(workspace, filled.estimate), rtol=1e-6)
    assert table[:, 1].mean() == pytest.approx(STATIC, rel=0.02)
    assert '"gravel" is out of date' in job.notes[0].text


@pytest.mark.parametrize("name", ["=lap", "wheelforce-summary"])
def test_a_campaigns_export_carries_each_runs_verdict(workspace, filled, name):
    workspace.catalogue.save(replace(filled.lap, name=name))
    seen = estimated(workspace, filled.model, filled.offline[0])
    verdict = Verdict("unreliable", (Finding("inverted", "Ax seems inverted.", "fault"),))
    workspace.catalogue.save(replace(seen, verdict=verdict))
    job = done(workspace, workspace.estimates.export([filled.estimate.id, seen.id], "csv"))
    result = workspace.results.get(job.outputs[0])
    with zipfile.ZipFile(workspace.results.file(result.id, result.files[0])) as archive:
        assert len(set(archive.namelist())) == 5
        assert "gravel (unreliable).csv" in archive.namelist()
        table = pd.read_csv(io.BytesIO(archive.read("wheelforce-summary.csv")))
    assert list(table["file"]) == ["lap.rsp", "gravel.rsp"]
    assert list(table["status"]) == [filled.estimate.verdict.status, "unreliable"]
    assert table["Fz FIT"][0] == pytest.approx(filled.estimate.scores["Fz"].fit)
    assert table["findings"][1].startswith("Ax seems inverted. The model was fitted on this run")
    assert not table["run"][0].startswith("=")


def test_a_long_name_leaves_room_for_the_mark_of_an_unreliable_estimate(
    workspace, filled, tmp_path
):
    workspace.catalogue.save(replace(filled.lap, name="ü" * 200))
    workspace.catalogue.save(replace(filled.estimate, verdict=Verdict("unreliable")))
    (path, _), _ = workspace.estimates.write(filled.estimate.id, tmp_path, "csv")
    assert path.name.endswith("ü (unreliable).csv")


@pytest.mark.parametrize(
    ("change", "what"),
    [
        ({"scales": {"Fz": 2.0}}, 'scale of "Fz"'),
        ({"scales": {}}, 'scale of "Fz"'),
        ({"units": {"Defl": "m"}}, 'unit of "Defl"'),
        ({"aliases": {"Fz": "Fy", "Fy": "Fz"}}, 'name of "Fz"'),
        ({"aliases": {"Fz": "Lift"}, "scales": {"Lift": -1.0}}, ""),
        ({"aliases": {"Force": "Fz"}}, ""),
        ({"scales": {"Fz": -1.0, "Az": 2.0}}, ""),
    ],
)
def test_loads_are_out_of_date_while_their_model_has_a_channel_wrong(
    workspace, campaign, tmp_path, change, what
):
    units = ("g", "g", "", "N")
    offline = add(workspace, campaign, write(tmp_path / "offline.rsp", units=units))
    bare = write(tmp_path / "fleet.rsp", 0, samples(7)[:, :3], NAMES[:3], units[:3])
    (fleet,) = add(workspace, campaign, bare)
    workspace.campaigns.update(campaign.id, scales={"Fz": -1.0}, units={"Defl": "mm"})
    model = fitted(workspace, offline)
    workspace.campaigns.update(campaign.id, **change)
    reason = workspace.estimates.outdated(estimated(workspace, model, fleet).id)
    assert what in reason and bool(reason) == bool(what)
    if what:
        workspace.bin.delete([offline[0].id])
        assert workspace.models.outdated(model.id) == reason


def test_one_users_export_does_not_replace_anothers(workspace, filled):
    other = estimated(workspace, fitted(workspace, filled.offline[:1]), filled.lap)
    jobs = [
        done(workspace, workspace.estimates.export([estimate.id], "csv"))
        for estimate in (filled.estimate, other, other)
    ]
    assert [bool(workspace.results.find(job.outputs[0])) for job in jobs] == [True, False, True]
