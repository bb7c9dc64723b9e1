"""The signals that the filters see: the inputs free of units, their levels and rates, the terms."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ....numerics.inputs import Inputs
from ....signals.arrays import Floats
from ..terms import Carrier, Term

_WIDTHS_KEPT = 4


@dataclass(frozen=True, eq=False)
class Carriers:
    """How the inputs become levels and rates. Arrays are (inputs,).

    A rate is the derivative through a Gaussian of `smoothing` samples.
    A level is the input itself, unless the input's mean follows its activity (the mean magnitude
    of its rate): a damper that is harder in rebound pulls the suspension toward its bump stop.
    Then the mean of the last `settling` samples is replaced by `jacking` times their activity,
    which puts the stop back in its place whatever offset was taken off the sensor.
    fade: the samples over which a stretch is mirrored past its ends, and faded out.
    """

    input_rms: Floats
    rate_rms: Floats
    jacking: Floats
    smoothing: float
    settling: int
    fade: int

    @property
    def radius(self) -> int:
        """How far a rate looks each way."""
        return max(round(_WIDTHS_KEPT * self.smoothing), 1)

    @property
    def memory(self) -> int:
        """How far a level looks back."""
        return self.radius + (self.settling if self.jacking.any() else 0)

    def rate_of(self, values: Floats) -> Floats:
        return np.asarray(gaussian_filter1d(values, self.smoothing, order=1, radius=self.radius))

    def signals(self, inputs: Inputs, stretch: tuple[int, int], start: int, stop: int) -> "Signals":
        """The signals from `start` to `stop`, which may reach past the gap-free `stretch`."""
        first, last = start - self.memory, stop + self.radius
        block = _mirrored(inputs, stretch, first, last, self.fade) / self.input_rms[:, None]
        return Signals(self, block, stretch[0] - first)


@dataclass(frozen=True, eq=False)
class Signals:
    """block: (inputs, samples), with the margins that the carriers need.

    begins: where in the block the stretch begins.
    """

    carriers: Carriers
    block: Floats
    begins: int
    _made: dict[tuple[int, Carrier], Floats] = field(default_factory=dict)

    def rows(self, terms: Sequence[Term]) -> Floats:
        """(inputs + terms, samples)."""
        inputs = self._inner(self.block)
        rows = np.empty((len(inputs) + len(terms), inputs.shape[1]))
        rows[: len(inputs)] = inputs
        for row, (first, *others) in zip(rows[len(inputs) :], terms, strict=True):
            row[:] = first.of(self.carrier(first.input, first.carrier))
            for factor in others:
                row *= factor.of(self.carrier(factor.input, factor.carrier))
        return rows

    def carrier(self, input_: int, carrier: Carrier) -> Floats:
        """(samples,)."""
        return self._inner(self._with_margins(input_, carrier))

    def _inner(self, values: Floats) -> Floats:
        return values[..., self.carriers.memory : -self.carriers.radius]

    def _with_margins(self, input_: int, carrier: Carrier) -> Floats:
        if (input_, carrier) not in self._made:
            values, jacking = self.block[input_], self.carriers.jacking[input_]
            if carrier == "rate":
                values = self.carriers.rate_of(values) / self.carriers.rate_rms[input_]
            elif jacking:
                activity = np.abs(self._with_margins(input_, "rate"))
                values = values + self._trailing_mean(jacking * activity - values)
            self._made[input_, carrier] = values
        return self._made[input_, carrier]

    def _trailing_mean(self, values: Floats) -> Floats:
        length = self.carriers.settling
        values[: max(self.begins, 0)] = 0
        totals = np.cumsum(values)
        totals[length:] = totals[length:] - totals[:-length]
        # Early in a stretch the mean is over what there is, unless that is too little to trust.
        counts = np.clip(np.arange(len(totals)) + 1 - self.begins, length / 4, length)
        return np.asarray(totals / counts)


def _mirrored(inputs: Inputs, stretch: tuple[int, int], start: int, stop: int, fade: int) -> Floats:
    """(inputs, stop − start). Zeros past the ends would be a step, and give a false load cycle."""
    low, high = stretch
    block = inputs.block(start, stop)
    fade = min(fade, high - low)
    taper = np.cos(np.linspace(0, np.pi / 2, fade + 1)[:-1]) ** 2
    if start < low:
        outside = block[:, : low - start][:, ::-1]
        outside[:] = 0
        outside[:, :fade] = (inputs.block(low, low + fade) * taper)[:, : low - start]
    if stop > high:
        outside = block[:, high - start :]
        outside[:] = 0
        outside[:, :fade] = (inputs.block(high - fade, high)[:, ::-1] * taper)[:, : stop - high]
    return block
