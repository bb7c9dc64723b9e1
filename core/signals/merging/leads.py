"""The first, coarse look at two files: which channels may be one signal, and at which offsets.

Each channel is reduced to a few thousand bins, so the cost is one pass over its samples. A clock's
drift then moves a file by less than a bin, whatever its length.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...progress import Progress
from ..arrays import Floats
from ..binning import binned, running_mean
from ..run import Channel

_BINS, _MOST_BINS = 4096, 1 << 17
_SMOOTH, _TREND = 3, 65
"""Bins. What changes faster depends on where the bins fall; what changes slower fits any offset."""
_LEAST_OVERLAP = 0.1
"""Of the shorter file."""
_PAIRS, _OFFSETS = 4, 3
"""How many go on to the close look, for each of the two outlines."""
_RIVAL_SHARE = 0.6


@dataclass(frozen=True, eq=False)
class Lead:
    """offsets: at which the second file may start, the likeliest first, to about `step` seconds.

    activity: (bins,), how lively the second channel is in each `step` seconds of its file.
    """

    first: Channel
    second: Channel
    offsets: tuple[float, ...]
    step: float
    activity: Floats


@dataclass(frozen=True, eq=False)
class _Outline:
    """spectra: (2, frequencies), of its course and its loudness. energies: their running sums."""

    spectra: Floats
    energies: Floats
    activity: Floats


def find_leads(pairs: Sequence[tuple[Channel, Channel]], progress: Progress) -> list[Lead]:
    """The few of these pairs that look most alike."""
    from scipy.fft import irfft, next_fast_len

    sides = [list(dict.fromkeys(side)) for side in zip(*pairs, strict=True)]
    lengths = [max(c.start + c.duration for c in side) for side in sides]
    fastest = min(max(c.rate for c in side) for side in sides)
    step = max(min(lengths) / _BINS, max(lengths) / _MOST_BINS, 1 / fastest)
    bins = [math.ceil(length / step) for length in lengths]
    size = next_fast_len(sum(bins), real=True)
    outlines: list[dict[Channel, _Outline]] = [{}, {}]
    for side, channels in enumerate(sides):
        for done, channel in enumerate(channels):
            progress(0.45 * (side + done / len(channels)), f"Looking at {channel.name}")
            outlines[side][channel] = _outline(channel, step, bins[side], size)

    least = math.ceil(_LEAST_OVERLAP * min(bins))
    lags = np.arange(least - bins[1], bins[0] - least + 1)
    begins, ends = np.maximum(lags, 0), np.minimum(lags + bins[1], bins[0])
    # A chance likeness falls with the root of the overlap.
    trust = np.sqrt((ends - begins) / min(bins))

    def scores(pair: tuple[Channel, Channel]) -> Floats:
        """(2, lags). A sensor may be upside down, but its loudness is not."""
        one, other = outlines[0][pair[0]], outlines[1][pair[1]]
        cross = irfft(one.spectra * other.spectra.conj(), size)[:, lags]
        own = one.energies[:, ends] - one.energies[:, begins]
        theirs = other.energies[:, ends - lags] - other.energies[:, begins - lags]
        likeness = trust * cross / np.sqrt(np.maximum(own, 1e-3) * np.maximum(theirs, 1e-3))
        return np.array([np.abs(likeness[0]), likeness[1]])

    best = np.empty((len(pairs), 2))
    for done, pair in enumerate(pairs):
        progress(0.9 + 0.1 * done / len(pairs), "Comparing the channels")
        best[done] = scores(pair).max(axis=1)
    ranked = np.argsort(-best, axis=0, kind="stable")[:_PAIRS].ravel()
    ranked = ranked[best[ranked].max(axis=1) >= _RIVAL_SHARE * best.max()]
    leads = []
    for index in dict.fromkeys(ranked.tolist()):
        first, second = pairs[index]
        offsets = tuple(float(lags[peak] * step) for peak in _peaks(scores(pairs[index])))
        leads.append(Lead(first, second, offsets, step, outlines[1][second].activity))
    return leads


def _outline(channel: Channel, step: float, bins: int, size: int) -> _Outline:
    from scipy.fft import rfft

    means, variances = binned(channel, step, bins)
    course = running_mean(means, _SMOOTH) - running_mean(means, _TREND)
    power = np.maximum(running_mean(variances + course**2, _SMOOTH), 0)
    typical = float(np.nanmean(power)) if np.isfinite(power).any() else 0.0
    activity = np.log1p(100 * power / (typical or 1.0))
    rows = np.nan_to_num([course, activity - running_mean(activity, _TREND)], posinf=0, neginf=0)
    for row in rows:
        # One glitch must not outweigh the whole file.
        row[:] = row.clip(*np.array([-5, 5]) * (np.quantile(np.abs(row), 0.99) or np.inf))
        row /= np.linalg.norm(row) or 1.0
    energies = np.cumsum(np.pad(rows**2, ((0, 0), (1, 0))), axis=1, dtype=np.float32)
    return _Outline(rfft(rows.astype(np.float32), size), energies, np.nan_to_num(activity))


def _peaks(scores: Floats) -> list[int]:
    """The places of the highest peaks of either row, apart from each other."""
    from scipy.signal import find_peaks

    found: list[int] = []
    for row in sorted(scores, key=lambda row: -row.max()):
        height = _RIVAL_SHARE * float(scores.max())
        places, _ = find_peaks(np.pad(row, 1), height=height, prominence=0.1 * height)
        for place in places[np.argsort(-row[places - 1])][:_OFFSETS] - 1:
            if all(abs(place - other) > _SMOOTH for other in found):
                found.append(int(place))
    return found
