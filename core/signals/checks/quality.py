"""The checks that a run gets on import. They report; they never change a sample."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...progress import Progress, part, silent
from ..arrays import Floats, release, spans
from ..findings import Finding
from ..places import NOWHERE, Places, clusters, covered, joined, lengths, true_places
from ..run import Channel, Run
from ..statistics import as_recorded
from ..units import is_blank, propose_role, quantity, vibrates
from .dropouts import HUGE, MARKERS, dropout_findings, find_dropouts
from .leaps import LEAP_MARGIN, Leaps, find_leaps, rings
from .noise import noise_findings

_FEWEST_SAMPLES = 32
_FEWEST_LEVELS = 12
"""A channel with fewer distinct values is a switch, a gear or a trigger."""

_HIGHEST_RECURRING = 10
"""Standard deviations up to which spikes that keep a beat belong to the machine."""

_SLOWEST_FOR_IMPACTS = 250.0
"""Hz. Below it, a real impact can be as brief as a spike."""

_RESTING = 0.05
"""The least share of its time that a pedal spends at a stop, and between its stops."""

_MECHANICAL = ("acceleration", "length", "force", "moment")

_CHECKED = frozenset(
    ("dead", "gap", "invalid", "dropout", "stuck", "clipping", "spike", "jump", "drift", "noisy")
)

_DRIFT_PARTS = 16
_SHORTEST_DRIFT = 8.0
"""Seconds. In less, one manoeuvre looks like a trend."""


@dataclass(frozen=True, eq=False)
class _Measured:
    """A channel without its dropouts."""

    channel: Channel
    invalid: Places

    def block(self, start: int, stop: int) -> Floats:
        block = self.channel.values[start:stop].astype(np.float64)
        if len(self.invalid):
            block[covered(self.invalid, start, start + len(block))] = np.nan
        release(self.channel.values)
        return block

    def blocks(self) -> Iterator[tuple[int, Floats]]:
        for start, stop in spans(len(self.channel.values)):
            yield start, self.block(start, stop)


@dataclass(frozen=True)
class _Extent:
    low: float
    high: float
    deviation: float


def check_run(run: Run, progress: Progress = silent) -> tuple[Finding, ...]:
    """What is wrong with the run's channels, beyond the findings that it has already."""
    channels = [channel for channel in run.channels if len(channel.values)]
    findings: list[Finding] = []
    drifts: list[Finding] = []
    found = find_dropouts(channels, part(progress, 0, 0.2))
    for index, (channel, dropouts) in enumerate(zip(channels, found, strict=True)):
        progress(0.2 + 0.8 * index / len(channels), "Checking the channels")
        findings += dropout_findings(channel, dropouts, run.findings)
        measured = _Measured(channel, dropouts.places)
        if len(channel.values) - lengths(measured.invalid).sum() < _FEWEST_SAMPLES:
            continue
        extent = _extent(measured)
        if extent.low == extent.high:
            value = _amount(extent.low, channel)
            message = f'"{channel.name}" is constant at {value}; its sensor may be dead.'
            findings.append(Finding("dead", message, "warning", channel.name, *_whole(channel)))
        elif _has_many_levels(channel):
            findings += _clipping(measured, extent)
            leaps = _leaps(measured, extent)
            if not (any(map(len, leaps)) and _is_control(measured, extent)):
                findings += _spikes(channel, leaps.spikes, extent, channels)
                findings += _jumps(channel, leaps.jumps)
            drifts += _drift(measured)
    # Where many channels move together, the vehicle or the rig did.
    if len(drifts) < max(3, len(channels) / 3):
        findings += drifts
    findings += noise_findings(channels)
    return tuple(finding for finding in findings if finding not in run.findings)


def rechecked(run: Run, progress: Progress = silent) -> Run:
    """The run with what reading had to report, and the checks made anew on its present samples.

    A part of a recording, or a repaired run, is judged by itself in this way.
    """
    kept = tuple(finding for finding in run.findings if finding.kind not in _CHECKED)
    return replace(run, findings=(*kept, *check_run(replace(run, findings=kept), progress)))


def _amount(value: float, channel: Channel) -> str:
    return f"{value:z.4g} {channel.unit}".rstrip()


def _whole(channel: Channel) -> tuple[float, float]:
    return channel.start, channel.start + channel.duration


def _extent(measured: _Measured) -> _Extent:
    lows, highs, squares, count = [], [], 0.0, 0
    for _, block in measured.blocks():
        valid = block[np.isfinite(block)] if len(measured.invalid) else block
        if len(valid):
            lows.append(float(valid.min()))
            highs.append(float(valid.max()))
            squares, count = squares + float(valid.var()) * len(valid), count + len(valid)
    return _Extent(min(lows), max(highs), (squares / count) ** 0.5)


