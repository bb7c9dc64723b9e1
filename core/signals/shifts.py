"""The shift at which one run's channel lies best on another's."""

import numpy as np

from .binning import binned
from .run import Channel

_MOST_BINS = 1 << 19
_LEAST_MATCH = 0.3
"""The correlation, over the whole of the shorter one, below which two are not the same drive."""


def best_shift(fixed: Channel, moved: Channel) -> float | None:
    """Seconds by which `moved` must be later; None where it matches nowhere."""
    from scipy.signal import correlate

    ends = [channel.start + channel.duration for channel in (fixed, moved)]
    step = max(1 / min(fixed.rate, moved.rate), max(ends) / _MOST_BINS)
    pair = []
    for channel, end in zip((fixed, moved), ends, strict=True):
        means = binned(channel, step, max(round(end / step), 1))[0]
        if not np.isfinite(means).any():
            return None
        pair.append(np.nan_to_num(means - np.nanmean(means)))
    first, second = pair
    products = correlate(first, second, method="fft")
    lag = int(products.argmax()) - (len(second) - 1)
    shorter = min(pair, key=len)
    longer, start = (second, -lag) if shorter is first else (first, lag)
    under = longer[max(start, 0) : max(start + len(shorter), 0)]
    most = float(np.linalg.norm(shorter) * np.linalg.norm(under))
    return lag * step if products.max() > _LEAST_MATCH * most > 0 else None
