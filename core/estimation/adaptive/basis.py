"""FIR filters as sums of triangles: single taps near the present, wider ones further off.

A second of memory then costs some thirty parameters and not five hundred.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...signals.arrays import Floats

Columns = NDArray[np.int64]
"""(columns, 4): a signal, and the first, peak and last lag of a triangle of unit area on it.

The triangle is zero at its first and last lag. Negative lags lead.
"""

_SLOW_MEMORY_SECONDS = 1.0
_SLOW_LEAD_SECONDS = 0.5
_TERM_MEMORY_SECONDS = 0.06
_MOST_FINE = 130


@dataclass(frozen=True, eq=False)
class Lags:
    """Triangles as (triangles, 3) lags.

    near: for every input, over the lags that the order spans.
    fine: the single taps that make `near` a full FIR filter; above order 100 they are wider.
    slow: long memory and lead, for body motion.
    term: for a nonlinear term.
    """

    near: Columns
    fine: Columns
    slow: Columns
    term: Columns

    @classmethod
    def of(cls, order: int, rate: float) -> "Lags":
        lead = order // 4
        memory = max(round(_SLOW_MEMORY_SECONDS * rate), 2 * order)
        slow_lead = max(round(_SLOW_LEAD_SECONDS * rate), lead)
        wide = _triangles(slow_lead + 1, memory + 1, single=4, growth=1.5)
        is_near = (wide[:, 1] >= -(order // 2)) & (wide[:, 1] <= order)
        spacing = -(-(lead + order + 1) // _MOST_FINE)
        is_within = (wide[:, 0] >= -lead - 1) & (wide[:, 2] <= order + 1)
        taps = np.setdiff1d(np.arange(-lead, order + 1, spacing), wide[is_near & is_within, 1])
        fine = np.add.outer(taps, [-spacing, 0, spacing])
        term_memory = max(round(_TERM_MEMORY_SECONDS * rate), order // 2)
        term = _triangles(min(term_memory // 2, slow_lead) + 1, term_memory + 1, 1, growth=2)
        # One wide triangle lets the fit cancel a term's own mean.
        term = np.vstack([term, [*term[-1, 1:], max(memory, term_memory + 1) + 1]])
        return cls(wide[is_near], fine, wide[~is_near], term)

    @property
    def extent(self) -> tuple[int, int]:
        return extent(np.vstack([self.near, self.fine, self.slow, self.term]))


def on_signals(triangles: Columns, signals: Sequence[int]) -> Columns:
    """Each triangle on each signal."""
    return np.column_stack(
        [np.repeat(signals, len(triangles)), np.tile(triangles, (len(signals), 1))]
    ).astype(np.int64)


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


def regressors(columns: Columns, signals: Floats, rows: range, out: Floats) -> None:
    """Fill out: (columns, rows) with the signals, filtered by the triangles, at those samples.

    A triangle is a rise and a fall, and two look-ups in a twice-summed signal give either.
    """

    def at(values: Floats, lag: int) -> Floats:
        return values[rows.start - lag : rows.stop - lag : rows.step]

    summed, summed_signal = np.zeros(signals.shape[1] + 2), -1
    fall, fell = summed, (-1, 0, 0)
    for row, (signal, first, peak, last) in zip(out, columns.tolist(), strict=True):
        if last - first == 2:
            row[:] = at(signals[signal], peak)
            continue
        if signal != summed_signal:
            np.cumsum(np.cumsum(signals[signal]), out=summed[2:])
            summed_signal = signal
        # One triangle's fall is the next one's rise.
        if fell != (signal, first, peak):
            fall = (at(summed, first - 1) - at(summed, peak - 1)) * (1 / (peak - first))
        rise, fell = fall, (signal, peak, last)
        fall = (at(summed, peak - 1) - at(summed, last - 1)) * (1 / (last - peak))
        np.multiply(rise - fall, 2 / (last - first), out=row, casting="same_kind")


def _triangles(lead: int, memory: int, single: int, growth: float) -> Columns:
    """Overlapping triangles between the lags −lead and memory."""

    def knots(end: int) -> list[int]:
        lags = [0]
        while lags[-1] < end:
            lag = lags[-1]
            lags.append(lag + 1 if lag < single else round(lag * growth))
        if len(lags) > single + 2 and end - lags[-2] < (lags[-2] - lags[-3]) / 2:
            del lags[-2]
        return [*lags[:-1], end]

    lags = np.array([-lag for lag in knots(lead)[:0:-1]] + knots(memory))
    return np.column_stack([lags[:-2], lags[1:-1], lags[2:]])
