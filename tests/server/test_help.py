import re
from urllib.parse import urldefrag, urljoin

import pytest

from app import create_app
from core.workspace import Workspace
from pages.shell.table import PAGES


@pytest.fixture
def client(tmp_path):
    with Workspace(tmp_path) as workspace:
        yield create_app(workspace).server.test_client()


def test_every_page_has_its_section(client):
    sections = re.findall(r'<h2 id="([^"]+)"', client.get("/help/dashboard").text)
    assert set(PAGES) - set(sections) == set()


def test_every_link_and_picture_of_the_manual_is_served(client):
    waiting, seen = ["/help/index"], set()
    while waiting:
        with client.get(address := waiting.pop()) as answer:
            assert answer.status_code == 200, address
            text = answer.text if answer.mimetype == "text/html" and "help" in address else ""
        for link in re.findall(r'<(?:a|img|link) [^>]*?(?:href|src)="([^":]+)"', text):
            if (goal := urldefrag(urljoin(address, link)).url) not in seen:
                seen.add(goal)
                waiting.append(goal)
    assert {"/help/glossary", "/help/design-loads", "/assets/help.css"} < seen


def test_a_page_that_the_manual_lacks_is_not_found(client):
    assert client.get("/help/nothing").status_code == 404
