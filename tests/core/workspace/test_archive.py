import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from core.formats import LIMITS
from core.workspace import Workspace
from core.workspace.storage import stamps
from core.workspace.storage.records import Job, Record
from tests.core.workspace import keep_samples
from tests.core.workspace.making import done, ended, estimated, files_below


@pytest.fixture
def archive(workspace, filled):
    workspace.campaigns.set_setting(filled.campaign.id, "schedule", {filled.lap.id: 40})
    workspace.runs.split(filled.offline[0].id, 12)
    result = workspace.results.get(
        done(workspace, workspace.campaigns.export(filled.campaign.id)).outputs[0]
    )
    return workspace.results.file(result.id, "Secret prototype.wfc")


@pytest.fixture
def other(tmp_path):
    with Workspace(tmp_path / "other") as opened:
        yield opened


def contents(workspace, campaign):
    records = workspace.catalogue.all(Record, campaign)
    kept = [r for r in records if not isinstance(r, Job) and getattr(r, "kind", "") != "archive"]
    return {r.id: replace(r, folder="") for r in kept}


def edited(archive, path, change):
    with zipfile.ZipFile(archive) as source:
        members = {name: source.read(name) for name in source.namelist()}
    manifest = json.loads(members.pop("campaign.json"))
    change(manifest, members)
    with zipfile.ZipFile(path, "w") as target:
        target.writestr("campaign.json", json.dumps(manifest))
        for name, content in members.items():
            target.writestr(name, content)
    return path


def test_a_campaign_arrives_whole_in_another_workspace(workspace, filled, archive, other):
    job = done(other, other.uploads.add_files(other.campaigns.create("Own").id, [archive]))
    assert job.outputs == (filled.campaign.id,)
    assert contents(other, filled.campaign.id) == contents(workspace, filled.campaign.id)
    assert (
        other.runs.originals(filled.lap.id)[0].read_bytes()
        == workspace.runs.originals(filled.lap.id)[0].read_bytes()
    )
    assert other.results.file(filled.result.id, "note.html").read_bytes() == b"<p>Secret</p>"
    assert not other.results.outdated(filled.result.id)
    assert estimated(other, filled.model, filled.lap, window=2).scores["Fz"].fit > 99


def test_a_second_copy_has_ids_of_its_own_throughout(workspace, filled, archive):
    before = contents(workspace, filled.campaign.id)
    job = done(workspace, workspace.uploads.add_files("", [archive]))
    _, copy = workspace.campaigns.all()
    assert (copy.id, copy.name) == (job.campaign, "Secret prototype (2)")
    assert contents(workspace, filled.campaign.id) == before
    workspace.bin.purge(workspace.bin.delete([filled.campaign.id]).id)
    (estimate,) = workspace.estimates.all(copy.id)
    result = workspace.results.lookup("note", copy.id, {"run": estimate.run})
    assert workspace.results.data(result.id) == {"of": {estimate.run: 1.5}}
    assert copy.settings == {"schedule": {estimate.run: 40}}
    assert not workspace.results.outdated(result.id)
    measured = workspace.estimates.load(estimate.id).measured["Fz"]
    np.testing.assert_array_equal(workspace.runs.load(estimate.run)["Fz"].values, measured)


def field(noun, name, value):
    def change(manifest, members):
        next(fields for kind, fields in manifest["records"] if kind == noun)[name] = value

    return change


def member(name):
    def change(manifest, members):
        manifest["files"].append(name.format(manifest["files"][0].split("/")[0]))
        members[manifest["files"][-1]] = b"x"

    return change


CHANGES = {
    "entry above": member("../../escaped"),
    "entry above its folder": member("{}/../../../escaped"),
    "windows entry": member("{}/..\\..\\..\\escaped"),
    "drive entry": member("{}/C:escaped"),
    "folder": field("run", "folder", "../.."),
    "original": field("run", "files", ["../../../session.key"]),
    "result file": field("result", "files", ["/escaped"]),
    "foreign campaign": field("run", "campaign", "0" * 16),
    "missing file": lambda manifest, members: members.popitem(),
    "unlisted file": lambda manifest, members: manifest["files"].pop(0),
    "no version": lambda manifest, members: manifest.update(version=0),
    "no records": lambda manifest, members: manifest.pop("records"),
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_an_altered_archive_is_refused_whole(archive, other, tmp_path, change):
    path = edited(archive, tmp_path / "bad.wfc", change)
    job = ended(other, other.uploads.add_files(other.campaigns.create("Own").id, [path]))
    assert job.error == "bad.wfc is damaged or no campaign archive; export it again."
    other.jobs.dismiss(job.id)
    assert len(other.catalogue.records) == 1 and not files_below(other.root / "data")
    assert not list(tmp_path.rglob("*escaped"))


def test_a_cut_flipped_or_newer_archive_is_refused(archive, other, tmp_path):
    content = archive.read_bytes()
    middle = content.index(b"\x93NUMPY") + 500
    (tmp_path / "cut.wfc").write_bytes(content[:-1000])
    (tmp_path / "flipped.wfc").write_bytes(content[:middle] + b"flip" + content[middle + 4 :])
    edited(archive, tmp_path / "newer.wfc", lambda manifest, _: manifest.update(version=99))
    job = ended(other, other.uploads.add_files("", sorted(tmp_path.glob("*.wfc"))))
    cut, flipped, newer = (note.text for note in job.notes)
    assert "damaged" in cut and "damaged" in flipped and "update Wheelforce" in newer
    assert not other.runs.all()


def test_a_deleted_models_loads_do_not_leave_in_an_archive(workspace, filled, other):
    workspace.bin.delete([filled.model.id])
    (result,) = done(workspace, workspace.campaigns.export(filled.campaign.id)).outputs
    path = workspace.results.file(result, "Secret prototype.wfc")
    done(other, other.uploads.add_files("", [path]))
    assert len(other.runs.all()) == 3 and not other.estimates.all()


def test_no_archive_is_made_that_would_not_import_whole(workspace, filled, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("core.workspace.archive.LIMITS", replace(LIMITS, file_bytes=1000))
        job = ended(workspace, workspace.campaigns.export(filled.campaign.id))
    assert "over 1 kB could not be imported" in job.error
    workspace.runs.originals(filled.lap.id)[0].unlink()
    assert (
        'A file of the run "lap" is missing' in ended(workspace, workspace.jobs.rerun(job.id)).error
    )


def test_a_second_copy_carries_every_kind_of_record_step_and_setting(workspace, tmp_path):
    def described(campaign):
        """With each id replaced by its record's place in the campaign."""
        records = contents(workspace, campaign).values()
        text = repr([replace(r, name="") if r.id == campaign else r for r in records])
        for place, record in enumerate(records):
            text = text.replace(record.id, f"#{place}")
        stale = [stamps.outdated(workspace.catalogue, record) for record in records]
        runs = [workspace.runs.load(run.id) for run in workspace.runs.all(campaign)]
        loads = [workspace.estimates.load(e.id).values for e in workspace.estimates.all(campaign)]
        samples = [[c.values for c in run.channels] for run in runs]
        return text, stale, samples, [dict(values) for values in loads]

    campaign = keep_samples.fill(workspace, tmp_path).id
    (parcel,) = done(workspace, workspace.campaigns.export(campaign)).outputs
    archive = workspace.results.file(parcel, "Sample.wfc")
    copy = done(workspace, workspace.uploads.add_files("", [archive])).campaign
    assert not contents(workspace, copy).keys() & contents(workspace, campaign).keys()
    np.testing.assert_equal(described(copy), described(campaign))
