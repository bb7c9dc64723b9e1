import sqlite3
from contextlib import closing

import pytest

from core.errors import WheelforceError
from core.workspace import Workspace
from core.workspace.storage.catalogue import read_only
from tests.core.workspace.making import files_below, fill


def test_everything_is_there_after_a_restart_at_another_path(tmp_path):
    with Workspace(tmp_path / "w") as workspace:
        fill(workspace, tmp_path)
        before = workspace.catalogue.records
    with Workspace((tmp_path / "w").rename(tmp_path / "moved")) as workspace:
        assert list(workspace.catalogue.records.items()) == list(before.items())
        assert workspace.estimates.load(workspace.estimates.all()[0].id).samples == 2048


def test_a_newer_workspace_is_refused_untouched(tmp_path):
    with closing(sqlite3.connect(tmp_path / "catalogue.sqlite")) as database:
        database.execute("PRAGMA user_version = 99")
    before = files_below(tmp_path)
    with pytest.raises(WheelforceError, match=r"has format 99.*update Wheelforce"):
        Workspace(tmp_path)
    assert files_below(tmp_path) == before and len(list(tmp_path.iterdir())) == 1


def test_a_damaged_or_lost_catalogue_costs_no_file(tmp_path):
    with Workspace(tmp_path / "w") as workspace:
        fill(workspace, tmp_path)
    catalogue, data = tmp_path / "w" / "catalogue.sqlite", files_below(tmp_path / "w" / "data")
    catalogue.write_bytes(catalogue.read_bytes()[:5000])
    with pytest.raises(WheelforceError, match="is damaged; restore it"):
        Workspace(tmp_path / "w")
    catalogue.unlink()
    Workspace(tmp_path / "w").close()
    assert files_below(tmp_path / "w" / "data") == data


def test_a_workspace_opens_once_at_a_time(workspace):
    with pytest.raises(WheelforceError, match="Another Wheelforce"):
        Workspace(workspace.root)
    assert workspace.campaigns.create("Still mine")


def test_a_file_is_no_workspace(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(WheelforceError, match="cannot be a workspace"):
        Workspace(tmp_path / "file")


def test_no_write_succeeds_for_a_viewer(workspace, filled):
    before = files_below(workspace.root)
    token = read_only.set(True)
    try:
        for write in (
            lambda: workspace.runs.trim(filled.lap.id, 0, 1),
            lambda: workspace.bin.delete([filled.lap.id]),
            lambda: workspace.uploads.begin("a", 1, "a"),
            lambda: workspace.models.refit(filled.model.id),
            lambda: workspace.jobs.cancel(workspace.jobs.all()[0].id),
        ):
            with pytest.raises(WheelforceError, match="viewer"):
                write()
    finally:
        read_only.reset(token)
    assert files_below(workspace.root) == before
