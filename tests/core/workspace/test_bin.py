import pytest

from core.errors import WheelforceError
from tests.core.workspace.making import add, files_below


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


def test_purging_a_campaign_leaves_nothing_of_it(workspace, filled):
    workspace.bin.delete([filled.lap.id])
    workspace.bin.purge(workspace.bin.delete([filled.campaign.id]).id)
    assert not workspace.catalogue.records and not files_below(workspace.root / "data")
    assert b"Secret" not in (workspace.root / "catalogue.sqlite").read_bytes()
