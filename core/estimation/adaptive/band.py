"""The 90 % band: the error's variance as a sum of short-time powers that need no transducer."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...signals.arrays import Floats
from ..offline.calibration import Calibration

OWN_SYMPTOMS = 2
"""A load's own: the square of its estimate, and of that estimate's slope."""


@dataclass(frozen=True, eq=False)
class Band:
    """The squared half width is `floor` plus the weighted symptoms, each averaged over a span.

    The symptoms are the squares of the inputs, then the load's own.
    widths: each span has 2^width samples. weights: (widths, loads, symptoms). floor: (loads,).
    """

    widths: tuple[int, ...]
    weights: Floats
    floor: Floats
    calibration: Calibration | None = None

    def half_width(self, levels: Floats, values: Floats) -> Floats:
        """(loads, samples) from the inputs and the estimates, each with a margin at both ends."""
        margin, weights = margin_for(self.widths), self.weights.astype(values.dtype)
        squares, own = np.square(levels), own_symptoms(values)
        total = np.repeat(self.floor.astype(values.dtype)[:, None], len(values[0]) - 2 * margin, 1)
        for width, each in zip(self.widths, weights, strict=True):
            power = each[:, :-OWN_SYMPTOMS] @ squares
            for column, symptom in zip(each.T[-OWN_SYMPTOMS:], own, strict=True):
                power += column[:, None] * symptom
            total += averaged(power, width, margin)
        return np.asarray(np.sqrt(total, out=total))


def margin_for(widths: Sequence[int]) -> int:
    """The estimate's slope takes one sample more than the widest average."""
    return (1 << max(widths)) // 2 + 1


def own_symptoms(values: Floats) -> tuple[Floats, Floats]:
    slope = np.zeros_like(values)
    np.subtract(values[:, 1:], values[:, :-1], out=slope[:, 1:])
    return np.square(values), np.square(slope, out=slope)


def averaged(powers: Floats, width: int, margin: int) -> Floats:
    """(rows, samples) from (rows, margin + samples + margin), over 2^width samples about each."""
    first, samples = margin - (1 << width) // 2, powers.shape[1] - 2 * margin
    sums = powers[:, first : first + samples + (1 << width) - 1]
    for each in range(width):
        sums = sums[:, 1 << each :] + sums[:, : -(1 << each)]
    return sums * 0.5**width
