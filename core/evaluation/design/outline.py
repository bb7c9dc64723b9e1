"""The convex outline of points in a plane, in memory that does not grow with their number."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ...signals.arrays import spans

Array = NDArray[np.float64]

_DIRECTIONS = 360
"""The outline has the farthest point in each. With both axes scaled to one length, no point lies
more than 0.5 % of that length outside it."""
_ROUGH_DIRECTIONS = 12
_AT_ONCE = 2048


def outline(blocks: Iterable[Array]) -> Array:
    """blocks: (2 or more, points): x, y, and rows that travel with them. Counter-clockwise."""
    kept: Array | None = None
    for block in blocks:
        points = block if kept is None else np.hstack([kept, block])
        if points.shape[1]:
            kept = points[:, _corners(points[:2])]
    return np.zeros((2, 0)) if kept is None else kept


def _corners(points: Array) -> NDArray[np.intp]:
    lowest = points.min(axis=1, keepdims=True)
    extent = points.max(axis=1, keepdims=True) - lowest
    scaled = (points - lowest) / np.where(extent > 0, extent, 1.0)
    rough = _farthest(scaled, _ROUGH_DIRECTIONS)
    # Nearly all points lie within the rough outline, and need no closer look.
    outside = np.zeros(scaled.shape[1], bool)
    outside[rough] = True
    for (x, y), (to_x, to_y) in zip(scaled.T[rough], scaled.T[np.roll(rough, -1)], strict=True):
        outside |= (to_x - x) * (scaled[1] - y) < (to_y - y) * (scaled[0] - x)
    candidates = np.flatnonzero(outside)
    return candidates[_farthest(scaled[:, candidates], _DIRECTIONS)]


def _farthest(points: Array, directions: int) -> NDArray[np.intp]:
    angles = np.arange(directions) * (2 * np.pi / directions)
    ways = np.column_stack([np.cos(angles), np.sin(angles)])
    best, reach = np.zeros(directions, np.intp), np.full(directions, -np.inf)
    for start, stop in spans(points.shape[1], _AT_ONCE * _DIRECTIONS // directions):
        along = ways @ points[:, start:stop]
        places = along.argmax(axis=1)
        found = along[np.arange(directions), places]
        best, reach = np.where(found > reach, start + places, best), np.maximum(found, reach)
    return np.array(list(dict.fromkeys(best.tolist())), np.intp)
