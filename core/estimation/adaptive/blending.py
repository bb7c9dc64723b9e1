"""All loads from one matrix product, with the conditions' weights blended before it."""

from itertools import pairwise

import numpy as np

from ...signals.arrays import Floats
from .evidence import Evidence
from .regressors import Rows

# This many samples of a whole vehicle's regressors stay in the processor's cache.
_BLOCK = 384
_LONG_WINDOW = 64


def blended(
    rows: Rows, weights: Floats, evidence: Evidence, posterior: Floats, window: int, start: int
) -> Floats:
    """(loads, samples), for the rows from sample `start` on.

    weights: (conditions, loads, columns), for the columns as `Rows` gives them.
    """
    (conditions, loads, columns), samples = weights.shape, rows.levels.shape[1]
    values = np.empty((loads, samples), weights.dtype)
    room = np.empty(columns * _BLOCK, weights.dtype)

    def filtered(first: int, last: int, models: Floats) -> Floats:
        block = rows.fill(room[: columns * (last - first)].reshape(columns, -1), slice(first, last))
        return np.asarray(models.reshape(-1, columns) @ block).reshape(-1, loads, last - first)

    if conditions == 1 or window < _LONG_WINDOW:
        shares = evidence.blend(posterior, window, start, start + samples).astype(weights.dtype)
        for first, last in _blocks([0, samples]):
            each = filtered(first, last, weights)
            np.einsum("qlt,qt->lt", each, shares[:, first:last], out=values[:, first:last])
        return values

    # Within a window one blend holds, and across a border two do.
    later, share = evidence.fading(window, start, start + samples)
    windows = np.clip(np.arange(later[0] - 1, later[-1] + 1), 0, len(posterior) - 1)
    blends = posterior[windows].astype(weights.dtype) @ weights.reshape(conditions, -1)
    earlier = (1 - share).astype(weights.dtype)
    borders = np.flatnonzero(np.diff(2 * later + (share == 1))) + 1
    for first, last in _blocks([0, *borders.tolist(), samples]):
        index = later[first] - later[0] + 1
        if share[first] == 1:
            values[:, first:last] = filtered(first, last, blends[index])[0]
        else:
            before, after = filtered(first, last, blends[index - 1 : index + 1])
            values[:, first:last] = after + (before - after) * earlier[first:last]
    return values


def _blocks(borders: list[int]) -> list[tuple[int, int]]:
    return [
        (first, min(first + _BLOCK, stop))
        for start, stop in pairwise(borders)
        for first in range(start, stop, _BLOCK)
    ]
