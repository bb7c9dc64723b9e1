"""A plain table for a few rows, and a grid that sorts, edits and selects for many."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import dash_ag_grid as dag
from dash import html
from dash.development.base_component import Component

from components.panels import Tone

_ROW_HEIGHT = 36


@dataclass(frozen=True)
class Column:
    """width: in pixels; columns without one share the rest. choices: set by one click."""

    field: str
    title: str
    editable: bool = False
    numeric: bool = False
    width: int | None = None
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

    Buttons and forms that hold the value `grid=name` get the selected rows' ids as `rows`.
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
    }
    if selectable:
        options["rowSelection"] = {"mode": "multiRow"}
        options["selectionColumnDef"] = {"width": 44, "maxWidth": 44}
    # Half a row that shows tells that there are more.
    shown = len(rows) if len(rows) <= most_rows else most_rows + 0.5
    component: Component = dag.AgGrid(
        id={"grid": name, "edit": on_edit},
        columnDefs=[_definition(column, bool(on_edit)) for column in columns],
        rowData=[_row(row) for row in rows],
        getRowId="params.data.id",
        # Left at its default, each drawing of the page would untick all rows.
        selectedRows=None,
        dashGridOptions=options,
        className="grid",
        style={"height": (max(shown, 1) + 1) * _ROW_HEIGHT + 4},
    )
    return component


def for_ticked(*controls: Component) -> Component:
    """Controls that show while rows of the grid in their card are ticked."""
    return html.Div(list(controls), className="buttons selection")


def _definition(column: Column, can_edit: bool) -> dict[str, Any]:
    editable = column.editable and can_edit
    definition: dict[str, Any] = {
        "field": column.field,
        "headerName": column.title,
        "editable": editable,
        "cellDataType": False,
        "cellRenderer": "Cell",
        "cellClass": ["numeric"] * column.numeric + ["editable"] * editable,
        "headerClass": "ag-right-aligned-header" if column.numeric else "",
        **({"width": column.width} if column.width else {"flex": 1, "minWidth": 100}),
    }
    if column.choices and can_edit:
        definition["cellRenderer"] = "Choices"
        definition["cellRendererParams"] = {"choices": list(column.choices)}
    return definition


def _row(row: Mapping[str, Cell | str | float | None]) -> dict[str, Any]:
    values = {field: cell.value if isinstance(cell, Cell) else cell for field, cell in row.items()}
    looks = {field: vars(cell) for field, cell in row.items() if isinstance(cell, Cell)}
    return {**values, "looks": looks}
