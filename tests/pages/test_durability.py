from urllib.parse import parse_qs, urlsplit

import pytest
import rainflow
from playwright.sync_api import expect

from core.wording import number
from core.workspace.evidence import campaign_limits, campaign_repeats
from pages.durability import one_run
from tests.core.workspace.making import NAMES, RATE, UNITS, add, fill, samples, write
from tests.pages.browser import click, click_plot, edit, open_page, settle, traces


@pytest.fixture
def filled(dashboard, tmp_path):
    return fill(dashboard.workspace, tmp_path)


def headline(page):
    return page.locator(".verdict h2")


def pseudo_damage(load, slope=5):
    return sum(count * size**slope for size, count in rainflow.count_cycles(load.tolist()))


def test_limits_and_slope_are_edited_and_kept(page, dashboard, filled, monkeypatch):
    monkeypatch.setattr(one_run, "_MOST_FOR_BANDS", 0)
    open_page(page, dashboard, "durability")
    expect(headline(page)).to_have_text("Fz passes in 1 of 1 unseen run.")
    page.get_by_text("Slope and limits:").click()
    page.get_by_label("Pass from ratio").fill("3")
    click(page, "Save limits")
    expect(page.get_by_text("must run from a lower to a higher number")).to_be_visible()
    assert page.get_by_label("Pass from ratio").input_value() == "3"
    page.get_by_label("Pass up to ratio").fill("4")
    page.get_by_label("Slope", exact=True).fill("3")
    click(page, "Save limits")
    expect(headline(page)).to_have_text("Fz passes in 0 of 1 unseen run.")
    limits = campaign_limits(dashboard.workspace.campaigns.get(filled.campaign.id))
    assert (limits.slope, limits.acceptable) == (3, (3, 4))

    click(page, "Fail: damage", role="link")
    expect(headline(page)).to_have_text("Fz of lap fails.")
    measured = page.get_by_role("row").filter(has_text="Measured")
    expect(measured).to_contain_text(f"{pseudo_damage(samples(2)[4:, 3], 3):.2e}")
    click(page, "Count the bands", role="link")
    for figure in ("range-pairs", "crossings", "matrices", "psd", "bands", "event"):
        names = [trace["name"] for trace in traces(page, figure) if trace["name"]]
        assert names[:2] == ["Measured", "Estimated"]


def test_a_click_on_the_damage_leads_to_its_event_without_a_transducer(
    page, dashboard, filled, tmp_path
):
    values = samples(5)[:, :3]
    values[round(4 * RATE), 1], values[round(12 * RATE), 1] = 30, 40
    path = write(tmp_path / "fleet.rsp", 0, values, NAMES[:3], UNITS[:3])
    (fleet,) = add(dashboard.workspace, filled.campaign, path)
    open_page(page, dashboard, "durability", part="run", run=fleet.id)
    click(page, "Assess all runs")
    expect(headline(page)).to_have_text("Fz of fleet is estimated only.")
    expect(page.get_by_text("The event at 12.00 s")).to_be_visible()
    settle(page)

    plot = page.locator(".card", has_text="Damage over time").locator(".nsewdrag")
    plot.scroll_into_view_if_needed()
    box = plot.bounding_box()
    click_plot(page, box["x"] + box["width"] * 4.1 / 16, box["y"] + box["height"] / 2)
    expect(page.get_by_text("The event at 4.00 s")).to_be_visible()
    settle(page)
    click(page, "Open on the Estimate page", role="link")
    query = parse_qs(urlsplit(page.url).query)
    assert (query["run"], query["start"], query["stop"]) == ([fleet.id], ["3.0"], ["5.0"])


def test_repeats_give_the_schedules_damage(page, dashboard, filled):
    open_page(page, dashboard, "durability", part="schedule")
    edit(page, "lap", "repeats", "250")
    damage = 250 * pseudo_damage(
        dashboard.workspace.estimates.load(filled.estimate.id).values["Fz"][4:]
    )
    expect(page.locator(".key-number", has_text="Total damage")).to_contain_text(number(damage))
    page.get_by_label("Cycles of the equivalent load").fill("1000")
    click(page, "Save cycles")
    amplitude = number((damage / 1000) ** (1 / 5) / 2, "N")
    expect(headline(page)).to_contain_text(f"1,000 cycles of Fz at ±{amplitude}")
    page.get_by_label("Repeats of every run").fill("0")
    click(page, "Set all")
    expect(headline(page)).to_have_text("The schedule does no damage.")
    campaign = dashboard.workspace.campaigns.get(filled.campaign.id)
    assert campaign_repeats(campaign, [filled.lap.id]) == [0]
