import csv
from urllib.parse import parse_qs

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.pages.browser import cell, click, drag_zoom, open_page, pick, settle, traces
from tests.pages.small_campaign import RATE, add_runs, finish, samples, write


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


def test_statistics_follow_the_zoom_and_mark_the_odd_run(page, dashboard, tmp_path):
    tables = {name: samples(seed) for seed, name in enumerate("abcd")}
    tables["c"][:, 0] *= 9.81
    tables["a"][100, 1] = 77.0
    _, runs = add_runs(
        dashboard.workspace, [write(tmp_path / f"{n}.csv", v) for n, v in tables.items()]
    )

    open_page(page, dashboard, "signals", run=runs["a"])
    click(page, "Statistics", "link")
    expect(cell(page, "Defl", "c3")).to_have_text("77.00")
    expect(page.locator("#across-runs")).to_contain_text('"c" stands out: its RMS is')
    drag_zoom(page, 0.5, 0.9)
    expect(cell(page, "Defl", "c3")).not_to_have_text("77.00")
    settle(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").first.click()
    rows = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
    start, stop = (float(parse_qs(page.url)[key][0]) * RATE for key in ("start", "stop"))
    assert float(rows[2]["RMS"]) == pytest.approx(tables["a"][round(start) : round(stop), 2].std())


def test_runs_are_overlaid_with_a_shift_and_have_a_spectrogram(page, dashboard, tmp_path):
    values = samples(1)
    later = write(tmp_path / "b.csv", values[512:] * [1, 1e-3, 1], units=("g", "m", "kN"))
    _, runs = add_runs(dashboard.workspace, [write(tmp_path / "a.csv", values), later])

    open_page(
        page, dashboard, "signals", run=runs["a"], tab="overlay", channels="Defl", start=4, stop=5
    )
    click(page, "Line up by Defl", "link")
    first, second = traces(page, "timeline")
    assert second["name"] == "b, +2 s"
    np.testing.assert_allclose([first["x"], first["y"]], [second["x"], second["y"]], atol=1e-4)
    page.get_by_label("Shift [s]").fill("-0,5")
    page.keyboard.press("Enter")
    expect(page.locator("#timeline")).to_contain_text("b, -0.5 s")
    click(page, "Spectrogram", "link")
    expect(page.locator("#timeline")).to_contain_text("PSD [mm²/Hz]")


def test_a_run_is_repaired_and_the_repair_taken_back(page, dashboard, tmp_path):
    values, shelf = samples(1), dashboard.workspace.runs
    values[1000, 1] = 177.0
    paths = [write(tmp_path / "a.csv", values), write(tmp_path / "b.csv", samples(2))]
    campaign, runs = add_runs(dashboard.workspace, paths)

    open_page(page, dashboard, "signals", run=runs["a"])
    click(page, "Repair…", "link")
    click(page, "Remove spikes…")
    click(page, "Remove")
    recorded, repaired = traces(page, "timeline")
    assert max(repaired["y"]) < 20 < max(recorded["y"])

    click(page, "Add a channel from a formula…")
    page.get_by_label("Name", exact=True).fill("<b>Net</b>")
    page.get_by_label("Formula", exact=True).fill("Fz - Acc")
    click(page, "Add")
    expect(page.locator("#notices")).to_contain_text("do not match, force and acceleration")
    page.get_by_label("Formula", exact=True).fill("Fz - 40 [kg] * Acc")
    click(page, "Add")
    expect(page.get_by_role("heading", name="Repair <b>Net</b>")).to_be_visible()
    expected = samples(2) @ [-0.04 * 9.80665, 0, 1]
    np.testing.assert_allclose(shelf.load(runs["b"])["<b>Net</b>"].values, expected, atol=1e-9)

    finish(
        dashboard.workspace,
        dashboard.workspace.uploads.add_files(campaign, [write(tmp_path / "c.csv", samples(3))]),
    )
    click(page, "Add to 1 more run")
    click(page, "Take back in all 3")
    click(page, "Take back")
    assert [run.repairs for run in shelf.all()] == [()] * 3
    np.testing.assert_allclose(shelf.load(runs["a"])["Defl"].values, values[:, 1])
