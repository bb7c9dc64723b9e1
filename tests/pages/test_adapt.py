from dataclasses import replace

import pytest
from playwright.sync_api import expect

from core import WheelforceError
from core.formats import write_run
from core.workspace.changes import parent_of, start_adapting, state_change
from tests.core.estimation.adaptation import vehicles
from tests.core.workspace.making import add
from tests.pages.browser import click, open_page


@pytest.fixture
def mixed(dashboard, tmp_path):
    """A model, and one run of its vehicle among two laden ones, all in one state."""
    workspace = dashboard.workspace
    campaign = workspace.campaigns.create("Van")
    laden = [replace(run, name=f"{run.name}_b") for run in vehicles.ordinary("laden")[:2]]
    for run in (vehicles.ordinary("base")[0], *laden):
        write_run(run, tmp_path / f"{run.name}.rsp", "rsp")
    runs = add(workspace, campaign, *sorted(tmp_path.glob("*.rsp")))
    vehicles.model().save(tmp_path / "empty.wfm")
    model, _ = workspace.models.add_file(campaign.id, tmp_path / "empty.wfm", "Empty")
    return model, runs


def test_a_payload_goes_from_a_warning_to_its_own_model(page, dashboard, mixed):
    workspace, (model, runs) = dashboard.workspace, mixed
    open_page(page, dashboard, "adapt")
    click(page, "Look at 3 runs")
    expect(page.locator(".verdict")).to_contain_text("2 of 3")
    expect(page.locator(".verdict")).to_contain_text("about 25 % heavier")
    for name, load in vehicles.scales("laden").items():
        page.get_by_label(f"{name} [kN]").fill(f"{load:.2f}")
    click(page, "Adapt the model")
    expect(page.locator(".verdict h2")).to_have_text("The vehicle is as the model knows it")
    expect(page.get_by_role("heading", name="Before and after")).to_be_visible()

    assert [workspace.runs.get(run.id).state for run in runs] == ["Base", "Laden", "Laden"]
    adapted = workspace.states.model_for(model.id, "Laden")
    assert parent_of(workspace, adapted) == model
    assert workspace.states.model_for(adapted.id, "Base") == model
    assert workspace.states.model_for(adapted.id, "A state without a model") == model
    static = workspace.estimates.of(adapted.id, runs[1].id).static
    assert static == pytest.approx(vehicles.scales("laden"), abs=0.01)
    assert not state_change(workspace, model.id, "Base")[0].findings


def test_a_model_is_not_adapted_to_its_own_state_or_on_no_run(dashboard, mixed):
    model, runs = mixed
    with pytest.raises(WheelforceError, match="a name of its own"):
        start_adapting(dashboard.workspace, model.id, "base", [runs[1].id], [], {})
    with pytest.raises(WheelforceError, match="choose at least one"):
        start_adapting(dashboard.workspace, model.id, "Laden", [], [], {})
