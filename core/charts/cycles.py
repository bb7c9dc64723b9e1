"""The rainflow charts of one load of one run, measured against estimated."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ..evaluation.durability.assessment import Assessment
from ..evaluation.durability.counts import Counts
from ..evaluation.durability.events import nearby_peaks
from ..palette import ACCENT, NEUTRAL
from ..signals.arrays import Floats
from .chart import Axis, Chart, Panel, grid, single, time_axis
from .layers import Cells, Layer, Line, Points, Rule, Scale, measured_and_estimated

_HALF_CYCLE = 0.5


def sides(load: Assessment) -> Iterator[tuple[str, str, Counts]]:
    """Name, colour and counts; measured first, so that it is drawn behind."""
    if load.measured:
        yield "Measured", NEUTRAL, load.measured
    yield "Estimated", ACCENT, load.estimated


def subject(load: Assessment) -> str:
    return f"{load.target} in {load.name}"


def alone(what: str, load: Assessment, panel: Panel) -> Chart:
    """A panel of this module as a chart of its own."""
    return single(f"{what} of {subject(load)}", panel)


def range_pairs(load: Assessment, title: str = "") -> Panel:
    def steps(counts: Counts) -> tuple[Floats, Floats]:
        met = counts.range_pairs > 0
        return np.repeat(counts.range_pairs[met], 2)[1:], np.repeat(load.axes.ranges[met], 2)[:-1]

    lines = _both(load, steps)
    cycles = _count_axis("Cycles of this range or more", lines)
    return Panel(cycles, Axis("Range", load.unit, includes=(0,)), lines, title)


def level_crossings(load: Assessment, title: str = "") -> Panel:
    def curve(counts: Counts) -> tuple[Floats, Floats]:
        met = counts.crossings > 0
        return counts.crossings[met], load.axes.levels[met]

    lines = _both(load, curve)
    level = Axis("Level about the mean", load.unit)
    return Panel(_count_axis("Upward crossings", lines), level, lines, title)


def accumulation(load: Assessment, title: str = "") -> Panel:
    first, _, counts = next(sides(load))
    whole, time = float(counts.accumulated[-1]) or 1.0, np.append(0.0, load.axes.times)
    lines = _both(load, lambda side: (time, np.append(0.0, 100 * side.accumulated / whole)))
    damage = Axis("Damage", f"% of {first.lower()}", includes=(0,))
    return Panel(time_axis((0, float(time[-1]))), damage, lines, title)


def with_events(panel: Panel, load: Assessment, at: float, link: Callable[[float], str]) -> Panel:
    """An `accumulation` with the time `at` marked. link: the address of the event at a time."""
    peaks = nearby_peaks(*(counts for *_, counts in sides(load))).tolist()
    links = {time: link(time) for time in set(peaks)}
    line = panel.layers[-1]
    heights = line.y[1:] if isinstance(line, Line) else np.zeros(len(peaks))
    labels = [f"Show the event at {time:.2f} s" for time in peaks]
    handle = Points(load.axes.times, heights, ACCENT, "", labels, [links[t] for t in peaks], size=0)
    layers: list[Layer] = [*panel.layers, handle, Rule("x", at)]
    return replace(panel, layers=layers)


def rainflow_matrices(load: Assessment) -> Chart:
    """Side by side, on one logarithmic colour scale."""
    shown = [(name, counts.matrix) for name, _, counts in sides(load)]
    most = max(float(matrix.max()) for _, matrix in shown)
    used = np.flatnonzero(np.any([matrix for _, matrix in shown], axis=(0, 1)))
    low, high = load.axes.mean_edges[[used[0], used[-1] + 1] if len(used) else [0, -1]].tolist()
    panels = []
    for place, (name, matrix) in enumerate(shown, 1):
        scale = Scale("Cycles", _HALF_CYCLE, max(most, 2), log=True, bar=place == len(shown))
        cells = Cells(load.axes.mean_edges, load.axes.range_edges, matrix, scale, name=name)
        means = Axis("Cycle mean", load.unit, limits=(low, high))
        panels.append(Panel(means, Axis("Cycle range", load.unit), [cells], name))
    return replace(grid(f"Rainflow matrix of {subject(load)}", panels, 2, 1.1), x_axes="linked")


def _both(load: Assessment, curve: Callable[[Counts], tuple[Floats, Floats]]) -> list[Line]:
    measured = curve(load.measured) if load.measured else None
    return measured_and_estimated(measured, curve(load.estimated))


def _count_axis(quantity: str, lines: list[Line]) -> Axis:
    most = max(float(np.max(line.x, initial=1.0)) for line in lines)
    return Axis(quantity, log=True, limits=(0.8 * _HALF_CYCLE, 1.5 * most))
