"""FIR filters as sums of triangles: single taps near the present, wider ones further off.

A second of memory then costs some twenty-five parameters and not five hundred. Each triangle is
twice as wide as the one before, so one cheap pass over a signal gives it from the last.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...signals.arrays import Floats

Taps = NDArray[np.int64]
"""(taps, 2): a width w and a lag, sorted by width. Negative lags lead.

The tap is a triangle of unit area that reaches 2^w − 1 samples each way.
"""

_MEMORY_SECONDS = 1.0
_LEAD_SECONDS = 0.4
_TERM_MEMORY_SECONDS = 0.06
_MOST_FINE = 130
_MOST_FINE_OF_ALL_INPUTS = 640
_FEW_INPUTS = 12


def is_many(inputs: int) -> bool:
    """A whole vehicle's inputs, where speed matters and the last digits do not."""
    return inputs > _FEW_INPUTS


def precision(inputs: int) -> type[np.floating[Any]]:
    return np.float32 if is_many(inputs) else np.float64


@dataclass(frozen=True, eq=False)
class Lags:
    """linear: for every input. term: for a nonlinear term.

    fine: the single taps that make `linear` a full FIR filter of the order; above order 100 they
    are wider. Many inputs stand in for each other's detail, and then there are none.
    """

    linear: Taps
    fine: Taps
    term: Taps

    @classmethod
    def of(cls, order: int, rate: float, inputs: int, longest: int) -> "Lags":
        """longest: the most memory that the offline runs can teach, in samples."""
        memory = max(min(round(_MEMORY_SECONDS * rate), longest), order)
        lead = max(min(round(_LEAD_SECONDS * rate), longest // 2), order // 4)
        linear = [(0, lag) for lag in range(-2, 4)]
        for width in range(1, memory.bit_length()):
            lags = (-2 << width, 2 << width, 3 << width)
            linear += [(width, lag) for lag in lags if -lead <= lag - (1 << width) * (lag < 0)]
        linear = [(w, lag) for w, lag in linear if not w or lag + (1 << w) <= memory + 1]

        width = ((order + order // 4) // _MOST_FINE).bit_length()
        fine = [(width, lag) for lag in range(-(order // 4), order + 1, 1 << width)]
        fine = [tap for tap in fine if tap not in linear]
        if is_many(inputs) and len(fine) * inputs > _MOST_FINE_OF_ALL_INPUTS:
            fine = []

        memory = max(min(round(_TERM_MEMORY_SECONDS * rate), longest), order // 2, 6)
        if is_many(inputs):
            term = [(0, 0), (1, -2), (1, 2), (2, -5), (2, 5)]
        else:
            term = [(0, -1), (0, 0), (0, 1), (1, -3), (1, 3), (2, -6), (2, 6)]
        for width in range(3, (memory // 3).bit_length() + 1):
            lag = 3 << (width - 1)
            term += [(width, lag)] + [(width, -lag)] * (not is_many(inputs) and 2 * lag <= memory)
        return cls(*(np.array(taps, np.int64).reshape(-1, 2) for taps in (linear, fine, term)))


def extent(taps: Taps) -> tuple[int, int]:
    """(lead, memory): how many samples the taps look ahead and back."""
    radii = (1 << taps[:, 0]) - 1
    return int((radii - taps[:, 1]).max(initial=0)), int((radii + taps[:, 1]).max(initial=0))


def widened(signals: Floats, width: int) -> Floats:
    """Signals under the triangle of that width, under the next one, times 4.

    They lose 2^width samples at each end.
    """
    half = 1 << width
    pairs = signals[..., half:] + signals[..., :-half]
    return np.asarray(pairs[..., half:] + pairs[..., :-half])


def smoothed(signals: Floats, width: int) -> Floats:
    """Under the triangle of that width, and so 2^width − 1 samples shorter at each end."""
    for each in range(width):
        signals = widened(signals, each)
    return signals * 0.25**width


def lagged(signals: Floats, taps: Taps, memory: int, samples: int) -> Iterator[Floats]:
    """For each tap, a (signals, samples) view of the signals under it, times its `gain`.

    signals: with `memory` samples before the first one that is wanted.
    """
    width = 0
    for wanted, lag in taps.tolist():
        while width < wanted:
            signals, memory, width = widened(signals, width), memory - (1 << width), width + 1
        yield signals[:, memory - lag : memory - lag + samples]


def gains(taps: Taps) -> Floats:
    """(taps,): the area that `lagged` gives each triangle. Scaling its weight costs less."""
    return np.asarray(4.0 ** taps[:, 0])


def responses(taps: Taps, lead: int, memory: int) -> Floats:
    """(taps, lead + 1 + memory): each tap's impulse response."""
    halves, lags = 1 << taps[:, :1], np.arange(-lead, memory + 1)
    return np.asarray(np.maximum(halves - np.abs(lags - taps[:, 1:]), 0) / halves**2)
