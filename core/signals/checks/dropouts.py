"""Samples that are not measurements: blanks, invalid markers, and values held by a dead sensor.

Every run passes through here on its way to a model, so sound data costs one quick pass.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...progress import Progress, silent
from ..arrays import Floats, release, spans
from ..findings import Finding
from ..gaps import longest_bridge
from ..places import NOWHERE, Places, clusters, joined, lengths, places_where, true_places
from ..run import Channel
from ..units import propose_role, quantity, vibrates
from .leaps import LEAP_MARGIN, leaps_to_zero

_MARKER_SIZES = (999, 999.25, 9999, 99999, 999999, 1e6, 9999999, 2**15 - 1, 2**15, 2**16 - 1)
MARKERS = frozenset(
    sign * size for size in (*_MARKER_SIZES, 2**31 - 1, 2**31) for sign in (1.0, -1.0)
)
"""Values that loggers write for "invalid". So is any from `HUGE` on."""

HUGE = 1e30
_PROBE = 4
_SHORTEST_HOLD = 3 * _PROBE
_NEIGHBOURS = 128
_MOST_HOLDS = 500
_LONGEST_FLIGHT = 0.5
"""Seconds that a wheel may be in the air, where all its loads are zero."""

_NEARLY_UNLOADED = 0.2
"""Of a wheel's mean load."""

_LONGEST_PADDING = 8192
"""Samples in the largest frame of a file."""


@dataclass(frozen=True, eq=False)
class Dropouts:
    """One channel's stretches of each kind. marker: the value that stands for "invalid"."""

    blank: Places
    marked: Places
    marker: float
    held: Places

    @property
    def places(self) -> Places:
        return joined([self.blank, self.marked, self.held])


def find_dropouts(channels: Sequence[Channel], progress: Progress = silent) -> list[Dropouts]:
    """The dropouts of each of a run's channels.

    Values that all channels hold at the start or the end are rest or a file's padding. They are
    harmless, unless they are zeros that take a channel off its level.
    """
    found = []
    for index, channel in enumerate(channels):
        progress(index / len(channels), "Checking the channels")
        found.append(_scan(channel))
    if not any(len(dropouts.held) for dropouts in found):
        return found
    moving = [c for c in channels if len(c.values) and np.ptp(_probes(c.values)) != 0]
    forces = [channel for channel in moving if quantity(channel.unit) == "force"]
    verticals = [c for c in forces if abs(_probes(c.values).mean()) > _probes(c.values).std()]
    at_rest = all(_starts_flat(channel.values) for channel in moving)
    padded = all(_starts_flat(channel.values[::-1]) for channel in moving)
    for index, (channel, dropouts) in enumerate(zip(channels, found, strict=True)):
        starts, stops = dropouts.held.T
        samples = len(channel.values)
        # A longer end is a logger that froze.
        longest = min(max(0.1 * samples, 2 * channel.rate), _LONGEST_PADDING)
        ends = (at_rest & (starts == 0)) | (
            padded & (stops == samples) & (stops - starts <= longest)
        )
        innocent = np.array(
            [
                not _is_off_level(channel, a, b) if end else _in_flight(channel, a, b, verticals)
                for a, b, end in zip(starts, stops, ends, strict=True)
            ],
            np.bool_,
        )
        found[index] = replace(dropouts, held=dropouts.held[~innocent])
    return found


def _is_off_level(channel: Channel, start: int, stop: int) -> bool:
    """Whether a stretch is zero beside samples that swing about another level."""
    sides = _around(channel.values, start, stop)
    off = all(abs(side.mean()) > side.std() for side in sides) and _jumps_to(0.0, sides)
    return bool(off and channel.values[start] == 0)


def _in_flight(channel: Channel, start: int, stop: int, verticals: Sequence[Channel]) -> bool:
    """Whether a load is zero because its wheel has lifted: the vertical force fades out then."""
    brief = stop - start < _LONGEST_FLIGHT * channel.rate
    if not brief or channel.values[start] != 0 or propose_role(channel.unit) != "target":
        return False
    # A wheel that was nearly unloaded just before or after has lifted, however briefly.
    beside = np.abs(channel.values.take([start - 1, stop], mode="clip"))
    usual = abs(_probes(channel.values).mean())
    if channel in verticals and 0 < beside.min() < _NEARLY_UNLOADED * usual:
        return True
    if not verticals:
        return not _jumps_to(0.0, _around(channel.values, start, stop))
    for vertical in verticals:
        first, last = (
            max(round((channel.start + i / channel.rate - vertical.start) * vertical.rate), 0)
            for i in (start, stop)
        )
        lifted = first < len(vertical.values) and not vertical.values[first + 1 : last - 1].any()
        if lifted and not _jumps_to(0.0, _around(vertical.values, first, last)):
            return True
    return False


