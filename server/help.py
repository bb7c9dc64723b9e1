"""The manual in `docs/`, served as pages of the application: help needs no network."""

import re
from functools import cache
from itertools import pairwise
from pathlib import Path

from flask import Flask, Response, abort, render_template_string, send_from_directory
from markupsafe import Markup

from server.access import for_viewers

_DOCS = Path(__file__).resolve().parents[1] / "docs"
_INDEX = "index"
_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{{ title }} · Wheelforce help</title>
<link rel="icon" href="../assets/favicon.ico">
<link rel="stylesheet" href="../assets/help.css">
</head>
<body class="manual">
<nav>
<a href="../">Wheelforce</a>
{% for name, text in contents %}
<a href="{{ name }}"{% if name == current %} aria-current="page"{% endif %}>{{ text }}</a>
{% endfor %}
</nav>
<main>{{ body }}</main>
</body>
</html>
"""


def add_help(server: Flask) -> None:
    @server.get("/help/<topic>")
    @for_viewers
    def help_page(topic: str) -> str:
        if topic not in {path.stem for path in _DOCS.glob("*.md")}:
            abort(404, "The manual has no such page; start from its index at help/index.")
        title, body = _rendered(topic)
        contents = [(_INDEX, "Contents"), *_listed()]
        return render_template_string(
            _PAGE, title=title, body=Markup(body), contents=contents, current=topic
        )

    @server.get("/help/images/<picture>")
    @for_viewers
    def help_image(picture: str) -> Response:
        return send_from_directory(_DOCS / "images", picture)


def _text(name: str) -> str:
    return (_DOCS / f"{name}.md").read_text(encoding="utf-8")


def _listed() -> list[tuple[str, str]]:
    """The name and the title of each page in the index's tables."""
    rows = re.findall(r"(?m)^\| \[(.+?)\]\(([\w-]+)\.md\)", _text(_INDEX))
    return [(name, title) for title, name in rows]


@cache
def _rendered(name: str) -> tuple[str, str]:
    """A page's title and its HTML. Headings get the anchors that GitHub gives them."""
    from markdown_it import MarkdownIt

    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens, titles = parser.parse(_text(name)), []
    for before, token in pairwise(tokens):
        children = token.children or []
        if before.type == "heading_open":
            titles.append("".join(child.content for child in children))
            before.attrSet("id", re.sub(r"[^\w\- ]", "", titles[-1].lower()).replace(" ", "-"))
        for link in (child for child in children if child.type == "link_open"):
            link.attrSet("href", _address(str(link.attrs["href"])))
    return titles[0], parser.renderer.render(tokens, parser.options, {})


def _address(link: str) -> str:
    """The files beside `docs/`, such as the README, are not installed."""
    return _INDEX if link.startswith("../") else re.sub(r"^([\w-]+)\.md", r"\1", link)
