"""Stretches from a marker: a switch, a push button, or a channel with a number for each surface."""

from itertools import pairwise

import numpy as np

from ...errors import WheelforceError
from ...wording import count
from ..arrays import release, spans
from ..binning import thinned
from ..places import Places, joined, true_places
from ..run import Channel, Run
from ..statistics import summarise
from ..units import is_blank, quantity
from .gates import labelled_by_place
from .stretches import Proposal, Stretch, numbered

_LOOKED_AT = 1 << 17
_MOST_CODES = 100
_BOUNCE = 0.25
"""Seconds. A contact that opens for less has only bounced."""
_PRESS = 1.0
"""Seconds. A switch that is never on for longer is a push button."""
_ON_A_LEVEL = 0.95
"""The share of a switch's samples that lie on its levels; the rest are edges and noise."""


def by_marker(run: Run, name: str) -> Proposal:
    """The stretches in which the switch is on. Those of one number or place share a condition."""
    channel = run[name]
    levels = _levels(channel)
    if len(levels) < 2:
        cause = "is not a switch, since it does not keep to a few levels"
        raise WheelforceError(
            f'"{channel.name}" of {run.label} {"never switches" if levels else cause}; '
            "choose another channel, or another way to cut."
        )
    off = 0.0 if 0.0 in levels else levels[0]
    edges = [-np.inf, *((low + high) / 2 for low, high in pairwise(levels)), np.inf]
    found = []
    for level, bounds in zip(levels, pairwise(edges), strict=True):
        condition = f"{channel.name} {level:g}" if len(levels) > 2 else ""
        if level != off:
            for first, last in _places(channel, *bounds).tolist():
                start, stop = (run.origin + channel.start + i / channel.rate for i in (first, last))
                found.append(Stretch(start, stop, condition=condition))
    long = [stretch for stretch in found if stretch.duration > _PRESS]
    if long:
        brief = sum(_BOUNCE < stretch.duration <= _PRESS for stretch in found)
        note = (
            f'"{channel.name}" is on for under a second {count(brief, "time")}, which is left out.'
        )
        return labelled_by_place(run, Proposal(numbered(long, run.name), (note,) if brief else ()))
    presses = sorted(stretch.start for stretch in found)
    if len(presses) < 2:
        raise WheelforceError(
            f'"{channel.name}" of {run.label} is on for only a moment, at {presses[0]:.6g} s; '
            "cut by hand at that time."
        )
    note = f'"{channel.name}" is a push button, so each stretch lasts from one press to the next.'
    return Proposal(numbered((Stretch(*pair) for pair in pairwise(presses)), run.name), (note,))


def marker_channels(run: Run) -> list[str]:
    """The channels that behave like a switch, those with the fewest levels first."""
    plain = (c for c in run.channels if is_blank(c.unit) or quantity(c.unit) in (None, "voltage"))
    levels = {channel.name: len(_levels(channel)) for channel in plain}
    return sorted((name for name in levels if levels[name] > 1), key=levels.__getitem__)


def _levels(channel: Channel) -> list[float]:
    """The values that it keeps to, rising; none if it is no switch."""
    figures = summarise(channel)
    if figures.min is None or figures.max is None:
        return []
    if figures.min == figures.max:
        return [figures.min]
    rate = min(channel.rate, _LOOKED_AT / channel.duration)
    few = thinned(channel, rate)
    values = few.values[np.isfinite(few.values)]
    if len(values) < 2:
        return []
    whole = np.round(values)
    steady = np.mean(np.diff(whole) == 0) > 0.8
    if steady and np.mean(np.abs(values - whole) < 0.02) > _ON_A_LEVEL:
        codes, times = np.unique(whole, return_counts=True)
        codes = codes[times > _PRESS * few.rate]
        if 1 < len(codes) <= _MOST_CODES:
            return [float(code) + 0.0 for code in codes]
    middle = (figures.min + figures.max) / 2
    low = float(np.median(np.r_[values[values < middle], figures.min]))
    high = float(np.median(np.r_[values[values >= middle], figures.max]))
    distance = np.minimum(np.abs(values - low), np.abs(values - high))
    # Each side is tested, or a quiet sensor with one impact would pass for a switch.
    sides = (distance[side] for side in (values < middle, values >= middle))
    on_levels = [np.mean(side < 0.1 * (high - low)) for side in sides if len(side)]
    return [low, high] if min(on_levels) > 0.8 and max(on_levels) > _ON_A_LEVEL else []


def _places(channel: Channel, low: float, high: float) -> Places:
    parts = []
    for start, stop in spans(len(channel.values)):
        block = channel.values[start:stop]
        parts.append(true_places((block >= low) & (block < high), start))
        release(channel.values)
    return joined(parts, within=int(_BOUNCE * channel.rate))
