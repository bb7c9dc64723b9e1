"""Formats in which time is one more channel: finding it, and the channels that it belongs to."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

import numpy as np

from ...errors import AmbiguousFile, WheelforceError
from ...signals.arrays import Floats, allocate, release, spans
from ...signals.findings import Finding
from ...signals.run import Run, name_key
from ...signals.statistics import summarise_values
from ...signals.units import factor
from ..headings import time_heading
from ..metadata import plain_key
from ..options import TIME_UNITS, ReadOptions
from ..parsing import damage_first
from ..series import Series, assemble, left_out

_PROBE = 10_000
_TIME_WORD = re.compile(r"time(?:stamp)?|zeit|^t(?![a-z])", re.IGNORECASE)
_SPECTRUM = re.compile(r"p[xy]{2}|[pc]sd|fft|frf|freq\w*|spect\w*|spektr\w*")
_SHORTEST_HISTORY = 32
_SLOWEST_IN_SECONDS = 0.21
"""A longer step without a unit may as well be milliseconds."""


def with_clocks(
    path: Path, series: Sequence[Series], options: ReadOptions, findings: Sequence[Finding] = ()
) -> Run:
    """The run without its time channels, whose stamps go to the channels of their length.

    A channel with neither stamps nor a rate takes the rate in `options`, which is asked for.
    """
    with damage_first(findings):
        return _with_clocks(path, series, options, findings)


def _with_clocks(
    path: Path, series: Sequence[Series], options: ReadOptions, findings: Sequence[Finding]
) -> Run:
    clocks = _find_clocks(path, series, options)
    marks = {clock: plain_key(_TIME_WORD.sub("", clock.name)) for clock in clocks}
    # A logger may stop between writing one channel's block and the next one's.
    slack = 0.4 if any(finding.kind == "cut short" for finding in findings) else 0.02
    stamps: dict[Series, Floats | None] = {}
    shared: dict[tuple[Series, int], Floats] = {}
    timed, before, remarks = [], list[Series](), list(findings)
    for one in series:
        if one in marks:
            before.insert(0, one)
            continue
        if one.time is None and (clock := _clock_for(one, [*before, *clocks], marks, slack)):
            if clock not in stamps:
                stamps[clock] = _in_seconds(path, clock, one.rate, series, clocks, options)
                remarks += _disagreement(path, clock.name, stamps[clock], one.rate or options.rate)
            if (time := stamps[clock]) is not None:
                length = min(len(time), len(one.values))
                time = shared.setdefault((clock, length), time[:length])
                one = replace(one, values=one.values[:length], time=time, start=0.0)
        timed.append(one)
    timed = at_rate(timed, options.rate)
    untimed = [one.name for one in timed if not one.is_timed and len(one.values) > 1]
    if untimed and not any(one.is_timed for one in timed):
        raise AmbiguousFile(
            f"{path.name} has neither a time channel nor a rate; give its rate in Hz with --rate.",
            "rate",
            preview=_preview(series),
        )
    skipped = left_out(path, untimed, "they are no time histories, or have no rate or time channel")
    return assemble(path, timed, remarks + skipped)


def at_rate(series: Sequence[Series], rate: float | None) -> list[Series]:
    """Those without a clock at `rate`, except a shorter spectrum or a few settings."""
    longest = max((len(s.values) for s in series if not s.is_timed or s.rate == rate), default=0)

    def is_history(one: Series) -> bool:
        if len(one.values) > 0.6 * max(longest, 2):
            return True
        words = re.split(r"[\W_\d]+", one.name.casefold())
        is_spectrum = one.name == "f" or any(_SPECTRUM.fullmatch(word) for word in words)
        return len(one.values) >= _SHORTEST_HISTORY and not is_spectrum

    return [replace(s, rate=rate) if not s.is_timed and is_history(s) else s for s in series]


def is_time(name: str, unit: str, values: Floats) -> bool:
    """Named as time is, and running like it. "T" may well be a rising temperature."""
    runs_like_it = is_ramp if name == "T" else rises
    return time_heading(name, unit) is not None and runs_like_it(values)


def rises(values: Floats) -> bool:
    """As time does, if with the odd repeated, missing or misplaced stamp."""
    steps = np.diff(values[:_PROBE].astype(np.float64))
    ups, downs = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    # Whole seconds beside a fast rate rise seldom, but at regular intervals.
    waits = np.diff(np.flatnonzero(steps > 0))
    ticks = len(waits) > 0 and np.ptp(waits) <= 0.1 * waits.max()
    return bool(ups > 0 and downs <= 0.05 * ups and (ups > 0.01 * len(steps) or ticks))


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


def seconds_by_span(span: float, durations: Iterable[float]) -> float | None:
    """Seconds in one unit of a slow clock, which lasts about as long as the file's other ones."""
    scales = [factor(unit, "s") or 1.0 for unit in TIME_UNITS]
    return next((s for time in durations for s in scales if time / 2 < span * s < 2 * time), None)


