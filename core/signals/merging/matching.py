"""Which channel two files share, the clock that it gives, and how sure that is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal

from ...progress import Progress, part, silent
from ...wording import listing
from ..corners import propose
from ..run import Channel, Run
from ..units import factor, quantity
from .alignment import RIVAL_CLARITY, Alignment, align
from .clock import Clock
from .leads import Lead, find_leads

Certainty = Literal["sure", "fair", "doubtful"]

_SAME_SIGNAL = 0.97
"""The correlation of two sensors on one spot, if their units bear out that they swing alike."""
_SAME_WITHOUT_UNITS = 0.99
"""Sensors a little apart correlate by less, and one lags the other by milliseconds."""
_NAMED = 0.6
"""Enough where the user vouches for the pair."""
_SAME_GAIN = 1.2
_ODD_DRIFT = 300.0
"""ppm. With loose timing, it is likelier a lag that changes with speed, as between two axles."""
_SPEEDS = {"velocity", "angular velocity", "frequency"}
_UNCALIBRATED = (None, "voltage", "ratio")


@dataclass(frozen=True)
class Match:
    """first, second: the channel's name in each file. clock: of the second against the first.

    correlation: negative where one sensor is upside down. uncertainty: in seconds.
    remark: why it is not sure, as part of a sentence. rivals: clocks that fit about as well.
    """

    first: str
    second: str
    clock: Clock
    correlation: float
    uncertainty: float
    certainty: Certainty
    remark: str = ""
    rivals: tuple[Clock, ...] = ()


def match(
    first: Run, second: Run, on: Sequence[tuple[str, str]] = (), progress: Progress = silent
) -> Match | None:
    """The best match, even if it is doubtful; None if no two channels are worth showing.

    on: the pairs of names to try, in place of all that could be one signal.
    """
    pairs = [(first[a], second[b]) for a, b in on] or _comparable(first, second)
    pairs = [pair for pair in pairs if min(len(channel.values) for channel in pair) > 2]
    leads = find_leads(pairs, part(progress, 0.0, 0.7)) if pairs else []
    found = []
    for done, lead in enumerate(leads):
        progress(0.7 + 0.3 * done / len(leads), f"Laying {lead.second.name} over {lead.first.name}")
        alignments = [one for offset in lead.offsets if (one := align(lead, offset))]
        if alignments and (judged := _judged(lead, alignments, _finest_step(second), bool(on))):
            found.append(judged)
    found.sort(key=lambda one: -abs(one.correlation))
    usable = [one for one in found if one.certainty != "doubtful"]
    if not usable:
        return next(iter(found), None)
    # A speed may match more cleanly, and an acceleration still time the file far more finely.
    middle, leader = second.duration / 2, usable[0]
    slack = 2 * leader.uncertainty + 1 / min(first[leader.first].rate, second[leader.second].rate)
    agreeing = [
        one
        for one in usable
        if abs(one.clock.ruling(middle) - leader.clock.ruling(middle)) <= slack
    ]
    return min(agreeing, key=lambda one: (one.certainty != "sure", one.uncertainty))


def timing_text(seconds: float) -> str:
    """An uncertainty, rounded up to one digit: "0.02 ms", "0.3 s"."""
    unit = 10.0 ** math.floor(math.log10(max(seconds, 1e-5)))
    rounded = math.ceil(max(seconds, 1e-5) / unit - 1e-9) * unit
    return f"{rounded * 1e3:.3g} ms" if rounded < 0.1 else f"{rounded:.3g} s"


def _comparable(first: Run, second: Run) -> list[tuple[Channel, Channel]]:
    """A force follows an acceleration closely, and a rear wheel a front one, but with a lag."""
    layouts = [propose(dict(zip(run.names, run.units, strict=True))) for run in (first, second)]
    pairs = []
    for one, other in product(first.channels, second.channels):
        kinds = {quantity(one.unit), quantity(other.unit)}
        corners = {layouts[0][one.name].corner, layouts[1][other.name].corner} - {""}
        same_kind = len(kinds) == 1 or any(kind in _UNCALIBRATED for kind in kinds)
        if kinds <= _SPEEDS or (same_kind and len(corners) < 2):
            pairs.append((one, other))
    return pairs


def _finest_step(run: Run) -> float:
    """The timing that the file needs, in seconds: half a sample, or half a millisecond."""
    return 0.5 * max(1 / run.rate, 1e-3)


def _judged(
    lead: Lead, alignments: Sequence[Alignment], needed: float, named: bool
) -> Match | None:
    longest = max(one.overlap for one in alignments)
    best = max(alignments, key=lambda one: one.clarity * min(2 * one.overlap / longest, 1.0))
    step = 1 / min(lead.first.rate, lead.second.rate)
    rivals = list(best.rivals)
    for other in alignments:
        near = max(2 * step, min(2 * best.uncertainty, 1.0))
        middle = lead.second.duration / 2
        is_new = all(
            abs(other.clock.ruling(middle) - clock.ruling(middle)) > near
            for clock in (best.clock, *rivals)
        )
        as_good = other.clarity > RIVAL_CLARITY * best.clarity and 2 * other.overlap > best.overlap
        if is_new and as_good:
            rivals.append(other.clock)

    to_first = factor(lead.second.unit, lead.first.unit) if quantity(lead.first.unit) else None
    same_gain = to_first is not None and 1 / _SAME_GAIN < best.gain / to_first < _SAME_GAIN
    alike = abs(best.correlation) >= (_SAME_SIGNAL if same_gain else _SAME_WITHOUT_UNITS)
    both = f'"{lead.second.name}" and "{lead.first.name}"'
    found = Match(
        lead.first.name,
        lead.second.name,
        best.clock,
        best.correlation,
        best.uncertainty,
        "doubtful",
    )
    if len(best.strays) > 1:
        places = listing([f"{time:.0f}" for time in best.strays], most=3)
        remark = f"{both} part around {places} s, as if a clock jumped or samples were lost"
        return replace(found, remark=remark)
    if abs(best.correlation) < _NAMED:
        return None
    if not alike and not named:
        remark = f"{both} are only similar (correlation {abs(best.correlation):.2f})"
        return replace(found, remark=remark)
    if rivals:
        offsets = listing([f"{clock.offset:.4f}" for clock in (best.clock, *rivals)], most=3)
        remark = f"{both} repeat themselves, and fit about as well at offsets of {offsets} s"
        return replace(found, remark=remark, rivals=tuple(rivals))
    if best.uncertainty > max(5 * step, 0.25):
        return replace(found, remark=f"{both} change too slowly to be timed")
    if best.uncertainty > 0.5 * step and abs(best.clock.drift) > _ODD_DRIFT:
        return replace(found, remark=f"the lag between {both} wanders, as no clock's does")
    if not alike:
        remark = (
            f"{both} are only similar (correlation {abs(best.correlation):.2f}), "
            "so a lag between the two sensors passes for an offset"
        )
        return replace(found, certainty="fair", remark=remark)
    # Two sensors of a slow signal may differ by their filters' delay, which no scatter shows.
    if (coarse := max(best.uncertainty, 0.1 * step)) > needed:
        remark = f"{both} time it only to about {timing_text(coarse)}, coarse for its rate"
        return replace(found, certainty="fair", remark=remark)
    return replace(found, certainty="sure")
