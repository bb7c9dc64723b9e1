import zipfile

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from core.workspace.storage.records import FitSettings
from tests.pages.browser import cell, click, edit, key_number, open_page, pick, settle, traces
from tests.pages.small_campaign import (
    NAMES,
    STATIC,
    UNITS,
    add_fitted,
    add_runs,
    finish,
    samples,
    write,
)


def curves(page):
    return {trace["name"]: np.array(trace["y"]) for trace in traces(page, "timeline")}


def test_the_plot_shows_load_error_and_single_models_with_the_static_load(
    page, dashboard, tmp_path
):
    add_fitted(dashboard.workspace, tmp_path, lap=samples(3))
    open_page(page, dashboard, "estimate", start=1, stop=3, dynamic=0)
    page.get_by_text("Window, static loads and zeros").click()
    page.get_by_label("Fz [kN]").fill("6.5")
    click(page, "Estimate")
    assert float(key_number(page, "Mean error")[:-2]) == pytest.approx(100 * 2.5 / 6.5, abs=2)
    assert float(key_number(page, "FIT")) > 95
    expect(cell(page, "stiff", "remark").last).to_contain_text("fitted on")

    pick(page, "Single models", "soft")
    drawn = curves(page)
    np.testing.assert_allclose(drawn["Measured"], samples(3)[256:769, 2], rtol=1e-5)
    np.testing.assert_allclose(drawn["Error"], drawn["Estimated"] - drawn["Measured"], atol=1e-5)
    assert drawn["Error"].mean() == pytest.approx(6.5 - STATIC, abs=0.1)
    single = next(trace for trace in traces(page, "timeline") if trace["name"] == "soft")
    np.testing.assert_allclose(single["y"], drawn["Estimated"], atol=1e-4)

    page.get_by_role("switch", name="Dynamic part").click()
    settle(page)
    assert np.abs(curves(page)["Error"]).max() < 0.02


def test_one_run_or_all_are_exported(page, dashboard, tmp_path):
    add_fitted(dashboard.workspace, tmp_path, lap=samples(3), other=samples(4))
    open_page(page, dashboard, "estimate")
    click(page, "Export…")
    page.get_by_role("switch", name="Beside the run").click()
    settle(page)
    with page.expect_download() as download:
        click(page, "This run", "link")
    table = pd.read_csv(download.value.path())
    np.testing.assert_allclose(table["Fz_est [kN]"][8:], table["Fz [kN]"][8:], atol=0.1)

    pick(page, "Format", "MDF 4")
    with page.expect_download() as download:
        click(page, "All 2 runs as a zip")
    with zipfile.ZipFile(download.value.path()) as packed:
        assert {"lap.mf4", "other.mf4"} <= set(packed.namelist())


def test_an_inverted_sensor_is_corrected_by_one_click_on_record(page, dashboard, tmp_path):
    # Of two sensors either could be the inverted one; a third decides.
    def with_third(values):
        noise = np.random.default_rng(0).normal(size=len(values))
        return np.column_stack([values, np.roll(values[:, 0], 2) + 0.3 * noise])

    workspace = dashboard.workspace
    tables = {"soft": with_third(samples(1)), "lap": with_third(samples(3)) * [1, -1, 1, 1]}
    channels = {"names": (*NAMES, "Body"), "units": (*UNITS, "g")}
    paths = [write(tmp_path / f"{name}.csv", table, **channels) for name, table in tables.items()]
    campaign, runs = add_runs(workspace, paths)
    settings = FitSettings((runs["soft"],), ("Fz",), method="paper", order=8)
    [model] = finish(workspace, workspace.models.fit(campaign, settings))
    finish(workspace, workspace.estimates.start(model, [runs["lap"]]))

    open_page(page, dashboard, "estimate")
    expect(page.locator(".verdict h2")).to_contain_text("Unreliable")
    assert float(key_number(page, "FIT")) < 50

    click(page, "Apply the correction")
    assert float(key_number(page, "FIT")) > 95
    expect(page.get_by_text("Corrected on")).to_be_visible()

    click(page, "Take back")
    expect(page.locator(".verdict h2")).to_have_text("Out of date")
    expect(cell(page, "lap", "remark")).to_have_text("out of date")
    click(page, "Estimate again")
    assert float(key_number(page, "FIT")) < 50


