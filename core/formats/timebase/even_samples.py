"""From time stamps and values to evenly spaced channels."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import WheelforceError
from ...signals.arrays import Floats, allocate, release, spans
from ...signals.findings import Finding
from ...signals.gaps import filled, longest_bridge
from ...signals.places import Places, clusters, covered, lengths
from ...signals.resampling import resample_into
from ...signals.run import Channel
from ...signals.statistics import RegriddedChannel
from ...wording import number
from .steady_clock import (
    Clock,
    clock_of_late_stamps,
    find_clock,
    rows_after,
    some_steps,
    step_blocks,
)
from .wrapped_counters import unwrapped

_SHORTEST_STEP = 1e-12
_SHORTENED_PAUSE = 10.0
_SPLINE_MARGIN = 24
_FEWEST_TO_TRIM = 16


class Column(NamedTuple):
    """values: (rows,), one for each time stamp."""

    name: str
    unit: str
    values: Floats


class NoTimeBase(WheelforceError):
    """The stamps give no rate. The reader adds the file's name to the message."""


def even_channels(
    time: Floats,
    columns: Sequence[Column],
    *,
    origin: float | None = None,
    nominal_rate: float | None = None,
) -> tuple[list[Channel], list[Finding]]:
    """The columns as channels. Even stamps, rounded ones included, leave the samples as they are;
    uneven ones are resampled; gaps in time become NaN.

    time: (rows,), in seconds; NaN where a stamp is missing.
    origin: the run's first instant, where that is not this column's first stamp.
    nominal_rate: the rate that the file states; it is taken if the stamps agree.
    """
    nominal_rate = nominal_rate if nominal_rate and 0 < nominal_rate < math.inf else None
    findings: list[Finding] = []
    time, columns = _without_added_ends(unwrapped(time), columns, findings)
    recorded = columns
    if not _never_falls(time):
        time, columns = _in_order(time, columns, findings)
    if len(time) < 2 or not float(time[-1]) - float(time[0]) > _SHORTEST_STEP:
        raise NoTimeBase("its time column has fewer than two different values")
    start = 0.0 if origin is None else float(time[0]) - origin
    clock = find_clock(time, nominal_rate)
    # Rows that arrive in batches look like a fast clock with a gap after each batch.
    if (not clock.even or len(clock.breaks) > 100) and (
        steady := clock_of_late_stamps(time, [column.values for column in columns], nominal_rate)
    ):
        findings.append(_late_stamps_finding(steady))
        return [Channel(c.name, c.unit, steady.rate, c.values, start) for c in columns], findings
    if clock.rate < 1 / _SHORTEST_STEP and _is_too_long(time, clock):
        time = _with_short_pauses(time, clock, findings)
        clock = find_clock(time, nominal_rate)
    if not clock.even and any((steps == 0).any() for _, steps in step_blocks(time)):
        time, columns = _without_repeats(time, columns, findings)
        clock = find_clock(time, nominal_rate)
    if not 1e-9 < clock.rate < 1 / _SHORTEST_STEP or (clock.even and _is_too_long(time, clock)):
        raise NoTimeBase("its time column keeps no steady pace")
    if clock.even and not len(clock.breaks):
        return [Channel(c.name, c.unit, clock.rate, c.values, start) for c in columns], findings

    if clock.even:
        rate = own_rate = clock.rate
        table, gaps = _spread_out(time, columns, clock)
    else:
        rate = _rate_for_uneven(time, clock, nominal_rate)
        mean_rate = (len(recorded[0].values) - 1) / (float(time[-1]) - float(time[0]))
        own_rate = rate if math.isclose(mean_rate, rate, rel_tol=1e-3) else mean_rate
        table, gaps = _interpolated(time, columns, rate, clock.breaks, findings)
    short = lengths(gaps) <= longest_bridge(rate)
    for group in clusters(gaps[short], rate, start):
        message = f"The time column skips {group.amount} {group.where}; the gap is bridged."
        findings.append(Finding("time gap", message, "note", None, group.start, group.stop))
    for group in clusters(gaps[~short], rate, start):
        message = f"The time column has a gap {group.where}; fits and scores leave it out."
        findings.append(Finding("time gap", message, "warning", None, group.start, group.stop))
    channels: list[Channel] = [
        RegriddedChannel(column.name, column.unit, rate, values, start, column.values, own_rate)
        for column, values in zip(recorded, table, strict=True)
    ]
    return channels, findings


def _without_added_ends(
    time: Floats, columns: Sequence[Column], findings: list[Finding]
) -> tuple[Floats, Sequence[Column]]:
    """A program that cuts a recording adds a sample at each end, between two ticks of the clock."""
    steps = some_steps(time) if len(time) > _FEWEST_TO_TRIM else np.zeros(3)
    inner = steps[1:-1][steps[1:-1] < 1.5 * np.median(steps)]
    if not len(inner) or not 0 < inner.min() < 1e18:
        return time, columns
    shortest, longest = 0.995 * inner.min(), 1.005 * inner.max()
    first, last = (0 < s < shortest or longest < s < 1.5 * shortest for s in steps[[0, -1]])
    kept = slice(int(first), len(time) - int(last))
    if not (first or last) or not _never_falls(time) or not find_clock(time[kept]).even:
        return time, columns
    ends = " and ".join(["first"] * int(first) + ["last"] * int(last))
    message = f"Left out: the {ends} sample, off the clock's ticks as when a recording was cut."
    findings.append(Finding("time stamp", message, "note"))
    return time[kept], [column._replace(values=column.values[kept]) for column in columns]


