"""Finding the table in a file's first rows: where it starts, and what each column holds."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ...errors import AmbiguousFile, WheelforceError
from ..headings import split_heading, time_heading
from .cells import Cell, decimal_mark, is_missing, read_number
from .separators import SPACES, Row, is_value
from .stamps import is_date, is_stamp
from .title import cell_unit, find_headings, heading_cells, named_columns, row_text, stated_rate

Kind = Literal["number", "stamp", "date", "text"]

_SURE_ROWS = 24
"""So many rows of values in a row are the table, not a part of its title block."""

_SAMPLE_CELLS = 4000
_PREVIEW_ROWS, _PREVIEW_COLUMNS = 10, 16
_COMMENT = re.compile(r"#(?![\w/]+[!?]$|N/A$|#*$)|%|//|```|\*\*\*")


class NoTable(WheelforceError):
    """The rows hold no table of numbers."""


@dataclass(frozen=True)
class Field:
    """One column. decimal: its decimal mark, once known. rate: its own, where the title has one."""

    name: str
    unit: str
    kind: Kind
    decimal: str | None = None
    rate: float | None = None


@dataclass(frozen=True)
class Layout:
    """label: what messages call the file. line: the first line of values.

    title: the rows above that line. rate: the one that they state.
    """

    label: str
    line: int
    fields: tuple[Field, ...]
    title: tuple[Row, ...]
    rate: float | None
    preview: tuple[tuple[str, ...], ...]

    def question(self, problem: str, option: str, choices: Sequence[str] = ()) -> AmbiguousFile:
        return AmbiguousFile(f"{self.label} {problem}.", option, choices, self.preview)


def is_comment(cells: Sequence[Cell]) -> bool:
    return bool(cells) and isinstance(cells[0], str) and _COMMENT.match(cells[0]) is not None


def find_layout(
    label: str, rows: Sequence[Row], separator: str, decimal: str | None, line: int | None = None
) -> Layout:
    """decimal: the user's answer. line: the first line of values, where the format tells it."""
    rows = [row for row in rows if any(cell != "" for cell in row.cells)]
    sample = _sample([row for row in rows if row.line >= (line or 0)])
    if not sample:
        raise NoTable(f"{label} holds no rows of numbers; export the samples as a table.")
    columns = _columns(sample)
    kinds = [_kind(cells) for cells in columns]
    used = [i for i, cells in enumerate(columns) if any(cell != "" for cell in cells)]
    if line is None:
        first = _first_row(rows, sample, kinds, used)
    else:
        first = next(index for index, row in enumerate(rows) if row.line >= line)
    title = [heading_cells(row, separator, len(columns)) for row in rows[:first]]
    at_names, at_units = find_headings(title, used)
    names, units = ([] if at is None else title[at] for at in (at_names, at_units))
    names, units = (_aligned(cells, columns, kinds, used, separator) for cells in (names, units))
    width = max(len(columns), len(names))
    # The first rows may hold values in columns that have ended further down.
    columns = _columns([*(row.cells for row in rows[first : first + 3]), *sample], width)
    kinds += ["number"] * (width - len(kinds))
    marks = [
        decimal_mark(c) if k == "number" else None for c, k in zip(columns, kinds, strict=True)
    ]
    votes = Counter(mark for mark in marks if mark).most_common(1)
    usual = votes[0][0] if votes else decimal or ("." if separator == "," else None)
    rates = _column_rates(title, width, usual)
    headings = named_columns(_padded(names, width), _padded(units, width))
    fields = tuple(
        Field(name, unit or cell_unit(cells[:5]), kind, mark or usual, rate)
        for (name, unit), cells, kind, mark, rate in zip(
            headings, columns, kinds, marks, rates, strict=True
        )
    )
    statements = (stated_rate(row_text(row), usual) for row in rows[:first])
    shown = [rows[at] for at in (at_names, at_units) if at is not None] + list(
        rows[first:][:_PREVIEW_ROWS]
    )
    layout = Layout(
        label,
        rows[first].line,
        fields,
        tuple(rows[:first]),
        next((rate for rate in statements if rate), None),
        tuple(tuple(f"{cell}"[:60] for cell in row.cells[:_PREVIEW_COLUMNS]) for row in shown),
    )
    return _checked(layout, names, columns, used, separator, decimal)


