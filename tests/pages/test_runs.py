import zipfile

import numpy as np
from playwright.sync_api import expect

from tests.pages.browser import acting, cell, click, edit, open_page, settle, traces, upload
from tests.pages.small_campaign import RATE, add_runs, samples, write


def tick(page, row):
    page.locator(".ag-row", has_text=row).first.get_by_role("checkbox").check()


def test_a_drop_says_what_became_of_each_file(page, dashboard, tmp_path):
    first, second = (write(tmp_path / f"lap{n}.csv", samples(n)) for n in (1, 2))
    with zipfile.ZipFile(tmp_path / "more.zip", "w") as packed:
        packed.write(second, second.name)
    (tmp_path / "broken.rsp").write_bytes(bytes(range(256)))
    add_runs(dashboard.workspace, [first])

    open_page(page, dashboard, "runs")
    upload(page, "Choose files", [first, tmp_path / "more.zip", tmp_path / "broken.rsp"])
    expect(cell(page, "lap2", "length")).to_have_text("12 s")
    expect(page.get_by_text("Already here")).to_be_visible()
    expect(page.locator(".note.bad")).to_contain_text("broken.rsp")
    click(page, "Dismiss")
    expect(page.locator(".note.bad")).to_have_count(0)


def test_files_without_a_rate_are_previewed_and_asked_about_once(page, dashboard, tmp_path):
    paths = [tmp_path / "a.txt", tmp_path / "b.txt"]
    for seed, path in enumerate(paths):
        np.savetxt(
            path, samples(seed), fmt="%.3f", delimiter="\t", header="Acc\tDefl\tFz", comments=""
        )
    dashboard.workspace.campaigns.create("Vehicle")

    open_page(page, dashboard, "runs")
    upload(page, "Choose files", paths)
    expect(page.locator(".preview")).to_contain_text(f"{samples(0)[0, 0]:.3f}")
    page.get_by_label("Sampling rate [Hz]").fill("204,8")
    page.get_by_label("The same for 1 other file").check()
    click(page, "Read the file")
    assert [run.rate for run in dashboard.workspace.runs.all()] == [204.8, 204.8]

    expect(page.get_by_text("The files give no unit for Acc, Defl and Fz")).to_be_visible()
    edit(page, "Fz", "unit", "kN")
    expect(cell(page, "Fz", "role").get_by_role("button", pressed=True)).to_have_text("target")


def test_the_time_column_can_be_named_in_place_of_a_rate(page, dashboard, tmp_path):
    table = np.column_stack([samples(1), np.arange(len(samples(1))) / RATE])
    np.savetxt(tmp_path / "a.txt", table, fmt="%.8f", header="Acc Defl Fz Logged", comments="")
    add_runs(dashboard.workspace, [tmp_path / "a.txt"])
    open_page(page, dashboard, "runs")
    page.get_by_label("Or the time column").fill("4")
    click(page, "Read the file")
    expect(cell(page, "12 s", "rate")).to_have_text("256 Hz")


def test_runs_are_labelled_trimmed_split_and_deleted(page, dashboard, tmp_path):
    workspace = dashboard.workspace
    _, runs = add_runs(workspace, [write(tmp_path / f"lap{n}.csv", samples(n)) for n in (1, 2)])
    open_page(page, dashboard, "runs")

    edit(page, "lap1", "condition", "gravel")
    tick(page, "lap1")
    tick(page, "lap2")
    click(page, "Label…")
    page.get_by_role("textbox", name="Category").fill("road")
    click(page, "Save")
    labels = [(run.condition, run.category) for run in workspace.runs.all()]
    assert labels == [("gravel", "road"), ("lap2", "road")]

    click(page, "lap1", "link")
    click(page, "Trim…")
    page.get_by_label("From [s]").fill("50")
    click(page, "Trim")
    expect(page.locator("#notices")).to_contain_text("choose a part within 0 to 12 s")
    page.get_by_label("From [s]").fill("2")
    click(page, "Trim")
    click(page, "Split…")
    click(page, "Split")
    assert {run.trim for run in workspace.runs.all()} == {(2, 7), (7, 12), None}

    cell(page, "lap1 fitting", "ag-Grid-SelectionColumn").get_by_role("checkbox").uncheck()
    click(page, "Delete")
    click(page, "Delete")
    assert workspace.runs.find(runs["lap2"]) is None
    assert len(workspace.runs.all()) == 2
    click(page, "Undo")
    expect(cell(page, "lap2", "category")).to_have_text("road")


def test_a_filter_outlasts_an_edit_and_keeps_hidden_runs_from_a_label(page, dashboard, tmp_path):
    names = [f"{road}{n}" for road in ("gravel", "pave") for n in range(7)]
    paths = [write(tmp_path / f"{n}.csv", samples(i, seconds=1)) for i, n in enumerate(names)]
    add_runs(dashboard.workspace, paths)
    open_page(page, dashboard, "runs")
    tick(page, "gravel0")
    page.locator(".ag-header-cell-filter-button").first.click()
    page.get_by_role("textbox", name="Filter Value").fill("pave")
    expect(cell(page, "gravel0", "name")).to_have_count(0)
    page.get_by_role("heading", name="Runs", level=1).click()
    settle(page)

    edit(page, "pave0", "condition", "wet")
    page.locator(".ag-header-select-all input").first.check()
    click(page, "Label…")
    page.get_by_role("textbox", name="Category").fill("rough")
    click(page, "Save")
    assert {run.name for run in dashboard.workspace.runs.all() if run.category} == set(names[7:])


def test_channels_get_aliases_roles_and_scales(page, dashboard, tmp_path):
    workspace = dashboard.workspace
    other = write(tmp_path / "lap2.csv", samples(2), names=("Hub", "Defl", "Fz"))
    campaign, runs = add_runs(workspace, [write(tmp_path / "lap1.csv", samples(1)), other])
    open_page(page, dashboard, "runs")

    edit(page, "Hub", "name", "Acc")
    expect(cell(page, "Hub", "runs")).to_have_text("2 of 2")
    edit(page, "Hub", "scale", "9,81")
    tick(page, "Hub")
    click(page, "Flip")
    scaled = workspace.runs.load(runs["lap2"])["Acc"].values
    np.testing.assert_allclose(scaled, -9.81 * samples(2)[:, 0], rtol=1e-5)

    with acting(page):
        cell(page, "Defl", "role").get_by_text("ignored").click()
    assert workspace.campaigns.get(campaign).roles == {"Defl": "ignored"}

    edit(page, "Defl", "unit", "m")
    expect(page.locator("#notices")).to_contain_text('The files say that "Defl" is in mm')
    expect(cell(page, "Defl", "unit")).to_have_text("mm")

    page.get_by_text("Aliases (1)").click()
    click(page, "Remove")
    np.testing.assert_array_equal(workspace.runs.load(runs["lap2"])["Hub"].values, scaled)


def test_a_finding_leads_from_the_table_to_its_place_on_the_plot(page, dashboard, tmp_path):
    values = samples(1)
    values[round(5 * RATE) : round(6 * RATE), 1] = np.nan
    add_runs(dashboard.workspace, [write(tmp_path / "lap.csv", values)])

    open_page(page, dashboard, "runs")
    click(page, "gap", "link")
    click(page, "Show", "link")
    [trace] = traces(page, "timeline")
    assert trace["name"] == "Defl"
    assert 3 < trace["x"][0] < 5 and 6 < trace["x"][-1] < 8
    expect(page.locator("#timeline .annotation-text")).to_have_text(["Defl", "gap"])
