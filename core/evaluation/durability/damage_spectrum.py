"""Pseudo-damage by frequency band: where in the spectrum an estimate gains or loses damage."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..scored import Block, Scored
from ..scores import ratio
from .counts import Array
from .rainflow import total_damage

_MOST_BANDS = 10
_LEAST_CYCLES = 8
"""A run must last this many periods of the lowest band's upper edge."""


@dataclass(frozen=True)
class Band:
    """The pseudo-damage of the loads after filtering them to `low`…`high` Hz."""

    low: float
    high: float
    estimated: float
    measured: float | None

    @property
    def ratio(self) -> float | None:
        return ratio(self.estimated, self.measured or 0.0)

    @property
    def label(self) -> str:
        """The band without its unit, as in "8–16"."""
        return f"{self.low:.4g}–{self.high:.4g}"


def damage_spectrum(
    estimated: Scored, measured: Scored | None, rate: float, slope: float
) -> tuple[Band, ...]:
    """Octave bands with edges at powers of two; the first starts at 0 Hz, the last ends at rate/2.

    Each band is counted on its own, so the bands' damages do not add up to the load's.
    """
    from scipy.signal import butter

    top = math.floor(math.log2(rate / 2 / math.sqrt(2)))
    lowest = _LEAST_CYCLES * rate / len(estimated.values)
    edges = [2.0**power for power in range(top - _MOST_BANDS + 2, top + 1) if 2.0**power >= lowest]
    if not edges:
        return ()
    filters = [
        butter(4, edges[0], "lowpass", fs=rate, output="sos"),
        *(butter(4, band, "bandpass", fs=rate, output="sos") for band in pairwise(edges)),
        butter(4, edges[-1], "highpass", fs=rate, output="sos"),
    ]
    return tuple(
        Band(
            low,
            high,
            total_damage(_filtered(estimated, sections), slope),
            total_damage(_filtered(measured, sections), slope) if measured else None,
        )
        for (low, high), sections in zip(pairwise([0.0, *edges, rate / 2]), filters, strict=True)
    )


def _filtered(load: Scored, sections: Array) -> Iterator[Block]:
    """The filter starts at rest after each gap, or the step across it would ring as damage."""
    from scipy.signal import sosfilt, sosfilt_zi

    at_rest = sosfilt_zi(sections)
    state, following = at_rest, -1
    for index, values in load.dynamic():
        breaks = np.flatnonzero(np.diff(index) > 1) + 1
        for start, stop in pairwise([0, *breaks, len(index)]):
            if index[start] != following:
                state = at_rest * values[start]
            values[start:stop], state = sosfilt(sections, values[start:stop], zi=state)
            following = index[stop - 1] + 1
        yield index, values