def _probes(values: Floats) -> Floats:
    some = values[:: max(len(values) // 61, 1)].astype(np.float64)
    release(values)
    return np.where(np.abs(some) < HUGE, some, 0.0)


def _starts_flat(values: Floats) -> bool:
    flat = bool((values[:_PROBE] == values[0]).all())
    release(values)
    return flat


def _scan(channel: Channel) -> Dropouts:
    values = channel.values
    blank, flat, zeros, suspects = [], [], [], set()
    for start, stop in spans(len(values)):
        block = values[start:stop]
        low, high = block.min(), block.max()
        if not (low > -HUGE and high < HUGE):
            valid = np.abs(block) < HUGE
            blank.append(true_places(~valid, start))
            low, high = block.min(initial=0, where=valid), block.max(initial=0, where=valid)
        suspects |= {float(low), float(high)} & MARKERS
        if low <= 0 <= high and (block == 0).any():
            first = max(start - LEAP_MARGIN, 0)
            places = leaps_to_zero(values[first : stop + LEAP_MARGIN]) + first
            brief = lengths(places) < _SHORTEST_HOLD
            zeros.append(places[brief & (places[:, 0] >= start) & (places[:, 0] < stop)])
        first = max(start - _SHORTEST_HOLD, 0)
        probes = values[first:stop:_PROBE]
        same = probes[1:] == probes[:-1]
        if (same[1:] & same[:-1]).any():
            block = values[first:stop]
            repeats = true_places(block[1:] == block[:-1], first)
            flat.append(repeats[lengths(repeats) >= _SHORTEST_HOLD - 1])
        release(values)
    markers = [value for value in sorted(suspects) if _is_marker(values, value)]
    marked = places_where(values, lambda block: np.isin(block, markers)) if markers else NOWHERE
    holds = joined(flat) + np.array([0, 1])
    holds = holds[np.sort(np.argsort(-lengths(holds), kind="stable")[:_MOST_HOLDS])]
    level = values[holds[:, 0]]
    release(values)
    holds = holds[(np.abs(level) < HUGE) & ~np.isin(level, markers)]
    held = holds[np.array([_is_stuck(channel, start, stop) for start, stop in holds], bool)]
    return Dropouts(joined(blank), marked, markers[0] if markers else 0.0, joined([held, *zeros]))


def _around(values: Floats, start: int, stop: int) -> list[Floats]:
    """The valid samples on either side of a stretch, each side ordered towards it."""
    sides = values[max(start - _NEIGHBOURS, 0) : start], values[stop : stop + _NEIGHBOURS][::-1]
    valid = [side[np.abs(side) < HUGE].astype(np.float64) for side in sides]
    release(values)
    return [side for side in valid if len(side) > 2]


def _jumps_to(level: float, sides: Sequence[Floats]) -> bool:
    """Whether the signal leaps to `level`, as no measured signal of its pace could."""
    sides = [side[side != level] for side in sides]
    return all(
        abs(side[-1] - level) > 3 * np.percentile(np.abs(np.diff(side)), 95)
        for side in sides
        if len(side) > 1
    )


def _is_marker(values: Floats, marker: float) -> bool:
    places = places_where(values, lambda block: block == marker)[:20]
    if lengths(places)[0] == len(values):
        return marker < 0
    return 2 * sum(_jumps_to(marker, _around(values, *place)) for place in places) > len(places)


def _is_stuck(channel: Channel, start: int, stop: int) -> bool:
    """Whether a lively signal froze, rather than came to rest, clipped or is coarse or slow."""
    sides, level = _around(channel.values, start, stop), float(channel.values[start])
    if not sides or all(_fades_to(level, side) for side in sides):
        return False
    if _comes_to_rest_at_zero(level, sides):
        return False
    if not all(_is_lively(side, level, stop - start) for side in sides):
        # However coarse or slow, a motion does not leave its range in one step. A load can.
        motion = quantity(channel.unit) in ("acceleration", "length") and vibrates(channel.unit)
        return motion and all(_is_far_from(side, level) for side in sides)
    # A speed, a pedal or a temperature does rest; only a leap to zero and back is a fault.
    if not vibrates(channel.unit):
        return level == 0 and _jumps_to(level, sides)
    nearby = np.concatenate(sides)
    beyond = np.abs(nearby - level).mean() * 0.02
    if nearby.min() < level - beyond and nearby.max() > level + beyond:
        return True
    # On one side of all its neighbours it is a limit, unless it came by a leap or lasts.
    lasts = level != 0 and stop - start >= _LONGEST_FLIGHT * channel.rate
    return lasts or _jumps_to(level, sides)


def _fades_to(level: float, side: Floats) -> bool:
    """Whether the swings die away towards the level, as at the tapered ends of a rig's drive."""
    steps = np.abs(np.diff(side, append=level))
    return bool(steps[-8:].mean() < 0.15 * np.median(steps[: len(steps) // 2]))


def _comes_to_rest_at_zero(level: float, sides: Sequence[Floats]) -> bool:
    """Whether the signal has died down to its last digits about zero, on either side.

    A slow channel may well leap from there when the vehicle sets off.
    """
    steps = np.abs(np.concatenate([np.diff(side, append=level) for side in sides]))
    if not steps.any():
        return False
    swing = max(float(np.ptp(side)) for side in sides)
    still = max(3.5 * float(steps[steps > 0].min()), 0.02 * swing)
    # Noise goes both ways; a slow swing that is passing through zero does not.
    ends = (side[-16:] for side in sides)
    return abs(level) < still and any(
        np.abs(end).max() < still and np.abs(np.diff(end)).sum() > 2 * np.ptp(end) for end in ends
    )


def _is_far_from(side: Floats, level: float) -> bool:
    steps = np.abs(np.diff(side))
    return bool(np.count_nonzero(steps) > 2 and abs(side[-1] - level) > 9 * steps.max())


def _is_lively(side: Floats, level: float, held: int) -> bool:
    steps = np.diff(side[side != 0] if level == 0 else side)
    moves = steps[steps != 0]
    if np.count_nonzero(np.diff(np.sign(moves))) < 2 or len(moves) < 0.7 * len(steps):
        return False
    # A signal that creeps by its last digit may well stay on one value for a while.
    sizes = np.abs(moves) / np.abs(moves).min()
    creeps = np.median(sizes[-16:]) < 2.5 or sizes[-3:].max() < 3.5
    return held > _NEIGHBOURS or not creeps


def dropout_findings(
    channel: Channel, dropouts: Dropouts, known: Sequence[Finding], origin: float = 0.0
) -> Iterator[Finding]:
    """known: the run's findings; blanks within the time gaps among them are not told again."""
    name, samples, everywhere = channel.name, len(channel.values), dropouts.places
    if lengths(everywhere).sum() == samples:
        yield Finding("dead", f'"{name}" has no valid samples.', "fault", name)
        return
    blank = dropouts.blank
    for gap in known:
        if gap.kind == "time gap" and gap.start is not None and gap.stop is not None:
            first, last = ((t - channel.start) * channel.rate for t in (gap.start, gap.stop))
            blank = blank[(blank[:, 0] < first - 1.5) | (blank[:, 1] > last + 1.5)]
    long_ones = everywhere[lengths(everywhere) > longest_bridge(channel.rate)]
    zero = channel.values[dropouts.held[:, 0]] == 0
    for kind, places, what in (
        ("gap", blank, "has a gap of"),
        ("invalid", dropouts.marked, f"holds the invalid marker {dropouts.marker:.10g} for"),
        ("dropout", dropouts.held[zero], "drops out to zero for"),
        ("stuck", dropouts.held[~zero], "is stuck at one value for"),
    ):
        is_long = np.searchsorted(long_ones.ravel(), places[:, 0], "right") % 2 == 1
        for group in clusters(places[~is_long], channel.rate, channel.start, origin):
            message = f'"{name}" {what} {group.amount} {group.where}; it is bridged.'
            yield Finding(kind, message, "note", name, group.start, group.stop)
        for group in clusters(places[is_long], channel.rate, channel.start, origin):
            message = f'"{name}" {what} {group.amount} {group.where}; fits and scores leave it out.'
            yield Finding(kind, message, "warning", name, group.start, group.stop)
