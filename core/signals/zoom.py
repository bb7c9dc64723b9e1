"""A channel thinned out for a plot, without losing a peak."""

import math

import numpy as np
from numpy.typing import NDArray

from .arrays import BLOCK, Floats, release, spans
from .run import Channel


def envelope(
    channel: Channel, start: float | None = None, stop: float | None = None, points: int = 1400
) -> tuple[Floats, Floats]:
    """About `points` true samples from `start` to `stop` seconds, as (time, values).

    They are the lowest and the highest of each slice of time, and one beyond each edge so that the
    line reaches it. A slice that has no valid sample gives NaN, which breaks the line.
    """
    count = len(channel.values)
    low = -math.inf if start is None else (start - channel.start) * channel.rate
    high = math.inf if stop is None else (stop - channel.start) * channel.rate
    first, last = math.floor(min(max(low, 0), count)), math.ceil(min(max(high, -1), count - 1)) + 1
    view = channel.values[first:last]
    picked = np.arange(len(view)) if len(view) <= points else _extremes(view, max(points // 2, 1))
    values = view[picked].astype(np.float64)
    values[~np.isfinite(values)] = np.nan
    release(view)
    return channel.start + (first + picked) / channel.rate, values


def _extremes(values: Floats, slices: int) -> NDArray[np.intp]:
    size = -(-len(values) // slices)
    picked = [np.array([0, len(values) - 1])]
    whole = len(values) // size * size
    for start, stop in [*spans(whole, size * max(8 * BLOCK // size, 1)), (whole, len(values))]:
        if start == stop:
            continue
        block = values[start:stop].reshape(-1, min(size, stop - start))
        rows = np.arange(len(block))
        lowest, highest = block.argmin(axis=1), block.argmax(axis=1)
        broken = ~(np.isfinite(block[rows, lowest]) & np.isfinite(block[rows, highest]))
        valid = np.isfinite(block[broken])
        lowest[broken] = np.where(valid, block[broken], np.inf).argmin(axis=1)
        highest[broken] = np.where(valid, block[broken], -np.inf).argmax(axis=1)
        picked += [start + rows * size + lowest, start + rows * size + highest]
        release(values)
    return np.unique(np.concatenate(picked))
