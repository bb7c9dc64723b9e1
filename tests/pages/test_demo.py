"""The campaign that a new user sees first."""

import numpy as np
from playwright.sync_api import expect

from core.charts.plotly.encoding import plain
from core.workspace.tasks import example
from tests.pages.browser import click, key_number, open_page, traces
from tests.pages.small_campaign import finish


def test_the_demo_is_a_whole_vehicle_with_an_adapted_payload_and_a_noticed_sister(
    page, dashboard, monkeypatch
):
    # The later pages' own tests do their work, on smaller campaigns.
    started = []
    for name in ("summaries", "assessment", "comparison", "report"):
        monkeypatch.setattr(example, f"start_{name}", lambda *_, name=name: started.append(name))
    workspace = dashboard.workspace
    (campaign,) = finish(workspace, workspace.campaigns.add_example("demo"))
    assert len(started) == 4
    runs = {run.name: run.id for run in workspace.runs.all(campaign)}

    open_page(page, dashboard, "estimate", start=2, stop=3)
    expect(page.get_by_text("Simulated data")).to_be_visible()
    expect(page.locator(".load-grid a")).to_have_count(24)
    drawn = {trace["name"]: np.array(trace["y"]) for trace in traces(page, "timeline")}
    high, low = np.split(drawn[plain("90 % band")][:-1].astype(float), 2)
    assert np.all(low[::-1] < drawn["Estimated"]) and np.all(drawn["Estimated"] < high)

    open_page(page, dashboard, "estimate", run=runs["belgian_30 laden"])
    assert abs(float(key_number(page, "Mean error").removesuffix(" %"))) < 5
    expect(page.get_by_role("link", name="Adapt the model")).to_have_count(0)

    open_page(page, dashboard, "estimate", run=runs["belgian_30 sister"])
    expect(page.locator(".verdict")).to_contain_text("firmer")
    click(page, "Adapt the model", "link")
    expect(page.locator("h1")).to_have_text("Adapt")
