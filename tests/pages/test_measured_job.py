"""The main job on a measured vehicle: a race car's log, as it came off the logger."""

from playwright.sync_api import expect

from core.signals.findings import told
from tests.pages.browser import click, key_number, open_page, pick, settle, upload

LOAD = "Susp Force FL"
TRAVELS = tuple(f"Susp Pos {corner}" for corner in ("FL", "FR", "RL", "RR"))


def keep_only(page, label, wanted):
    """Take every other choice out of a multiple select."""
    field = page.locator(".mantine-MultiSelect-root", has=page.get_by_label(label, exact=True))
    for text in field.locator(".mantine-Pill-label").all_inner_texts():
        if text not in wanted:
            pill = field.locator(".mantine-Pill-root", has=page.get_by_text(text, exact=True))
            pill.locator("button").click()
            settle(page)


def test_the_race_cars_load_is_estimated_from_its_untouched_log(page, dashboard, shared):
    workspace = dashboard.workspace
    workspace.campaigns.create("Race car")
    open_page(page, dashboard, "runs")
    upload(page, "Choose files", list((shared / "measured" / "racecar").glob("*.ld")))
    click(page, "Cut at its standstills")
    stints = sorted(workspace.runs.all(), key=lambda run: run.span)
    assert len(stints) == 5

    click(page, "Model", "link")
    keep_only(page, "Targets", [LOAD])
    keep_only(page, "Offline runs", [run.name for run in stints[:2]])
    expect(page.get_by_text("Not proposed as inputs")).to_contain_text("Susp Force FR")
    click(page, "Fit")
    (model,) = workspace.models.all()
    assert (model.inputs, model.targets) == (TRAVELS, (LOAD,))
    assert model.settings.runs == tuple(run.id for run in stints[:2])

    click(page, "Next: estimate", "link")
    click(page, "Estimate all runs")
    for run in stints[2:]:
        pick(page, "Run", run.name)
        assert float(key_number(page, "FIT")) >= 75
        assert 0.5 <= float(key_number(page, "Damage ratio")) <= 2
        assert len(told(workspace.estimates.of(model.id, run.id).verdict.findings)) <= 10
        expect(page.locator("main")).to_contain_text('"Susp Pos RL" has')
