"""Missing samples: short gaps are bridged, long ones stay open."""

import numpy as np

from .arrays import Floats, allocate, release, spans
from .places import Places, covered, lengths, true_places

SHORT_GAP = 0.025
"""Seconds. A third of a wheel-hop cycle: over more, a bridge would invent a load."""


def longest_bridge(rate: float) -> int:
    """The most samples that a gap may have and still be bridged."""
    return max(int(SHORT_GAP * rate), 3)


def filled(block: Floats) -> Floats:
    """A float64 copy with straight lines across every gap; zeros where no sample is valid."""
    result = np.array(block, np.float64)
    missing = ~np.isfinite(result)
    if missing.all():
        result[:] = 0.0
    elif missing.any():
        valid = np.flatnonzero(~missing)
        result[missing] = np.interp(np.flatnonzero(missing), valid, result[valid])
    return result


def bridged(block: Floats, rate: float) -> Floats:
    """A float64 copy with the short gaps closed and NaN in the long ones."""
    gaps = true_places(~np.isfinite(block))
    result = filled(block)
    # Over a few samples a cubic through two neighbours on each side follows a peak; a line cuts it.
    for size in (1, 2, 3):
        starts = gaps[lengths(gaps) == size, 0]
        starts = starts[(starts >= 2) & (starts + size + 2 <= len(block))]
        known, wanted = np.array([-2, -1, size, size + 1]), np.arange(size)
        weights = np.vander(wanted, 4) @ np.linalg.inv(np.vander(known, 4))
        result[starts[:, None] + wanted] = result[starts[:, None] + known] @ weights.T
    too_long = lengths(gaps) > min(longest_bridge(rate), len(block) - 1)
    result[covered(gaps[too_long], 0, len(block))] = np.nan
    return result


def mended(values: Floats, rate: float, invalid: Places) -> Floats:
    """A copy in which the `invalid` stretches are bridged if short and NaN if long."""
    result = allocate(len(values))
    margin = longest_bridge(rate) + 2
    for start, stop in spans(len(values)):
        first, last = max(start - margin, 0), min(stop + margin, len(values))
        block = np.where(covered(invalid, first, last), np.nan, values[first:last])
        result[start:stop] = bridged(block, rate)[start - first : stop - first]
        release(values)
        release(result)
    return result
