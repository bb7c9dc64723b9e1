"""Two loggers' records of one signal, laid over each other on the first one's clock."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..palette import ACCENT, NEUTRAL
from ..signals.arrays import Floats
from ..signals.binning import binned, running_mean
from ..signals.run import Channel
from ..signals.units import factor, quantity
from .chart import Axis, Chart, Panel, grid, time_axis
from .histories import history
from .layers import Line, Span

_BINS = 1500
_CLOSE_SAMPLES = 120
"""Of the slower channel: few enough that an offset of one sample shows."""


def overlay(first: Channel, second: Channel, names: tuple[str, str], inverted: bool) -> Chart:
    """All of both, and close-ups where the shared time starts and ends, between which drift shows.

    Both channels are on one clock. The second is drawn in the first's unit, or else to its size.
    """
    ends = [(c.start, c.start + c.duration) for c in (first, second)]
    whole = (min(start for start, _ in ends), max(stop for _, stop in ends))
    begin, end = max(start for start, _ in ends), min(stop for _, stop in ends)
    step = (whole[1] - whole[0]) / _BINS
    courses = [binned(replace(c, start=c.start - whole[0]), step, _BINS) for c in (first, second)]
    gain, level, remark = _scaling(first, second, courses, inverted)
    value = Axis((quantity(first.unit) or "value").capitalize(), first.unit)

    def panel(span: Span, title: str) -> Panel:
        top = history(second, span, ACCENT, names[1] + remark)
        lines: list[Line] = [
            history(first, span, NEUTRAL, names[0], "heavy"),
            replace(top, y=gain * np.asarray(top.y) + level),
        ]
        return Panel(time_axis(span), value, lines, title)

    panels = [panel(whole, "All of both")]
    length = min(_CLOSE_SAMPLES / min(first.rate, second.rate), (end - begin) / 3)
    means, variances = courses[1]
    activity = np.nan_to_num(variances + (means - running_mean(means, round(length / step))) ** 2)
    times, third = whole[0] + (np.arange(_BINS) + 0.5) * step, (end - begin) / 3
    for title, low in (("Early, close up", begin), ("Late, close up", end - third)):
        inside = (times >= low + length / 2) & (times <= low + third - length / 2)
        middle = times[inside][activity[inside].argmax()] if inside.any() else low + third / 2
        if length > 0:
            panels.append(panel((middle - length / 2, middle + length / 2), title))
    return grid(f"{names[1]} over {names[0]}", panels, 3, 0.7)


def _scaling(
    first: Channel, second: Channel, courses: Sequence[tuple[Floats, Floats]], inverted: bool
) -> tuple[float, float, str]:
    """The gain and level that draw the second channel on the first, and what to say of them."""
    shared = np.isfinite(courses[0][0] + courses[1][0])
    if not shared.any():
        return 1.0, 0.0, ""
    levels = [float(means[shared].mean()) for means, _ in courses]
    swings = [float(np.sqrt(m[shared].var() + v[shared].mean())) for m, v in courses]
    by_unit = factor(second.unit, first.unit) if quantity(first.unit) else None
    gain = (by_unit or swings[0] / (swings[1] or 1.0)) * (-1 if inverted else 1)
    remarks = ["inverted"] * inverted + ["scaled"] * (by_unit is None)
    return gain, levels[0] - gain * levels[1], "".join(f", {word}" for word in remarks)
