"""Corners and states on the pages, with a small campaign of the simulated vehicle."""

from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from core.examples.campaign import Outing, drive_all
from core.examples.example_run import write_campaign
from core.examples.instruments import WHOLE_VEHICLE
from core.workspace.storage.records import FitSettings
from tests.pages.browser import acting, cell, click, key_number, open_page, pick, settle, traces
from tests.pages.small_campaign import add_runs, finish


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    states = {"fitted": "", "empty": "", "lent": "laden", "full": "laden"}
    outings = [Outing(name, "online", ("gravel_50",), 5.0, state) for name, state in states.items()]
    return write_campaign(tmp_path_factory.mktemp("whole"), drive_all(outings))


@pytest.fixture
def whole(dashboard, files):
    workspace = dashboard.workspace
    campaign, runs = add_runs(workspace, files)

    def fit(run, name):
        channels = WHOLE_VEHICLE.targets, WHOLE_VEHICLE.inputs, "Hub_Z_FL"
        settings = FitSettings((runs[run],), *channels, method="paper", order=3)
        return finish(workspace, workspace.models.fit(campaign, settings, name))[0]

    model = fit("fitted", "Empty model")
    finish(workspace, workspace.estimates.start(model, [runs["empty"]]))
    return SimpleNamespace(campaign=campaign, runs=runs, model=model, fit=fit)


def test_a_corner_is_picked_from_the_plan_and_its_loads_share_a_time_axis(page, dashboard, whole):
    page.set_viewport_size({"width": 1280, "height": 800})
    open_page(page, dashboard, "estimate", run=whole.runs["empty"])
    lowest_plot = page.locator("#timeline .nsewdrag").last.bounding_box()
    assert lowest_plot["y"] + lowest_plot["height"] < 800
    expect(page.locator(".load-grid a")).to_have_count(24)

    click(page, "Rear right", "link")
    expect(page.get_by_role("textbox", name="Load", exact=True)).to_have_value("Fz_RR")
    for group, loads in {"Wheel": "Fx_RR Mz_RR", "Each Fz": "Fz_FL Fz_RR"}.items():
        page.get_by_text(group, exact=True).click()
        settle(page)
        estimated = [t for t in traces(page, "timeline") if t["name"] == "Estimated"]
        assert len(estimated) == (6 if group == "Wheel" else 4)
        for load in loads.split():
            expect(page.locator("#timeline")).to_contain_text(load)

    click(page, "Model", "link")
    expect(page.get_by_role("textbox", name="From the input")).to_have_value("Hub_Z_RR")


def test_an_edited_corner_regroups_the_loads(page, dashboard, whole):
    open_page(page, dashboard, "runs", corner="FL")
    page.get_by_text("Corners: all four").click()
    settle(page)
    row = page.locator("#corners .ag-row", has_text="Fx_FL")
    with acting(page):
        row.locator('[col-id="corner"]').get_by_role("button", name="none").click()
    open_page(page, dashboard, "model")
    expect(page.locator(".load-grid").first.get_by_role("row").last).to_contain_text("Fx_FL")


def test_a_state_is_labelled_estimated_by_its_model_and_judged_apart(page, dashboard, whole):
    open_page(page, dashboard, "runs")
    for name in ("lent", "full"):
        page.locator(".ag-row", has_text=name).get_by_role("checkbox").first.check()
    click(page, "Label…")
    page.get_by_role("textbox", name="State", exact=True).fill("Laden")
    click(page, "Save")
    expect(cell(page, "full", "state")).to_have_text("Laden")
    expect(page.get_by_role("row", name="Laden 2")).to_contain_text("made for another state")

    whole.fit("lent", "Laden model")
    open_page(page, dashboard, "estimate", model=whole.model, run=whole.runs["full"])
    click(page, "Estimate all runs")
    assert abs(float(key_number(page, "Mean error").removesuffix(" %"))) < 3

    click(page, "Durability", "link")
    states = page.locator(".card", has_text="Fz_FL in each state")
    expect(states.get_by_role("row", name="Laden")).to_contain_text("Laden model")
    expect(states.get_by_role("row", name="Base")).to_contain_text("Empty model")
    expect(page.locator(".verdict h2")).to_contain_text("of 2 unseen runs")
    pick(page, "State", "Laden")
    expect(page.locator(".verdict h2")).to_contain_text("of 1 unseen run")
