import numpy as np
import pytest
from playwright.sync_api import expect

from tests.pages.browser import click, drag_zoom, open_page, pick, settle, traces
from tests.pages.small_campaign import RATE, add_runs, samples, write


def test_a_zoom_reaches_single_samples_and_lives_in_the_address(page, dashboard, tmp_path):
    values = samples(1, seconds=120)
    values[round(60 * RATE), 0] = 77.0
    _, runs = add_runs(dashboard.workspace, [write(tmp_path / "lap.csv", values)])

    open_page(page, dashboard, "signals")
    whole = traces(page, "timeline")[0]
    assert len(whole["x"]) < len(values) / 10 and max(whole["y"]) == 77.0

    drag_zoom(page, 0.48, 0.52)
    page.wait_for_url("**start=*")
    settle(page)
    near = traces(page, "timeline")[0]
    np.testing.assert_allclose(np.diff(near["x"]), 1 / RATE)
    assert max(near["y"]) == 77.0

    page.reload()
    settle(page)
    assert traces(page, "timeline")[0] == near
    click(page, "Whole run")
    assert traces(page, "timeline")[0] == whole
    page.go_back()
    settle(page)
    assert traces(page, "timeline")[0] == near

    click(page, "Trim to this view")
    click(page, "Trim to this view")
    assert dashboard.workspace.runs.get(runs["lap"]).trim == pytest.approx((57.6, 62.4), abs=0.3)


def test_spectra_overlay_conditions_in_one_unit(page, dashboard, tmp_path):
    values = samples(1)
    in_metres = write(tmp_path / "b.csv", values * [1, 1e-3, 1], units=("g", "m", "kN"))
    add_runs(dashboard.workspace, [write(tmp_path / "a.csv", values), in_metres])

    open_page(page, dashboard, "signals", channels="Defl", density="linear", frequency="linear")
    pick(page, "Resolution", "2 Hz")
    first, second, _ = traces(page, "psd")
    np.testing.assert_allclose(first["y"], second["y"], rtol=1e-4)
    assert sum(first["y"]) * 2 == pytest.approx(values[:, 1].var(), rel=0.2)
    expect(page.locator("#psd")).to_contain_text("PSD [mm²/Hz]")

    pick(page, "With", "Fz")
    assert min(traces(page, "coherence")[0]["y"][1:5]) > 0.9
