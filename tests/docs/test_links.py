from urllib.parse import unquote, urlsplit

import pytest

from tests.docs.manual import PAGES, ROOT, anchors, links, tokens

INDEX = ROOT / "docs" / "index.md"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_link_within_the_project_leads_somewhere(page):
    broken = []
    for link in links(page):
        address = urlsplit(link)
        goal = page.parent / unquote(address.path) if address.path else page
        if address.scheme:
            continue
        if not goal.exists() or (
            address.fragment and unquote(address.fragment) not in anchors(goal)
        ):
            broken.append(link)
    assert broken == []


def test_the_index_lists_every_page():
    pages = {page.name for page in PAGES if page.parent == INDEX.parent} - {INDEX.name}
    assert pages - {urlsplit(link).path for link in links(INDEX)} == set()


@pytest.mark.parametrize("page", PAGES[1:], ids=lambda page: page.stem)
def test_a_page_opens_with_its_title_and_then_its_purpose(page):
    title, _, _, first, *_ = tokens(page)
    assert (title.tag, first.type) == ("h1", "paragraph_open")
