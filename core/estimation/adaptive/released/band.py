"""The 90 % band: the error's variance as a sum of short-time powers that need no transducer."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from ....signals.arrays import Floats


@dataclass(frozen=True, eq=False)
class Band:
    """The squared half width is `floor` plus the weighted symptoms, each averaged over a radius.

    radii: in samples. weights: (radii, symptoms).
    """

    radii: tuple[int, ...]
    weights: Floats
    floor: float

    @property
    def margin(self) -> int:
        """The estimate's slope takes one sample more than the widest average."""
        return max(self.radii) + 1

    def half_width(self, symptoms: Floats) -> Floats:
        """(samples,) from symptoms: (symptoms, margin + samples + margin)."""
        powers = zip(self.weights @ symptoms, self.radii, strict=True)
        total = sum(_averaged(power, radius, self.margin) for power, radius in powers)
        return np.asarray(np.sqrt(self.floor + np.maximum(total, 0)))


def symptoms_of(signals: Floats, estimates: Floats, estimate: Floats) -> Floats:
    """(signals + 3, samples): squares of what grows with the error.

    Those are each input and term, the estimate, its slope, and how far the conditions' models
    are from it.
    """
    symptoms = np.empty((len(signals) + 3, len(estimate)))
    np.square(signals, out=symptoms[:-3])
    symptoms[-3] = estimate**2
    symptoms[-2] = np.diff(estimate, prepend=estimate[0]) ** 2
    apart = estimates - estimate
    symptoms[-1] = np.einsum("qt,qt->t", apart, apart) / len(apart)
    return symptoms


def _averaged(powers: Floats, radius: int, margin: int) -> Floats:
    return np.asarray(uniform_filter1d(powers, 2 * radius + 1)[..., margin:-margin])
