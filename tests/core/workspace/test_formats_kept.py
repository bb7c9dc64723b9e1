"""A workspace, an archive and model files of every format version so far still work."""

import json
import shutil
import sqlite3
import zipfile
from contextlib import closing
from dataclasses import asdict

import numpy as np
import pytest
from scipy.signal import detrend

from core import load_model
from core.errors import WheelforceError
from core.estimation.storage.model_layout import MODEL_FILE
from core.workspace import Workspace, changes, evidence, reporting
from core.workspace.recordings import surfaces
from core.workspace.storage import migrations
from core.workspace.storage.records import ADAPTERS, RunRecord
from tests.core.workspace.keep_samples import LENGTH, LIMITS, SAMPLES, TOPICS
from tests.core.workspace.making import done, ended, estimated, samples

KEPT = sorted(int(folder.name.removeprefix("format-")) for folder in SAMPLES.glob("format-*"))
NEWEST = KEPT[-1]
CHANGED = "A stored format has changed; see 'Changing a format' in docs/architecture.md."

every_version = pytest.mark.parametrize("version", KEPT)


def unpacked(folder, version=NEWEST):
    shutil.unpack_archive(SAMPLES / f"format-{version}" / "workspace.zip", folder)
    return folder


def stored_rows(folder):
    with closing(sqlite3.connect(folder / "catalogue.sqlite")) as database:
        return database.execute("SELECT kind, fields FROM records ORDER BY rowid").fetchall()


def check_results(workspace, campaign, model, lap):
    assert evidence.campaign_limits(campaign) == LIMITS
    assert evidence.campaign_repeats(campaign, [lap.id]) == [3]
    assert evidence.campaign_cycles(campaign) == 2e5
    assert reporting.report_choices(campaign).only == (lap.id,)
    assert reporting.stored_logo(workspace, campaign.id)
    assert not any(workspace.results.outdated(result.id) for result in workspace.results.all())
    assert [result.key["topic"] for result in workspace.results.all(kind="advice")] == [*TOPICS]
    assert lap.id in evidence.stored_comparison(workspace, model.id).run_ids
    key = evidence.estimate_key(workspace, workspace.estimates.of(model.id, lap.id).id)
    assert evidence.stored_durability(workspace, model.id, LIMITS.slope)[key].duration == 6
    report = reporting.stored_report(workspace, model.id)
    assert (report.outdated, report.abstract.runs) == ("", (lap.id,))
    assert workspace.results.file(report.result.id, "Kept.pdf").read_bytes() == b"report"


def check_additions_of_format_2(workspace, campaign):
    runs = {run.name: run for run in workspace.catalogue.all(RunRecord)}
    assert [step.repair.kind for step in runs["lap"].repairs] == ["level", "formula"]
    assert (runs["lap"].state, campaign.positions["Fz"].corner) == ("Laden", "RL")
    assert runs["pass"].cut_from == runs["day"].id
    assert runs["day"].merged[1].offset == pytest.approx(0.5, abs=1e-3)
    np.testing.assert_array_equal(
        workspace.runs.load(runs["pass"].id)["Az"].values, samples(7, LENGTH)[128 : 7 * 128, 1]
    )
    assert [surface.name for surface in surfaces.surfaces(campaign)] == ["a"]
    assert "Rig 3" in workspace.profiles.all(campaign.id)
    _, parent, adapted = workspace.models.all()
    assert (changes.parent_of(workspace, adapted), adapted.states) == (parent, ("Sister",))
    assert estimated(workspace, adapted, runs["sister"]).scores["Fz"].fit > 90


def check_campaign(workspace, version):
    (campaign,) = workspace.campaigns.all()
    lap = next(run for run in workspace.runs.all() if run.name == "lap")
    run, truth = workspace.runs.load(lap.id), samples(2, LENGTH)[: 6 * 128]
    values, truth = np.transpose([c.values for c in run.channels]), truth * [-1, 1, 1, 1]
    methods = [model.method for model in workspace.models.all()]
    if version == 1:
        assert (run.names, methods) == (("Ax", "Az", "Travel", "Fz"), ["paper", "adaptive"])
        np.testing.assert_array_equal(values, truth)
    else:
        assert run.names == ("Ax", "Az", "Travel", "Fz", "Spring")
        assert methods == ["paper", "adaptive", "adaptive"]
        np.testing.assert_array_equal(values[:, [0, 1, 3]], truth[:, [0, 1, 3]])
        # Its drift is taken out, which is a straight line.
        np.testing.assert_allclose(detrend(values[:, 2]), detrend(truth[:, 2]), atol=1e-4)
        np.testing.assert_allclose(values[:, 4], 30 * values[:, 2], rtol=1e-5)
    check_results(workspace, campaign, workspace.models.all()[1], lap)
    for model in workspace.models.all()[:2]:
        then = workspace.estimates.of(model.id, lap.id)
        assert not (workspace.models.outdated(model.id) or workspace.estimates.outdated(then.id))
        loads = np.array(workspace.estimates.load(then.id).values["Fz"])
        # The same model file still means the same loads.
        now = estimated(workspace, model, lap, static={"Fz": then.static["Fz"] + 100})
        np.testing.assert_allclose(
            workspace.estimates.load(now.id).values["Fz"], loads + 100, rtol=1e-4
        )
        assert now.scores["Fz"].fit > 90
    if version > 1:
        check_additions_of_format_2(workspace, campaign)
    (question,) = workspace.uploads.questions(campaign.id)
    done(workspace, workspace.uploads.answer(question.id, "10"))
    assert workspace.runs.all()[-1].duration == 4


