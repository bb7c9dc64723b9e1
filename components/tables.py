"""A plain table for a few rows, and a grid that sorts, filters, edits and selects for many."""

import zlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import dash_ag_grid as dag
from dash import html
from dash.development.base_component import Component

from components.actions import marks
from components.panels import Tone

# Pixels. A character is that of the widest usual system font.
_ROW_HEIGHT = 36
_CHARACTER, _PADDING, _ICON = 8, 28, 18
_WORDS, _WIDEST_TITLE, _WIDEST = 110, 200, 340


@dataclass(frozen=True)
class Column:
    """choices: set by one click."""

    field: str
    title: str
    editable: bool = False
    numeric: bool = False
    choices: Sequence[str] = ()


@dataclass(frozen=True)
class Cell:
    """A value that sorts, shown as `text`: as a link, a badge of that tone, or beside a colour."""

    value: str | float | None
    text: str | None = None
    link: str = ""
    tone: Tone | None = None
    colour: str = ""
    tip: str = ""


def table(
    header: Sequence[str],
    rows: Sequence[Sequence[str | Component | None]],
    numeric: Collection[int] = (),
    *,
    scrolls: bool = True,
) -> Component:
    """numeric: the places of the columns that hold figures."""
    styles = ["numeric" if place in numeric else "" for place in range(len(header))]
    head = html.Tr([html.Th(text, className=s) for text, s in zip(header, styles, strict=True)])
    body = [
        html.Tr([html.Td(cell, className=s) for cell, s in zip(row, styles, strict=True)])
        for row in rows
    ]
    style = "table scrolls" if scrolls else "table"
    return html.Div(html.Table([html.Thead(head), html.Tbody(body)]), className=style)


def shown_cell(cell: Cell) -> Component:
    """For a plain table, as a grid would draw it."""
    text = cell.text if cell.text is not None else str(cell.value)
    looks: dict[str, Any] = {
        "className": f"badge {cell.tone}" if cell.tone else "",
        "title": cell.tip,
    }
    if cell.link:
        return html.A(text, href=cell.link, **looks, **marks(route=""))
    return html.Span(text, **looks)


def grid(
    name: str,
    columns: Sequence[Column],
    rows: Sequence[Mapping[str, Cell | str | float | None]],
    *,
    on_edit: str = "",
    selectable: bool = False,
    most_rows: int = 12,
) -> Component:
    """Each row has an "id". An edit calls the action `on_edit` with `id`, `field` and `value`.

    Buttons and forms that hold the value `grid=name` get the ticked, shown rows' ids as `rows`.
    """
    options: dict[str, Any] = {
        "rowHeight": _ROW_HEIGHT,
        "headerHeight": _ROW_HEIGHT,
        "singleClickEdit": True,
        "stopEditingWhenCellsLoseFocus": True,
        "suppressMovableColumns": True,
        "suppressFieldDotNotation": True,
        "suppressScrollOnNewData": True,
        "animateRows": False,
        "rowBuffer": 4,
        "tooltipShowMode": "whenTruncated",
    }
    if selectable:
        options["rowSelection"] = {"mode": "multiRow", "selectAll": "filtered"}
        options["selectionColumnDef"] = {"width": 44, "maxWidth": 44}
    long = len(rows) > most_rows
    # Half a row that shows tells that there are more.
    shown = most_rows + 0.5 if long else len(rows)
    component: Component = dag.AgGrid(
        id={"grid": name, "edit": on_edit},
        columnDefs=[
            _definition(c, [_cell(row.get(c.field, "")) for row in rows], bool(on_edit), long)
            for c in columns
        ],
        rowData=[_row(row) for row in rows],
        getRowId="params.data.id",
        # Left at its default, each drawing of the page would untick all rows.
        selectedRows=None,
        # A filter outlasts a drawing of the page, but never hides rows that are new.
        filterModel={},
        persistence=zlib.crc32(ascii([row["id"] for row in rows]).encode()) + 1,
        persisted_props=["filterModel"],
        persistence_type="memory",
        dashGridOptions=options,
        className="grid",
        style={"height": (max(shown, 1) + 1) * _ROW_HEIGHT + 4},
    )
    return component


def for_ticked(*controls: Component) -> Component:
    """Controls that show while rows of the grid in their card are ticked."""
    return html.Div(list(controls), className="buttons selection")


def _definition(
    column: Column, cells: Sequence[Cell], can_edit: bool, long: bool
) -> dict[str, Any]:
    """Columns share the width by what they hold. Where it is short, only plain words give way."""
    editable = column.editable and can_edit
    filters = long and all(isinstance(cell.value, str) for cell in cells) and not column.numeric
    title = min(_width(column.title) + _ICON * filters, _WIDEST_TITLE)
    content = max(map(_cell_width, cells), default=0)
    if column.choices:
        content = sum(map(_width, column.choices))
    wanted = max(title, content, _WORDS * editable)
    whole = column.numeric or column.choices or all(cell.tone for cell in cells)
    definition: dict[str, Any] = {
        "field": column.field,
        "headerName": column.title,
        "headerTooltip": column.title,
        "editable": editable,
        "cellDataType": False,
        "cellRenderer": "Cell",
        "cellClass": ["numeric"] * column.numeric + ["editable"] * editable,
        "headerClass": "ag-right-aligned-header" if column.numeric else "",
        "flex": min(wanted, _WIDEST),
        "minWidth": wanted if whole else max(title, min(content, _WORDS)),
        "filter": filters,
        "filterParams": {"filterOptions": ["contains"], "maxNumConditions": 1},
    }
    if column.choices and can_edit:
        definition["cellRenderer"] = "Choices"
        definition["cellRendererParams"] = {"choices": list(column.choices)}
    return definition


def _width(text: str) -> int:
    return _PADDING + _CHARACTER * len(text)


def _cell_width(cell: Cell) -> int:
    return _width(cell.text or str(cell.value or "")) + _ICON * bool(cell.tone or cell.colour)


def _cell(entry: Cell | str | float | None) -> Cell:
    return entry if isinstance(entry, Cell) else Cell(entry)


def _row(row: Mapping[str, Cell | str | float | None]) -> dict[str, Any]:
    values = {field: _cell(cell).value for field, cell in row.items()}
    looks = {field: vars(cell) for field, cell in row.items() if isinstance(cell, Cell)}
    return {**values, "looks": looks}
