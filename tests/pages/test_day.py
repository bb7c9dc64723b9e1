"""From a day's recordings to runs, in the browser."""

from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from core.formats import write_run
from core.workspace.recordings.stretch_list import listed
from tests.core.signals.small_day import OFFSET, loggers, merged, passes
from tests.core.workspace.making import add, fitted
from tests.pages.browser import acting, click, edit, key_number, open_page, settle, traces, upload

COUNT_CLICKS = """addEventListener("pointerdown", () => {
  sessionStorage.clicks = Number(sessionStorage.clicks ?? 0) + 1;
}, true)"""

PIXEL = """([name, x, y]) => {
  const plot = document.querySelector(`#${name} .js-plotly-plot`);
  plot.scrollIntoView({block: "center"});
  const box = plot.querySelector(".nsewdrag").getBoundingClientRect();
  const share = (value, [low, high]) => (value - low) / (high - low);
  const up = y === null ? 0.4 : share(y, plot.layout.yaxis.range);
  return [box.left + box.width * share(x, plot.layout.xaxis.range), box.bottom - box.height * up];
}"""


def drag(page, start, stop):
    page.mouse.move(*page.evaluate(PIXEL, ["timeline", start, None]))
    page.mouse.down()
    page.mouse.move(*page.evaluate(PIXEL, ["timeline", stop, None]), steps=3)
    page.mouse.up()


def name_it(page, condition):
    page.get_by_label("Condition of the new stretch").fill(condition)
    with acting(page):
        page.keyboard.press("Enter")


@pytest.fixture
def day(dashboard, tmp_path):
    """Gives the stretches of the small day, which is on the Cut page's first opening."""
    write_run(merged(), tmp_path / "day.mf4", "mf4")
    workspace = dashboard.workspace
    (run,) = add(workspace, workspace.campaigns.create("Day"), tmp_path / "day.mf4")
    return lambda: [
        (s.start, s.stop, s.condition) for s in listed(workspace, workspace.runs.get(run.id))
    ]


def test_three_files_become_a_fitted_model_in_under_twenty_clicks(page, dashboard, shared):
    page.add_init_script(COUNT_CLICKS)
    open_page(page, dashboard, "")
    click(page, "Start a campaign")
    page.get_by_role("textbox", name="Name").fill("Test day")
    click(page, "Create")
    files = [shared / "day" / name for name in ("gps.csv", "transducer.rsp", "chassis.rsp")]
    upload(page, "Choose files", files)
    expect(page.get_by_text("The files give no unit")).to_have_count(0)  # not for the marker
    click(page, "Merge them")
    expect(page.get_by_text("Sure", exact=True)).to_have_count(2)
    click(page, "Merge")
    click(page, "By marker")
    surfaces = ("belgian", "cobbles", "washboard", "gravel", "slalom")
    for letter, surface in zip("ABCDE", surfaces, strict=True):
        edit(page, f"surface_{letter}_1", "condition", surface)
    click(page, "Make 10 runs")
    click(page, "Next: fit a model", "link")
    click(page, "Fit")
    (model,) = dashboard.workspace.models.all()
    assert model.conditions == surfaces and len(model.targets) == 6
    assert set(model.inputs) == {f"Acc_{at}_{axis}" for at in "AB" for axis in "XYZ"} | {
        "Susp_Defl"
    }
    assert page.evaluate("sessionStorage.clicks") == "14"


def test_the_race_cars_log_is_cut_into_its_stints_by_one_click(page, dashboard, shared):
    dashboard.workspace.campaigns.create("Race car")
    open_page(page, dashboard, "runs")
    upload(page, "Choose files", list((shared / "measured" / "racecar").glob("*.ld")))
    click(page, "Cut at its standstills")
    stints = [(69, 134), (211, 297), (318, 355), (500, 582), (1182, 1319)]
    np.testing.assert_allclose([run.span for run in dashboard.workspace.runs.all()], stints, atol=1)
    click(page, "Undo the cut")
    assert key_number(page, "Runs") == "1"


