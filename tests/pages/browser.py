"""Driving the dashboard in the system's Chromium, for the tests and the benchmark."""

import shutil
from contextlib import contextmanager
from urllib.parse import urlencode

PATIENCE = 120_000
"""Milliseconds. Long, so that a loaded machine fails no test."""

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
]

SETTLED = """() => {
  const root = document.documentElement.dataset;
  const busy = ".dash-graph--pending, #notices progress, [data-dash-is-loading]";
  if (root.drawing || "acting" in root || "awaiting" in root) return false;
  const { requested, prioritized, blocked, executing, watched, executed } =
    window.store?.getState().callbacks ?? {};
  const callbacks = [requested, prioritized, blocked, executing, watched, executed].flat();
  if (callbacks.some((one) => one?.callback.output !== "pulse.data")) return false;
  if (!document.querySelector("#page > *") || document.querySelector(busy)) return false;
  const drawn = (selector, part) => [...document.querySelectorAll(selector)].every(
    (one) => !one.checkVisibility() || one.querySelector(part));
  return drawn(".figure", ".main-svg") && drawn(".grid", ".ag-header-cell");
}"""

_NEXT_FRAME = "() => new Promise((done) => requestAnimationFrame(() => setTimeout(done, 30)))"

_TRACES = """(name) => document.querySelector(`#${name} .js-plotly-plot`)._fullData.map(
  ({name, x, y, yaxis}) => ({name, yaxis, x: Array.from(x ?? []), y: Array.from(y ?? [])}))"""


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)


def settle(page, patience=PATIENCE):
    """Wait until the page's requests and its own jobs are over, and all of it is drawn."""
    for _ in range(2):
        page.evaluate(_NEXT_FRAME)
        page.wait_for_function(SETTLED, timeout=patience)


def open_page(page, dashboard, name, **selection):
    page.goto(f"{dashboard.url.rstrip('/')}/{name}?{urlencode(selection, doseq=True)}")
    settle(page)


def click(page, name, role="button"):
    """The one in the open dialog, if there is one."""
    dialog = page.locator("dialog[open]")
    within = dialog.last if dialog.count() else page
    within.get_by_role(role, name=name, exact=True).first.click()
    settle(page)


def pick(page, label, option):
    """Choose from the list of a select or a multi-select."""
    field = page.get_by_role("textbox", name=label, exact=True).first
    field.evaluate("(field) => field.scrollIntoView({block: 'center'})")
    field.dispatch_event("click")
    page.get_by_role("option", name=option, exact=True).click()
    field.blur()
    settle(page)


def upload(page, button, files, patience=PATIENCE):
    with page.expect_file_chooser() as chooser:
        page.get_by_text(button, exact=True).first.click()
    with page.expect_response(lambda response: "upload" in response.url):
        chooser.value.set_files(files)
    settle(page, patience)


def cell(page, row, field):
    """row: a text that only this row of a grid has."""
    return page.locator(".ag-row", has_text=row).locator(f'[col-id="{field}"]').first


def edit(page, row, field, text):
    cell(page, row, field).click()
    editor = page.locator(".ag-cell-inline-editing input")
    editor.fill(text)
    with acting(page):
        editor.press("Enter")


@contextmanager
def acting(page):
    """For a gesture that a grid passes on only after a delay of its own."""
    with page.expect_request(lambda request: '"outcome.data"' in (request.post_data or "")):
        yield
    settle(page)


def click_plot(page, x, y):
    """Plotly takes a click for the point that it last showed under the pointer."""
    page.mouse.move(x, y)
    page.locator(".hoverlayer :is(.hovertext, .legend)").first.wait_for(state="attached")
    page.mouse.down()
    page.mouse.up()


def key_number(page, label):
    heading = page.locator(".key-label").get_by_text(label, exact=True)
    return heading.locator("+ .key-value").inner_text()


def traces(page, name):
    """The traces of a figure, as Plotly has decoded them."""
    return page.evaluate(_TRACES, name)


def drag_zoom(page, first, last):
    """Drag over the top plot of the time figure, between two shares of its width."""
    area = page.locator("#timeline .nsewdrag").first
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    middle = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + first * box["width"], middle)
    page.mouse.down()
    page.mouse.move(box["x"] + last * box["width"], middle, steps=3)
    page.mouse.up()
