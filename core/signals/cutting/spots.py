"""A track as a map shows it: one spot for each place, however often it was driven over."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from .track import Track

_MOST_SPOTS = 2500
_FINEST = 300
"""Spots across the map, where there is room for so many."""
_SLOWEST = 1.0
"""m/s. The wandering of a receiver at rest is no part of the track."""


@dataclass(frozen=True, eq=False)
class Spots:
    """points: (moving points,), indices into the track. spot: the spot that each of them lies in.

    first: (spots,), the point of the track at which each was first reached, in order of time.
    """

    points: NDArray[np.intp]
    spot: NDArray[np.intp]
    first: NDArray[np.intp]

    @classmethod
    def of(cls, track: Track) -> "Spots":
        points = np.flatnonzero(track.speed > _SLOWEST)
        points = points if len(points) else np.flatnonzero(np.isfinite(track.east))[:1]
        east, north = track.east[points], track.north[points]
        size = max(float(np.ptp(east)), float(np.ptp(north)), 1.0) / _FINEST
        while True:
            cells = (east - east.min()) // size * (2 * _FINEST) + (north - north.min()) // size
            _, first, spot = np.unique(cells, return_index=True, return_inverse=True)
            if len(first) <= _MOST_SPOTS:
                order = np.argsort(first)
                return cls(points, np.argsort(order)[spot], points[first[order]])
            size *= 1.3

    def means(self, values: Floats) -> Floats:
        """(spots,): of values at each point of the track, passing over NaN; NaN where all are."""
        own = values[self.points]
        known, size = np.isfinite(own), len(self.first)
        counts = np.bincount(self.spot[known], minlength=size)
        totals = np.bincount(self.spot[known], own[known], size)
        return np.where(counts > 0, totals / np.maximum(counts, 1), np.nan)