def test_a_file_without_a_shared_channel_is_a_question(page, dashboard, tmp_path):
    chassis, transducer, _ = loggers()
    for run in (chassis, replace(transducer, channels=transducer.channels[:1])):
        write_run(run, tmp_path / f"{run.name}.csv", "csv")
    workspace = dashboard.workspace
    add(workspace, workspace.campaigns.create("Day"), *tmp_path.glob("*.csv"))
    open_page(page, dashboard, "merge")
    click(page, "Match them")
    expect(page.get_by_text("An answer is needed for transducer")).to_be_visible()
    expect(page.get_by_role("button", name="Merge", exact=True)).to_have_count(0)
    page.get_by_label("Starts at [s]").fill(str(OFFSET))
    click(page, "Use these")
    assert min(traces(page, "overlay-1")[1]["x"]) == pytest.approx(OFFSET, abs=0.01)
    click(page, "Merge")
    assert workspace.runs.all()[0].merged[1].offset == OFFSET


def test_stretches_are_marked_and_moved_by_pointer_and_by_keys(page, dashboard, day):
    open_page(page, dashboard, "cut")
    drag(page, 10, 18)
    name_it(page, "<b>blocks</b>")
    with acting(page):
        drag(page, 18, 25)
    ((start, stop, condition),) = day()
    assert (start, stop) == pytest.approx((10, 25), abs=0.4) and condition == "<b>blocks</b>"
    assert "start=" not in page.url

    page.locator("[data-cut]").focus()
    for key in ["End", "Shift+ArrowLeft", "Enter", "Shift+ArrowLeft", "ArrowLeft", "Enter"]:
        page.keyboard.press(key)
    name_it(page, "gravel")
    length = merged().duration
    assert day()[1][:2] == pytest.approx((0.79 * length, 0.9 * length), abs=0.01)
    for key in ["Home", "PageDown", "ArrowRight"]:
        page.keyboard.press(key)
    with acting(page):
        page.keyboard.press("Enter")
    assert day()[0][0] == pytest.approx(start + length / 100, abs=0.01)
    click(page, "Undo the last change")
    assert day()[0][0] == start

    page.keyboard.down("Shift")
    drag(page, 30, 40)
    page.keyboard.up("Shift")
    settle(page)
    assert "start=" in page.url and len(day()) == 2
    assert "In the time plot" in [trace["name"] for trace in traces(page, "track")]


def test_two_clicks_on_the_map_cut_every_lap_and_damage_shows_where_it_is_done(
    page, dashboard, day
):
    open_page(page, dashboard, "cut")
    course = page.evaluate("JSON.parse(document.querySelector('[data-map]').dataset.map).course")

    def place(time):
        return min(course, key=lambda point: abs(point[0] - time))[1:]

    page.mouse.move(*page.evaluate(PIXEL, ["timeline", 30, None]))
    ring = page.locator(".cut-dot").bounding_box()
    middle = [ring["x"] + ring["width"] / 2, ring["y"] + ring["height"] / 2]
    assert middle == pytest.approx(page.evaluate(PIXEL, ["track", *place(30)]), abs=6)

    for time in passes()[0][1:]:
        page.mouse.click(*page.evaluate(PIXEL, ["track", *place(time)]))
        page.locator(".cut-gate").wait_for()
    name_it(page, "blocks")
    assert [condition for *_, condition in day()] == ["blocks"] * 2
    np.testing.assert_allclose([one[:2] for one in day()], [p[1:] for p in passes()[::3]], atol=0.4)

    click(page, "Make 2 runs")
    fitted(
        dashboard.workspace, dashboard.workspace.runs.all(), inputs=("Az", "Defl"), auxiliary="Az"
    )
    open_page(page, dashboard, "cut", colour="damage")
    click(page, "Estimate the whole recording")
    worst = page.evaluate("""() => {
      const { x, y, marker } = document.querySelector("#track .js-plotly-plot")._fullData.find(
        (trace) => trace.marker?.showscale);
      const at = marker.color.indexOf(Math.max(...marker.color));
      return [x[at], y[at]];
    }""")
    blocks = [place(time) for time in np.arange(*passes()[0][1:], 0.2)]
    assert np.hypot(*(np.array(blocks) - worst).T).min() < 3
    assert len(dashboard.workspace.runs.all()) == 2
