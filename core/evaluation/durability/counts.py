"""What one pass of rainflow counting gives: range pairs, level crossings, matrix and timeline."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..scored import Scored
from .rainflow import Cycles, count_cycles

Array = NDArray[np.float64]

_CURVE_POINTS = 128
_RANGE_CLASSES, _MEAN_CLASSES = 32, 64
_TIME_BINS = 1000


@dataclass(frozen=True, eq=False)
class Axes:
    """Shared by the measured and the estimated counts. Loads are dynamic parts, in their unit.

    ranges, levels: where the range pairs and the level crossings are counted.
    range_edges, mean_edges: the borders of the rainflow matrix's classes.
    times: the end of each step of the accumulated damage, in seconds.
    """

    ranges: Array
    levels: Array
    range_edges: Array
    mean_edges: Array
    times: Array


@dataclass(frozen=True, eq=False)
class Counts:
    """range_pairs: the cycles of at least each of `Axes.ranges`.

    crossings: the upward crossings of each of `Axes.levels`.
    matrix: (range classes, mean classes), in cycles.
    accumulated: the pseudo-damage done up to each of `Axes.times`.
    peak_times: in seconds, the most damaging turning point of each of those steps.
    mean: what was taken off the load before counting.
    """

    range_pairs: Array
    crossings: Array
    matrix: Array
    accumulated: Array
    peak_times: Array
    mean: float


def make_axes(lowest: float, highest: float, samples: int, rate: float) -> Axes:
    """Axes that hold every cycle of loads from `lowest` to `highest`."""
    if lowest == highest:
        lowest, highest = -1.0, 1.0
    # Without the margin, rounding could put the largest cycle outside the last class.
    span = (highest - lowest) * (1 + 1e-9)
    step = -(-samples // _TIME_BINS)
    return Axes(
        ranges=np.linspace(0, span, _CURVE_POINTS + 1),
        levels=np.linspace(lowest, highest, 2 * _CURVE_POINTS + 1)[1::2],
        range_edges=np.linspace(0, span, _RANGE_CLASSES + 1),
        mean_edges=np.linspace(lowest, highest, _MEAN_CLASSES + 1),
        times=np.minimum(np.arange(step, samples + step, step), samples) / rate,
    )


def count_load(load: Scored, axes: Axes, rate: float, slope: float) -> Counts:
    range_pairs, crossings = np.zeros(len(axes.ranges)), np.zeros(len(axes.levels))
    matrix = np.zeros((len(axes.range_edges) - 1, len(axes.mean_edges) - 1))
    steps, peaks, peak_times = np.zeros(len(axes.times)), np.zeros(len(axes.times)), +axes.times
    for cycles in count_cycles(load.dynamic()):
        range_pairs += cycles.count * _at_least(cycles.ranges, axes.ranges)
        crossings += _upward_crossings(cycles, axes.levels)
        edges = [axes.range_edges, axes.mean_edges]
        matrix += cycles.count * np.histogram2d(cycles.ranges, cycles.turns.mean(axis=0), edges)[0]
        damage, times = _damage_of_turns(cycles, slope), cycles.samples.ravel() / rate
        places = np.searchsorted(axes.times, times, side="right")
        steps += np.bincount(places, damage, len(steps))
        np.maximum.at(peaks, places, damage)
        largest = damage == peaks[places]
        peak_times[places[largest]] = times[largest]
    return Counts(range_pairs, crossings, matrix, steps.cumsum(), peak_times, load.mean)


def _at_least(values: Array, levels: Array) -> NDArray[np.intp]:
    return len(values) - np.searchsorted(np.sort(values), levels)


def _upward_crossings(cycles: Cycles, levels: Array) -> NDArray[np.intp]:
    """A closed cycle rises once through every level that it spans; half a cycle may only fall."""
    start, turn = cycles.turns
    rises = cycles.turns if cycles.count == 1 else cycles.turns[:, turn > start]
    return _at_least(rises.max(axis=0), levels) - _at_least(rises.min(axis=0), levels)


def _damage_of_turns(cycles: Cycles, slope: float) -> Array:
    """Each cycle's damage, shared between its two turning points by their distance from the mean.

    The two can be minutes apart: a pothole's peak may pair with any quiet moment before it.
    """
    reach = np.abs(cycles.turns)
    return np.asarray(cycles.damage(slope) * reach / reach.sum(axis=0)).ravel()
