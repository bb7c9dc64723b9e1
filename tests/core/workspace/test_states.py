"""Several vehicles and load states in one campaign, and the channels' corners."""

import pytest

from core.errors import WheelforceError
from core.signals.corners import Position
from core.workspace import evidence
from tests.core.workspace.making import add, done, fitted, samples, write


@pytest.fixture
def laden(workspace, filled, tmp_path):
    """Two runs whose load is one and a half times the base vehicle's for the same inputs."""
    paths = [write(tmp_path / f"l{n}.rsp", values=samples(n) * [1, 1, 1, 1.5]) for n in (7, 8)]
    runs = add(workspace, filled.campaign, *paths)
    workspace.states.assign([run.id for run in runs], "Laden")
    return runs


def estimates(workspace, model, runs):
    done(workspace, workspace.estimates.start(model.id, [run.id for run in runs]))
    return evidence.state_estimates(workspace, model.id)


def test_each_run_is_estimated_by_its_states_model_whichever_is_selected(workspace, filled, laden):
    before = estimates(workspace, filled.model, laden)[laden[1].id]
    assert before.model == filled.model.id
    assert before.scores["Fz"].fit == pytest.approx(100 * (1 - 0.5 / 1.5), abs=1)
    own = fitted(workspace, laden[:1])
    for selected in (filled.model, own):
        made = estimates(workspace, selected, [filled.lap, laden[1]])
        assert (made[filled.lap.id].model, made[laden[1].id].model) == (filled.model.id, own.id)
        assert min(made[run.id].scores["Fz"].fit for run in (filled.lap, laden[1])) > 99


def test_a_pinned_model_serves_until_it_is_deleted(workspace, filled, laden):
    older, newer = fitted(workspace, laden[:1]), fitted(workspace, laden[1:])
    assert workspace.states.model_for(filled.model.id, "Laden") == newer
    assert workspace.states.model_for(older.id, "Laden") == older
    workspace.states.pin(filled.campaign.id, "Laden", older.id)
    assert workspace.states.model_for(newer.id, "Laden") == older
    workspace.bin.delete([older.id])
    assert workspace.states.model_for(filled.model.id, "Laden") == newer


def test_a_model_of_several_states_serves_them_all(workspace, filled, laden):
    workspace.runs.update(laden[0].id, condition="gravel")
    both = fitted(workspace, [*filled.offline, laden[0]])
    assert set(both.conditions) == {"gravel", "cobbles", "gravel · Laden"}
    assert workspace.states.of_model(both) == ("Base", "Laden")
    assert {model.id for model in workspace.states.models_by_run(both.id).values()} == {both.id}


def test_a_renamed_state_keeps_its_runs_and_static_loads(workspace, filled, laden, tmp_path):
    states, campaign = workspace.states, filled.campaign.id
    states.set_static(campaign, "Laden", {"Fz": 6000.0})
    estimate = estimates(workspace, filled.model, laden[:1])[laden[0].id]
    with pytest.raises(WheelforceError, match='a state "Base" already'):
        states.rename(campaign, "Laden", "Base")
    states.rename(campaign, "Laden", "Full")
    states.rename(campaign, "Base", "Empty")
    states.assign([filled.lap.id], "full")
    assert [(s.name, s.static) for s in states.all(campaign)] == [
        ("Empty", {}),
        ("Full", {"Fz": 6000.0}),
    ]
    assert len(states.runs(campaign, "Full")) == 3
    assert add(workspace, filled.campaign, write(tmp_path / "new.rsp", 9))[0].state == "Empty"
    assert not workspace.models.outdated(filled.model.id)
    assert not workspace.estimates.outdated(estimate.id)


def test_a_position_is_proposed_edited_and_reset_without_touching_a_model(workspace, filled):
    corners, campaign = workspace.corners, filled.campaign.id
    corners.place(campaign, ["Fz", "Az"], {"corner": "RR"})
    assert corners.layout(campaign)["Fz"] == Position("RR", "wheel", "z", "force")
    assert not workspace.models.outdated(filled.model.id)
    with pytest.raises(WheelforceError, match='"up" is no direction'):
        corners.place(campaign, ["Az"], {"direction": "up"})
    corners.reset(campaign)
    assert corners.layout(campaign).corners == ()


def test_files_of_one_name_in_two_states_become_one_condition(workspace, filled, tmp_path):
    twins = [
        add(workspace, filled.campaign, write(tmp_path / s / "lap.rsp", 20 + n))[0]
        for n, s in enumerate("ab")
    ]
    workspace.states.assign([twins[0].id], "Laden")
    assert [workspace.runs.get(run.id).condition for run in twins] == ["lap", "lap (3)"]


def test_a_states_static_loads_reach_its_runs_alone_and_outdate_them(workspace, filled, laden):
    made = estimates(workspace, filled.model, laden[:1])
    workspace.states.set_static(filled.campaign.id, "Laden", {"Fz": 6000.0, "Other": 1.0})
    assert workspace.estimates.outdated(made[laden[0].id].id)
    assert not workspace.estimates.outdated(filled.estimate.id)
    made = estimates(workspace, filled.model, [filled.lap, laden[0]])
    assert made[laden[0].id].static == {"Fz": 6000.0}
    assert made[filled.lap.id].static == filled.estimate.static


def test_a_runs_zeros_set_the_level_of_its_loads(workspace, filled):
    model = fitted(workspace, filled.offline, method="adaptive")
    means = []
    for zero in (0.0, -2.0):
        workspace.runs.set_zeros([filled.lap.id], {"Ax": 0.0, "Az": 0.0, "Defl": zero, "Gone": 1.0})
        record = estimates(workspace, model, [filled.lap])[filled.lap.id]
        assert record.verdict.level_source == "given zeros"
        means.append(workspace.estimates.load(record.id).values["Fz"].mean())
    assert means[1] - means[0] == pytest.approx(2 * 20, rel=0.2)
    assert not workspace.models.outdated(model.id)
