"""Whether a run shares samples with the offline runs, as two cuts of one recording can.

A model keeps windows of its offline inputs. Each has a landmark: a rise that is the steepest for
some way around. However a run is cut, such a rise is also the steepest of its block of samples, so
one candidate for each block is all that has to be compared.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...numerics.inputs import Inputs
from ...signals.arrays import Floats, release, spans
from .digest import Digest

_SIGNATURE = np.arange(-4, 5)
_TOLERANCE = 0.02
"""Of a signal's swing: above what a file format rounds off, and below a sensor's noise."""
_BLOCKS_AT_ONCE, _MOST_TRIED = 2048, 200


def overlaps_offline(inputs: Inputs, offline: Sequence[Digest]) -> bool:
    windows = np.concatenate([digest.windows[:, : len(inputs.channels)] for digest in offline])
    if not len(windows):
        return False
    rises, block = np.diff(windows), max(windows.shape[2] // 8, len(_SIGNATURE))
    channel = int(np.argmax(rises.std(axis=(0, 2)) / (windows.std(axis=2).mean(axis=0) + 1e-30)))
    marks = _landmarks(rises[:, channel].astype(np.float64), block)
    known = rises[marks[:, :1], channel, marks[:, 1:] + _SIGNATURE].astype(np.float64)
    sizes, values, tried = (known**2).sum(axis=1), inputs.channels[channel], 0
    for start, stop in spans((inputs.samples - 1) // block * block, _BLOCKS_AT_ONCE * block):
        steepest = (
            np.nan_to_num(np.diff(values[start : stop + 1])).reshape(-1, block).argmax(axis=1)
        )
        places = start + np.arange(0, stop - start, block) + steepest
        places = places[(places >= block) & (places < inputs.samples - block)]
        around = places[:, None] + _SIGNATURE
        own = values[around + 1].astype(np.float64) - values[around]
        misses = (own**2).sum(axis=1, keepdims=True) - 2 * own @ known.T + sizes
        release(values)
        for place, mark in zip(*np.nonzero(misses < _TOLERANCE**2 * sizes), strict=True):
            window, at = marks[mark]
            kept = windows[window, :, at - block : at + block]
            if _same(inputs.block(places[place] - block, places[place] + block), kept):
                return True
            # A smooth or periodic signal looks alike at every turn, and the search would not end.
            if (tried := tried + 1) > _MOST_TRIED * len(windows):
                return False
    return False


def _landmarks(rises: Floats, block: int) -> NDArray[np.intp]:
    """(landmarks, 2): the window and the place in it; up to two for each window."""
    from scipy.ndimage import maximum_filter1d

    steepest = (rises == maximum_filter1d(rises, 2 * block - 1, axis=1)) & (rises > 0)
    steepest[:, :block] = steepest[:, -block:] = False
    order = np.cumsum(steepest, axis=1)
    return np.argwhere(steepest & ((order == 1) | (order == order[:, -1:])))


def _same(first: Floats, second: Floats) -> bool:
    """Each is (channels, samples), less a mean of its own."""
    rounding = 1e-4 * np.abs(second).max(axis=1)
    return bool(np.all((first - second).std(axis=1) <= _TOLERANCE * second.std(axis=1) + rounding))
