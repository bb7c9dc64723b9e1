"""A long channel reduced to a few values a second, block by block."""

import math

import numpy as np

from .arrays import BLOCK, Floats, release, spans
from .run import Channel


def thinned(channel: Channel, rate: float) -> Channel:
    """Every so many samples, unfiltered, for `rate` Hz or a little more."""
    stride = max(int(channel.rate / rate + 1e-3), 1)
    parts = [np.empty(0)]
    for start, stop in spans(len(channel.values), stride * max(BLOCK // stride, 1)):
        parts.append(channel.values[start:stop:stride].astype(np.float64))
        release(channel.values)
    values = np.concatenate(parts)
    return Channel(channel.name, channel.unit, channel.rate / stride, values, channel.start)


def binned(channel: Channel, step: float, bins: int) -> tuple[Floats, Floats]:
    """The mean and the variance in each `step` seconds of the run, (bins,); NaN without samples.

    A channel that is slower than the bins is interpolated, and has no variance.
    """
    values, middles = channel.values, (np.arange(bins) + 0.5) * step
    if channel.rate * step < 1 and len(values):
        times = channel.start + np.arange(len(values)) / channel.rate
        means = np.interp(middles, times, np.where(np.isfinite(values), values, np.nan))
        means[(middles < channel.start) | (middles > channel.start + channel.duration)] = np.nan
        return means, 0 * means
    edges = np.ceil((np.arange(bins + 1) * step - channel.start) * channel.rate - 1e-6)
    edges = edges.clip(0, len(values)).astype(np.intp)
    means, variances = np.full((2, bins), np.nan)
    used = np.flatnonzero(np.diff(edges))
    for first, last in spans(len(used), max(BLOCK // math.ceil(channel.rate * step), 1)):
        some = used[first:last]
        block = values[edges[some[0]] : edges[some[-1] + 1]].astype(np.float64)
        starts, valid = edges[some] - edges[some[0]], np.isfinite(block)
        level = block[valid.argmax()] if valid.any() else 0.0
        block = np.where(valid, block - level, 0.0)
        with np.errstate(all="ignore"):
            counts = np.add.reduceat(valid, starts, dtype=np.float64)
            mean = np.add.reduceat(block, starts) / counts
            means[some] = level + mean
            variances[some] = np.maximum(np.add.reduceat(block**2, starts) / counts - mean**2, 0)
        release(values)
    return means, variances


def running_mean(values: Floats, size: int) -> Floats:
    """Over about `size` values around each, passing over NaN; NaN where the value itself is."""
    from scipy.ndimage import uniform_filter1d

    valid, odd = np.isfinite(values), size // 2 * 2 + 1
    totals = uniform_filter1d(np.where(valid, values, 0.0), odd, mode="nearest")
    counts = uniform_filter1d(valid.astype(np.float64), odd, mode="nearest")
    return np.where(valid, totals / np.maximum(counts, 0.5 / odd), np.nan)
