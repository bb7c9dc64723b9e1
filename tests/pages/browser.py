"""Driving the dashboard in the system's Chromium, for the tests and the benchmark."""

import shutil
from urllib.parse import urlencode

PATIENCE = 120_000
"""Milliseconds. Long, so that a loaded machine fails no test."""

_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
]

_SETTLED = """() => {
  const root = document.documentElement.dataset;
  if (root.drawing || "acting" in root || "awaiting" in root) return false;
  if (!document.querySelector("#page > *") || document.querySelector(".dash-graph--pending")) return false;
  if (document.querySelector("#notices progress, [data-dash-is-loading]")) return false;
  const drawn = (selector, part) =>
    [...document.querySelectorAll(selector)].every((one) => !one.checkVisibility() || one.querySelector(part));
  return drawn(".figure", ".main-svg") && drawn(".grid", ".ag-header-cell");
}"""


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=find_chromium(), args=_FLAGS)


def settle(page):
    """Wait until the page's requests and its own jobs are over, and all of it is drawn."""
    for _ in range(2):
        page.evaluate(
            "() => new Promise((done) => requestAnimationFrame(() => setTimeout(done, 30)))"
        )
        page.wait_for_function(_SETTLED, timeout=PATIENCE)


def open_page(page, dashboard, name, **selection):
    page.goto(f"{dashboard.url.rstrip('/')}/{name}?{urlencode(selection, doseq=True)}")
    settle(page)


def click(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).first.click()
    settle(page)


def pick(page, label, option):
    """Choose from the list of a select or a multi-select."""
    page.get_by_role("textbox", name=label, exact=True).first.click(force=True)
    page.get_by_role("option", name=option, exact=True).click()
    page.keyboard.press("Escape")
    settle(page)


def upload(page, button, files):
    with page.expect_file_chooser() as chooser:
        page.get_by_text(button, exact=True).first.click()
    with page.expect_response(lambda response: "upload" in response.url):
        chooser.value.set_files(files)
    settle(page)


def traces(page, name):
    """The traces of a figure, as Plotly has decoded them."""
    return page.evaluate(
        """(name) => document.querySelector(`#${name} .js-plotly-plot`)._fullData.map(
             ({name, x, y, yaxis}) => ({name, yaxis, x: Array.from(x ?? []), y: Array.from(y ?? [])}))""",
        name,
    )
