"""The instants at which a file says that its channels, or the parts of a recording, start."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...signals.arrays import Floats, allocate, release, spans
from ...signals.findings import Finding
from ..series import Series, quoted

Marks = tuple[tuple[int, float], ...]
"""A sample's number and the instant stated for it, in seconds, for each part in turn."""

_LATENCY = 0.02
"""Seconds by which a computer's stamp on a block of samples may be late."""

_RESTART = 1.0
"""Seconds by which a stamp must be early to be a clock that was set back."""


def at_stated_starts(
    path: Path, series: Sequence[Series], instants: Sequence[float | None]
) -> tuple[list[Series], list[Finding]]:
    """Each series later by its instant, in seconds; one without goes with the earliest.

    If they then share no instant, those times only say when each was computed or saved.
    """
    first = min((instant for instant in instants if instant is not None), default=0.0)
    delays = [0.0 if instant is None else instant - first for instant in instants]
    moved = [replace(s, start=s.start + delay) for s, delay in zip(series, delays, strict=True)]
    timed = [one for one in moved if one.is_timed]
    latest = max((one.first_instant for one in timed), default=0.0)
    earliest_end = min((one.first_instant + one.duration for one in timed), default=math.inf)
    late = [one.name for one, delay in zip(series, delays, strict=True) if delay and one.is_timed]
    if latest < earliest_end or not late:
        return moved, []
    message = (
        f"{path.name} starts {quoted(late)} up to {max(delays):.6g} s later, when other channels "
        "have ended; all are taken to start together, so check that they line up."
    )
    return list(series), [Finding("start time", message)]


def with_pauses(series: Sequence[Series], marks: Sequence[Marks]) -> list[Series]:
    """The series, with stamps for those whose parts do not follow on from each other."""
    stamps: dict[tuple[object, ...], Floats | None] = {}
    result = []
    for one, own in zip(series, marks, strict=True):
        if (key := (one.rate, len(one.values), own)) not in stamps:
            stamps[key] = _stamps(len(one.values), one.rate, own) if one.rate else None
        result.append(one if stamps[key] is None else replace(one, time=stamps[key]))
    return result


def _stamps(length: int, rate: float, marks: Marks) -> Floats | None:
    # Many programs repeat the first part's start in every part.
    kept = [m for i, m in enumerate(marks) if m[0] < length and (not i or m[1] != marks[i - 1][1])]
    if len(kept) < 2:
        return None
    samples, instants = np.array(kept).T
    lateness = np.diff(instants) - np.diff(samples) / rate
    # A stamp that was late makes the next one early, which shows how far the stamps waver.
    waver = -2 * lateness[lateness > -_RESTART].min(initial=0.0)
    breaks = (lateness > max(1.5 / rate, _LATENCY, waver)) | (lateness <= -_RESTART)
    if not breaks.any():
        return None
    shifts = np.r_[0.0, np.cumsum(lateness[breaks])]
    time = allocate(length)
    for start, stop in spans(length):
        rows = np.arange(start, stop)
        time[start:stop] = rows / rate + shifts[np.searchsorted(samples[1:][breaks], rows, "right")]
        release(time)
    return time
