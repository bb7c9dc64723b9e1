import io
import zipfile
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

import numpy as np
import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

from core.formats import read_run
from core.wording import number
from core.workspace.storage.records import FitSettings
from tests.pages.browser import cell, click, edit, open_page, pick, settle
from tests.pages.small_campaign import RATE, add_runs, finish, samples, write

NAME = "=<b>kerb</b> & 路"


@pytest.fixture
def wheel(dashboard, tmp_path):
    """The model and the runs of a right wheel. The laden run is the lap, a quarter harder."""
    tables = {"soft": samples(1), "stiff": samples(2, 3.0), "lap": 2 * samples(3) - [0, 0, 4]}
    tables["laden"] = 1.25 * tables["lap"] - [0, 0, 1]
    names, units = ("Acc", "Defl", "Fz_FR", "Fy_FR"), ("g", "mm", "kN", "kN")
    paths = [
        write(tmp_path / f"{name}.csv", np.column_stack([v, 0.2 * v[:, 0]]), names, units)
        for name, v in tables.items()
    ]
    workspace = dashboard.workspace
    campaign, runs = add_runs(workspace, paths)
    settings = FitSettings((runs["soft"], runs["stiff"]), names[2:], method="paper", order=4)
    [model] = finish(workspace, workspace.models.fit(campaign, settings))
    workspace.runs.update(runs["lap"], name=NAME, condition="lap")
    workspace.runs.update(runs["laden"], condition="lap")
    workspace.states.assign([runs["laden"]], "Laden")
    return model, runs


def downloaded(page, name, role="link"):
    with page.expect_download() as download:
        page.get_by_role(role, name=name, exact=True).first.click()
    return io.BytesIO(download.value.path().read_bytes())


def test_from_a_model_to_peaks_a_workbook_and_the_moment_of_a_peak(page, dashboard, wheel):
    (model, runs), estimates = wheel, dashboard.workspace.estimates
    models = dashboard.workspace.models
    open_page(page, dashboard, "loads")
    click(page, "Work out the loads")
    load = estimates.load(estimates.of(model, runs["lap"]).id).values["Fz_FR"]
    expect(page.locator(".verdict h2")).to_contain_text(
        f"Fz_FR peaks at {number(load.max(), 'kN')}"
    )
    assert pd.read_csv(downloaded(page, "CSV"))["Peak"][0] == pytest.approx(load.max())
    book = openpyxl.load_workbook(downloaded(page, "Excel workbook"))
    assert NAME in [c.value for c in book["Peak load cases"][5] if c.data_type == "s"]
    assert {"Envelopes", "Critical directions", "Side by side"} < set(book.sheetnames)

    click(page, "Envelopes and directions", role="link")
    expect(page.locator("#polar")).to_contain_text("Critical direction")
    click(page, "Damage", role="link")
    expect(page.locator("#shares")).to_contain_text("From run to run")
    click(page, "Side by side", role="link")
    expect(page.locator(".verdict h2")).to_have_text("No model was made for Laden yet.")
    dashboard.workspace.catalogue.save(replace(models.get(model), states=("Base", "Laden")))
    open_page(page, dashboard, "loads", part="beside")
    expect(page.locator(".verdict h2")).to_contain_text("its equivalent load is 25 % higher")

    click(page, "Test schedules", role="link")
    click(page, "Add a schedule…")
    page.get_by_label("Name").last.fill("Long")
    click(page, "Add")
    pick(page, "Schedule", "Long")
    page.locator(".ag-header-select-all input").first.check()
    page.get_by_label("Long: repeats of the ticked runs").fill("0")
    click(page, "Set")
    expect(page.get_by_text("This schedule drives no run")).to_be_visible()
    edit(page, "kerb", "repeats of Long", "500")
    click(page, "Peak load cases", role="link")
    expect(page.locator(".verdict")).to_contain_text("1 run, 1 h 40 min")

    click(page, "Fz max", role="link")
    query = parse_qs(urlsplit(page.url).query)
    assert (query["run"], query["target"]) == ([runs["lap"]], ["Fz_FR"])
    assert float(query["start"][0]) <= load.argmax() / RATE < float(query["stop"][0])


def test_a_profile_of_ones_own_is_kept_and_followed(page, dashboard, wheel, tmp_path):
    (model, runs), workspace = wheel, dashboard.workspace
    finish(workspace, workspace.estimates.start(model, [runs["lap"]]))
    open_page(page, dashboard, "loads", part="files", profile="adams")
    expect(page.get_by_text("These loads lack 2 runs")).to_be_visible()
    expect(page.get_by_text("so its signs are kept")).to_be_visible()
    for side, axes in (
        ("Left", "ISO 8855: X forward, Y left, Z up"),
        ("Right", "ISO 8855, mirrored left to right"),
    ):
        page.locator(".card", has_text="Declare them once").get_by_role(
            "textbox", name=f"{side} wheels"
        ).click()
        page.get_by_role("option", name=axes).click()
    click(page, "Save axes")
    expect(cell(page, "Fy_FR", "factor")).to_have_text("-1000")

    click(page, "New from this…")
    page.locator("dialog[open]").get_by_label("Name", exact=False).first.fill("Rig 3")
    page.locator("dialog[open]").get_by_label("Force unit").fill("daN")
    click(page, "Save profile")
    edit(page, "Fy_FR", "name", "Side force")
    pick(page, "Format", "CSV")
    with zipfile.ZipFile(downloaded(page, "Export 1 run", "button")) as archive:
        listed = pd.read_csv(archive.open("wheelforce-channels.csv"))
        file = read_run(archive.extract(archive.namelist()[0], tmp_path / "unpacked"))
    settle(page)
    assert listed["Name"].tolist() == list(file.names) == ["Side force", "Fz_FR"]
    estimate = workspace.estimates.load(workspace.estimates.of(model, runs["lap"]).id)
    assert file["Side force"].values == pytest.approx(-100 * estimate.values["Fy_FR"], abs=1e-4)
    assert b'force_unit = "daN"' in downloaded(page, "Profile's file").read()
