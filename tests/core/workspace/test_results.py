import math

import pytest

from core.workspace import NotFound


def test_a_result_replaces_its_forerunner_only_once_it_is_whole(workspace, filled):
    campaign, key = filled.campaign.id, {"run": filled.lap.id}
    folders = set((workspace.root / "data").iterdir())
    with pytest.raises(ZeroDivisionError), workspace.results.create("note", campaign, key) as draft:
        draft.data = 1 / 0
    assert workspace.results.lookup("note", campaign, key) == filled.result
    assert set((workspace.root / "data").iterdir()) == folders
    with workspace.results.create("note", campaign, key) as draft:
        draft.data = [math.inf]
    assert [workspace.results.data(r.id) for r in workspace.results.all(campaign)] == [[math.inf]]


def test_a_change_during_the_work_marks_the_result(workspace, filled):
    with workspace.results.create("note", filled.campaign.id, 1, [filled.lap.id]) as draft:
        workspace.runs.rename(filled.lap.id, "other")
    assert workspace.results.outdated(draft.id)


@pytest.mark.parametrize("name", ["../data.json", "../../../catalogue.sqlite", ""])
def test_only_listed_files_are_handed_out(workspace, filled, name):
    with pytest.raises(NotFound):
        workspace.results.file(filled.result.id, name)
