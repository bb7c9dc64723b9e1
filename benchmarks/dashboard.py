"""The dashboard in a real browser, with one simulated hour of 64 channels at 512 Hz.

    python -m benchmarks.dashboard [--minutes 60] [--upload-gb 2]

It times pages and zooms from the click until the plots are drawn, and samples the resident memory
of the server's process, also while a large file is uploaded and imported. It needs the `dev` extra,
Chromium, and free disk space of four times the upload.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import threading
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from benchmarks.plain_tab import upload_in_plain_tab
from core.examples.campaign import demo_runs
from core.examples.simulation import INPUTS, TARGETS
from core.formats import write_run
from core.signals.arrays import allocate, release
from core.signals.run import Channel, Run
from core.workspace import Workspace
from core.workspace.storage.records import FitSettings
from tests.pages.browser import PATIENCE, SETTLED, drag_zoom, launch, settle
from tests.pages.small_campaign import finish

CHANNELS, RATE = 64, 512
PAGES = ("Signals", "Model", "Estimate", "Runs")
ROUNDS = 5

# Timed in the browser, from the button's release to the frame that shows the result.
STOPWATCH = f"""() => {{
  const settled = {SETTLED};
  const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const first = () => document.querySelector("#timeline .js-plotly-plot")?._fullData?.[0].x[1];
  const before = first();
  window.stopwatch = null;
  addEventListener("mouseup", async (event) => {{
    const zooming = !event.target.closest("a");
    do await frame(); while (!settled() || (zooming && first() === before));
    window.stopwatch = (performance.now() - event.timeStamp) / 1000;
  }}, {{once: true, capture: true}});
}}"""


def long_run(examples, seconds):
    """The demo's runs end to end; its channels repeat, shifted, until there are 64."""
    table = allocate((CHANNELS, round(seconds * RATE)), np.float32)
    own = examples[0].run.channels
    channels = []
    for place, row in enumerate(table):
        copy, like = place // len(own), own[place % len(own)]
        joined = np.concatenate([example.run[like.name].values for example in examples])
        row[:] = np.resize(np.roll(joined, 1000 * copy), len(row))
        release(table)
        channels.append(Channel(like.name + f"_{copy}" * bool(copy), like.unit, RATE, row))
    return Run("hour", tuple(channels))


def prepare(folder, examples, minutes):
    """A workspace with a model of one load, the long run and its estimate."""
    runs = [example.run for example in examples if example.role == "offline"]
    for run in (*runs, long_run(examples, 60 * minutes)):
        write_run(run, folder / "files" / f"{run.name}.rsp", "rsp-float")
    with Workspace(folder / "workspace") as workspace:
        campaign = workspace.campaigns.create("Benchmark").id
        finish(workspace, workspace.uploads.add_files(campaign, [folder / "files"]))
        ids = {run.name: run.id for run in workspace.runs.all(campaign)}
        hour = ids.pop("hour")
        settings = FitSettings(tuple(ids.values()), (TARGETS[2],), INPUTS)
        [model] = finish(workspace, workspace.models.fit(campaign, settings))
        finish(workspace, workspace.estimates.start(model, [hour]))
    return hour


@contextmanager
def served(workspace):
    """The server's address, and a list to which its resident megabytes are added all the time."""
    command = [sys.executable, "-u", "-m", "wheelforce", "serve", "--workspace", str(workspace)]
    with subprocess.Popen(
        [*command, "--port", "0", "--no-browser"], stdout=subprocess.PIPE, text=True
    ) as server:
        memory, stopped, process = [], threading.Event(), psutil.Process(server.pid)

        def sample():
            while not stopped.wait(0.05):
                memory.append(process.memory_info().rss / 1e6)

        sampler = threading.Thread(target=sample)
        sampler.start()
        try:
            yield server.stdout.readline().split()[-1], memory
        finally:
            stopped.set()
            sampler.join()
            server.terminate()


def timed(page, gesture, *arguments):
    page.evaluate(STOPWATCH)
    gesture(*arguments)
    return page.wait_for_function("() => window.stopwatch", timeout=PATIENCE).json_value()


def time_pages(page):
    """Label → seconds of each try. A page's first try has nothing cached."""
    seconds = {}
    for _ in range(ROUNDS):
        for name in PAGES:
            link = page.locator("#side-bar").get_by_role("link", name=name)
            seconds.setdefault(f"{name} page", []).append(timed(page, link.click))
            for _ in range(3 if name in ("Signals", "Estimate") else 0):
                took = timed(page, drag_zoom, page, 0.4, 0.6)
                seconds.setdefault(f"{name} zoom", []).append(took)
    return seconds


def browse(url):
    with sync_playwright() as playwright, launch(playwright) as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        page.goto(url)
        settle(page)
        print(f"Opening in a new browser: {page.evaluate('performance.now()') / 1000:.2f} s")
        # As for a user who reads the first page for a moment, Plotly has loaded and warmed up.
        page.wait_for_selector("#warm-up .main-svg", state="attached", timeout=PATIENCE)
        print(f"{'':16}{'first':>8}{'median':>8}{'slowest':>8}  (seconds)")
        for label, tries in sorted(time_pages(page).items()):
            print(f"{label:16}{tries[0]:8.2f}{statistics.median(tries):8.2f}{max(tries):8.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--minutes", type=float, default=60)
    parser.add_argument("--upload-gb", type=float, default=2)
    options = parser.parse_args()
    examples = demo_runs()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        hour = prepare(folder, examples, options.minutes)
        large, seconds = folder / "large.rsp", options.upload_gb * 1e9 / (4 * CHANNELS * RATE)
        write_run(long_run(examples, seconds), large, "rsp-float")
        with served(folder / "workspace") as (url, memory):
            browse(f"{url}runs?run={hour}")
            print(f"Server while browsing: at most {max(memory):.0f} MB")
            memory.clear()
            took, tab = upload_in_plain_tab(f"{url}runs", large, folder / "profile")
            print(
                f"{large.stat().st_size / 1e9:.1f} GB uploaded and imported in {took:.0f} s: "
                f"server at most {max(memory):.0f} MB, browser process at most {tab:.0f} MB"
            )


if __name__ == "__main__":
    main()
