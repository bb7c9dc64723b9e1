"""Formats in which time is one more channel: finding it, and the channels that it belongs to."""

import difflib
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..errors import AmbiguousFile, WheelforceError
from ..signals.arrays import Floats, allocate, release, spans
from ..signals.findings import Finding
from ..signals.run import Run, name_key
from ..signals.units import factor
from .headings import time_heading
from .options import TIME_UNITS, ReadOptions
from .series import Series, assemble, left_out

_PROBE = 10_000
_SLOWEST_IN_SECONDS = 0.21
"""A longer step without a unit may as well be milliseconds."""


def with_clocks(
    path: Path, series: Sequence[Series], options: ReadOptions, findings: Sequence[Finding] = ()
) -> Run:
    """The run without its time channels, whose stamps go to the channels of their length.

    A channel with neither stamps nor a rate takes the rate in `options`, which is asked for.
    """
    clocks = _find_clocks(path, series, options)
    stamps: dict[Series, Floats | None] = {}
    timed = []
    for one in series:
        if one in clocks:
            continue
        if one.time is None and (clock := _clock_for(one, clocks)):
            if clock not in stamps:
                stamps[clock] = _in_seconds(path, clock, one.rate, series, options)
            if stamps[clock] is not None:
                one = replace(one, time=stamps[clock], start=0.0)
        timed.append(one)
    timed = at_rate(timed, options.rate)
    untimed = [one.name for one in timed if not one.is_timed and len(one.values) > 1]
    if untimed and not any(one.is_timed for one in timed):
        raise AmbiguousFile(
            f"{path.name} has neither a time channel nor a rate; give its rate in Hz with --rate.",
            "rate",
            preview=_preview(series),
        )
    skipped = left_out(path, untimed, "no rate or time channel goes with them")
    return assemble(path, timed, [*findings, *skipped])


def at_rate(series: Sequence[Series], rate: float | None) -> list[Series]:
    """Those without a clock at `rate`, unless much shorter than the rest, as a spectrum is."""
    longest = max((len(one.values) for one in series if not one.is_timed), default=0)
    at_it = max((len(one.values) for one in series if one.rate == rate), default=0)
    return [
        replace(one, rate=rate)
        if not one.is_timed and len(one.values) > 0.6 * max(longest, at_it, 2)
        else one
        for one in series
    ]


def rises(values: Floats) -> bool:
    """As time does, if with the odd repeated, missing or misplaced stamp."""
    steps = np.diff(values[:_PROBE].astype(np.float64))
    ups, downs = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(ups > 0 and downs <= 0.05 * ups and ups > 0.01 * len(steps))


def is_ramp(values: Floats) -> bool:
    """Even steps upwards, which mark time where there is no name to tell by."""
    steps = np.diff(values[:_PROBE].astype(np.float64))
    if len(steps) < 3 or not (steps > 0).all():
        return False
    return bool(np.mean(np.abs(steps / np.median(steps) - 1) < 0.1) > 0.95)


def seconds_by_size(step: float, size: float, rates: Sequence[float | None]) -> float | None:
    """Seconds in one unit of time stamps that name none; None where their numbers leave doubt.

    size: that of a stamp. rates: those that the user or the file states.
    """
    scales = [factor(unit, "s") or 1.0 for unit in TIME_UNITS]
    for rate in filter(None, rates):
        for scale in scales:
            if math.isclose(step * scale * rate, 1, rel_tol=0.2):
                return scale
    for scale in scales[:4]:
        if 9e8 < size * scale < 4e9 and step * scale <= 10:  # Since 1970.
            return scale
    # Days: a spreadsheet's since 1900, and MATLAB's since the year 0.
    if (3e4 < size < 8e4 or 7.2e5 < size < 7.7e5) and step < 1.2e-5:
        return 86400.0
    return 1.0 if step < _SLOWEST_IN_SECONDS else None


def scale_in_place(values: Floats, scale: float, offset: float = 0.0) -> None:
    for start, stop in spans(len(values)) if (scale, offset) != (1, 0) else ():
        values[start:stop] = values[start:stop] * np.float64(scale) + offset
        release(values)


def _find_clocks(path: Path, series: Sequence[Series], options: ReadOptions) -> list[Series]:
    chosen = name_key(options.time_column or "")
    if chosen == "none":
        return [one for one in series if one.is_clock]
    if not chosen:
        named = (one for one in series if time_heading(one.name, one.unit) is not None)
        by_name = {one for one in named if rises(one.values)}
        return [one for one in series if one.is_clock or one in by_name]
    picked = [s for i, s in enumerate(series, 1) if chosen in (name_key(s.name), str(i))]
    if not picked and not all(one.is_timed for one in series):
        raise WheelforceError(
            f'{path.name} has no channel "{options.time_column}"; '
            "name its time channel with --time-column."
        )
    return picked


def _clock_for(one: Series, clocks: Sequence[Series]) -> Series | None:
    """Of the clocks of its length, the nearest in the file's tree, then the likest in name."""

    def nearness(clock: Series) -> tuple[int, float]:
        shared = 0
        while shared < len(one.group) and one.group[: shared + 1] == clock.group[: shared + 1]:
            shared += 1
        return shared, difflib.SequenceMatcher(None, one.name, clock.name).ratio()

    fitting = [
        clock
        for clock in clocks
        if len(clock.values) == len(one.values)
        and (not one.rate or one.group[: len(clock.group)] == clock.group)
    ]
    return max(fitting, key=nearness) if fitting[1:] else next(iter(fitting), None)


def _in_seconds(
    path: Path, clock: Series, rate: float | None, series: Sequence[Series], options: ReadOptions
) -> Floats | None:
    """None where the clock only counts, and a rate is known."""
    stated = factor(clock.unit, "s") or factor(time_heading(clock.name, clock.unit) or "", "s")
    scale = (
        stated
        or factor(options.time_unit or "", "s")
        or _likely_scale(clock.values, (options.rate, rate))
    )
    if scale is None and (rate or options.rate):
        return None
    if scale is None:
        raise AmbiguousFile(
            f'{path.name} does not say in which unit "{clock.name}" counts time; '
            "give it with --time-unit, or the rate with --rate.",
            "time_unit",
            TIME_UNITS,
            _preview(series),
        )
    if scale == 1:
        return clock.values
    seconds = allocate(len(clock.values))
    for start, stop in spans(len(seconds)):
        seconds[start:stop] = clock.values[start:stop] * np.float64(scale)
        release(seconds)
        release(clock.values)
    return seconds


def _likely_scale(stamps: Floats, rates: Sequence[float | None]) -> float | None:
    probe = stamps[:_PROBE][np.isfinite(stamps[:_PROBE])].astype(np.float64)
    steps = np.diff(probe)
    if not (steps > 0).any():
        return None
    # Coarse stamps repeat, and then only the mean step tells the pace.
    step = float(np.median(steps)) or float(steps.mean())
    return seconds_by_size(step, abs(float(probe[-1])), rates)


def _preview(series: Sequence[Series]) -> list[list[str]]:
    shown = [one for one in series if len(one.values) > 1][:12]
    rows = range(min([8, *(len(one.values) for one in shown)]))
    return [[one.name for one in shown], *([f"{s.values[i]:.10g}" for s in shown] for i in rows)]
