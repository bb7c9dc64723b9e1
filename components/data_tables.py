"""A table of the core as a card, with its download."""

from collections.abc import Callable

from dash import html
from dash.development.base_component import Component

from components.actions import download_button
from components.panels import card, hint
from components.tables import table
from core.tables import Table

Look = Callable[[int, str, str], str | Component]
"""A row's place, a column's title and its cell's text → that text, or a link or badge of it."""

_MOST_ROWS, _WITHOUT_SCROLLING = 60, 24


def data_table(data: Table, look: Look | None = None) -> Component:
    rows = [
        [
            look(place, c.title, text) if look else text
            for c, text in zip(data.columns, row, strict=True)
        ]
        for place, row in enumerate(data.texts()[:_MOST_ROWS])
    ]
    numeric = [place for place, column in enumerate(data.columns) if column.numeric]
    shown = table(
        [c.heading for c in data.columns], rows, numeric, scrolls=len(rows) > _WITHOUT_SCROLLING
    )
    rest = len(data.rows) - len(rows)
    return html.Div(
        [shown, hint(f"The download has {rest:,} more.") if rest else None], className="data"
    )


def table_card(data: Table, url: str, *figures: Component, look: Look | None = None) -> Component:
    """figures: stand above the table. url: of its CSV."""
    content = data_table(data, look)
    return card(data.title, *figures, content, hint=data.note, aside=download_button("CSV", url))
