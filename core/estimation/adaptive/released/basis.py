"""FIR filters as sums of triangles: single taps near the present, wider ones further off.

A second of memory then costs some thirty parameters and not five hundred.
"""

import numpy as np
from numpy.typing import NDArray

from ....signals.arrays import Floats

Columns = NDArray[np.int64]
"""(columns, 4): a signal, and the first, peak and last lag of a triangle of unit area on it.

The triangle is zero at its first and last lag. Negative lags lead.
"""


def extent(columns: Columns) -> tuple[int, int]:
    """(lead, memory): how many samples the columns look ahead and back."""
    return max(-int(columns[:, -3].min()) - 1, 0), max(int(columns[:, -1].max()) - 1, 0)


def taps_of(columns: Columns, weights: Floats, signals: int, lead: int, memory: int) -> Floats:
    """(filters, signals, lead + 1 + memory) from weights: (filters, columns)."""
    lags = np.arange(-lead, memory + 1)
    shapes, of_column = np.unique(columns[:, 1:], axis=0, return_inverse=True)
    triangles = np.array([np.interp(lags, at, [0, 2 / (at[2] - at[0]), 0]) for at in shapes])
    taps = np.empty((len(weights), signals, len(lags)))
    for signal in range(signals):
        own = columns[:, 0] == signal
        taps[:, signal] = weights[:, own] @ triangles[of_column[own]]
    return taps
