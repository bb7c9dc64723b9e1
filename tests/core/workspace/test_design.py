import pytest

from core.errors import WheelforceError
from core.export.axes import Axes, Sides
from core.export.profiles import Profile
from core.workspace import Workspace, design
from tests.core.workspace.making import done


def uncached(key, compute):
    return compute()


def test_figures_schedules_and_profiles_travel_with_the_campaign(workspace, filled, tmp_path):
    campaign, profile = filled.campaign.id, Profile("Rig 3", rate=64.0)
    done(workspace, design.start_summaries(workspace, filled.model.id, 5.0))
    design.add_schedule(workspace, campaign, "Long")
    design.set_schedule(workspace, campaign, "Long", {filled.lap.id: 40})
    workspace.profiles.save(campaign, profile)
    workspace.profiles.declare(campaign, Sides(right=Axes("sae", ("Fz",))))
    (result,) = done(workspace, workspace.campaigns.export(campaign)).outputs
    archive = workspace.results.file(result, "Secret prototype.wfc")
    with Workspace(tmp_path / "other") as other:
        done(other, other.uploads.add_files("", [archive]))
        (copy,), (model,) = other.campaigns.all(), other.models.all()
        runs = design.summarised_runs(other, model.id, 5.0, cached=None)
        assert design.campaign_design(copy, runs, "Long").repeats == (1, 1, 40)
        assert design.campaign_design(copy, runs).repeats == (1, 1, 1)
        assert other.profiles.get(copy.id, "Rig 3") == profile
        assert other.profiles.axes(copy.id) == workspace.profiles.axes(campaign)


def test_a_changed_run_drops_out_and_a_new_label_shows_at_once(workspace, filled):
    done(workspace, design.start_summaries(workspace, filled.model.id, 5.0))
    workspace.runs.update(filled.lap.id, name="Lap 7", category="road")
    *_, lap = design.summarised_runs(workspace, filled.model.id, 5.0, uncached)
    assert (lap.loads.name, lap.loads.category) == ("Lap 7", "road")
    workspace.runs.trim(filled.lap.id, 0, 8)
    runs = design.summarised_runs(workspace, filled.model.id, 5.0, uncached)
    assert [run.loads.name for run in runs] == ["cobbles", "gravel"]


def test_a_name_that_is_taken_is_refused(workspace, filled):
    with pytest.raises(WheelforceError, match="already"):
        design.add_schedule(workspace, filled.campaign.id, "main")
    with pytest.raises(WheelforceError, match="already"):
        workspace.profiles.save(filled.campaign.id, Profile("Adams"))
