"""Loads by corner: a plan of the vehicle to pick from, and a table of corners × components."""

from collections.abc import Callable, Mapping

from dash import html
from dash.development.base_component import Component

from components.actions import labelled, marks
from components.tables import Cell, shown_cell, table
from core.signals.corners import CORNER_NAMES, CORNERS, Layout


def plan(links: Mapping[str, str], current: str) -> Component:
    """Seen from above, with the front at the top. links: corner → the address that picks it."""

    def wheel(corner: str) -> Component:
        if corner not in links:
            return html.Span(corner, className="wheel")
        name = CORNER_NAMES[corner]
        style = "wheel current" if corner == current else "wheel"
        named = {"title": name, **labelled(name), **marks(route="")}
        return html.A(corner, href=links[corner], className=style, **named)

    return html.Nav([*map(wheel, CORNERS)], className="plan", **labelled("Corner"))


def load_grid(layout: Layout, cell: Callable[[str], Cell], current: str = "") -> Component:
    """One cell for each load of `layout`. Loads without a corner or a component follow by name."""
    grid = layout.grid()

    def shown(load: str | None) -> Component | None:
        if load is None:
            return None
        return html.Span(shown_cell(cell(load)), className="current" * (load == current))

    rows: list[list[str | Component | None]] = [
        [CORNER_NAMES[corner], *(shown(grid.cells.get((corner, c))) for c in grid.components)]
        for corner in grid.corners
    ]
    width = max(len(grid.components), 1)
    rows += [[load, shown(load), *[None] * (width - 1)] for load in grid.others]
    header = ["Corner", *(grid.components or [""])]
    return html.Div(table(header, rows, range(1, width + 1)), className="load-grid")
