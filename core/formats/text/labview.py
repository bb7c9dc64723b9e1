"""The start times in a LabVIEW measurement file: one for each channel, in each segment's header."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...signals.run import Run
from ..series import Series, assemble
from ..timebase.stated_starts import Marks, at_stated_starts, with_pauses
from ..timebase.written_times import StampReader
from .cells import Cell, read_number, value_of
from .layout import Layout

LABVIEW = "LVM"

_Lines = Sequence[tuple[int, Sequence[Cell]]]
"""Header lines, each with the number of rows before it."""


def at_header_times(path: Path, run: Run, layout: Layout, restated: _Lines) -> Run:
    """The run with each channel, and each later segment, at the time that its header states."""
    names = [field.name for field in layout.fields]
    if not all(names.count(name) == 1 for name in run.names):
        return run
    lines = [*((0, row.cells) for row in layout.title), *restated]
    has_stamps = not any(tuple(cells[:2]) == ("X_Columns", "No") for _, cells in lines)
    if has_stamps and names.count("X_Value") == 1:
        return run
    marks = [_marks(lines, layout, names.index(name), has_stamps) for name in run.names]
    series = [Series(c.name, c.unit, c.values, c.rate, c.start) for c in run.channels]
    timed, findings = at_stated_starts(path, series, [own[0][1] if own else None for own in marks])
    timed = timed if has_stamps else with_pauses(timed, marks)
    if all(a.start == b.start and a.time is None for a, b in zip(timed, series, strict=True)):
        return replace(run, findings=(*run.findings, *findings))
    return assemble(path, timed, [*run.findings, *findings])


def _marks(lines: _Lines, layout: Layout, column: int, has_stamps: bool) -> Marks:
    """`Time` plus `X0`, which a column of stamps includes already."""
    times: dict[int, float] = {}
    offsets: dict[int, float] = {}
    clock, decimal = StampReader(), layout.fields[column].decimal or "."
    for row, cells in lines:
        cell = f"{cells[column]}" if column < len(cells) else ""
        if cells and cells[0] == "Time" and not math.isnan(seconds := clock.seconds(cell)):
            times[row] = seconds
        elif cells and cells[0] == "X0" and not has_stamps and (number := read_number(cell)):
            offsets[row] = value_of(number, decimal) or 0.0
    return tuple((row, time + offsets.get(row, 0.0)) for row, time in times.items())