def _has_many_levels(channel: Channel) -> bool:
    values = as_recorded(channel)
    levels: set[float] = set()
    for start, stop in spans(len(values), 1 << 12):
        block = values[start:stop]
        levels.update(np.unique(block[np.isfinite(block)])[:_FEWEST_LEVELS].tolist())
        if len(levels) >= _FEWEST_LEVELS:
            break
    release(values)
    return len(levels) >= _FEWEST_LEVELS


def clipped_places(channel: Channel) -> Places:
    """Where the channel stands at the limit of its sensor or logger."""
    values = channel.values
    if len(values) < _FEWEST_SAMPLES or not _may_be_clipped(values):
        return NOWHERE
    measured = _Measured(channel, find_dropouts([channel])[0].places)
    if len(values) - lengths(measured.invalid).sum() < _FEWEST_SAMPLES:
        return NOWHERE
    limits = _limits(measured, _extent(measured)) if _has_many_levels(channel) else ()
    return joined([places for _, _, places in limits])


def _may_be_clipped(values: Floats) -> bool:
    """False for most sound channels, whose extremes each stand once, at little cost."""
    for start, stop in spans(len(values)):
        block = values[start:stop]
        ends = block.min(), block.max()
        odd = any(not abs(end) < HUGE or float(end) in MARKERS for end in ends)
        repeated = odd or any(np.count_nonzero(block == end) > 1 for end in ends)
        release(values)
        if repeated:
            return True
    return False


def _clipping(measured: _Measured, extent: _Extent) -> Iterator[Finding]:
    channel = measured.channel
    for limit, side, places in _limits(measured, extent):
        near = joined([places], round(0.1 * channel.rate))
        for group in clusters(near, channel.rate, channel.start):
            message = (
                f'"{channel.name}" is clipped at its {side} limit of {_amount(limit, channel)} '
                f"{group.where}; its peaks are lost there."
            )
            yield Finding("clipping", message, "warning", channel.name, group.start, group.stop)


def _limits(measured: _Measured, extent: _Extent) -> Iterator[tuple[float, str, Places]]:
    """Samples pile up on the extreme value: far more of them than on the values next to it."""
    channel, span = measured.channel, extent.high - extent.low
    for limit, side in ((extent.high, "upper"), (extent.low, "lower")):
        # A lifted wheel, a standstill and a floored pedal are limits of the vehicle's own.
        if abs(limit) <= 1e-4 * span or channel.unit.strip() == "%":
            continue
        at_limit = [true_places(block == limit, start) for start, block in measured.blocks()]
        places = joined(at_limit)
        places = places[(places[:, 0] > 0) & (places[:, 1] < len(channel.values))]
        count = int(lengths(places).sum())
        plateaus = len(places) < 5 and count > 0.25 * channel.rate * len(places)
        if count < 3 or plateaus:
            continue
        crowding, digit = _beside_limit(measured, limit, span)
        if count <= 3 * crowding or _is_rounded_off(channel, places, digit, span):
            continue
        yield limit, side, places


def _beside_limit(measured: _Measured, limit: float, span: float) -> tuple[float, float]:
    """How many samples share one value just inside the limit, at most, and the least distance
    between such values. Both are infinite if no value is near."""
    counts: dict[float, int] = {}
    for _, block in measured.blocks():
        distances = np.abs(block - limit)
        near = np.rint(distances[distances < 0.25 * span] * (1e5 / span))
        levels, numbers = np.unique(near[near > 0], return_counts=True)
        for level, number in zip(levels[:16].tolist(), numbers[:16].tolist(), strict=True):
            counts[level] = counts.get(level, 0) + number
    nearest = sorted(counts)[:16]
    crowding = max((counts[level] for level in nearest[:3]), default=np.inf) - 0.1
    return crowding, np.diff([0.0, *nearest]).min(initial=np.inf) * span / 1e5


def _is_rounded_off(channel: Channel, tops: Places, digit: float, span: float) -> bool:
    """Whether the last digit explains the flat tops: smooth peaks, or a few that tie by chance."""
    widths = lengths(tops)
    if span < (500 if widths.sum() < 5 else 32) * digit:
        return True
    # A parabola that stays within one digit has fallen by at most 16, its width further out.
    # One or two peaks may well be blunter than that.
    outside = np.r_[tops[:, 0] - widths, tops[:, 1] - 1 + widths].clip(0, len(channel.values) - 1)
    falls = np.abs(channel.values[outside] - channel.values[tops[0, 0]])
    release(channel.values)
    return not (falls > (16 if len(tops) > 2 else 48) * digit).any()


def _leaps(measured: _Measured, extent: _Extent) -> Leaps:
    found = []
    for start, stop in spans(len(measured.channel.values)):
        first = max(start - LEAP_MARGIN, 0)
        leaps = find_leaps(measured.block(first, stop + LEAP_MARGIN), extent.deviation)
        own = ((places[:, 0] >= start - first) & (places[:, 0] < stop - first) for places in leaps)
        found.append([places[kept] + first for places, kept in zip(leaps, own, strict=True)])
    spikes, jumps = map(joined, zip(*found, strict=True))
    if propose_role(measured.channel.unit) == "target":
        # A wheel leaves a kerb, and lands, as abruptly as any fault.
        values = measured.channel.values
        spikes, jumps = (
            places[values.take(places + np.array([-1, 0]), mode="clip").all(axis=1)]
            for places in (spikes, jumps)
        )
        spikes = spikes[values[spikes[:, 0]] != 0]
    return Leaps(spikes, jumps)