def _never_falls(time: Floats) -> bool:
    return all(bool((steps >= 0).all() and steps.max() < 1e18) for _, steps in step_blocks(time))


def _late_stamps_finding(clock: Clock) -> Finding:
    message = (
        f"The time stamps waver by {number(1e3 * clock.wander / clock.rate)} ms, but the samples "
        f"do not, so they are taken as even at {clock.rate:.6g} Hz"
    )
    if clock.wander < 1:
        return Finding("uneven steps", f"{message}.", "note")
    return Finding("uneven steps", f"{message}; check that rate, since lost rows would not show.")


def _rows(columns: Sequence[Column], rows: NDArray[np.intp]) -> list[Column]:
    table = allocate((len(columns), len(rows)))
    for values, column in zip(table, columns, strict=True):
        for start, stop in spans(len(rows)):
            values[start:stop] = column.values[rows[start:stop]]
            release(column.values)
            release(values)
    return [column._replace(values=values) for column, values in zip(columns, table, strict=True)]


def _in_order(
    time: Floats, columns: Sequence[Column], findings: list[Finding]
) -> tuple[Floats, Sequence[Column]]:
    """Stamps that are all there and never fall, and the rows to go with them."""
    time = np.where(np.abs(time) < 1e18, time, np.nan).astype(np.float64, copy=False)
    steps = some_steps(time)
    steps = steps[np.isfinite(steps) & (steps != 0)]
    if not len(steps):
        steps = np.diff(time[np.isfinite(time)])
    step = float(np.median(np.abs(steps))) if len(steps) else 0.0
    if step < _SHORTEST_STEP:
        return time[:1], columns
    if np.mean(steps < 0) > 0.9:
        findings.append(Finding("time order", "The rows run backwards and are turned.", "note"))
        time, columns = time[::-1], [c._replace(values=c.values[::-1]) for c in columns]
    around = time[2:] - time[:-2]
    time[1:-1][(np.abs(around) < 3 * step) & (np.abs(time[1:-1] - time[:-2]) > 20 * step)] = np.nan
    if (known := np.flatnonzero(np.isfinite(time))).size < 2:
        return time[:1], columns
    if missing := len(time) - len(known):
        first, last = known[0], known[-1]
        pace = (time[last] - time[first]) / (last - first)
        time = filled(time)
        time[:first] -= pace * np.arange(first, 0, -1)
        time[last:] += pace * np.arange(len(time) - last)
        count = "1 row has" if missing == 1 else f"{missing:,} rows have"
        message = f"{count} no valid time; it is taken from the neighbouring rows."
        findings.append(Finding("time stamp", message, "note"))
    falls = np.flatnonzero(time[1:] < time[:-1]) + 1
    drops = time[falls - 1] - time[falls]
    if not len(falls):
        return time, columns
    if len(falls) <= max(len(time) // 100, 1) and drops.min() > 20 * step:
        # A restarted clock, or runs joined in one file: a gap keeps any fit from spanning them.
        pause = (longest_bridge(1 / step) + 3) * step
        for row, drop in zip(falls, drops, strict=True):
            time[row:] += drop + pause
        message = (
            f"The time jumps back after {time[falls[0] - 1] - time[0]:.6g} s"
            f"{f' and {len(falls) - 1:,} more times' if len(falls) > 1 else ''}; "
            "the parts are kept in the file's order, with a gap between them."
        )
        findings.append(Finding("time order", message))
        return time, columns
    findings.append(Finding("time order", "The rows are not in order of time and are sorted."))
    order = np.argsort(time, kind="stable")
    return time[order], _rows(columns, order)


def _without_repeats(
    time: Floats, columns: Sequence[Column], findings: list[Finding]
) -> tuple[Floats, Sequence[Column]]:
    kept = np.r_[0, rows_after(time, 0.0)]
    repeats = len(time) - len(kept)
    count = "1 row repeats" if repeats == 1 else f"{repeats:,} rows repeat"
    message = f"{count} the time of the row before; only the first of each is used."
    findings.append(
        Finding("time stamp", message, "note" if repeats < len(kept) / 100 else "warning")
    )
    return time[kept], _rows(columns, kept)


def _most_samples(rows: int) -> int:
    """A grid far longer than the record would be nearly all gap."""
    return 20 * rows + 100_000


def _is_too_long(time: Floats, clock: Clock) -> bool:
    return (float(time[-1]) - float(time[0])) * clock.rate > _most_samples(len(time))


def _with_short_pauses(time: Floats, clock: Clock, findings: list[Finding]) -> Floats:
    """For a clock that was set while recording, or a logger that slept between events."""
    steps = np.diff(time.astype(np.float64))
    each = min(_SHORTENED_PAUSE * clock.rate, 10 * len(time) / max(len(clock.breaks), 1))
    longest = max(round(each), min(longest_bridge(clock.rate) + 2, 100)) / clock.rate
    message = f"The time jumps by up to {steps.max():.6g} s; such pauses are shortened."
    findings.append(Finding("time order", message))
    return np.concatenate([[0.0], np.cumsum(np.minimum(steps, longest))])


def _spread_out(time: Floats, columns: Sequence[Column], clock: Clock) -> tuple[Floats, Places]:
    """(columns, samples) with NaN for the rows that are missing, and those gaps."""
    jumps = time[clock.breaks].astype(np.float64) - time[clock.breaks - 1]
    missing = np.maximum(np.rint(jumps * clock.rate) - 1, 1)
    shifts = np.r_[0, np.cumsum(missing.astype(np.int64))]
    gaps = np.column_stack([clock.breaks + shifts[:-1], clock.breaks + shifts[1:]])
    table = allocate((len(columns), len(time) + int(shifts[-1])))
    row = 0
    for start, stop in spans(table.shape[1]):
        present = ~covered(gaps, start, stop)
        count = int(present.sum())
        for values, column in zip(table, columns, strict=True):
            values[start:stop] = np.nan
            values[start:stop][present] = column.values[row : row + count]
            release(column.values)
            release(table)
        row += count
    return table, gaps


def _rate_for_uneven(time: Floats, clock: Clock, nominal_rate: float | None) -> float:
    rate = 1 / float(np.median(some_steps(time)))
    if clock.wander < 1 or math.isclose(rate, clock.rate, rel_tol=5e-3):
        rate = clock.rate
    if nominal_rate and 0.7 < nominal_rate / rate < 1.4:
        rate = nominal_rate
    return min(rate, _most_samples(len(time)) / (float(time[-1]) - float(time[0])))


def _interpolated(
    time: Floats,
    columns: Sequence[Column],
    rate: float,
    breaks: NDArray[np.intp],
    findings: list[Finding],
) -> tuple[Floats, Places]:
    """(columns, samples) at `rate` from the first stamp on, and the gaps in it."""
    first = float(time[0])
    short, long = np.percentile(some_steps(time), [10, 90])
    edges = (np.column_stack([time[breaks - 1], time[breaks]]).astype(np.float64) - first) * rate
    gaps = np.column_stack([np.floor(edges[:, 0]) + 1, np.ceil(edges[:, 1])]).astype(np.int64)
    gaps = gaps[lengths(gaps) > 0]
    samples = math.floor((float(time[-1]) - first) * rate + 0.5) + 1
    # Where stamps crowd, they hold frequencies that the grid cannot: go by a finer grid.
    finer = max(int(min(1 / (rate * short), 8, 8 * len(time) / samples)), 1)
    table = allocate((len(columns), samples))
    for values, column in zip(table, columns, strict=True):
        dense = values if finer == 1 else allocate((samples - 1) * finer + 1)
        for start, stop in spans(len(dense)):
            instants = np.arange(start, stop) / (rate * finer)
            block = _spline(time, column.values, instants, breaks)
            dense[start:stop] = np.where(covered(gaps * finer, start, stop), np.nan, block)
            for array in (time, column.values, dense):
                release(array)
        if finer > 1:
            resample_into(values, dense, finer)
    usual = " to ".join(dict.fromkeys(number(1e3 * step) for step in (short, long)))
    message = (
        f"The time steps are uneven, mostly {usual} ms; the samples are resampled to {rate:.6g} Hz."
    )
    findings.append(Finding("uneven steps", message, "note" if long < 3 * short else "warning"))
    return table, gaps


def _spline(time: Floats, values: Floats, instants: Floats, breaks: NDArray[np.intp]) -> Floats:
    """The values at `instants`, in seconds after the first stamp; NaN beside a missing value."""
    from scipy.interpolate import PchipInterpolator, make_interp_spline

    origin = float(time[0])
    first, last = np.searchsorted(time, (origin + instants[[0, -1]]).astype(time.dtype))
    first, last = max(first - _SPLINE_MARGIN, 0), last + _SPLINE_MARGIN
    stamps, block = time[first:last].astype(np.float64) - origin, values[first:last]
    valid = np.abs(block) < 1e150 if block.dtype == np.float64 else np.isfinite(block)
    valid[1:] &= np.diff(stamps) > _SHORTEST_STEP
    if valid.sum() < 2:
        return np.full(len(instants), np.nan)
    x, y = stamps[valid], block[valid].astype(np.float64)
    steps = np.diff(stamps)
    steps = np.delete(steps, breaks[(breaks > first) & (breaks < last)] - first - 1)
    # A spline follows a sampled wave best, but swings out where steps differ widely.
    smooth = len(x) > 12 and steps.min() > 0.02 * np.median(steps) > 0.004 * steps.max()
    curve = make_interp_spline(x, y, k=5) if smooth else PchipInterpolator(x, y)
    result = np.asarray(curve(instants.clip(x[0], x[-1])))
    if not valid.all():
        result[np.interp(instants, stamps, ~valid) > 1e-6] = np.nan
    return result