def _padded(cells: Sequence[str], width: int) -> list[str]:
    return [*cells[:width], *[""] * (width - len(cells))]


def _sample(rows: Sequence[Row]) -> list[Sequence[Cell]]:
    """Rows of values from the later part, which the title block does not reach."""
    wanted = max(_SAMPLE_CELLS // max((len(row.cells) for row in rows[-3:]), default=1), 12)
    later = rows[len(rows) // 2 :] if len(rows) > 200 else rows
    spread = [
        row.cells
        for row in later[:: len(later) // min(wanted, 100) | 1]
        if not is_comment(row.cells)
    ]
    counts = [sum(map(is_value, cells[:60])) for cells in spread]
    words = [
        sum(not is_missing(c) for c in cells[:60]) - n
        for cells, n in zip(spread, counts, strict=True)
    ]
    shapes = Counter((len(c), w) for c, n, w in zip(spread, counts, words, strict=True) if n)
    if not shapes:
        return []
    # The shape with most values in all, so that a long title block does not outvote a short table.
    width, wordiness = max(
        shapes, key=lambda shape: shapes[shape] * (shape[0] - shape[1]) / (1 + shape[1])
    )
    return [
        cells
        for cells, count, word_count in zip(spread, counts, words, strict=True)
        if count and word_count <= wordiness and (len(cells) >= width or len(rows) > 200)
    ]


def _columns(rows: Sequence[Sequence[Cell]], width: int | None = None) -> list[list[Cell]]:
    # One stray long row does not widen the table.
    width = width or sorted(map(len, rows))[-1 - len(rows) // 30]
    return [[cells[i] if i < len(cells) else "" for cells in rows] for i in range(width)]


def _kind(cells: Sequence[Cell]) -> Kind:
    present = [cell for cell in cells if not is_missing(cell)][:20]
    if 2 * sum(read_number(cell) is not None for cell in present) >= len(present):
        return "number"
    if 2 * sum(map(is_stamp, present)) >= len(present):
        return "stamp"
    return "date" if 2 * sum(map(is_date, present)) >= len(present) else "text"


def _first_row(
    rows: Sequence[Row],
    sample: Sequence[Sequence[Cell]],
    kinds: Sequence[Kind],
    used: Sequence[int],
) -> int:
    """The start of the first long run of value rows that no new row of headings interrupts."""
    watched = [i for i in used if kinds[i] != "text"][:60]
    fewest = min(sum(i < len(cells) and cells[i] != "" for i in watched) for cells in sample)
    runs: list[list[int]] = [[]]
    seen = set()
    for index, row in enumerate(rows):
        cells = [(row.cells[i] if i < len(row.cells) else "", kinds[i]) for i in watched]
        fits = [_fits(cell, kind) for cell, kind in cells if not is_missing(cell)]
        words = fits.count(False)
        # A word that leads a row labels it, unless it only stands before a number.
        labelled = fits[:1] == [False] and not (
            words == 1 and re.search(r"\d$", f"{cells[0][0]}") and len(fits) > 2
        )
        whole = len(row.cells) > watched[-1] or len(fits) >= fewest
        if whole and not (is_comment(row.cells) or labelled) and 3 * words <= len(fits) and fits:
            if runs[-1] or not _numbers_the_columns(row.cells, sample):
                runs[-1].append(index)
        elif 2 * words > len(watched) and tuple(row.cells) not in seen:
            seen.add(tuple(row.cells))
            runs.append([])
        if len(runs[-1]) >= _SURE_ROWS:
            break
    longest = max(runs, key=len)
    return (
        longest[0] if longest else next(i for i, row in enumerate(rows) if row.cells is sample[0])
    )


def _fits(cell: Cell, kind: Kind) -> bool:
    return read_number(cell) is not None if kind == "number" else is_stamp(cell) or is_date(cell)


def _numbers_the_columns(cells: Sequence[Cell], sample: Sequence[Sequence[Cell]]) -> bool:
    """Whether the row is 0, 1, 2, … above rows that are not all whole numbers."""
    texts = [cell if isinstance(cell, str) else f"{cell:g}" for cell in cells if cell != ""]
    counting = any(texts == [f"{start + i}" for i in range(len(texts))] for start in (0, 1))
    fractions = sum(bool(re.search(r"[.,]\d*[1-9]", f"{cell}")) for cell in sample[-1])
    return counting and len(texts) > 2 and fractions >= len(texts) - 1


def _aligned(
    headings: list[str],
    columns: Sequence[Sequence[Cell]],
    kinds: Sequence[Kind],
    used: Sequence[int],
    separator: str,
) -> list[str]:
    """The headings above their columns, where the two rows count their cells differently."""
    filled = [heading for heading in headings if heading]
    if (
        separator == "\t"
        and len(filled) == len(used)
        and any(i >= len(headings) or not headings[i] for i in used[1:])
        and len(used) < len(columns)
    ):
        by_column = dict(zip(used, filled, strict=True))
        return [by_column.get(i, "") for i in range(len(columns))]
    if len(headings) == used[-1] and headings:
        counts = all(re.fullmatch(r"\d+", f"{cell}") for cell in columns[0]) and len(
            set(columns[0])
        ) == len(columns[0])
        timed = time_heading(*split_heading(headings[0])) is not None
        # R leaves its row numbers without a heading; spaces split a date from its time.
        if (
            kinds[:2] == ["date", "stamp"]
            or (counts and not timed)
            or (counts and _rises(columns[1]))
        ):
            return ["", *headings]
    return headings


def _rises(cells: Sequence[Cell]) -> bool:
    values = [
        n.point if n.point is not None else n.comma or 0.0 for c in cells if (n := read_number(c))
    ]
    return len(values) > 2 and values == sorted(values) and values[0] < values[-1]


def _column_rates(
    title: Sequence[Sequence[str]], width: int, decimal: str | None
) -> list[float | None]:
    """Each column's rate, from a row such as catman's "dt =20 ms" in every cell."""
    for cells in title:
        if len(cells) >= max(width - 1, 2) and all(stated_rate(c, decimal) for c in cells[:2]):
            return [stated_rate(cell, decimal) for cell in _padded(cells, width)]
    return [None] * width


def _checked(
    layout: Layout,
    names: Sequence[str],
    columns: Sequence[Sequence[Cell]],
    used: Sequence[int],
    separator: str,
    decimal: str | None,
) -> Layout:
    """Refuse a table whose commas may be decimal marks, or whose headings do not cover it."""
    whole = all(re.fullmatch(r"[-+]?\d*", f"{cell}") for cells in columns for cell in cells)
    if separator == "," and whole and not names and len(columns) == 2 and decimal is None:
        raise layout.question(
            "may have two columns of whole numbers or one with decimal commas; "
            'give the decimal mark with --decimal "." or --decimal ","',
            "decimal",
            (".", ","),
        )
    if names and used[-1] >= len(names):
        if separator == SPACES or (separator == "," and whole):
            cause = "spaces in a name" if separator == SPACES else "a comma in a number"
            raise WheelforceError(
                f"{layout.label} has {len(names)} headings above {used[-1] + 1} columns, so "
                f"{cause} cannot be told from a separator; save it with tabs or semicolons."
            )
    if separator == SPACES and len(names) > used[-1] + 1:
        return replace(layout, fields=tuple(replace(f, name="", unit="") for f in layout.fields))
    return layout
