"""The terms from which a corner's spring and damper forces are put together."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import correlate1d
from scipy.signal import lfilter

from ....numerics.inputs import Inputs
from ....signals.arrays import Floats

SPRING_TERMS = 5
"""The first terms of each travel depend on its level alone; all others on its rate."""

TERMS = 33

# A travel is smoothed over this many seconds to either side, since its rate amplifies noise.
_SMOOTHING = 0.004
# In seconds: the lag of a damper's mounts, and how long a selective valve recalls the stroke.
_LAG = 0.01
_MEMORIES = (0.015, 0.06)
_FADED = 4
"""A memory is cut off after this many time constants, so that a stream can equal a batch."""


@dataclass(frozen=True, eq=False)
class Terms:
    """travels: indices into the inputs.

    strokes, speeds: (travels,), the offline RMS of each travel and of its change a sample.
    """

    rate: float
    travels: tuple[int, ...]
    strokes: Floats
    speeds: Floats

    @classmethod
    def of(cls, rate: float, travels: tuple[int, ...], samples: list[Floats]) -> "Terms":
        """samples: gap-free (inputs, samples) pieces, without their means."""
        levels = [piece[list(travels)] for piece in samples]
        rates = [correlate1d(each, _slope(rate), mode="nearest") for each in levels]
        return cls(rate, travels, np.hstack(levels).std(axis=1), np.hstack(rates).std(axis=1))

    @property
    def ahead(self) -> int:
        """The later samples that a term depends on."""
        return len(_slope(self.rate)) // 2

    @property
    def behind(self) -> int:
        """The earlier samples that a term depends on."""
        return self.ahead + math.ceil(_FADED * _MEMORIES[-1] * self.rate)

    def between(self, inputs: Inputs, start: int, stop: int) -> Floats:
        """(travels, terms, stop − start). Beside a run's ends and gaps the wheels are at rest."""
        rows = list(self.travels)
        travels = Inputs(tuple(inputs.channels[i] for i in rows), inputs.offsets[rows], inputs.gaps)
        first, last = start - self.behind, stop + self.ahead
        known = travels.valid(first + self.ahead, last + self.ahead, 2 * self.ahead)
        terms = self.of_travels(travels.block(first, last), known)
        return terms[:, :, self.behind : self.behind + stop - start]

    def of_travels(self, travels: Floats, known: NDArray[np.bool_] | bool = True) -> Floats:
        """(travels, terms, samples), from (travels, samples). known: where the rate is."""
        level = travels / self.strokes[:, None]
        rate = correlate1d(travels, _slope(self.rate), mode="nearest") / self.speeds[:, None]
        rate *= known
        turned = np.tanh(2 * rate)
        size = np.abs(turned)
        curve = [rate, turned, np.tanh(8 * rate), np.abs(rate), size]
        terms = [*spring_terms(level), *curve, *(self._recalled(term, _LAG) for term in curve)]
        for memory in _MEMORIES:
            stroke = np.tanh(2 * self._recalled(rate, memory))
            terms += [each * by for each in (stroke, np.abs(stroke)) for by in (1, turned, size)]
        busy = np.tanh(2 * self._recalled(curve[3], _MEMORIES[-1]))
        terms += [busy * term for term in (rate, turned, curve[3], size)]
        leverage = np.tanh(level)
        return np.stack([*terms, leverage * rate, leverage * turned], axis=1)

    def _recalled(self, values: Floats, seconds: float) -> Floats:
        kept, length = math.exp(-1 / (seconds * self.rate)), math.ceil(_FADED * seconds * self.rate)
        recalled: Floats = lfilter([1 - kept], [1, -kept], values)
        recalled[:, length:] -= kept**length * recalled[:, :-length]
        return recalled


def spring_terms(level: Floats) -> list[Floats]:
    """Of a travel in RMS values: a line, and knees for stops and progressive springs."""
    return [level, *(np.maximum(side * level - at, 0) for at in (1, 2) for side in (1, -1))]


def gains_by_term(springs: Floats, dampers: Floats) -> Floats:
    """(travels, terms), from a gain for each travel's spring and one for its damper."""
    return np.where(np.arange(TERMS) < SPRING_TERMS, springs[:, None], dampers[:, None])


def _slope(rate: float) -> Floats:
    """The taps of a smoothed change a sample."""
    half = round(_SMOOTHING * rate)
    smooth = np.hanning(2 * half + 3)[1:-1]
    return np.convolve(smooth / smooth.sum(), [-0.5, 0.0, 0.5])
