"""Writing CSV: a time column, then `name [unit]` for each channel, with every digit that counts."""

import csv
import io
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import orjson

from ...progress import Progress
from ...signals.arrays import Floats, spans
from ...signals.findings import Finding
from ...signals.run import Channel, Run
from ..parsing import BLOCK_BYTES, copied

TIME_HEADING = "time [s]"

_CELLS_AT_ONCE = 1 << 16

# By a float32's exponent bits: the power of ten that keeps the digits which identify it.
_DIGIT_SCALES = 10.0 ** np.maximum(np.ceil((151 - np.arange(256)) * np.log10(2)), 0)


def text_cell(text: str) -> str:
    """Text that a spreadsheet shows as it is, where it would otherwise take it for a formula."""
    is_formula = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if is_formula else text


def heading(channel: Channel) -> str:
    return f"{channel.name} [{channel.unit}]" if channel.unit else channel.name


def write(run: Run, path: Path, progress: Progress) -> list[Finding]:
    length = len(run.channels[0].values)
    with path.open("wb") as file:
        file.write(_header([TIME_HEADING, *map(heading, run.channels)]))
        for start, stop in spans(length, max(BLOCK_BYTES // 16 // len(run.channels), 1)):
            progress(start / length, "Writing CSV")
            columns = [_significant(copied(c.values, start, stop)) for c in run.channels]
            file.writelines(_rows([run.origin + np.arange(start, stop) / run.rate, *columns]))
    return []


def _header(headings: Sequence[str]) -> bytes:
    line = io.StringIO()
    # Where the list separator is ";" or a tab, a spreadsheet splits the row there instead.
    splits = any(mark in text for text in headings for mark in ";\t\r")
    table = csv.writer(
        line, lineterminator="\n", quoting=csv.QUOTE_ALL if splits else csv.QUOTE_MINIMAL
    )
    table.writerow(map(text_cell, headings))
    # Excel reads UTF-8 only after a byte order mark, which plain ASCII can do without.
    return line.getvalue().encode("ascii" if line.getvalue().isascii() else "utf-8-sig", "replace")


def _rows(columns: Sequence[Floats]) -> Iterator[memoryview]:
    """A JSON array of numbers is CSV but for the brackets, and orjson prints the shortest
    digits that read back exactly, many times faster than Python or pandas."""
    width = len(columns)
    for start, stop in spans(len(columns[0]), max(_CELLS_AT_ONCE // width, 256)):
        table = np.column_stack([column[start:stop] for column in columns])
        text = orjson.dumps(table.ravel(), option=orjson.OPT_SERIALIZE_NUMPY)
        if not np.isfinite(table).all():
            text = text.replace(b"null", b"")
        characters = np.frombuffer(text, np.uint8)[1:].copy()
        characters[np.flatnonzero(characters == ord(","))[width - 1 :: width]] = ord("\n")
        characters[-1] = ord("\n")
        yield characters.data


def _significant(values: Floats) -> Floats:
    """Single precision rounded to the 8 or 9 digits that it has, or it would print with 17."""
    if values.dtype != np.float32:
        return values
    scales = _DIGIT_SCALES[(values.view(np.uint32) >> 23) & 0xFF]
    return np.asarray(np.rint(values * scales) / scales)
