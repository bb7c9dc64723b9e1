"""Placed files as one run, on the first file's clock and over its time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...progress import Progress, silent
from ...wording import duration_text
from ..arrays import Floats, allocate, release, spans
from ..findings import Finding
from ..resampling import ON_SAMPLE, resample_into
from ..run import Channel, Run, name_key
from .clock import Clock

_NEAR_RATE = (0.75, 1.001)
"""A channel at this share of the first file's rate takes that rate, and is resampled only once."""
_LEFT_OUT = 0.2
"""Of a file. Losing more than this outside the first file's time is worth a warning."""
_MOST_STEPS = 0.02
"""A channel that changes at fewer of its samples is a switch or a counter."""


def combine(
    runs: Sequence[Run], clocks: Sequence[Clock], name: str = "", progress: Progress = silent
) -> Run:
    """clocks: one for each run; the first is not used. The first run's samples are not copied.

    A name that is taken gets its file's name added: "Speed (gps)".
    """
    first = runs[0]
    ruling = max(first.channels, key=lambda channel: channel.rate)
    channels, findings = list(first.channels), list(first.findings)
    taken, total = {name_key(c.name) for c in channels}, sum(len(run.channels) for run in runs)
    for run, clock in zip(runs[1:], clocks[1:], strict=True):
        grids = [_grid(channel, clock, ruling, first.duration) for channel in run.channels]
        rows = _rows(run.channels, grids)
        for channel, (rate, start, samples), row in zip(run.channels, grids, rows, strict=True):
            progress(len(channels) / total, f"Merging {channel.name}")
            if samples:
                own = _unused(channel.name, run.name, taken)
                _fill(row, clock.retimed(channel), rate, start)
                channels.append(Channel(own, channel.unit, rate, row, start))
        findings += _findings(first, run, clock)
    return replace(
        first,
        name=name or first.name,
        channels=tuple(channels),
        findings=tuple(findings),
        path="",
        sha256="",
        format="",
    )


def _grid(channel: Channel, clock: Clock, ruling: Channel, end: float) -> tuple[float, float, int]:
    """The rate, the first instant and the number of samples that it gets in the merged run."""
    moved = clock.retimed(channel)
    near = _NEAR_RATE[0] <= channel.rate / ruling.rate <= _NEAR_RATE[1]
    rate = ruling.rate if near else channel.rate
    # A slow channel that does not drift keeps its own samples, wherever they fall.
    keeps = not near and abs(clock.drift) * 1e-6 * len(channel.values) < ON_SAMPLE
    anchor = moved.start if keeps else ruling.start
    last = min(moved.start + (len(channel.values) - 1) / moved.rate, end - 1 / rate)
    start = anchor + math.ceil((max(moved.start, 0.0) - anchor) * rate - 1e-6) / rate
    if len(channel.values) == 1:
        return 1 / end, 0.0, 1
    return rate, max(start, 0.0), max(math.floor((last - start) * rate + 1e-6) + 1, 0)


def _rows(channels: Sequence[Channel], grids: Sequence[tuple[float, float, int]]) -> list[Floats]:
    """Room for each channel in its own precision, in two temporary files however many they are."""
    kinds = [np.float32 if c.values.dtype == np.float32 else np.float64 for c in channels]
    rows: dict[int, Floats] = {}
    for kind in set(kinds):
        own = [i for i in range(len(kinds)) if kinds[i] is kind]
        ends = np.cumsum([grids[i][2] for i in own])
        rows |= zip(own, np.split(allocate(int(ends[-1]), kind), ends[:-1]), strict=True)
    return [rows[i] for i in range(len(kinds))]


def _fill(row: Floats, channel: Channel, rate: float, start: float) -> None:
    stride, offset = channel.rate / rate, (start - channel.start) * channel.rate
    misfit = abs(stride - 1) * len(row) + abs(offset - round(offset))
    if misfit > ON_SAMPLE and len(channel.values) > 1 and not _steps(channel):
        resample_into(row, channel.values, stride, offset)
        return
    for first, last in spans(len(row)):
        nearest = np.rint(offset + np.arange(first, last) * stride).astype(np.intp)
        row[first:last] = channel.values[nearest.clip(0, len(channel.values) - 1)]
        release(row)
        release(channel.values)


def _steps(channel: Channel) -> bool:
    """Whether it holds its values between steps, which a filter would make ring."""
    changes = 0
    for start, stop in spans(len(channel.values)):
        changes += int(np.count_nonzero(np.abs(np.diff(channel.values[start:stop])) > 0))
        release(channel.values)
        if changes > _MOST_STEPS * len(channel.values):
            return False
    return True


def _unused(name: str, file: str, taken: set[str]) -> str:
    own, number = name, 1
    while name_key(own) in taken:
        own = f"{name} ({file or 'merged'}{f' {number}' if number > 1 else ''})"
        number += 1
    taken.add(name_key(own))
    return own


def _findings(first: Run, run: Run, clock: Clock) -> Iterator[Finding]:
    """The file's own findings at their new times, and what of it is left out."""
    for finding in run.findings:
        start, stop = (t if t is None else clock.ruling(t) for t in (finding.start, finding.stop))
        if start is None or stop is None or (stop >= 0 and start < first.duration):
            message = f"In {run.label}, by its own clock: {finding.message}"
            yield replace(finding, message=message, start=start, stop=stop)
    outside = max(-clock.offset, 0.0) + max(clock.ruling(run.duration) - first.duration, 0.0)
    if outside > _LEFT_OUT * run.duration:
        yield Finding(
            "merge",
            f"{duration_text(outside)} of {run.label} lie outside the time of {first.label} and "
            "are left out; to keep them, put that file first.",
        )
