"""A logger's text, while it arrives, as blocks of a model's inputs."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

import numpy as np

from ..errors import WheelforceError
from ..estimation.model import Model
from ..signals.arrays import Floats
from ..signals.preparation import Preparation
from .checks import LiveChecks
from .columns import LOOK_AHEAD, Columns, find_columns, is_comment, is_data, to_number, to_time

_LONGEST_LINE = 1 << 20
_MOST_TITLE_LINES = 1000


def read_blocks(
    chunks: Iterable[bytes],
    model: Model,
    steps: Preparation,
    header: str | None,
    warn: Callable[[str], None],
) -> Iterator[Floats]:
    """(samples, inputs) for the whole lines of each chunk, as `Stream.push` takes them.

    A cell that is no valid number is NaN, so that the rows after it keep their time.
    steps: on top of the model's own. header: stands in for the text's own.
    """
    batches = _whole_lines(chunks)
    titles, rows = _opening(batches, len(model.inputs))
    if not rows:
        return
    columns = find_columns([header] if header else titles, rows, model, steps, bool(header), warn)
    checks, headers = LiveChecks(model, columns, warn), set(titles)
    for lines in chain([rows], batches):
        samples = [line for line in lines if not is_comment(line) and line not in headers]
        yield checks.checked(_parse(samples, columns))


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
    blank, inputs = [math.nan] * len(columns.used), len(columns.gains)
    rows = []
    for line in lines:
        cells = columns.split(line)
        row = blank
        if len(cells) == columns.count:
            row = [to_number(cells[index]) for index in columns.used[:inputs]]
            row += [to_time(cells[index]) for index in columns.used[inputs:]]
        if math.isnan(row[0]) and columns.is_header(cells):
            raise WheelforceError(
                "Standard input has a new header, so its columns may have changed; "
                "start a new stream for those rows."
            )
        rows.append(row)
    table = np.array(rows, np.float64).reshape(len(rows), len(blank))
    return np.where(np.isfinite(table), table, np.nan)
