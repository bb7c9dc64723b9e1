"""A table as data: pages and commands show it, and it is saved as CSV or in a workbook."""

import csv
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from .formats import text_cell
from .wording import MISSING, fixed, with_unit

Value = str | float | None
Kind = Literal["text", "unit", "number", "load", "fit", "ratio", "share", "damage", "time"]
"""load: in its column's unit, or else in that of its row's `unit` column. share: from 0 to 1."""

_DIGITS, _MOST_DECIMALS = 3, 6


@dataclass(frozen=True)
class Column:
    title: str
    unit: str = ""
    kind: Kind = "text"

    @property
    def numeric(self) -> bool:
        return self.kind not in ("text", "unit")

    @property
    def heading(self) -> str:
        return with_unit(self.title, self.unit)


@dataclass(frozen=True)
class Table:
    """rows: a value for each column, in full precision; None where there is none.

    note: what a reader must know to use the figures.
    """

    title: str
    columns: tuple[Column, ...]
    rows: tuple[tuple[Value, ...], ...]
    note: str = ""

    def without_empty_columns(self) -> "Table":
        places = range(len(self.columns))
        filled = [i for i in places if any(row[i] not in (None, "") for row in self.rows)]
        return self._only(filled) if self.rows else self

    def without(self, *titles: str) -> "Table":
        return self._only(
            [i for i, column in enumerate(self.columns) if column.title not in titles]
        )

    def _only(self, kept: Sequence[int]) -> "Table":
        rows = tuple(tuple(row[place] for place in kept) for row in self.rows)
        return Table(self.title, tuple(self.columns[place] for place in kept), rows, self.note)

    def decimals(self) -> list[list[int]]:
        """For each cell. A column has one number format; loads have one for each unit."""
        at = next((i for i, column in enumerate(self.columns) if column.kind == "unit"), None)

        def group(row: Sequence[Value], place: int) -> tuple[Kind, Value]:
            column = self.columns[place]
            if column.kind != "load":
                return column.kind, place
            return column.kind, column.unit if column.unit or at is None else row[at]

        groups: dict[tuple[Kind, Value], list[Value]] = {}
        for row in self.rows:
            for place, value in enumerate(row):
                groups.setdefault(group(row, place), []).append(value)
        digits = {key: _decimals(key[0], of) for key, of in groups.items()}
        return [[digits[group(row, place)] for place in range(len(row))] for row in self.rows]

    def texts(self) -> list[list[str]]:
        """The cells, rounded for reading."""
        return [
            [_text(*cell) for cell in zip(row, self.columns, decimals, strict=True)]
            for row, decimals in zip(self.rows, self.decimals(), strict=True)
        ]

    def csv(self) -> bytes:
        """In full precision, shares in %, and so that a spreadsheet takes no text for a formula."""
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow(
            text_cell(with_unit(c.title, "%") if c.kind == "share" else c.heading)
            for c in self.columns
        )
        for row in self.rows:
            writer.writerow(_plain(*cell) for cell in zip(row, self.columns, strict=True))
        return text.getvalue().encode("utf-8-sig", errors="replace")


def load_texts(units: Sequence[str], rows: Sequence[Sequence[float | None]]) -> list[list[str]]:
    """Each row's loads with that row's unit. Loads of one unit have one number format."""
    width = max(map(len, rows), default=0)
    columns = (Column("", kind="unit"), *[Column("", kind="load")] * width)
    values = tuple((unit, *row) for unit, row in zip(units, rows, strict=True))
    return [
        [text if text == MISSING else f"{text} {unit}".rstrip() for text in texts]
        for unit, *texts in Table("", columns, values).texts()
    ]


def _decimals(kind: Kind, values: Sequence[Value]) -> int:
    if kind not in ("number", "load"):
        return 1 if kind in ("fit", "share") else 2
    numbers = [abs(v) for v in values if not isinstance(v, str | None) and math.isfinite(v)]
    if all(number == round(number) for number in numbers):
        return 0
    # The largest gets three digits; a load four up to 4999, as smaller loads share its format.
    largest = max(numbers) / (5 if kind == "load" else 1)
    return min(max(_DIGITS - 1 - math.floor(math.log10(largest)), 0), _MOST_DECIMALS)


def _text(value: Value, column: Column, decimals: int) -> str:
    if isinstance(value, str):
        return value
    if value is None or not math.isfinite(value):
        return MISSING
    if column.kind == "share":
        return f"{fixed(100 * value, decimals)} %"
    return f"{value:.{decimals}e}" if column.kind == "damage" else fixed(value, decimals)


def _plain(value: Value, column: Column) -> Value:
    if isinstance(value, str):
        return text_cell(value)
    if value is None or not math.isfinite(value):
        return None
    number = float(100 * value if column.kind == "share" else value)
    return value if isinstance(value, int) and column.kind != "share" else number
