"""Which columns of a logger's rows are a model's inputs, and in which units."""

import csv
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..errors import WheelforceError
from ..estimation.model import Model
from ..fleet.steps import unused_steps
from ..formats.headings import bare_unit, is_unit, split_heading, time_heading
from ..signals.arrays import Floats
from ..signals.findings import told
from ..signals.lining_up import line_up
from ..signals.preparation import Preparation
from ..signals.run import Channel, Run, name_key
from ..signals.units import factor, is_blank
from ..wording import count, listing, with_unit

LOOK_AHEAD = 16
"""Rows that are awaited before the columns are judged."""

_ANY_TIME_UNIT = (1.0, 1e-3, 1e-6, 1e-9)


@dataclass(frozen=True)
class Columns:
    """used: the column of each input, then that of the time if there is one.

    gains: (inputs,), to the model's units. time_units: the seconds that a 1 in the time may be.
    names: the `name_key` of every column.
    """

    split: Callable[[str], list[str]]
    count: int
    used: tuple[int, ...]
    gains: Floats
    time_units: tuple[float, ...]
    names: frozenset[str]

    def is_header(self, cells: Sequence[str]) -> bool:
        """Whether most of the cells are the columns' names, or units."""
        named = (
            name_key(split_heading(c)[0]) in self.names or is_unit(c)
            for c in cells
            if math.isnan(to_number(c))
        )
        return 2 * sum(named) > self.count


def to_number(cell: str) -> float:
    try:
        return float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan


def to_time(cell: str) -> float:
    """The number, or the seconds since midnight of a time of day, with a date or without."""
    if ":" in cell and (match := re.search(r"(\d+):(\d\d):(\d\d(?:[.,]\d+)?)", cell)):
        return 3600 * float(match[1]) + 60 * float(match[2]) + to_number(match[3])
    return to_number(cell)


def is_comment(line: str) -> bool:
    """A spreadsheet's #N/A or #DIV/0! in the first cell does not make one."""
    return line.startswith("#") and not re.match(r"#(N/A|[A-Z/0]+[!?])[,;\t]", line)


def is_data(line: str, inputs: int) -> bool:
    """Whether a line is a row of samples, and not a title or a header."""
    cells = _split(line, _separator(line))
    numbers = sum(not math.isnan(to_number(cell)) for cell in cells)
    words = sum(bool(re.match(r"\s*[^\W\d]", cell)) for cell in cells if cell.lower() != "nan")
    return not is_comment(line) and len(cells) >= inputs and numbers > words


def find_columns(
    titles: Sequence[str],
    rows: Sequence[str],
    model: Model,
    steps: Preparation,
    named: bool,
    warn: Callable[[str], None],
) -> Columns:
    """titles: the lines before the rows. named: the user gave the last as the header."""
    separator = _separator(rows[0])
    split = partial(_split, separator=separator)
    width = len(split(rows[0]))
    # Some loggers end every row with the separator.
    unused = all(row.rstrip(" ").endswith(separator or "\n") for row in rows[:LOOK_AHEAD])
    headings = _headings(titles, width) or _headings(titles, width - unused)
    keys = [name_key(name) for name in model.inputs]
    if not headings and (named or any(all(k in name_key(t) for k in keys) for t in titles)):
        raise WheelforceError(
            f"The header does not fit the rows, which have {count(width - unused, 'column')}; "
            "give each column one name."
        )
    if not headings:
        first = [to_number(split(row)[0]) for row in rows[:LOOK_AHEAD]]
        headings = _plain_headings(first, width - unused, model, steps)
        names = ", ".join(with_unit(*heading) for heading in headings)
        warn(f"Without a header, the columns are taken as {names}.")
    times = [(i, u) for i, h in enumerate(headings) if (u := time_heading(*h)) is not None][:1]
    # Lining up the samples (1, column + 2) shows each input's factor and where it came from.
    channels = (Channel(*h, model.rate, np.array([1.0, i + 2])) for i, h in enumerate(headings))
    run = Run("Standard input", tuple(channels))
    probe = line_up(
        run,
        {name: model.units[name] for name in model.inputs},
        model.rate,
        # The stream applies the model's own scales.
        replace(model.preparation, scales={}).then(steps),
    )
    for line in (*unused_steps(steps, run), *told(probe.findings)):
        warn(line)
    gains, marks = np.array([channel.values for channel in probe.channels]).T
    stated = factor(times[0][1], "s") if times else None
    return Columns(
        split,
        width,
        (*(round(mark) - 2 for mark in marks / gains), *(index for index, _ in times)),
        gains,
        ((stated,) if stated else _ANY_TIME_UNIT) if times else (),
        frozenset(name_key(name) for name, _ in headings),
    )


def _separator(line: str) -> str | None:
    """A comma between digits of blank-separated cells is a decimal mark."""
    decimal_commas = re.fullmatch(r"\s*[-+\d,eE]+(\s+[-+\d,eE]+)+\s*", line) and ", " not in line
    return next((mark for mark in ("\t;" if decimal_commas else "\t;,") if mark in line), None)


def _split(line: str, separator: str | None) -> list[str]:
    if separator is None:
        return re.findall(r"\S+(?:\s+[\[(][^\])]*[\])])?", line) if "]" in line else line.split()
    if '"' in line:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return line.split(separator)


def _headings(titles: Sequence[str], width: int) -> list[tuple[str, str]]:
    """(name, unit) of each column, from the last title lines that have a cell for each."""
    lines = [title.lstrip("#% ") for title in titles]
    table = [cells for line in lines if len(cells := _split(line, _separator(line))) == width]
    if not table:
        return []
    filled = [cell for cell in table[-1] if not is_blank(cell)]
    if len(table) > 1 and 2 * sum(map(is_unit, filled)) >= len(filled):
        return [(split_heading(n)[0], bare_unit(u)) for n, u in zip(*table[-2:], strict=True)]
    return [split_heading(cell) for cell in table[-1]]


def _plain_headings(
    first: Sequence[float], width: int, model: Model, steps: Preparation
) -> list[tuple[str, str]]:
    """The model's inputs in order or, if it was fitted on unnamed columns too, ch1, ch2, …"""
    names = list(model.inputs)
    if all(re.fullmatch(r"ch\d+", name) for name in names):
        step = (first[-1] - first[0]) / max(len(first) - 1, 1) * model.rate
        steady = all(np.diff(first) >= 0) and any(0.5 < step * u < 2 for u in _ANY_TIME_UNIT)
        numbered = [f"ch{number + 1}" for number in range(width - steady)]
        if set(names) <= set(numbered):
            names = numbered
    if width not in (len(names), len(names) + 1):
        raise WheelforceError(
            f"Standard input has {count(width, 'column')} and no header, and the model needs "
            f"{listing(model.inputs, most=12)}; send a header, or name them with --columns."
        )
    units = {name_key(name): unit for name, unit in (*model.units.items(), *steps.units.items())}
    return [("time", "")] * (width - len(names)) + [(n, units.get(name_key(n), "")) for n in names]
