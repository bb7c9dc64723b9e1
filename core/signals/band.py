"""Limiting a signal to a frequency band, without shifting it in time."""

import math
from functools import lru_cache

import numpy as np

from ..errors import WheelforceError
from .arrays import BLOCK, Floats, release, spans
from .gaps import filled
from .statistics import summarise_values

Band = tuple[float | None, float | None]

_ORDER = 4
_SETTLING_PERIODS = 8


def describe_band(band: Band) -> str:
    """Such as "0.5 to 50 Hz" or "below 50 Hz"."""
    low, high = band
    if low and high:
        return f"{low:g} to {high:g} Hz"
    return f"above {low:g} Hz" if low else f"below {high:g} Hz" if high else "all frequencies"


def check_band(band: Band, rate: float) -> None:
    """Refuse a band that samples at `rate` Hz cannot be limited to. A low edge of 0 is open."""
    low, high = band[0] or 0.0, rate / 2 if band[1] is None else band[1]
    if not 0 <= low < high <= rate / 2 or 0 < low < rate * 1e-6 or high < rate * 1e-6:
        raise WheelforceError(
            f"The band must run upwards within 0 to {rate / 2:g} Hz, which is half the rate, "
            f"not from {low:g} to {high:g} Hz."
        )


def settling_samples(band: Band, rate: float) -> int:
    """How far the filter reaches either way: a sample beyond that weighs under 10⁻⁸."""
    distances = [min(edge, rate / 2 - edge) for edge in _edges(band, rate).values()]
    return math.ceil(_SETTLING_PERIODS * rate / min(distances)) if distances else 0


def _edges(band: Band, rate: float) -> dict[str, float]:
    named = zip(("highpass", "lowpass"), band, strict=True)
    return {kind: edge for kind, edge in named if edge and edge < rate / 2}


@lru_cache(maxsize=8)
def _sections(kind: str, edge: float, rate: float) -> Floats:
    """Kept, because a stream filters every window."""
    from scipy.signal import butter

    return np.asarray(butter(_ORDER, edge, kind, fs=rate, output="sos"))


def limit_band_into(result: Floats, values: Floats, rate: float, band: Band) -> None:
    """Filter forwards and backwards with Butterworth filters; each edge is 6 dB down.

    The mean is kept, because it is the static load. Gaps stay NaN.
    """
    from scipy.signal import sosfiltfilt

    mean = summarise_values(values).mean or 0.0
    margin = settling_samples(band, rate)
    for start, stop in spans(len(values), max(BLOCK, margin)):
        first = max(start - margin, 0)
        block = filled(values[first : stop + margin] - mean)
        for kind, edge in _edges(band, rate).items():
            sections = _sections(kind, edge, rate)
            # Point reflection would shift the level beyond the end, and a high-pass rings on that.
            padding = "even" if kind == "highpass" else "odd"
            block = sosfiltfilt(
                sections, block, padtype=padding, padlen=min(margin, len(block) - 1)
            )
        kept = block[start - first : stop - first] + mean
        result[start:stop] = np.where(np.isfinite(values[start:stop]), kept, np.nan)
        release(values)
        release(result)
