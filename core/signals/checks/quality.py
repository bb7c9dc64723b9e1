"""The checks that a run gets on import. They report; they never change a sample."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...progress import Progress, part, silent
from ..arrays import release, spans
from ..findings import Finding
from ..places import NOWHERE, Places, clusters, joined
from ..run import Channel, Run
from ..units import is_blank, propose_role, quantity, vibrates
from .clipping import clipping_findings
from .dropouts import dropout_findings, find_dropouts
from .leaps import LEAP_MARGIN, Leaps, find_leaps, rings
from .measured import Extent, Measured, amount, extent_of, has_many_levels
from .noise import noise_findings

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


Mapper = Callable[[Callable[[int], Any], Sequence[int]], Iterable[Any]]


def check_run(run: Run, progress: Progress = silent, mapper: Mapper = map) -> tuple[Finding, ...]:
    """What is wrong with the run's channels, beyond the findings that it has already.

    mapper: like `map`, for the channels; it may spread them over threads.
    """
    channels = [channel for channel in run.channels if len(channel.values)]
    return _check(run, channels, progress, mapper)


def rechecked(run: Run, progress: Progress = silent, only: Collection[str] | None = None) -> Run:
    """The run with what reading had to report, and the checks made anew on its present samples.

    A part of a recording, or a repaired run, is judged by itself in this way.
    only: the channels to check; the others keep their findings.
    """
    channels = [c for c in run.channels if len(c.values) and (only is None or c.name in only)]
    kept = tuple(
        finding
        for finding in run.findings
        if finding.kind not in _CHECKED or (only is not None and finding.channel not in only)
    )
    return replace(run, findings=(*kept, *_check(replace(run, findings=kept), channels, progress)))


def find_spikes(run: Run, channel: Channel) -> Places:
    """The places that the findings of the kind "spike" are about."""
    if not len(channel.values):
        return NOWHERE
    measured = Measured(channel, find_dropouts([channel])[0].places)
    if measured.is_short or not has_many_levels(channel):
        return NOWHERE
    return _faulty_leaps(run, measured, extent_of(measured)).spikes


def _check(
    run: Run, channels: Sequence[Channel], progress: Progress, mapper: Mapper = map
) -> tuple[Finding, ...]:
    found = find_dropouts(channels, part(progress, 0, 0.2))

    def of_channel(index: int) -> list[Finding]:
        channel = channels[index]
        own = list(dropout_findings(channel, found[index], run.findings, run.origin))
        return own + _sample_findings(run, Measured(channel, found[index].places))

    findings: list[Finding] = []
    drifts: list[Finding] = []
    for index, own in enumerate(mapper(of_channel, range(len(channels)))):
        progress(0.2 + 0.8 * index / len(channels), "Checking the channels")
        findings += [finding for finding in own if finding.kind != "drift"]
        drifts += [finding for finding in own if finding.kind == "drift"]
    # Where many channels move together, the vehicle or the rig did.
    if len(drifts) < max(3, len(channels) / 3):
        findings += drifts
    names = {channel.name for channel in channels}
    findings += [finding for finding in noise_findings(run.channels) if finding.channel in names]
    return tuple(finding for finding in findings if finding not in run.findings)


def _sample_findings(run: Run, measured: Measured) -> list[Finding]:
    if measured.is_short:
        return []
    channel, extent = measured.channel, extent_of(measured)
    if extent.low == extent.high:
        value = amount(extent.low, channel)
        message = f'"{channel.name}" is constant at {value}; its sensor may be dead.'
        return [Finding("dead", message, "warning", channel.name, *_whole(channel))]
    if not has_many_levels(channel):
        return []
    return [
        *clipping_findings(measured, extent, run.origin),
        *_leap_findings(channel, _faulty_leaps(run, measured, extent), run.origin),
        *_drift(measured, extent),
    ]


def _whole(channel: Channel) -> tuple[float, float]:
    return channel.start, channel.start + channel.duration


def _leaps(measured: Measured, extent: Extent) -> Leaps:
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


def _is_control(measured: Measured, extent: Extent) -> bool:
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


def _faulty_leaps(run: Run, measured: Measured, extent: Extent) -> Leaps:
    """Without those of a pedal, a machine's beat or an impact. A set-point or counter does jump."""
    channel, leaps = measured.channel, _leaps(measured, extent)
    if not any(map(len, leaps)) or _is_control(measured, extent):
        return Leaps(NOWHERE, NOWHERE)
    spikes = leaps.spikes
    if _recur(spikes[:, 0]):
        sizes = channel.values[spikes[:, 0]] - channel.values[np.maximum(spikes[:, 0] - 1, 0)]
        spikes = spikes[~(np.abs(sizes) < _HIGHEST_RECURRING * extent.deviation)]
    if channel.rate < _SLOWEST_FOR_IMPACTS and len(spikes):
        times = channel.start + spikes[:, 0] / channel.rate
        others = [c for c in run.channels if c is not channel and len(c.values) and _may_ring(c)]
        shaken = [rings(c.values, np.rint((times - c.start) * c.rate).astype(int)) for c in others]
        spikes = spikes[~np.any([np.zeros(len(spikes), bool), *shaken], axis=0)]
    is_mechanical = quantity(channel.unit) in _MECHANICAL and vibrates(channel.unit)
    return Leaps(spikes, leaps.jumps if is_mechanical else NOWHERE)


def _may_ring(channel: Channel) -> bool:
    return is_blank(channel.unit) or quantity(channel.unit) in ("acceleration", "angular velocity")


def _leap_findings(channel: Channel, leaps: Leaps, origin: float) -> Iterator[Finding]:
    for group in clusters(leaps.spikes, channel.rate, channel.start, origin):
        what = "a spike" if group.stretches == 1 else "spikes"
        message = f'"{channel.name}" has {what} {group.where}, too brief to be a motion or a load.'
        yield Finding("spike", message, "warning", channel.name, group.start, group.stop)
    for group in clusters(leaps.jumps, channel.rate, channel.start, origin):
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


def _drift(measured: Measured, extent: Extent) -> Iterator[Finding]:
    """The level moves one way throughout, by more than the signal swings about it."""
    channel = measured.channel
    size = len(channel.values) // _DRIFT_PARTS
    if not vibrates(channel.unit) or channel.duration < _SHORTEST_DRIFT or size < 8:
        return
    # A few samples of each part clear most channels: a drift is much of the whole deviation.
    some = channel.values[: size * _DRIFT_PARTS].reshape(_DRIFT_PARTS, size)[:, :: -(-size // 1021)]
    is_level = not len(measured.invalid) and np.ptp(some.mean(axis=1)) < 0.5 * extent.deviation
    release(channel.values)
    if is_level:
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
            f'"{channel.name}" drifts by {amount(float(f"{line[0]:.2g}"), channel)} over the run; '
            "check its sensor, or take the drift out."
        )
        yield Finding("drift", message, "warning", channel.name, *_whole(channel))
