"""What is kept of offline samples: their sums, their range and a few windows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...numerics.inputs import Inputs
from ...numerics.sums import LaggedSums, lagged_sums, total
from ...signals.arrays import BLOCK, Floats

_KEPT_SAMPLES = 1 << 14
_WINDOW_SAMPLES = (20, 1024)


@dataclass(frozen=True, eq=False)
class Digest:
    """Of one run, or of all runs of one condition. Means are removed run by run.

    halves: the sums over the first and over the second half of each run's rows.
    windows: (windows, channels, order + samples), spread evenly, each with its history.
    held_out: (windows,), whether a window lies in a second half.
    extremes: (2, channels), the least and the greatest value.
    """

    halves: tuple[LaggedSums, LaggedSums]
    windows: Floats
    held_out: NDArray[np.bool_]
    extremes: Floats

    @property
    def sums(self) -> LaggedSums:
        return total(self.halves)

    @property
    def variances(self) -> Floats:
        """(channels,)."""
        sums = self.sums
        return np.diag(sums.products[:, :, 0]) / sums.rows

    @property
    def varies(self) -> NDArray[np.bool_]:
        """(channels,): whether a channel is not constant."""
        return np.asarray(self.extremes[1] > self.extremes[0])

    def narrowed(self, channels: Sequence[int], order: int) -> "Digest":
        """The digest of those channels, at that order or a lower one."""
        first, second = (half.select(channels).lowered(order) for half in self.halves)
        windows = self.windows[:, list(channels), self.halves[0].order - order :]
        return Digest((first, second), windows, self.held_out, self.extremes[:, list(channels)])


def window_samples(rate: float) -> int:
    """The length of a kept window: a second, within bounds for very low and high rates."""
    return int(np.clip(round(rate), *_WINDOW_SAMPLES))


def evenly(count: int, most: int) -> NDArray[np.intp]:
    """At most `most` of `count` indices, evenly spread."""
    taken = min(count, most)
    return ((np.arange(taken) + 0.5) * count / max(taken, 1)).astype(np.intp)


def digest_of(inputs: Inputs, order: int, rate: float, excerpt: int) -> Digest:
    """inputs: with at least one row at that order. excerpt: the most samples to keep."""
    rows = [(start + order, stop) for start, stop in inputs.stretches(longer_than=order)]
    middle = _middle_row(rows)
    first = lagged_sums(inputs, order, (0, middle))
    second = lagged_sums(inputs, order, (middle, inputs.samples))

    size = window_samples(rate)
    starts = np.concatenate([np.arange(start, stop - size + 1, size) for start, stop in rows])
    starts = starts[evenly(len(starts), min(excerpt, _KEPT_SAMPLES) // size)]
    windows = np.empty((len(starts), len(inputs.channels), order + size), np.float32)
    for window, start in zip(windows, starts, strict=True):
        window[:] = inputs.block(start - order, start + size)

    def range_of(start: int, stop: int) -> list[list[float]]:
        parts = [channel[start:stop] for channel in inputs.channels]
        return [[extreme.reduce(part) for part in parts] for extreme in (np.fmin, np.fmax)]

    extremes = widest(np.array(list(inputs.scan(range_of, BLOCK))))
    # Resampling or filtering leaves a constant with a ripple of rounding errors.
    varies = extremes[1] - extremes[0] > 1e-12 * np.abs(inputs.offsets)
    extremes = np.where(varies, extremes - inputs.offsets, 0.0)
    return Digest((first, second), windows, starts >= middle, extremes)


def merged(digests: Sequence[Digest]) -> Digest:
    """One digest of several runs, with no more windows than one run keeps."""
    first, second = (total([digest.halves[half] for digest in digests]) for half in (0, 1))
    windows = np.concatenate([digest.windows for digest in digests])
    held_out = np.concatenate([digest.held_out for digest in digests])
    # Spreading within each half keeps both, whatever the number of windows in a run.
    by_half = np.argsort(held_out, kind="stable")
    kept = by_half[evenly(len(windows), _KEPT_SAMPLES // (windows.shape[2] - first.order))]
    extremes = widest(np.array([digest.extremes for digest in digests]))
    return Digest((first, second), windows[kept], held_out[kept], extremes)


def widest(ranges: Floats) -> Floats:
    """(2, channels) from (ranges, 2, channels), passing over NaN."""
    return np.array([np.fmin.reduce(ranges[:, 0]), np.fmax.reduce(ranges[:, 1])], np.float64)


def _middle_row(rows: Sequence[tuple[int, int]]) -> int:
    counted = np.cumsum([stop - start for start, stop in rows])
    half = counted[-1] // 2
    stretch = int(np.searchsorted(counted, half))
    return int(rows[stretch][1] - (counted[stretch] - half))