@every_version
def test_a_workspace_opens(tmp_path, version):
    with Workspace(unpacked(tmp_path, version)) as workspace:
        interrupted, failed = workspace.jobs.all()[:2]
        check_campaign(workspace, version)
        workspace.bin.restore(workspace.bin.all()[0].id)
        assert "b validation" in [run.name for run in workspace.runs.all()]
        assert interrupted.state == "interrupted"
        done(workspace, workspace.jobs.rerun(interrupted.id))
        assert "empty.csv is empty" in ended(workspace, workspace.jobs.rerun(failed.id)).error


@every_version
def test_an_archive_imports(workspace, version):
    archive = SAMPLES / f"format-{version}" / "campaign.wfc"
    done(workspace, workspace.uploads.add_files("", [archive]))
    check_campaign(workspace, version)


def test_todays_fields_are_those_of_the_newest_sample(tmp_path):
    def as_json(value):
        return json.loads(json.dumps(asdict(value)))

    def content(path):
        with zipfile.ZipFile(path) as archive:
            header = json.loads(archive.read("wheelforce.json"))
        for step in MODEL_FILE.migrations[header["format_version"] - 1 :]:
            step(header["content"])
        return header["content"]

    assert [*range(1, migrations.format_version() + 1)] == KEPT, CHANGED
    rows = stored_rows(unpacked(tmp_path))
    assert {noun for noun, _ in rows} == set(ADAPTERS)
    for noun, fields in rows:
        again = ADAPTERS[noun].dump_json(ADAPTERS[noun].validate_json(fields))
        assert json.loads(again) == json.loads(fields), CHANGED
    with Workspace(tmp_path) as workspace:
        (campaign,) = workspace.campaigns.all()
        assert as_json(evidence.campaign_limits(campaign)) == campaign.settings["limits"], CHANGED
        assert as_json(reporting.report_choices(campaign)) == campaign.settings["report"], CHANGED
        for model in workspace.models.all():
            path = workspace.models.path(model.id)
            load_model(path).save(tmp_path / "again.wfm")
            assert content(tmp_path / "again.wfm") == content(path), CHANGED


def add_migration(monkeypatch, step):
    monkeypatch.setattr(migrations, "MIGRATIONS", [*migrations.MIGRATIONS, step])


def marked(rows):
    return [(noun, fields | {"name": fields["name"] + "!"}) for noun, fields in rows]


def test_a_workspace_is_migrated_once_and_whole_or_not_at_all(tmp_path, monkeypatch):
    before = stored_rows(unpacked(tmp_path))
    names = ("a", "b fitting", "lap", "pass", "sister")
    add_migration(monkeypatch, lambda rows: [*marked(rows), ("run", {"id": "unreadable"})])
    with pytest.raises(WheelforceError):
        Workspace(tmp_path)
    assert stored_rows(tmp_path) == before
    monkeypatch.undo()
    add_migration(monkeypatch, marked)
    for _ in range(2):
        with Workspace(tmp_path) as workspace:
            assert [run.name for run in workspace.runs.all()] == [f"{name}!" for name in names]
    monkeypatch.undo()
    with pytest.raises(WheelforceError, match="update Wheelforce"):
        Workspace(tmp_path)


def test_an_archive_and_its_models_are_migrated_as_they_are_read(tmp_path, monkeypatch):
    def set_static(content):
        content["static"]["Fz"] = 7.0

    add_migration(monkeypatch, marked)
    monkeypatch.setitem(vars(MODEL_FILE), "migrations", [*MODEL_FILE.migrations, set_static])
    with Workspace(tmp_path) as workspace:
        archive = SAMPLES / f"format-{NEWEST}" / "campaign.wfc"
        done(workspace, workspace.uploads.add_files("", [archive]))
        assert [campaign.name for campaign in workspace.campaigns.all()] == ["Sample!"]
        assert workspace.models.load(workspace.models.all()[0].id).static == {"Fz": 7.0}