def test_a_changed_offline_run_and_a_transducer_that_disagrees_are_told(page, dashboard, tmp_path):
    _, runs = add_fitted(dashboard.workspace, tmp_path, lap=samples(3) * [1, 1, 2])
    dashboard.workspace.runs.trim(runs["soft"], 0, 5)
    open_page(page, dashboard, "estimate", run=runs["lap"])
    expect(page.locator(".verdict h2")).to_have_text("The transducer disagrees on Fz")
    expect(page.locator(".verdict")).to_contain_text('model is out of date. The run "soft" has')
    click(page, "Open the model", "link")
    expect(page.locator("h1")).to_have_text("Model")


def test_a_load_that_passes_is_told_from_one_that_the_transducer_disagrees_on(
    page, dashboard, tmp_path
):
    tables = {"soft": (samples(1), 1), "lap": (samples(3), 2)}
    paths = [
        write(
            tmp_path / f"{name}.csv",
            np.column_stack([values, factor * values[:, 2]]),
            ("Acc", "Defl", "Fz", "Fx"),
            ("g", "mm", "kN", "kN"),
        )
        for name, (values, factor) in tables.items()
    ]
    workspace = dashboard.workspace
    campaign, runs = add_runs(workspace, paths)
    workspace.runs.trim(runs["lap"], 1 + 1 / 256, 12)
    settings = FitSettings((runs["soft"],), ("Fz", "Fx"), method="paper", order=8)
    [model] = finish(workspace, workspace.models.fit(campaign, settings))
    finish(workspace, workspace.estimates.start(model, [runs["lap"]]))
    open_page(page, dashboard, "estimate", run=runs["lap"], target="Fz")
    expect(page.locator(".verdict h2")).to_have_text("The transducer disagrees on Fx")
    expect(page.locator(".verdict")).to_contain_text("Fz is within the limits.")
    expect(page.get_by_text("0 s is 1.004 s of the recording.")).to_be_visible()
    pick(page, "Load", "Fx")
    expect(page.locator(".verdict")).not_to_contain_text("within the limits")


def test_a_new_run_that_lacks_an_input_is_led_to_its_estimate(page, dashboard, tmp_path):
    workspace = dashboard.workspace
    add_fitted(workspace, tmp_path)
    path = write(tmp_path / "road.csv", samples(5)[:, :2], names=("Acc", "Travel"))
    finish(workspace, workspace.uploads.add_files(workspace.campaigns.default().id, [path]))
    open_page(page, dashboard, "runs")
    click(page, "Next: estimate", "link")
    expect(page.get_by_text("road lacks Defl")).to_be_visible()

    click(page, "Match the channels", "link")
    edit(page, "Travel", "name", "Defl")
    click(page, "Next: estimate", "link")
    click(page, "Estimate all runs")
    peak = float(key_number(page, "Maximum").removesuffix(" kN"))
    assert peak == pytest.approx(samples(5)[8:, 2].max(), abs=0.1)
    click(page, "Previous run", "link")
    expect(page.get_by_role("textbox", name="Run", exact=True)).to_have_value("stiff")


def test_every_load_of_a_run_is_listed_with_its_peaks(page, dashboard, tmp_path):
    workspace, values = dashboard.workspace, samples(1)
    table = np.column_stack([values, -100 * values[:, 2]])
    path = write(tmp_path / "lap.csv", table, (*NAMES, "My"), (*UNITS, "Nm"))
    campaign, runs = add_runs(workspace, [path])
    settings = FitSettings((runs["lap"],), ("Fz", "My"), method="paper", order=8)
    [model] = finish(workspace, workspace.models.fit(campaign, settings))
    finish(workspace, workspace.estimates.start(model, [runs["lap"]]))
    open_page(page, dashboard, "estimate")
    _, lowest, highest, *_ = page.get_by_role("row", name="My").locator("td").all_inner_texts()
    peaks = [float(text.removesuffix(" Nm")) for text in (lowest, highest)]
    assert peaks == pytest.approx([table[8:, 3].min(), table[8:, 3].max()], abs=2)
