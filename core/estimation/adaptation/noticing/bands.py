"""The bands of frequency in which the body rides on its suspension, and small regressions."""

from functools import cache

import numpy as np
from scipy.signal import butter, sosfiltfilt

from ....numerics.inputs import Inputs
from ....signals.arrays import Floats
from ...offline.digest import evenly

RIDE = (0.5, 12.0)
"""In Hz. Below it sensors drift, and above it a body is not rigid."""

BOUNCE = (0.5, 4.0)
MANOEUVRE = (0.1, 1.5)

LEAST_RATE = 40.0
SHORTEST = 2.0
"""Seconds: a piece must hold a few bounces of the body."""

_THINNED_RATE = 64.0
_SETTLING = 0.25
_PIECE = 16.0


def thinned(values: Floats, rate: float) -> Floats:
    """Means over a few samples, along the last axis."""
    step = _step(rate)
    whole = values[..., : values.shape[-1] // step * step]
    return np.asarray(whole.reshape(*values.shape[:-1], -1, step) @ np.full(step, 1 / step))


def thinned_rate(rate: float) -> float:
    return rate / _step(rate)


def within(band: tuple[float, float], thin: Floats, rate: float) -> Floats:
    """That band of `thinned` values, without the ends in which the filter settles."""
    slow = thinned_rate(rate)
    ends = round(_SETTLING * slow)
    return np.asarray(sosfiltfilt(_sections(band, slow), thin, padtype="even")[..., ends:-ends])


def spans_of(inputs: Inputs, rate: float, seconds: float) -> list[tuple[int, int]]:
    """Gap-free [start, stop) pieces, evenly spread, of at most about that long together."""
    pieces = []
    for start, stop in inputs.stretches(longer_than=round(SHORTEST * rate)):
        borders = np.linspace(start, stop, int(np.ceil((stop - start) / (_PIECE * rate))) + 1)
        pieces += list(zip(borders[:-1].astype(int), borders[1:].astype(int), strict=True))
    if not pieces:
        return []
    usual = np.mean([stop - start for start, stop in pieces]) / rate
    kept = evenly(len(pieces), max(round(seconds / usual), 1))
    return [(int(pieces[index][0]), int(pieces[index][1])) for index in kept]


def regress(signals: Floats, on: Floats, ridge: float = 1e-6) -> Floats:
    """(signals, regressors): the weights of `on` that best give `signals`. Rows are signals."""
    gram = on @ on.T
    # A term that is hardly ever active, such as a bump stop's, is held back like a common one.
    powers = np.diag(gram) + 1e-3 * np.median(np.diag(gram)) + np.finfo(np.float32).tiny
    return np.asarray(np.linalg.solve(gram + ridge * np.diag(powers), on @ signals.T).T)


def unexplained(signals: Floats, on: Floats) -> Floats:
    """(signals,): the share of each signal's power that a regression on `on` leaves."""
    left = signals - regress(signals, on) @ on
    return np.asarray(np.sum(left**2, axis=1) / np.maximum(np.sum(signals**2, axis=1), 1e-300))


def _step(rate: float) -> int:
    return max(int(rate / _THINNED_RATE), 1)


@cache
def _sections(band: tuple[float, float], rate: float) -> Floats:
    return np.asarray(butter(2, band, "bandpass", fs=rate, output="sos"))
