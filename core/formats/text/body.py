"""Reading a table's rows into columns of numbers, a piece at a time."""

import math
import re
import tempfile
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import IO

import numpy as np

from ...errors import WheelforceError
from ...signals.arrays import Floats, allocate, release
from ...signals.findings import Finding
from ...signals.units import factor
from ..headings import split_heading, time_heading
from ..limits import LIMITS
from ..timebase.written_times import StampReader
from .cells import Cell, decimal_mark, is_missing, read_number, value_of
from .layout import Layout
from .long_tables import label_columns
from .separators import SPACES, Row, is_value, split_lines
from .shape import is_comment

_LABEL = re.compile(
    r"(?:grand |sub)?(?:totals?|sum|summe|gesamt|mean|average|avg|mittelwert|median|min(?:imum)?|"
    r"max(?:imum)?|std|st\.? ?dev|rms|count|end|channels|samples|x0|delta_x)\b.*",
    re.IGNORECASE,
)
_IN_MEMORY_BYTES = 8 << 20


def spool() -> IO[bytes]:
    return tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)


class Body:
    """Collects the rows. Clean text goes through NumPy; all else is read cell by cell.

    read: the columns that hold numbers or stamps. unreadable: how many cells of each do not.
    labels: of the columns that may say which channel a row belongs to, each text and its number.
    restated: the lines of the title block that come again, each after so many rows.
    end: the line at which another table's headings ended this one.
    """

    def __init__(self, layout: Layout, separator: str, store: IO[bytes]) -> None:
        self.layout, self.separator, self._store = layout, separator, store
        fields = layout.fields
        self.read = [i for i, field in enumerate(fields) if field.kind in ("number", "stamp")]
        self.labels: dict[int, dict[str, int]] = {i: {} for i in label_columns(fields)}
        self.end: int | None = None
        self.restated: list[tuple[int, Sequence[Cell]]] = []
        self.unreadable: Counter[int] = Counter()
        self._first_unreadable: dict[int, tuple[int, Cell]] = {}
        self._decimals = [field.decimal for field in fields]
        self._stamps = {i: StampReader() for i in self.read if fields[i].kind == "stamp"}
        self._title = {tuple(row.cells[:1]) for row in layout.title}
        self._known = {_filled(row.cells) for row in layout.title}
        self._pieces: list[int] = []
        self._misshapen: list[int] = []
        self._skipped: list[int] = []
        self._last_line = 0

    @property
    def rows(self) -> int:
        return sum(self._pieces)

    def add_text(self, text: str, first_line: int) -> None:
        """text: whole lines, each with its line end."""
        table = self._parsed_at_once(text)
        if table is None:
            self.add_rows(split_lines(text.split("\n"), self.separator, first_line))
        else:
            self._keep(table)
            self._last_line = first_line + text.rstrip().count("\n")

    def add_rows(self, rows: Iterable[Row]) -> None:
        rows = [
            row
            for row in rows
            if row.cells.count("") < len(row.cells) and not is_comment(row.cells)
        ]
        self._settle_decimals(rows)
        widths = Counter(len(row.cells) for row in rows)
        table: list[list[float | None]] = []
        for row in rows:
            cells = [*row.cells, *[""] * (len(self.layout.fields) - len(row.cells))]
            values = [self._value(cells[i], i) for i in self.read]
            bad = [i for i, value in zip(self.read, values, strict=True) if value is None]
            if bad and self._is_text_line(cells, bad):
                if self._heads_another_table(_filled(cells)):
                    self.end = row.line
                    break
                if tuple(row.cells[:1]) not in self._title:
                    self._skipped.append(row.line)
                else:
                    self.restated.append((self.rows + len(table), row.cells))
                continue
            if self._is_misshapen(row.cells, rare=widths[len(row.cells)] < 0.02 * len(rows)):
                self._misshapen.append(row.line)
                values[1:] = [math.nan] * (len(values) - 1)
            for column in bad:
                self.unreadable[column] += 1
                self._first_unreadable.setdefault(column, (row.line, cells[column]))
            table.append([*values, *(self._code(f"{cells[i]}", i) for i in self.labels)])
            self._last_line = row.line
        self._keep(np.array(table, np.float64).reshape(-1, len(self.read) + len(self.labels)))

    def columns(self) -> dict[int, Floats]:
        """The values of each column that was read, then the labels' numbers; of one length."""
        rows, kept = self.rows, [*self.read, *self.labels]
        if len(self._misshapen) > max(0.05 * rows, 2):
            raise WheelforceError(
                f"{self.layout.label} has another number of cells on line {self._misshapen[0]:,} "
                f"and {len(self._misshapen) - 1:,} more than its {len(self.layout.fields)} "
                "columns; save it with a separator that occurs in no cell."
            )
        table = allocate((len(kept), rows))
        self._store.seek(0)
        start = 0
        for size in self._pieces:
            piece = np.frombuffer(self._store.read(8 * size * len(kept)))
            table[:, start : start + size] = piece.reshape(size, -1).T
            start += size
            release(table)
        return dict(zip(kept, table, strict=True))

    def findings(self, names: dict[int, str]) -> list[Finding]:
        """names: of the columns that the run keeps."""
        findings = []
        for column, (line, cell) in self._first_unreadable.items():
            if column in names:
                message = (
                    f'"{f"{cell}"[:40]}" on line {line:,} of "{names[column]}" is not a number'
                    f"{_more(self.unreadable[column], 'cell')}; it counts as missing."
                )
                findings.append(Finding("unreadable", message))
        within = [line for line in self._skipped if line < self._last_line]
        for lines, problem in (
            (self._misshapen, "has too many or too few cells{}; its values count as missing"),
            (within, "has text in the midst of the table{}; it is skipped"),
        ):
            if lines:
                message = f"Line {lines[0]:,} {problem.format(_more(len(lines), 'line'))}."
                findings.append(Finding("unreadable", message))
        return findings

    def _keep(self, table: Floats) -> None:
        """table: (rows, columns read and labels)."""
        table[np.isinf(table)] = np.nan
        if len(table):
            self._store.write(table.tobytes())
            self._pieces.append(len(table))

    def _parsed_at_once(self, text: str) -> Floats | None:
        """None unless every line is a full row of plain numbers, stamps and blanks."""
        separator, fields = self.separator, self.layout.fields
        numbers = [i for i in self.read if i not in self._stamps]
        marks = {self._decimals[i] for i in numbers}
        if not numbers or not text.strip() or len(marks) > 1:
            return None
        if marks == {None} and re.search("[.,]", text):
            return None
        if marks == {","} and separator == ",":
            if text.count('","') != text.count("\n") * (len(fields) - 1):
                return None
            text, separator = text.replace('","', '"\t"'), "\t"
        # Beside decimal commas a point is a thousands mark, and must not pass for a decimal one.
        plain = text.replace(".", "?").replace(",", ".") if marks == {","} else text
        if separator != SPACES and _has_blanks(plain, separator):
            plain = f"\n{plain}".replace('""', "")
            if f"\n{separator * (len(fields) - 1)}\n" in plain:
                return None
            plain = _with_nan(plain, separator)
        delimiter = None if separator == SPACES else separator
        try:
            table = np.loadtxt(
                plain.split("\n"),
                delimiter=delimiter,
                comments=None,
                quotechar='"',
                usecols=numbers,
                ndmin=2,
            )
        except ValueError:
            return None
        cells = len(text.split()) if delimiter is None else text.count(separator) + len(table)
        if cells != len(table) * len(fields):
            return None
        for column, reader in self._stamps.items():
            rows = (line.split(delimiter) for line in text.split("\n") if line.strip())
            try:
                stamps = [reader.seconds(row[column].strip(' "')) for row in rows]
                table = np.insert(table, self.read.index(column), stamps, axis=1)
            except (IndexError, ValueError):
                return None
        for column in self.labels:
            rows = (line.split(delimiter) for line in text.split("\n") if line.strip())
            codes = [self._code(row[column].strip(' "'), column) for row in rows if row[column:]]
            if len(codes) != len(table):
                return None
            table = np.column_stack([table, codes])
        return table

    def _code(self, label: str, column: int) -> float:
        """−1 for a blank; NaN once a column has more texts than a run has channels."""
        known = self.labels[column]
        if not label:
            return -1
        if len(known) > LIMITS.channels:
            return known.get(label, math.nan)
        return known.setdefault(label, len(known))

    def _heads_another_table(self, cells: tuple[Cell, ...]) -> bool:
        """Whether a line of text is a row of names or units, but not this table's."""
        if len(cells) < 2 or cells in self._known or is_value(cells[0]):
            return False
        if 2 * sum(map(is_value, cells[1:])) >= len(cells) - 1:
            return False
        for known in (_filled(row.cells) for row in self.layout.headings):
            if cells[0] == known[0] or 2 * len({*cells} & {*known}) > len(cells):
                return True
        headings = cells[:1] if any(map(is_value, cells)) else cells
        return any(time_heading(*split_heading(f"{cell}")) is not None for cell in headings)

    def _settle_decimals(self, rows: Sequence[Row]) -> None:
        """Columns that began with whole numbers show their decimal mark only later."""
        open_ones = [i for i in self.read if self._decimals[i] is None]
        mark = decimal_mark(row.cells[i] for row in rows for i in open_ones if i < len(row.cells))
        for column in open_ones:
            self._decimals[column] = mark

    def _value(self, cell: Cell, column: int) -> float | None:
        """NaN for a cell that says it has no value; None for one that cannot be read."""
        if column in self._stamps:
            seconds = self._stamps[column].seconds(cell)
            return None if math.isnan(seconds) and not is_missing(cell) else seconds
        if not isinstance(cell, str):
            return cell
        decimal = self._decimals[column]
        if "_" not in cell and (decimal == "." or "." not in cell):
            try:
                return float(cell.replace(",", ".") if decimal == "," else cell)
            except ValueError:
                pass
        number = read_number(cell) if cell else None
        if number is None:
            return math.nan if is_missing(cell) else None
        value = value_of(number, decimal)
        if value is None:
            raise self.layout.decimal_question(
                f"has numbers such as {cell} that may mean {number.point:g} or {number.comma:g}"
            )
        scale = factor(number.unit, self.layout.fields[column].unit) if number.unit else 1.0
        return None if scale is None else value * scale

    def _is_text_line(self, cells: Sequence[Cell], bad: Sequence[int]) -> bool:
        """A heading, a remark or a row of totals, rather than a sample with a bad cell."""
        filled = [i for i in self.read if cells[i] != ""]
        leads = bad[0] == filled[0]
        labelled = leads and (
            _LABEL.fullmatch(f"{cells[bad[0]]}") or 2 * len(filled) <= len(self.read)
        )
        return bool(labelled) or (leads and 2 * len(bad) >= len(filled))

    def _is_misshapen(self, cells: Sequence[Cell], rare: bool) -> bool:
        """Whether the row's cells may have slipped into other columns."""
        if any(read_number(cell) for cell in cells[len(self.layout.fields) :]):
            return self.separator != ""
        named = [i for i in self.read if self.layout.fields[i].name] or self.read
        return len(cells) <= named[-1] and (rare or self.separator == SPACES)


def _filled(cells: Sequence[Cell]) -> tuple[Cell, ...]:
    return tuple(cell for cell in cells if cell != "")


def _more(count: int, noun: str) -> str:
    return "" if count == 1 else f", like {count - 1:,} more {noun}{'s' * (count > 2)}"


def _has_blanks(text: str, separator: str) -> bool:
    codes = np.frombuffer(f"\n{text}".encode(), np.uint8)
    ends = (codes == ord(separator)) | (codes == ord("\n"))
    return bool((ends[1:] & ends[:-1]).any()) or ('"' in text and '""' in text)


def _with_nan(text: str, separator: str) -> str:
    """The lines with "nan" in each empty cell."""
    pair = separator * 2
    for old, new in (
        (pair, f"{separator}nan{separator}"),
        (pair, f"{separator}nan{separator}"),
        (f"{separator}\n", f"{separator}nan\n"),
        (f"\n{separator}", f"\nnan{separator}"),
    ):
        text = text.replace(old, new)
    return text
