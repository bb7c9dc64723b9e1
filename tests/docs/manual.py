"""The README and the docs, parsed as a reader's browser would."""

import re
from pathlib import Path

from markdown_it import MarkdownIt

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def tokens(page):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text(encoding="utf-8"))


def blocks(page, language):
    """(the number of its first line, its text) for each fenced block in that language."""
    fences = [token for token in tokens(page) if token.type == "fence"]
    return [(f.map[0] + 2, f.content) for f in fences if f.info.strip() == language]


def links(page):
    inline = [child for token in tokens(page) for child in token.children or ()]
    return [
        t.attrs.get("href") or t.attrs["src"] for t in inline if t.type in ("link_open", "image")
    ]


def anchors(page):
    """As GitHub makes them of the headings."""
    parsed = tokens(page)
    titles = [parsed[i + 1] for i, token in enumerate(parsed) if token.type == "heading_open"]
    texts = ["".join(child.content for child in title.children) for title in titles]
    return {re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-") for text in texts}
