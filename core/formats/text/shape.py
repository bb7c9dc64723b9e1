"""Finding the table among a file's first rows: where it starts, and what each column holds."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ..timebase.written_times import is_date, is_stamp
from .cells import Cell, cell_text, is_missing, read_number, value_of
from .separators import Row, is_value

Kind = Literal["number", "stamp", "date", "text"]

_SURE_ROWS = 24
"""So many rows of values on end are the table, not a part of its title block."""

_SAMPLE_CELLS = 2000
_WATCHED_COLUMNS = 60
_COMMENT = re.compile(r"#(?![\w/]+[!?]$|N/A$|#*$)|%|//|```|\*\*\*")


@dataclass(frozen=True)
class Shape:
    """columns: some cells of each column. used: the columns that are not empty."""

    columns: list[list[Cell]]
    kinds: list[Kind]
    used: list[int]


def is_comment(cells: Sequence[Cell]) -> bool:
    return bool(cells) and isinstance(cells[0], str) and _COMMENT.match(cells[0]) is not None


def cell_at(cells: Sequence[Cell], column: int) -> Cell:
    return cells[column] if column < len(cells) else ""


def rises(cells: Sequence[Cell]) -> bool:
    values = [value_of(number, ".") or 0.0 for cell in cells if (number := read_number(cell))]
    return len(values) > 2 and values == sorted(values) and values[0] < values[-1]


def find_shape(rows: Sequence[Row]) -> Shape | None:
    """From rows of values in the later part, which a title block does not reach."""
    is_long = len(rows) > 200
    later = rows[len(rows) // 2 :] if is_long else rows
    width = max((len(row.cells) for row in rows[-3:]), default=1)
    wanted = min(max(_SAMPLE_CELLS // width, 12), 60) if is_long or width > 20 else 200
    # An odd stride meets every row of a pattern that repeats each 2, 4 or 10 rows.
    spread = [row.cells for row in later[:: len(later) // wanted | 1] if not is_comment(row.cells)]
    judged = []
    for cells in spread:
        values = [is_value(cell) for cell in cells[:_WATCHED_COLUMNS] if not is_missing(cell)]
        if any(values):
            judged.append((cells, values.count(False)))
    if not judged:
        return None
    # The form that holds most values, so that a long title block cannot outvote a short table.
    forms = Counter((len(cells), words) for cells, words in judged)
    width, words = max(forms, key=lambda form: forms[form] * (form[0] - form[1]) / (1 + form[1]))
    sample = [c for c, count in judged if count <= words and (len(c) >= width or is_long)]
    # One stray long row does not widen the table.
    width = sorted(map(len, sample))[-1 - len(sample) // 30]
    columns = [[cell_at(cells, i) for cells in sample] for i in range(width)]
    used = [i for i, cells in enumerate(columns) if cells.count("") < len(cells)]
    kinds = [_kind(cells) for cells in columns]
    return Shape(columns, kinds, used) if any(kinds[i] == "number" for i in used) else None


def _kind(cells: Sequence[Cell]) -> Kind:
    present = [cell for cell in cells if not is_missing(cell)][-20:]
    if 2 * sum(read_number(cell) is not None for cell in present) >= len(present):
        return "number"
    if 2 * sum(map(is_stamp, present)) >= len(present):
        return "stamp"
    return "date" if 2 * sum(map(is_date, present)) >= len(present) else "text"


def first_row(rows: Sequence[Row], shape: Shape) -> int | None:
    """The start of the first long series of value rows that no new row of headings interrupts."""
    watched = [i for i in shape.used if shape.kinds[i] != "text"][:_WATCHED_COLUMNS]
    sample = zip(*(shape.columns[i] for i in watched), strict=True)
    fewest = min(len(cells) - cells.count("") for cells in sample)
    series: list[list[int]] = [[]]
    seen = set()
    # An empty first column is where time would be, and where a title's rows have their labels.
    has_margin = shape.used[0] > 0 and not rises(shape.columns[watched[0]])
    for index, row in enumerate(rows):
        cells = [(cell_at(row.cells, i), shape.kinds[i]) for i in watched]
        fits = [_fits(cell, kind) for cell, kind in cells if not is_missing(cell)]
        words = fits.count(False)
        # A word that leads a row labels it, unless a number follows it in its cell.
        labelled = fits[:1] == [False] and not (words == 1 and f"{cells[0][0]}"[-1:].isdigit())
        labelled |= has_margin and not (is_missing(row.cells[0]) or is_value(row.cells[0]))
        complete = bool(fits) and (len(row.cells) > watched[-1] or len(fits) >= fewest)
        if complete and 3 * words <= len(fits) and not (labelled or is_comment(row.cells)):
            if series[-1] or not _numbers_the_columns(row.cells, shape):
                series[-1].append(index)
        elif 2 * words > len(watched) and tuple(row.cells) not in seen:
            seen.add(tuple(row.cells))
            series.append([])
        if len(series[-1]) >= _SURE_ROWS:
            break
    longest = max(series, key=len)
    return longest[0] if longest else None


def _fits(cell: Cell, kind: Kind) -> bool:
    return read_number(cell) is not None if kind == "number" else is_stamp(cell) or is_date(cell)


def _numbers_the_columns(cells: Sequence[Cell], shape: Shape) -> bool:
    """Whether the row is 0, 1, 2, … above columns that hold fractions."""
    texts = [cell_text(cell) for cell in cells if cell != ""]
    if len(texts) < 3 or all(texts != [f"{n + i}" for i in range(len(texts))] for n in (0, 1)):
        return False
    fractions = [any(re.search(r"[.,]\d*[1-9]", f"{c}") for c in some) for some in shape.columns]
    return 2 * sum(fractions) > len(texts)
