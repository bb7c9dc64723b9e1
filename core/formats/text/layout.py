"""A table's layout: its shape, and the name, unit and decimal mark of each column."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import AmbiguousFile, WheelforceError
from ..headings import split_heading, time_heading
from ..options import DECIMAL_MARKS
from ..timebase.stated_rates import column_rates, title_rate
from .cells import Cell, cell_text, decimal_mark, read_number
from .separators import SPACES, Row, is_value
from .shape import Kind, Shape, cell_at, find_shape, first_row, rises
from .title import (
    find_headings,
    heading_cells,
    named_columns,
    names_all,
    told_apart,
    without_labels,
)

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 10, 16


class NoTable(WheelforceError):
    """The rows hold no table of numbers."""


@dataclass(frozen=True)
class Field:
    """One column. decimal: its decimal mark, if known. rate: its own, where the title has one."""

    name: str
    unit: str
    kind: Kind
    decimal: str | None = None
    rate: float | None = None


@dataclass(frozen=True)
class Layout:
    """label: what messages call the file. line: the first line of values.

    title: the rows above that line. rate: the one that they state.
    headings: those of them that hold the names and the units.
    """

    label: str
    line: int
    fields: tuple[Field, ...]
    title: tuple[Row, ...]
    rate: float | None
    preview: list[list[str]]
    headings: tuple[Row, ...]

    def question(self, problem: str, option: str, choices: Sequence[str] = ()) -> AmbiguousFile:
        return AmbiguousFile(f"{self.label} {problem}.", option, choices, self.preview)

    def decimal_question(self, problem: str) -> AmbiguousFile:
        remedy = 'give the decimal mark with --decimal "." or --decimal ","'
        return self.question(f"{problem}; {remedy}", "decimal", DECIMAL_MARKS)


def preview(rows: Sequence[Row]) -> list[list[str]]:
    shown = rows[:_PREVIEW_ROWS]
    return [[cell_text(cell)[:60] for cell in row.cells[:_PREVIEW_COLUMNS]] for row in shown]


def find_layout(
    label: str, rows: Sequence[Row], separator: str, decimal: str | None, line: int | None = None
) -> Layout:
    """decimal: the user's answer. line: the first line of values, where the format tells it."""
    rows = [row for row in rows if row.cells.count("") < len(row.cells)]
    skipped = sum(row.line < (line or 0) for row in rows)
    shape = find_shape(rows[skipped:])
    first = None if shape is None else skipped if line else first_row(rows, shape)
    if shape is None or first is None:
        raise NoTable(f"{label} holds no rows of numbers; export the samples as a table.")
    title = [_above_columns(row, shape, separator) for row in rows[:first]]
    above = without_labels(title, shape.columns)
    if separator != SPACES and title and names_all(rows[first - 1], len(shape.columns)):
        # Beside headings with the table's own separator, a sentence of as many words is none.
        above = [cells if row.cells[1:] else [] for cells, row in zip(above, rows, strict=False)]
    at = find_headings(above, shape.used)
    names, units = ([] if index is None else above[index] for index in at)
    if separator == SPACES and len(names) != len(shape.columns):
        names = []  # Words that do not line up with the columns are a title.

    width = max(len(shape.columns), len(names))
    kinds: list[Kind] = [shape.kinds[i] if i in shape.used else "number" for i in range(width)]
    # The first rows may hold values in columns that end further down.
    columns = [
        [*(cell_at(row.cells, i) for row in rows[first : first + 3]), *below]
        for i, below in enumerate([*shape.columns, *[[]] * (width - len(shape.columns))])
    ]
    marks = [decimal_mark(cells) for cells in columns]
    votes = Counter(filter(None, marks)).most_common(1)
    usual = votes[0][0] if votes else decimal or ("." if separator == "," else None)
    headings = named_columns(
        *([f"{cell_at(row, i)}" for i in range(width)] for row in (names, units))
    )
    if names and at[0] is not None:
        headings = told_apart(headings, above, at[0], at[1])
    rates = column_rates(title, width, usual)
    fields = tuple(
        Field(name, unit or _unit_in(columns[i]), kinds[i], marks[i] or usual, rates[i])
        for i, (name, unit) in enumerate(headings)
    )
    heading_rows = tuple(rows[index] for index in at if index is not None)
    shown = preview([*heading_rows, *rows[first:]])
    rate = title_rate([list(map(cell_text, row.cells)) for row in rows[:first]], usual)
    layout = Layout(label, rows[first].line, fields, tuple(rows[:first]), rate, shown, heading_rows)
    if separator == ",":
        _check_commas(layout, shape, names or next(reversed(title), []), decimal)
    return layout


def _unit_in(cells: Sequence[Cell]) -> str:
    """The unit that is typed beside a column's numbers, if any."""
    numbers = (read_number(cell) for cell in cells[:5])
    return next((number.unit for number in numbers if number and number.unit), "")


def _above_columns(row: Row, shape: Shape, separator: str) -> list[str]:
    """A row of the title with each cell above its column, where the two count them differently."""
    width, used = len(shape.columns), shape.used
    split_stamp = shape.kinds[:2] == ["date", "stamp"]
    cells = heading_cells(row, separator, (width, width - 1) if split_stamp else (width,))
    filled = [cell for cell in cells if cell]
    if separator == "\t" and len(filled) == len(used) and not all(cell_at(cells, i) for i in used):
        by_column = dict(zip(used, filled, strict=True))  # Aligned by more than one tab.
        return [by_column.get(i, "") for i in range(width)]
    if not cells or len(cells) != used[-1]:
        return cells
    # R leaves its row numbers without a heading, and spaces split a date from its time.
    numbers_rows = rises(shape.columns[0]) and all(f"{c}".isdecimal() for c in shape.columns[0])
    heads_first = time_heading(*split_heading(cells[0])) is not None and not rises(shape.columns[1])
    return ["", *cells] if split_stamp or (numbers_rows and not heads_first) else cells


def _check_commas(layout: Layout, shape: Shape, above: Sequence[str], decimal: str | None) -> None:
    """Whole numbers between commas may be the halves of numbers with decimal commas."""
    if not all(re.fullmatch(r"[-+]?\d*", f"{cell}") for cells in shape.columns for cell in cells):
        return
    width, headings = shape.used[-1] + 1, [cell for cell in above if cell and not is_value(cell)]
    if 1 < len(headings) == len(above) < width:
        raise WheelforceError(
            f"{layout.label} has {len(above)} headings above {width} columns, so a comma in a "
            "number cannot be told from a separator; save it with tabs or semicolons."
        )
    if width == 2 and not headings and decimal is None:
        raise layout.decimal_question(
            "may have two columns of whole numbers, or one with decimal commas"
        )
