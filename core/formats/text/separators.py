"""Finding what separates the cells of a text file, and splitting its lines."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..timebase.written_times import is_date, is_stamp
from .cells import Cell, is_missing, read_number

SPACES = " "
"""As a separator: any run of spaces and tabs."""

_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_SAMPLE_LINES = 30
_MOST_LINE_BREAKS = 2000
# In columns of fixed width, a minus sign may take the only space between two numbers.
_TOUCHING = re.compile(r"(?<![\w.:])\d*+\.\d++(?:[EeDd][-+]\d++)?(?=-\d*\.\d)")


class Row(NamedTuple):
    """line: its number in the file or sheet, from 1. text: as a text file has it."""

    line: int
    cells: Sequence[Cell]
    text: str = ""


def is_value(cell: Cell) -> bool:
    return read_number(cell) is not None or is_stamp(cell) or is_date(cell)


def split_line(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        line = _TOUCHING.sub(r"\g<0> ", line)
    if '"' not in line:
        cells = line.split(None if separator == SPACES else separator)
    elif separator == SPACES:
        cells = [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line)]
    else:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = line.split(separator)
        # A spreadsheet that took each line for one cell saves it in quotes.
        if len(cells) == 1 and separator in cells[0] and '"' not in cells[0]:
            cells = cells[0].split(separator)
    return [cell.strip() for cell in cells]


def split_lines(lines: Sequence[str], separator: str, first_line: int = 1) -> Iterator[Row]:
    index = 0
    while index < len(lines):
        text, span = lines[index], 1
        if text.count('"') % 2 and re.search(rf'(?:^|{re.escape(separator)})"[^"]*$', text):
            span = _quoted_span(lines, index)
            text = " ".join(lines[index : index + span])
        yield Row(first_line + index, split_line(text, separator), text)
        index += span


def _quoted_span(lines: Sequence[str], first: int) -> int:
    """The lines of a row whose cells hold line breaks. A quote that stays open is a stray one."""
    without = 0
    for index in range(first + 1, min(first + _MOST_LINE_BREAKS, len(lines))):
        quotes = lines[index].count('"')
        without = 0 if quotes else without + 1
        if quotes % 2:
            return index + 1 - first
        if without > 3 or lines[index].startswith('"'):
            break
    return 1


def find_separator(lines: Sequence[str]) -> str:
    """The separator under which most of the text is values, in rows of one length."""
    if lines and (
        declared := re.fullmatch(r'"?sep=([\t -/:-@|~])"?[,;\t]*', lines[0], re.IGNORECASE)
    ):
        return declared[1]
    numeric = [
        line for line in lines if len(re.findall(r"\d", line[:60])) > len(line[:60].strip()) / 5
    ]
    later = numeric[len(numeric) // 2 :]
    sample = later[:: max(len(later) // _SAMPLE_LINES, 1)]
    scores = {separator: _score(sample, separator) for separator in _SEPARATORS}
    return max(scores, key=scores.__getitem__)


def _score(lines: Sequence[str], separator: str) -> float:
    rows = [split_line(line, separator) for line in lines]
    widths = Counter(map(len, rows))
    if not rows or widths[1] > len(rows) / 2:
        # A single column: it stands if its cells are values and nothing splits them better.
        return 0.9 * _value_share(rows) if separator == "\t" else 0.0
    steady = widths.most_common(1)[0][1] / len(rows)
    # Commas and spaces also occur inside cells; the others hardly do.
    trust = {",": 1.0, SPACES: 0.85}.get(separator, 1.1)
    return trust * _value_share(rows) * (0.8 + 0.2 * steady)


def _value_share(rows: Sequence[Sequence[str]]) -> float:
    cells = [cell for row in rows for cell in row[:40]]
    good = sum(len(cell) for cell in cells if is_missing(cell) or is_value(cell))
    return good / max(sum(map(len, cells)), 1)
