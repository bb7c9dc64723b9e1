"""From an empty workspace to an estimate, on the reference data."""

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.signal import welch

from core.formats import read_run
from core.workspace.storage.records import FitSettings
from tests.pages.browser import cell, click, key_number, open_page, pick, settle, traces, upload
from tests.pages.small_campaign import add_runs, finish

THRUSTER_FITS = {"ice": 84.2, "impulse": 64.9, "sin": 87.9, "step": 92.3}


def test_measured_thruster_runs_give_the_reference_fits(page, dashboard, shared):
    open_page(page, dashboard, "")
    click(page, "Start a campaign")
    page.get_by_role("textbox", name="Name").fill("Thruster")
    click(page, "Create")
    upload(page, "Choose a folder", shared / "measured" / "thruster")
    expect(page.locator(".key-value").first).to_have_text("8")

    click(page, "Signals", "link")
    assert {trace["name"] for trace in traces(page, "psd")} >= {*THRUSTER_FITS, "Noise floor"}

    click(page, "Model", "link")
    pick(page, "Targets", "ch4")
    click(page, "offline (4)", "link")
    page.get_by_text("Paper", exact=True).click()
    settle(page)
    pick(page, "Auxiliary channel", "ch1")
    click(page, "Fit")
    assert key_number(page, "Conditions") == "4"

    click(page, "Next: estimate", "link")
    page.get_by_text("Window, static loads and zeros").click()
    page.get_by_label("Window [s]").fill("0")
    click(page, "Estimate")
    online = [run for run in dashboard.workspace.runs.all() if run.category == "online"]
    assert len(online) == 4
    for run in online:
        condition = run.file_name.removesuffix(".csv")
        pick(page, "Run", run.name)
        assert float(key_number(page, "FIT")) == pytest.approx(THRUSTER_FITS[condition], abs=0.3)
        expect(cell(page, run.name, "chosen")).to_have_text(condition)


def test_the_belgian_block_file_shows_its_spectra(page, dashboard, shared):
    [path] = (shared / "formats" / "rpc3").glob("acc_Belgium*")
    dashboard.workspace.campaigns.create("Road")
    open_page(page, dashboard, "runs")
    upload(page, "Choose files", path)
    expect(page.get_by_text("The run looks sound")).to_be_visible()

    click(page, "Signals", "link")
    pick(page, "Resolution", "1 Hz")
    drawn = [trace for trace in traces(page, "psd") if trace["name"] != "Noise floor"]
    for trace, channel in zip(drawn, read_run(path).channels, strict=True):
        _, density = welch(channel.values.astype(float), channel.rate, nperseg=round(channel.rate))
        np.testing.assert_allclose(trace["y"], density[1:], rtol=1e-3)


def _height(outline):
    high, low = np.split(np.array(outline[:-1], float), 2)
    return high - low[::-1]


def test_the_posterior_of_a_lap_moves_between_conditions(page, dashboard, shared):
    workspace, folder = dashboard.workspace, shared / "campaign"
    campaign, runs = add_runs(workspace, [folder / "offline", folder / "laps" / "lap_1.rsp"])
    offline = tuple(run for name, run in runs.items() if name != "lap_1")
    finish(
        workspace, workspace.models.fit(campaign, FitSettings(offline, ("WFT_Fz",), method="paper"))
    )

    open_page(page, dashboard, "estimate")
    click(page, "Only this run")
    areas = [trace for trace in traces(page, "timeline") if trace["name"] in runs]
    posterior = np.array([_height(area["y"]) for area in areas])
    np.testing.assert_allclose(posterior.sum(axis=0), 1, atol=0.03)
    assert np.count_nonzero(posterior.max(axis=1) > 0.9) >= 4
