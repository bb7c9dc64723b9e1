"""A logger's text, while it arrives, as blocks of a model's inputs."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

import numpy as np

from ..errors import WheelforceError
from ..estimation.model import Model
from ..signals.arrays import Floats
from ..signals.preparation import Preparation
from ..wording import rate_text
from .live_columns import LOOK_AHEAD, Columns, find_columns, is_comment, is_data, to_number

_LONGEST_LINE = 1 << 20
_MOST_TITLE_LINES = 1000
_MOST_WARNINGS = 5
_CLOCK_TOLERANCE = 0.03


def read_blocks(
    chunks: Iterable[bytes],
    model: Model,
    steps: Preparation,
    header: str | None,
    warn: Callable[[str], None],
) -> Iterator[Floats]:
    """(samples, inputs) for the whole lines of each chunk, as `Stream.push` takes them.

    A cell that is no number is NaN, so that the rows after it keep their time.
    steps: on top of the model's own. header: stands in for the text's own.
    """
    batches = _whole_lines(chunks)
    titles, rows = _opening(batches, len(model.inputs))
    if not rows:
        return
    columns = find_columns([header] if header else titles, rows, model, steps, bool(header), warn)
    clock = _Clock(model.rate, columns.time_units, warn)
    seen = warnings = 0
    for lines in chain([rows], batches):
        table = _parse([line for line in lines if not is_comment(line)], columns)
        block = table[:, : len(model.inputs)] * columns.gains
        for row in np.flatnonzero(np.isnan(block).any(axis=1))[: _MOST_WARNINGS - warnings]:
            warnings += 1
            last = " Further such rows are not listed." if warnings == _MOST_WARNINGS else ""
            warn(f"Row {seen + row + 1} lacks a number; the loads it reaches are blank.{last}")
        if columns.time_units:
            clock.check(table[:, -1], seen)
        seen += len(block)
        yield block


def _whole_lines(chunks: Iterable[bytes]) -> Iterator[list[str]]:
    rest = b""
    for chunk in chain(chunks, [b"\n"]):
        rest += chunk
        end = max(rest.rfind(b"\n"), rest.rfind(b"\r")) + 1
        whole, rest = rest[:end], rest[end:]
        if len(rest) > _LONGEST_LINE or b"\0" in chunk:
            raise WheelforceError(
                "Standard input is not lines of text; send a row of numbers per sample, in UTF-8."
            )
        yield [_decoded(line) for line in whole.splitlines() if line.strip()]


def _decoded(line: bytes) -> str:
    try:
        return line.decode().lstrip("\ufeff")
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")


def _opening(batches: Iterator[list[str]], inputs: int) -> tuple[list[str], list[str]]:
    """The lines before the first row of numbers, and enough rows to tell what the columns are."""
    titles, rows = list[str](), list[str]()
    for lines in batches:
        for line in lines:
            (rows if rows or is_data(line, inputs) else titles).append(line)
        if len(rows) >= LOOK_AHEAD or len(titles) > _MOST_TITLE_LINES:
            break
    if titles and not rows:
        raise WheelforceError(
            f"Standard input has no row with the model's {inputs} inputs as numbers; "
            "send one row per sample."
        )
    return titles, rows


def _parse(lines: list[str], columns: Columns) -> Floats:
    """(rows, inputs), and the time as one more column where there is one."""
    blank = [math.nan] * len(columns.used)
    rows = []
    for line in lines:
        cells = columns.split(line)
        whole = len(cells) == columns.count
        rows.append([to_number(cells[index]) for index in columns.used] if whole else blank)
    table = np.array(rows, np.float64).reshape(len(rows), len(blank))
    return np.where(np.isfinite(table), table, np.nan)


class _Clock:
    """Compares the time column with the model's rate, about once a second."""

    def __init__(self, rate: float, units: tuple[float, ...], warn: Callable[[str], None]) -> None:
        self._rate, self._units, self._warn = rate, units, warn
        self._span = max(round(rate), LOOK_AHEAD)
        self._mark: tuple[int, float] | None = None
        self._agreed = self._warned = False

    def check(self, times: Floats, first_row: int) -> None:
        for index in range(-first_row % self._span, len(times), self._span):
            if math.isnan(times[index]):
                continue
            row, time = first_row + index, float(times[index])
            if self._mark:
                self._judge(row, (time - self._mark[1]) / (row - self._mark[0]))
            self._mark = row, time

    def _judge(self, row: int, step: float) -> None:
        if any(abs(step * unit * self._rate - 1) < _CLOCK_TOLERANCE for unit in self._units):
            self._agreed = True
        elif not self._agreed:
            raise WheelforceError(
                f"The time column steps by {step:.4g}, which is not the model's "
                f"{rate_text(self._rate)}; log at that rate, or use 'estimate', which resamples."
            )
        elif not self._warned:
            self._warned = True
            self._warn(f"The time jumps before row {row + 1}: the logger lost or repeated rows.")