def _is_control(measured: _Measured, extent: _Extent) -> bool:
    """Whether it is a pedal or the like, which a driver moves as fast as a slow channel can show.

    Such a channel rests against one of its stops, and otherwise uses its whole travel.
    """
    if quantity(measured.channel.unit) == "acceleration":
        return False
    edges = extent.low + (extent.high - extent.low) * np.array([0, 0.005, 0.1, 0.9, 0.995, 1])
    counts = [np.histogram(block[np.isfinite(block)], edges)[0] for _, block in measured.blocks()]
    low, _, between, _, high = np.sum(counts, axis=0) / np.sum(counts)
    is_slow = measured.channel.rate < _SLOWEST_FOR_IMPACTS
    return bool(is_slow and max(low, high) > _RESTING and between > _RESTING)


def _spikes(
    channel: Channel, spikes: Places, extent: _Extent, channels: Sequence[Channel]
) -> Iterator[Finding]:
    if _recur(spikes[:, 0]):
        leaps = channel.values[spikes[:, 0]] - channel.values[np.maximum(spikes[:, 0] - 1, 0)]
        spikes = spikes[~(np.abs(leaps) < _HIGHEST_RECURRING * extent.deviation)]
    if channel.rate < _SLOWEST_FOR_IMPACTS and len(spikes):
        times = channel.start + spikes[:, 0] / channel.rate
        others = [c for c in channels if c is not channel and _may_ring(c)]
        shaken = [rings(c.values, np.rint((times - c.start) * c.rate).astype(int)) for c in others]
        spikes = spikes[~np.any([np.zeros(len(spikes), bool), *shaken], axis=0)]
    for group in clusters(spikes, channel.rate, channel.start):
        what = "a spike" if group.stretches == 1 else "spikes"
        message = f'"{channel.name}" has {what} {group.where}, too brief to be a motion or a load.'
        yield Finding("spike", message, "warning", channel.name, group.start, group.stop)


def _may_ring(channel: Channel) -> bool:
    return is_blank(channel.unit) or quantity(channel.unit) in ("acceleration", "angular velocity")


def _jumps(channel: Channel, jumps: Places) -> Iterator[Finding]:
    """A set-point or a counter does jump; a motion or a load cannot."""
    if quantity(channel.unit) not in _MECHANICAL or not vibrates(channel.unit):
        return
    for group in clusters(jumps, channel.rate, channel.start):
        message = (
            f'"{channel.name}" jumps to another level {group.where}; '
            "if its sensor slipped or was zeroed, or runs were joined, split the run there."
        )
        yield Finding("jump", message, "warning", channel.name, group.start, group.stop)


def _recur(starts: NDArray[np.int64]) -> bool:
    """Whether they keep a beat, as a joint in an encoder or a tyre does; some may be missed."""
    intervals = np.diff(starts)
    if len(intervals) < 3:
        return False
    beats = intervals / intervals.min() * np.arange(1, 5)[:, None]
    return bool((np.abs(beats - np.rint(beats)) < 0.01 * beats).all(axis=1).any())


def _drift(measured: _Measured) -> Iterator[Finding]:
    """The level moves one way throughout, by more than the signal swings about it."""
    channel = measured.channel
    size = len(channel.values) // _DRIFT_PARTS
    if not vibrates(channel.unit) or channel.duration < _SHORTEST_DRIFT or size < 8:
        return
    parts = []
    for index in range(_DRIFT_PARTS):
        blocks = (measured.block(index * size + a, index * size + b) for a, b in spans(size))
        thinned = np.concatenate([block[:: -(-size // 8192)] for block in blocks])
        if len(valid := thinned[np.isfinite(thinned)]) > len(thinned) / 2:
            steps = np.diff(valid)
            swings = min(np.mean(steps > 0), np.mean(steps < 0))
            parts.append((index / _DRIFT_PARTS, valid.mean(), valid.var(), swings))
    if len(parts) < _DRIFT_PARTS / 2:
        return
    when, levels, variances, swings = np.array(parts).T
    line = np.polyfit(when, levels, 1)
    change, scatter = abs(line[0]), np.std(levels - np.polyval(line, when))
    # A distance or a counter rises without swinging at all.
    if change > max(1.5 * variances.mean() ** 0.5, 6.5 * scatter) and swings.mean() > 0.1:
        message = (
            f'"{channel.name}" drifts by {_amount(float(f"{line[0]:.2g}"), channel)} over the run; '
            "check its sensor, or give the model a band with a lower edge."
        )
        yield Finding("drift", message, "warning", channel.name, *_whole(channel))
