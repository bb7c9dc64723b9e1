"""Recovering the steady clock behind time stamps, which may be rounded, jittered or have gaps."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...signals.arrays import Floats, release, spans

_PIECES = 4096
_STEADY = 0.05
"""Stamps that stay in a band this share of a step wide are even, whatever their digits."""

_FEWEST_COARSE = 16
"""Stamps beyond a power of ten that show by themselves how they were rounded."""

_LONGEST_WAIT = 0.25
"""Seconds that a row may wait for its stamp."""


@dataclass(frozen=True)
class Clock:
    """The straight line through the stamps.

    breaks: the rows that follow a gap.
    wander: the width of the band around the line that holds the stamps, in steps.
    even: rounding explains that width, so the rows are the samples of this clock.
    """

    rate: float
    breaks: NDArray[np.intp]
    wander: float
    even: bool


def step_blocks(time: Floats) -> Iterator[tuple[int, Floats]]:
    """The steps between rows, by blocks, each with the row that its first step leads to."""
    for start, stop in spans(len(time) - 1):
        yield start + 1, np.diff(time[start : stop + 1].astype(np.float64))
        release(time)


def some_steps(time: Floats) -> Floats:
    """All steps of a short record; from a long one, stretches spread over its length."""
    if len(time) <= 1 << 17:
        return np.diff(time.astype(np.float64))
    starts = np.linspace(0, len(time) - 4097, 32).astype(int)
    return np.concatenate([np.diff(time[s : s + 4097].astype(np.float64)) for s in starts])


def rows_after(time: Floats, step: float) -> NDArray[np.intp]:
    """The rows that come more than `step` seconds after the one before."""
    return np.concatenate([row + np.flatnonzero(steps > step) for row, steps in step_blocks(time)])


def find_clock(time: Floats, nominal_rate: float | None = None) -> Clock:
    """time: (rows,), in seconds; finite, never falling, and not all equal."""
    steps, resolution = some_steps(time), _resolution(time)
    mean = (float(time[-1]) - float(time[0])) / (len(time) - 1)
    forward = steps[steps > 0]
    typical = float(np.median(forward)) if len(forward) else mean
    # Stamps coarser than the step repeat: many rows share each tick of the logger's clock.
    ticking = np.mean(steps == 0) > 0.1
    if ticking:
        resolution = max(resolution, typical)
        longest = 2.5 * typical
    else:
        regular = steps[steps < 2.5 * typical]
        step = float(regular.mean()) if len(regular) else mean
        longest = max(1.5 * step, min(step + 0.75 * resolution, 2.5 * typical))
    # Stamps with a fixed number of digits turn coarse at a power of ten.
    if coarse := resolution > 2.5 * typical:
        longest = max(longest, 1.5 * resolution)
    breaks = rows_after(time, longest)
    repeats = sum(int(np.count_nonzero(steps == 0)) for _, steps in step_blocks(time))
    # Rounding gives odd steps at regular intervals. One or two are lost or repeated rows.
    lone_repeats = not (ticking or coarse) and 0 < repeats < 3
    if len(breaks) > 2 or (len(breaks) and resolution > 1.1 * typical):
        unbroken = _line(time, breaks[:0], resolution, nominal_rate)
        if unbroken.even:
            return unbroken
    if len(breaks) <= len(time) // 3:
        clock = _line(time, breaks, 0.0 if lone_repeats else resolution, nominal_rate)
        if clock.even:
            return clock
    pauses = rows_after(time, 4 * max(float(np.percentile(steps, 90)), typical))
    return _line(time, pauses, 0.0, nominal_rate)


def clock_of_late_stamps(
    time: Floats, columns: Sequence[Floats], nominal_rate: float | None
) -> Clock | None:
    """The clock of even samples that a computer stamped as they arrived; None for other stamps."""
    if len(time) < 100 or not _ignore_stamps(time, columns):
        return None
    clock = _line(time, np.empty(0, np.intp), 0.0, nominal_rate)
    if not clock.wander < min(_LONGEST_WAIT * clock.rate, 0.01 * len(time)):
        return None
    # Some stamps in every part are prompt. Lost rows would shift even those.
    rows, low, _ = _deviations(time, clock.breaks, 1 / clock.rate)
    prompt = [part[low[part].argmin()] for part in np.array_split(np.arange(len(low)), 16)]
    shifts = low[prompt] - np.polyval(np.polyfit(rows[prompt], low[prompt], 1), rows[prompt])
    return clock if np.ptp(shifts) * clock.rate < max(1.5, 0.2 * clock.wander) else None


def _ignore_stamps(time: Floats, columns: Sequence[Floats]) -> bool:
    """Whether the samples show that their stamps are not the instants at which they were taken.

    A sample that is taken late has moved on towards the next one, in proportion. So the slope of
    that move against the stamps' lateness is 1 for true stamps, and 0 for false ones.
    """
    rows = slice(max(len(time) // 2 - (1 << 15), 0), len(time) // 2 + (1 << 15))
    steps = np.diff(time[rows].astype(np.float64))
    lateness = (steps[:-1] - steps[1:]) / np.maximum(2 * (steps[:-1] + steps[1:]), 1e-300)
    shown = False
    for column in columns:
        values = column[rows].astype(np.float64)
        moves = np.diff(np.where(np.abs(values) < 1e30, values, np.nan))
        known = np.isfinite(moves[:-1] + moves[1:])
        before, after = moves[:-1][known], moves[1:][known]
        expected, found = lateness[known] * (before + after), (before - after) / 2
        # Noise moves on towards nothing, whenever it is taken.
        if before @ after <= 0 or (weight := expected @ expected) < 1e-300:
            continue
        slope = expected @ found / weight
        doubt = 4 * np.linalg.norm(expected * (found - slope * expected)) / weight
        if slope - doubt > 0.3:
            return False
        shown |= bool(slope + doubt < 0.3)
    return shown


def _resolution(time: Floats) -> float:
    """How coarsely the stamps were rounded, at the end of the record where they are largest."""
    stamps = max(time[:1000], time[-1000:], key=lambda part: abs(part[len(part) // 2]))
    stamps = stamps.astype(np.float64)
    size = float(np.abs(stamps).max())
    # With a fixed number of digits, the stamps beyond a power of ten have lost one.
    is_top = np.abs(stamps) >= 10.0 ** math.floor(math.log10(size or 1.0))
    top, below = stamps[is_top], stamps[~is_top]
    if len(top) > 1 and np.ptp(top) == 0 and len(below) > 1 and np.diff(below).all():
        return 10 * _resolution(below)
    if len(top) and np.ptp(top) and (len(top) >= _FEWEST_COARSE or not np.diff(top).all()):
        stamps = top
    noise = 2 * float(np.spacing(size))
    with np.errstate(over="ignore"):
        single = bool((np.abs(stamps.astype(np.float32) - stamps) <= 1e-9 * size).all())
    binary = float(np.spacing(np.float32(size))) if single and size < 1e30 else noise
    # Exact binary fractions, such as those of 512 Hz, fit in single precision without rounding.
    if time.dtype != np.float32 and np.ptp(np.diff(stamps)) == 0:
        binary = noise
    since = stamps - stamps[0]
    for digit in (10.0**-power for power in range(8)):
        if np.abs(since - np.rint(since / digit) * digit).max() <= max(noise, 1e-3 * digit):
            return max(digit if since.any() else 0.0, binary)
    return binary


def _line(
    time: Floats, breaks: NDArray[np.intp], resolution: float, nominal_rate: float | None
) -> Clock:
    """One slope for all stretches between gaps, chosen to make the widest of them narrowest."""
    firsts, lasts = np.r_[0, breaks], np.r_[breaks, len(time)] - 1
    elapsed = float((time[lasts].astype(np.float64) - time[firsts]).sum())
    guess = elapsed / max(int((lasts - firsts).sum()), 1)
    if guess <= 0:
        return Clock((len(time) - 1) / (float(time[-1]) - float(time[0])), breaks, math.inf, False)
    rows, low, high = _deviations(time, breaks, guess)
    stretches = np.searchsorted(rows, firsts)

    def width(step: float) -> float:
        tilt = (step - guess) * rows
        top, bottom = np.maximum.reduceat(high - tilt, stretches), low - tilt
        return float((top - np.minimum.reduceat(bottom, stretches)).max())

    reach = min(2 * width(guess) / max(int((lasts - firsts).max()), 1), guess / 2)
    below, above = guess - reach, guess + reach
    for _ in range(40):
        third = (above - below) / 3
        if width(below + third) < width(above - third):
            above -= third
        else:
            below += third
    step = (below + above) / 2
    narrowest = width(step)
    noise = 4 * float(np.spacing(max(abs(float(time[0])), abs(float(time[-1])))))
    # Rows that are stamped in batches get each stamp a little late, besides.
    rounding = resolution * (1.5 if resolution > 3 * step else 1.02)
    even = narrowest <= max(rounding, _STEADY * step) + noise
    allowed = max(min(2 * narrowest, 1.02 * resolution), (1.01 if even else 1.1) * narrowest)
    # Rounding alone never spreads stamps by more than their last digit, however many steps that is.
    if narrowest <= resolution:
        allowed = min(allowed, resolution + 0.25 * step)
    allowed += noise + min(1e-3 * step, 1e-6 * elapsed)
    rate = next((r for r in _round_rates(step, nominal_rate) if width(1 / r) <= allowed), 1 / step)
    if nominal_rate and width(1 / nominal_rate) < 0.01 * step:
        rate = nominal_rate
    return Clock(rate, breaks, narrowest / step, even)


def _deviations(
    time: Floats, breaks: NDArray[np.intp], step: float
) -> tuple[Floats, Floats, Floats]:
    """The record in pieces that span no gap: each one's middle row, and how far at least and at
    most its stamps lie from those of a clock with this step."""
    size = -(-len(time) // _PIECES)
    middles, lows, highs = [], [], []
    for start, stop in spans(len(time)):
        off = time[start:stop].astype(np.float64) - float(time[0]) - np.arange(start, stop) * step
        inside = breaks[(breaks > start) & (breaks < stop)]
        cuts = np.union1d(np.arange(start, stop, size), inside)
        middles.append((cuts + np.r_[cuts[1:], stop] - 1) / 2)
        lows.append(np.minimum.reduceat(off, cuts - start))
        highs.append(np.maximum.reduceat(off, cuts - start))
        release(time)
    return np.concatenate(middles), np.concatenate(lows), np.concatenate(highs)


def _round_rates(step: float, nominal_rate: float | None) -> Iterator[float]:
    """Rates near 1 / step that someone would have set, the likeliest first."""
    if nominal_rate:
        yield nominal_rate
    for digits in range(1, 10):
        yield float(f"{1 / step:.{digits}g}")
        if digits == 1:
            yield float(f"{2 / step:.1g}") / 2
            yield 2.0 ** round(-math.log2(step))
        yield float(f"{1 / float(f'{step:.{digits}g}'):.13g}")
