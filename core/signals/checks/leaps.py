"""Steps that no motion makes: spikes, which leap away and straight back, and jumps, which stay.

A pothole is as sudden, but the wheel rings after it. A fault leaves its neighbours calm.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..gaps import filled
from ..places import NOWHERE, Places, covered, joined, lengths, true_places

_SIDE = 24
_NEAR = 6
_WIDEST = _NEAR + 2
_BRIEF = 3

LEAP_MARGIN = 4 * _SIDE
"""Samples on either side of a leap that are looked at."""


class Leaps(NamedTuple):
    """jumps: the first sample at each new level."""

    spikes: Places
    jumps: Places


def find_leaps(block: Floats, deviation: float) -> Leaps:
    """deviation: the channel's standard deviation; smaller leaps do no harm and are not told."""
    values = block if np.isfinite(block).all() else filled(block)
    if not len(values) or np.abs(np.diff(values)).max(initial=0.0) <= deviation:
        return Leaps(NOWHERE, NOWHERE)
    # Without its repeats, a coarse channel or one held between updates is like any other.
    fresh = np.r_[True, values[1:] != values[:-1], True]
    padded = np.pad(values if fresh.all() else values[fresh[:-1]], LEAP_MARGIN, "reflect")
    steps = np.diff(padded)
    sizes = np.abs(steps[: len(steps) // _SIDE * _SIDE]).reshape(-1, _SIDE)
    pace = sizes @ np.full(_SIDE, 1 / _SIDE)
    calm = np.minimum(pace[:-4], pace[4:])
    starts = np.flatnonzero(sizes[2:-2] > np.maximum(5 * calm, deviation)[:, None]) + 2 * _SIDE + 1
    before = steps[starts[:, None] - 2 - np.arange(_NEAR)]
    starts = starts[np.abs(steps[starts - 1]) > 3 * np.abs(before).max(axis=1)]
    if not len(starts):
        return Leaps(NOWHERE, NOWHERE)
    spikes = joined([_spikes(padded, steps, starts, n + 1, deviation) for n in range(_WIDEST)])
    edges = covered(joined([spikes + np.array([0, 1])]), 0, len(padded))
    # Between slow updates a signal does move far.
    jumps = _jumps(padded, steps, starts[~edges[starts]], 1 if fresh.mean() > 0.5 else 3)

    samples = np.flatnonzero(fresh)
    spikes, jumps = (
        samples.take(places - LEAP_MARGIN, mode="clip").astype(np.int64)
        for places in (spikes, jumps)
    )
    jumps = jumps[(jumps > 0) & (jumps < len(block))]
    brief = (lengths(spikes) > 0) & (lengths(spikes) <= _WIDEST)
    return Leaps(spikes[brief], np.column_stack([jumps, jumps + 1]))


def _spikes(
    values: Floats, steps: Floats, starts: NDArray[np.intp], width: int, deviation: float
) -> Places:
    away, back = steps[starts - 1], steps[starts + width - 1]
    sizes = np.minimum(np.abs(away), np.abs(back))
    returns = (away * back < 0) & (sizes > deviation)
    if not returns.any():
        return NOWHERE
    starts, sizes = starts[returns], sizes[returns]
    least = _least_leap(_sides(values, starts, starts + width))
    if width > _BRIEF:
        within = steps[starts[:, None] + np.arange(width - 1)]
        least = np.maximum(least, 3 * np.abs(within).max(axis=1))
    starts = starts[sizes > least]
    return np.column_stack([starts, starts + width])


def _jumps(
    values: Floats, steps: Floats, starts: NDArray[np.intp], margin: float
) -> NDArray[np.intp]:
    """Leaps after which the signal stays for a while; the edge of an impact soon fades."""
    sides, leaps = _sides(values, starts, starts), steps[starts - 1]
    before, after = sides[..., : _NEAR + 1].mean(axis=2)
    stays = np.abs((after - before) / leaps - 1) < 0.3
    return np.compress(stays & (np.abs(leaps) > margin * _least_leap(sides)), starts)


def leaps_to_zero(block: Floats) -> Places:
    """The stretches of zeros that a lively signal leaps to and back from."""
    zeros = true_places(block == 0)
    # Most zeros are crossings, which the two samples before them give away.
    near, far = (block.take(zeros[:, 0] - n, mode="clip").clip(-1e30, 1e30) for n in (1, 2))
    paces = np.abs(near - far) * (far != 0)
    digit = paces[paces > 0].min() if (paces > 0).any() else 0.0
    zeros = zeros[~(np.abs(near) < 3 * np.maximum(paces, digit)) | (zeros[:, 0] == 0)]
    sides = _sides(block, *zeros.T)
    before, after = sides[..., 0]
    leap = np.where(before * after < 0, 0.0, np.fmin(np.abs(before), np.abs(after)))
    sides[sides == 0] = np.nan
    least, moves = _least_leap(sides), np.abs(np.diff(sides))
    # A signal that mostly rests, such as a steering angle, also comes to rest on zero.
    liveliness = (moves > 0).sum(axis=(0, 2)) / np.maximum((moves >= 0).sum(axis=(0, 2)), 1)
    return np.compress((least > 0) & (leap * liveliness > least), zeros, axis=0)


def rings(values: Floats, starts: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Whether the signal is far livelier for a while from each of these samples on than before."""
    before, after = np.nan_to_num(np.abs(np.diff(_sides(values, starts - 2, starts))))
    return np.asarray(np.median(after[:, :_WIDEST], axis=1) > 4 * np.median(before, axis=1))


def _sides(values: Floats, starts: NDArray[np.intp], stops: NDArray[np.intp]) -> Floats:
    """(2, stretches, samples): the samples before and after each stretch, the nearest first.

    They are NaN beyond the ends, and where they are not finite.
    """
    outwards = np.arange(_SIDE + 1)
    index = np.stack([starts[:, None] - 1 - outwards, stops[:, None] + outwards])
    sides = values[index.clip(0, len(values) - 1)].astype(np.float64)
    return np.where((index >= 0) & (index < len(values)) & (np.abs(sides) < 1e150), sides, np.nan)


def _least_leap(sides: Floats) -> Floats:
    """(stretches,): the smallest step that stands out from those on both sides."""
    steps = np.nan_to_num(np.abs(np.diff(sides)))
    # Ringing shows at once; further off, another fault may be the largest step.
    nearest = steps[..., :_NEAR].max(axis=(0, 2))
    rest = np.sort(steps, axis=2)[..., :-2]
    usual = (rest.sum(axis=2) / np.maximum(np.count_nonzero(rest, axis=2), 1)).max(axis=0)
    return np.asarray(np.maximum(3 * nearest, 9 * usual))
