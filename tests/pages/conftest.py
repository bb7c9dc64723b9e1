import os
from contextlib import contextmanager
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

from app import create_app
from core.workspace import Workspace
from server.running import Server
from tests.pages.browser import PATIENCE, find_chromium, launch


@contextmanager
def _served(folder):
    with Workspace(folder) as workspace, Server(create_app(workspace), port=0) as server:
        yield SimpleNamespace(workspace=workspace, url=server.url)


@pytest.fixture
def dashboard(tmp_path):
    """An empty workspace, served on a free port."""
    with _served(tmp_path / "workspace") as served:
        yield served


@pytest.fixture(scope="module")
def browser():
    """One for each module: other tests start Playwright too, and a process can hold only one."""
    if not find_chromium():
        if os.environ.get("CI"):
            pytest.fail("CI needs Chromium on the PATH for the browser tests")
        pytest.skip("the browser tests need Chromium or Chrome on the PATH")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE / 2)
    with sync_playwright() as playwright, launch(playwright) as chromium:
        yield chromium


@pytest.fixture
def page(browser, request):
    """A tab that fails the test on any console error, and on any request to another host."""
    if "dashboard" in request.fixturenames:
        request.getfixturevalue("dashboard")  # The server has to outlive the tab.
    faults = []

    def check(outgoing):
        url = urlsplit(outgoing.url)
        if url.scheme not in ("data", "blob") and url.hostname not in ("127.0.0.1", "localhost"):
            faults.append(f"request to {outgoing.url}")

    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        context.set_default_timeout(PATIENCE)
        context.on("request", check)
        context.on("console", lambda note: note.type == "error" and faults.append(note.text))
        context.on("weberror", lambda fault: faults.append(str(fault.error)))
        yield context.new_page()
        seen = list(faults)
    assert not seen
