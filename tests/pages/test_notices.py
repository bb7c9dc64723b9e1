"""What the Runs page says of a drop, and when it stops saying it."""

import json
import time
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from app import create_app
from core.workspace import Workspace
from tests.pages.browser import click, open_page, settle, upload
from tests.pages.small_campaign import add_runs, samples, write
from tests.server.using import draw, drop


@pytest.fixture
def site(tmp_path):
    with Workspace(tmp_path / "workspace") as workspace:
        campaign, client = workspace.campaigns.create("Car").id, create_app(workspace).server

        def bring(name, seed=None):
            content = write(tmp_path / "a.csv", samples(seed)).read_bytes() if seed else b"\0\1"
            return workspace.jobs.wait(drop(client.test_client(), campaign, name, content))

        def text(page="runs"):
            return json.dumps(draw(client.test_client(), page, campaign=campaign))

        yield SimpleNamespace(workspace=workspace, bring=bring, text=text)


def later(monkeypatch, seconds):
    monkeypatch.setattr("pages.notices.time", SimpleNamespace(time=lambda: time.time() + seconds))


def test_already_here_outlasts_the_next_drop_but_not_a_quarter_of_an_hour(site, monkeypatch):
    for name, seed in [("lap.csv", 1), ("copy.csv", 1), ("other.csv", 2)]:
        site.bring(name, seed)
    assert "Already here: copy.csv" in site.text()
    later(monkeypatch, 900)
    assert "Already here" not in site.text()


def test_already_here_goes_with_its_run(site):
    site.bring("lap.csv", 1)
    site.workspace.bin.delete(site.bring("lap.csv", 1).outputs)
    assert "Already here" not in site.text()


def test_a_refusal_stays_until_that_file_comes_in(site):
    assert site.bring("lap.csv").error.startswith("lap.csv ")
    site.bring("other.csv", 2)
    assert "Run again" in site.text()
    site.bring("lap.csv", 1)
    assert "Run again" not in site.text()


def test_after_a_day_a_refusal_is_on_the_jobs_page_only(site, monkeypatch):
    site.bring("lap.csv")
    later(monkeypatch, 25 * 3600)
    assert "Run again" not in site.text() and "Run again" in site.text("jobs")


def test_a_remark_comes_into_view_and_an_error_stays_on_its_page(page, dashboard, tmp_path):
    files = [write(tmp_path / f"lap{n}.csv", samples(n)) for n in range(6)]
    add_runs(dashboard.workspace, files)
    page.set_viewport_size({"width": 1280, "height": 500})
    open_page(page, dashboard, "runs")
    with page.expect_file_chooser() as chooser:
        page.get_by_text("Choose files").click()
    page.evaluate("scrollTo(0, 1e4)")
    chooser.value.set_files(files[:1])
    remark = page.get_by_text("Already here: lap0.csv")
    expect(remark).to_be_in_viewport()
    settle(page)
    header = page.locator("#header").bounding_box()
    assert remark.bounding_box()["y"] >= header["y"] + header["height"]

    (tmp_path / "empty.csv").touch()
    upload(page, "Choose files", [tmp_path / "empty.csv"])
    expect(page.locator("#notices .bad")).to_contain_text("empty.csv is empty")
    click(page, "Signals", "link")
    expect(page.locator("#notices .bad")).to_have_count(0)
