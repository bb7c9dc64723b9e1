"""The signals that the filters see: the inputs free of units, what they carry, and the terms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...numerics.inputs import Inputs
from ...signals.arrays import Floats
from .basis import precision, smoothed
from .ends import Ends
from .terms import Carrier, Factor, Term

_WIDTHS_KEPT = 3


@dataclass(frozen=True, eq=False)
class Carriers:
    """How each input becomes the four things that a term can be made of. Arrays are (inputs,).

    level: the input itself, from its reading at rest.
    rate: its derivative through a Gaussian of `smoothing` samples.
    stroke: the rate of a moment ago, under a triangle of `stroke_width`. Some dampers remember it.
    slow: the level under a triangle of `slow_width`: the manoeuvre without the road.
    """

    input_rms: Floats
    rate_rms: Floats
    smoothing: float
    stroke_width: int
    slow_width: int
    ends: Ends

    @property
    def margin(self) -> int:
        """How far a carrier looks each way."""
        return max(self._radius + (3 << self.stroke_width) // 2, 1 << self.slow_width)

    @property
    def _radius(self) -> int:
        return max(round(_WIDTHS_KEPT * self.smoothing), 1)

    def levels(
        self, inputs: Inputs, stretch: tuple[int, int], start: int, stop: int, known: int
    ) -> Floats:
        """(inputs, stop − start). Past the gap-free `stretch` they are predicted from its first
        and last `known` samples.
        """
        (low, high), dtype = stretch, precision(len(self.input_rms))

        def scaled(first: int, last: int) -> Floats:
            block = inputs.block(first, last, dtype)
            block *= (1 / self.input_rms[:, None]).astype(dtype)
            return block

        block, known = scaled(start, stop), min(known, high - low)
        if start < low:
            before = self.ends.before(scaled(low, low + known), low - start)
            block[:, : low - start] = before[:, : stop - start]
        if stop > high:
            after = self.ends.after(scaled(high - known, high), stop - high)
            block[:, max(high - start, 0) :] = after[:, max(start - high, 0) :]
        return block

    def carried(self, levels: Floats) -> dict[Carrier, Floats]:
        """Each (inputs, samples), from levels: (inputs, margin + samples + margin)."""
        samples, radius = levels.shape[1] - 2 * self.margin, self._radius
        lags = np.arange(1, radius + 1)
        slopes = lags * np.exp(-0.5 * (lags / self.smoothing) ** 2)
        rate = np.zeros((len(levels), levels.shape[1] - 2 * radius), levels.dtype)
        for lag, slope in zip(lags.tolist(), (slopes / (2 * slopes @ lags)).tolist(), strict=True):
            step = (
                levels[:, radius + lag :][:, : rate.shape[1]]
                - levels[:, radius - lag : -radius - lag]
            )
            step *= (slope / self.rate_rms[:, None]).astype(levels.dtype)
            rate += step

        def inner(values: Floats, delay: int = 0) -> Floats:
            first = (values.shape[1] - samples) // 2 - delay
            return values[:, first : first + samples]

        return {
            "level": inner(levels),
            "rate": inner(rate),
            "stroke": inner(smoothed(rate, self.stroke_width), (1 << self.stroke_width) // 2),
            "slow": inner(smoothed(levels, self.slow_width)),
        }


def term_signals(carried: Mapping[Carrier, Floats], terms: Sequence[Term]) -> Floats:
    """(terms, samples)."""
    made: dict[Factor, Floats] = {}

    def values(factor: Factor) -> Floats:
        if factor not in made:
            made[factor] = factor.of(carried[factor.carrier][factor.input])
        return made[factor]

    rows = np.empty((len(terms), carried["level"].shape[1]), carried["level"].dtype)
    for row, (first, *others) in zip(rows, terms, strict=True):
        if others:
            np.multiply(values(first), values(others[0]), out=row)
        else:
            row[:] = first.of(carried[first.carrier][first.input])
    return rows