def span_of(stamps: Floats) -> float:
    extent = summarise_values(stamps)
    return (extent.max or 0.0) - (extent.min or 0.0)


def scale_in_place(values: Floats, scale: float, offset: float = 0.0) -> None:
    for start, stop in spans(len(values)) if (scale, offset) != (1, 0) else ():
        values[start:stop] = values[start:stop] * np.float64(scale) + offset
        release(values)


def _find_clocks(path: Path, series: Sequence[Series], options: ReadOptions) -> list[Series]:
    chosen = name_key(options.time_column or "")
    if chosen == "none":
        return []
    if not chosen:
        return [one for one in series if one.is_clock or is_time(one.name, one.unit, one.values)]
    picked = [s for i, s in enumerate(series, 1) if chosen in (name_key(s.name), str(i))]
    if not picked and not all(one.is_timed for one in series):
        raise WheelforceError(
            f'{path.name} has no channel "{options.time_column}"; '
            "name its time channel with --time-column."
        )
    return picked


def _clock_for(
    one: Series, clocks: Sequence[Series], marks: Mapping[Series, str], slack: float
) -> Series | None:
    """Of the clocks of its length: the nearest in the file's tree, named like it, or the first.

    marks: each clock's name without the word for time, such as "2" of t2 and "fz" of time_Fz.
    slack: the share by which a clock of its own group may differ in length.
    """
    key, length = plain_key(one.name), len(one.values)

    def fits(clock: Series) -> bool:
        if len(clock.values) == length:
            return not one.rate or one.group[: len(clock.group)] == clock.group
        is_close = math.isclose(len(clock.values), length, rel_tol=slack)
        return is_close and not one.rate and one.group == clock.group

    def nearness(clock: Series) -> tuple[int, bool, int]:
        pairs = zip(one.group, clock.group, strict=False)
        shared = len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))
        is_marked = key.startswith(marks[clock]) or key.endswith(marks[clock])
        return shared, len(clock.values) == length, len(marks[clock]) * is_marked

    return max(filter(fits, clocks), key=nearness, default=None)


def _called(name: str) -> str:
    return f'"{name}"' if name else "the first column"


def _disagreement(path: Path, name: str, time: Floats | None, rate: float | None) -> list[Finding]:
    step = None if time is None else _usual_step(time)
    if not (step and rate) or math.isclose(step * rate, 1, rel_tol=0.2):
        return []
    message = (
        f"{path.name} is read at {1 / step:.6g} Hz by {_called(name)}, and not at the "
        f"{rate:.6g} Hz stated; if that is no time channel, give --time-column none."
    )
    return [Finding("rate", message)]


def _in_seconds(
    path: Path,
    clock: Series,
    rate: float | None,
    series: Sequence[Series],
    clocks: Sequence[Series],
    options: ReadOptions,
) -> Floats | None:
    """None where the clock only counts, and a rate is known."""
    scale = _own_scale(clock, rate, options)
    if scale is None:
        known = ((other, _own_scale(other, None, options)) for other in clocks)
        durations = (span_of(other.values) * own for other, own in known if own)
        scale = seconds_by_span(span_of(clock.values), durations)
    if scale is None and (rate or options.rate):
        return None
    if scale is None:
        raise AmbiguousFile(
            f"{path.name} does not say in which unit {_called(clock.name)} counts time; "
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


def _own_scale(clock: Series, rate: float | None, options: ReadOptions) -> float | None:
    stated = factor(clock.unit, "s") or factor(time_heading(clock.name, clock.unit) or "", "s")
    return (
        stated
        or factor(options.time_unit or "", "s")
        or _likely_scale(clock.values, (options.rate, rate))
    )


def _usual_step(stamps: Floats) -> float | None:
    steps = np.diff(stamps[:_PROBE].astype(np.float64))
    steps = steps[np.isfinite(steps)]
    # Coarse stamps repeat, and then only the mean step tells the pace.
    return (float(np.median(steps)) or float(steps.mean())) if (steps > 0).any() else None


def _likely_scale(stamps: Floats, rates: Sequence[float | None]) -> float | None:
    step = _usual_step(stamps)
    return step and seconds_by_size(step, float(np.nanmax(np.abs(stamps[:_PROBE]))), rates)


def _preview(series: Sequence[Series]) -> list[list[str]]:
    shown = [one for one in series if len(one.values) > 1][:12]
    rows = range(min([8, *(len(one.values) for one in shown)]))
    return [[one.name for one in shown], *([f"{s.values[i]:.10g}" for s in shown] for i in rows)]
