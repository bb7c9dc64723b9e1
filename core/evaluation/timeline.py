"""An estimate thinned out for a plot of any stretch of time, without losing a peak."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..estimation.estimate import Estimate
from ..signals.arrays import Floats, allocate, release, spans
from ..signals.run import Channel
from ..signals.zoom import envelope

Curve = tuple[Floats, Floats]
"""Seconds, and the values at them."""


@dataclass(frozen=True, eq=False)
class Schedule:
    """Slices of time, each of one window or the mean of several.

    edges: (slices + 1,), in seconds. posterior: (slices, conditions). chosen: (slices,).
    """

    edges: Floats
    posterior: Floats
    chosen: NDArray[np.intp]

    def spells(self) -> list[tuple[float, float, int]]:
        """(start, stop, condition) of each stretch for which one condition stays chosen."""
        firsts = np.flatnonzero(np.diff(self.chosen, prepend=-1))
        bounds = self.edges[[*firsts, -1]].tolist()
        return list(zip(bounds[:-1], bounds[1:], self.chosen[firsts].tolist(), strict=True))


def error_curve(
    estimate: Estimate, target: str, start: float, stop: float, less: float = 0.0
) -> Curve:
    """Estimated less measured. Its peaks are not theirs, so it is thinned after subtracting."""
    first, last = _samples(estimate, start, stop)
    estimated, measured = estimate.values[target][first:last], estimate.measured[target][first:last]
    error = allocate(last - first, np.float32)
    for a, b in spans(len(error)):
        error[a:b] = estimated[a:b] - measured[a:b] - less
        for values in (estimated, measured, error):
            release(values)
    return envelope(Channel("", "", estimate.rate, error, first / estimate.rate))


def band_edges(
    estimate: Estimate, target: str, start: float, stop: float, slices: int = 600
) -> tuple[Floats, Floats, Floats]:
    """Seconds, and the band's lowest and highest there; NaN where the estimate has a gap."""
    first, last = _samples(estimate, start, stop)
    size = max(math.ceil((last - first) / slices), 1)
    firsts = np.arange(0, last - first, size)
    low, high = estimate.low[target][first:last], estimate.high[target][first:last]
    lowest, highest = np.fmin.reduceat(low, firsts), np.fmax.reduceat(high, firsts)
    release(low)
    release(high)
    time = (first + firsts + (size - 1) / 2) / estimate.rate
    return time, lowest, highest


def schedule(estimate: Estimate, start: float, stop: float, slices: int = 350) -> Schedule:
    first_sample, last_sample = _samples(estimate, start, stop)
    first, last = first_sample // estimate.window, math.ceil(last_sample / estimate.window)
    bounds = np.r_[np.arange(first, last, math.ceil((last - first) / slices)), last]
    sums = np.add.reduceat(np.nan_to_num(estimate.posterior[first:last]), bounds[:-1] - first)
    posterior = sums / np.diff(bounds)[:, None]
    edges = np.minimum(bounds * estimate.window, estimate.samples) / estimate.rate
    return Schedule(edges, posterior, posterior.argmax(axis=1))


def chosen_shares(estimate: Estimate) -> dict[str, float]:
    """Condition → the share of the windows that chose it, most often chosen first."""
    counts = np.bincount(estimate.chosen, minlength=len(estimate.conditions))
    order = np.argsort(-counts, kind="stable")
    return {estimate.conditions[q]: float(counts[q] / counts.sum()) for q in order}


def _samples(estimate: Estimate, start: float, stop: float) -> tuple[int, int]:
    """At least one sample, and one beyond each edge."""
    first = math.floor(min(max(start * estimate.rate, 0), estimate.samples - 1))
    return first, math.ceil(min(max(stop * estimate.rate, first), estimate.samples - 1)) + 1
