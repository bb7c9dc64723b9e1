"""Correlation against lag, for short pieces of one channel that are slid along another."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..gaps import filled
from ..resampling import resample_into
from ..run import Channel
from .clock import Clock

_CLEAREST = 1e4
"""Signal over noise beyond which differences are rounding, and no evidence."""


@dataclass(frozen=True, eq=False)
class Curves:
    """values: (pieces, lags), correlations with lag 0 in the middle.

    times: (pieces,), their middles in the second file. swings: (2, pieces), each channel's RMS.
    """

    values: Floats
    times: Floats
    swings: Floats

    @property
    def weights(self) -> Floats:
        """By energy, so that a standstill has no say; capped, so that a glitch has no more."""
        energies = self.swings[1] ** 2
        capped = np.minimum(energies, np.quantile(energies, 0.8, method="higher"))
        return np.asarray(capped / capped.sum())

    @property
    def middle(self) -> int:
        return int(self.values.shape[1] // 2)

    def along(self, shifts: Floats) -> Floats:
        """(lags,): the weighted mean of the curves, each read `shifts` lags further on."""
        total, lags = np.zeros(self.values.shape[1]), np.arange(self.values.shape[1])
        for curve, weight, shift in zip(self.values, self.weights, shifts, strict=True):
            total += weight * np.interp(lags + shift, lags, curve, 0.0, 0.0)
        return total


def curves_of(
    first: Channel, pieces: dict[float, Floats], rate: float, clock: Clock, reach: float
) -> Curves | None:
    from scipy.signal import fftconvolve

    lags, rows = max(int(reach * rate), 2), []
    for start, piece in pieces.items():
        size = len(piece)
        begin = clock.ruling(start - lags / rate)
        around = _read(first, rate * clock.pace, begin, size + 2 * lags)
        if min(np.isfinite(x).mean() for x in (piece, around[lags:-lags])) < 0.9:
            continue
        own, other = (filled(x) - filled(x).mean() for x in (piece, around))
        sums, squares = (np.cumsum(np.r_[0.0, x]) for x in (other, other**2))
        energies = squares[size:] - squares[:-size] - (sums[size:] - sums[:-size]) ** 2 / size
        energies = np.maximum(energies, 1e-9 * squares[-1])
        # A constant keeps a ripple of rounding errors.
        if own.std() > 1e-9 * np.nanmax(np.abs(piece)) and squares[-1] > 0:
            curve = fftconvolve(other, own[::-1], "valid") / np.sqrt(energies * (own @ own))
            swings = (math.sqrt(energies[lags] / size), own.std())
            rows.append((curve.clip(-1, 1), start + size / rate / 2, swings))
    if len(rows) < 2:
        return None
    curves, times, both = map(np.array, zip(*rows, strict=True))
    return Curves(curves, times, both.T)


def _read(channel: Channel, rate: float, start: float, samples: int) -> Floats:
    """As `onto_grid`, which would round away the hundredths of a sample that are sought here."""
    stride, offset = channel.rate / rate, (start - channel.start) * channel.rate
    positions = offset + np.arange(samples) * stride
    first, last = np.searchsorted(positions, [0, len(channel.values) - 1])
    values = np.full(samples, np.nan)
    if first < last:
        resample_into(values[first:last], channel.values, stride, float(positions[first]))
    return values


def clarity_of(correlation: Floats) -> Floats:
    """What two signals share over what they do not, as a ratio of powers."""
    shared = np.minimum(correlation**2, 1.0)
    return np.asarray(shared / (1 - shared + 1 / _CLEAREST))
