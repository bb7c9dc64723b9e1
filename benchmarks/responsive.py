"""How much slower a page change gets while the server imports a large CSV file.

    python -m benchmarks.responsive [--megabytes 600]

Pages of the demo campaign are timed in a real browser, from the click until they are drawn: before,
during and after the import. It needs the `dev` extra, Chromium, and 3 GB on the disk.
"""

import argparse
import io
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
import requests
from playwright.sync_api import sync_playwright

from benchmarks.dashboard import PAGES, served, timed
from core.workspace import Workspace
from tests.pages.browser import PATIENCE, launch, settle
from tests.pages.small_campaign import finish

CHANNELS, RATE, ROWS = 16, 512, 20_000
CHUNK = 4 << 20
USUAL_ROUNDS = 4


def write_csv(path, size):
    block = io.BytesIO()
    np.savetxt(block, np.random.default_rng(0).normal(size=(ROWS, CHANNELS)), "%.5f", ",")
    lines, row = block.getvalue().splitlines(), 0
    with path.open("wb") as file:
        file.write(",".join(["time [s]", *(f"A{i} [g]" for i in range(CHANNELS))]).encode() + b"\n")
        while file.tell() < size:
            file.writelines(b"%.9f,%b\n" % (i / RATE, line) for i, line in enumerate(lines, row))
            row += ROWS


def start_import(url, path):
    """As a colleague would, into a campaign of its own. Returns the job's id."""
    with requests.Session() as session, path.open("rb") as file:
        session.trust_env = False
        asked = {"name": path.name, "size": path.stat().st_size, "key": ""}
        upload = session.post(f"{url}uploads", json=asked).json()["id"]
        while chunk := file.read(CHUNK):
            session.put(f"{url}uploads/{upload}/{file.tell() - len(chunk)}", chunk)
        started = session.post(f"{url}imports", json={"campaign": "", "uploads": [upload]})
    return started.json()["job"]


def one_round(page, seconds):
    for name in PAGES:
        link = page.locator("#side-bar").get_by_role("link", name=name)
        seconds.setdefault(name, []).append(timed(page, link.click))


def measure(url, campaign, large, log):
    usual, during = {}, {}
    with sync_playwright() as playwright, launch(playwright) as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        page.set_default_timeout(PATIENCE)
        page.goto(f"{url}runs?campaign={campaign}")
        settle(page)
        one_round(page, {})
        for _ in range(USUAL_ROUNDS):
            one_round(page, usual)
        job, start = start_import(url, large), time.monotonic()
        while f"{job}: import " not in log.read_text("utf-8"):
            one_round(page, during)
        took = time.monotonic() - start
        assert f"{job}: import 'Import {large.name}' done" in log.read_text("utf-8")
        for _ in range(USUAL_ROUNDS):
            one_round(page, usual)
    return usual, during, took


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--megabytes", type=float, default=600)
    size = parser.parse_args().megabytes
    with tempfile.TemporaryDirectory() as name:
        large, root = Path(name, "large.csv"), Path(name, "workspace")
        write_csv(large, size * 1e6)
        with Workspace(root) as workspace:
            finish(workspace, job := workspace.campaigns.add_example("demo"))
        with served(root) as (url, _):
            usual, during, took = measure(url, job.campaign, large, root / "wheelforce.log")
    print(f"{size:.0f} MB imported in about {took:.0f} s, over {len(during[PAGES[0]])} rounds")
    print(f"{'':10}{'usual':>8}{'during':>8}{'ratio':>8}{'slowest':>9}  (medians, seconds)")
    for page in PAGES:
        before, now = statistics.median(usual[page]), statistics.median(during[page])
        print(f"{page:10}{before:8.2f}{now:8.2f}{now / before:8.2f}{max(during[page]):9.2f}")


if __name__ == "__main__":
    main()
