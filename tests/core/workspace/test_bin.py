import shutil

import pytest

from core.errors import WheelforceError
from core.workspace.storage.records import Job
from tests.core.workspace.making import add, files_below, fitted


def test_undo_brings_back_exactly_what_one_deletion_took(workspace, filled):
    before = workspace.runs.all()
    first = workspace.bin.delete([filled.lap.id])
    second = workspace.bin.delete([filled.campaign.id])
    assert not (workspace.campaigns.all() or workspace.runs.all() or workspace.models.all())
    with pytest.raises(WheelforceError, match="restore it first"):
        workspace.bin.restore(first.id)
    workspace.bin.restore(second.id)
    assert len(workspace.runs.all()) == 2
    workspace.bin.restore(first.id)
    assert workspace.runs.all() == before and not workspace.bin.all()
    assert not workspace.estimates.outdated(filled.estimate.id)


def test_a_restored_run_takes_no_other_runs_name(workspace, filled, tmp_path):
    entry = workspace.bin.delete([filled.lap.id])
    add(workspace, filled.campaign, tmp_path / "files" / "lap.rsp")
    workspace.bin.restore(entry.id)
    assert workspace.runs.get(filled.lap.id).name == "lap (2)"


def test_purging_a_campaign_leaves_nothing_of_it(workspace, filled, caplog):
    caplog.set_level("INFO", "wheelforce")
    workspace.bin.delete([filled.lap.id])
    workspace.bin.purge(workspace.bin.delete([filled.campaign.id]).id)
    assert not workspace.catalogue.records and not files_below(workspace.root / "data")
    assert b"Secret" not in (workspace.root / "catalogue.sqlite").read_bytes()
    assert "Removed for good: run 'lap'" in caplog.text


def test_a_restored_model_or_campaign_takes_no_others_name(workspace, filled):
    entry = workspace.bin.delete([filled.model.id])
    fitted(workspace, filled.offline)
    workspace.bin.restore(entry.id)
    entry = workspace.bin.delete([filled.campaign.id])
    workspace.campaigns.create(filled.campaign.name)
    workspace.bin.restore(entry.id)
    assert workspace.models.get(filled.model.id).name == f"{filled.model.name} (2)"
    assert workspace.campaigns.get(filled.campaign.id).name == "Secret prototype (2)"


def test_purging_a_model_frees_all_that_only_it_showed(workspace, filled):
    with workspace.results.create("report", filled.campaign.id, {"model": filled.model.id}):
        pass
    entry = workspace.bin.delete([filled.model.id])
    workspace.bin.purge(workspace.bin.delete([filled.result.id]).id)
    assert workspace.estimates.all() and workspace.results.all()
    workspace.bin.purge(entry.id)
    left = [r for r in workspace.catalogue.records.values() if not isinstance(r, Job)]
    assert sorted(record.noun for record in left) == ["campaign", "run", "run", "run"]
    assert len(list((workspace.root / "data").iterdir())) == 3


def test_files_that_windows_would_keep_go_with_a_later_change(workspace, filled, monkeypatch):
    folder = workspace.catalogue.folder(filled.lap)
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "rmtree", lambda path, ignore_errors: None)
        workspace.bin.purge(workspace.bin.delete([filled.lap.id]).id)
    assert folder.exists()
    workspace.campaigns.create("Next")
    assert not folder.exists() and not any((workspace.root / "pending").iterdir())
