"""The 90 % band: the error's variance as a sum of short-time powers that need no transducer."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from ...signals.arrays import Floats

_COVERAGE = 0.9
_RADII_SECONDS = (0.02, 0.25)
_FREEDOM = 4.0
_ROUNDS = 12
_LEAST_VARIANCE = 1e-6
_MOST_WIDENING = 1.75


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
        return margin_for(self.radii)

    def half_width(self, symptoms: Floats) -> Floats:
        """(samples,) from symptoms: (symptoms, margin + samples + margin)."""
        powers = zip(self.weights @ symptoms, self.radii, strict=True)
        total = sum(_averaged(power, radius, self.margin) for power, radius in powers)
        return np.asarray(np.sqrt(self.floor + np.maximum(total, 0)))


def radii_at(rate: float) -> tuple[int, ...]:
    return tuple(round(seconds * rate) for seconds in _RADII_SECONDS)


def margin_for(radii: Sequence[int]) -> int:
    """The estimate's slope takes one sample more than the widest average."""
    return max(radii) + 1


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


@dataclass(frozen=True, eq=False)
class Misses:
    """errors: (samples,), held out. powers: (radii, symptoms, samples), averaged symptoms."""

    errors: Floats
    powers: Floats

    @classmethod
    def of(cls, errors: Floats, symptoms: Floats, radii: Sequence[int], step: int) -> "Misses":
        """Every `step`-th sample. The symptoms have their margins, and the errors have none."""
        powers = [_averaged(symptoms, radius, margin_for(radii))[:, ::step] for radius in radii]
        return cls(errors[::step].copy(), np.maximum(powers, 0))

    @classmethod
    def joined(cls, parts: Sequence["Misses"]) -> "Misses":
        return cls(
            np.concatenate([part.errors for part in parts]),
            np.concatenate([part.powers for part in parts], axis=2),
        )

    def causes(self) -> Floats:
        """(1 + radii × symptoms, samples): a constant, then the powers."""
        return np.vstack([np.ones(len(self.errors)), *self.powers])


def fit_band(
    seen: Sequence[Misses], unseen: Sequence[Misses], radii: tuple[int, ...], conditions: int
) -> Band:
    """seen: for each group of conditions, with a part in time held out. unseen: held out whole.

    Both give the band its shape, and the median unseen group its scale. Offline conditions are
    picked to differ, so one may tell nothing of another; then the scale stays near the seen one.
    """
    weights = _variance_weights(Misses.joined([*seen, *unseen]))

    def scale(misses: Misses) -> float:
        return float(np.quantile(misses.errors**2 / (weights @ misses.causes()), _COVERAGE))

    factor = scale(Misses.joined(seen))
    if unseen:
        typical = float(np.median([scale(misses) for misses in unseen]))
        widening = np.clip(typical / max(factor, np.finfo(float).tiny), 1, _MOST_WIDENING**2)
        # Among many conditions a new one has nearer neighbours than a whole group has.
        factor *= widening ** (len(unseen) / conditions)
    weights = weights * factor
    return Band(radii, weights[1:].reshape(len(radii), -1), float(weights[0]))


def _variance_weights(misses: Misses) -> Floats:
    """Weights ≥ 0 by maximum likelihood under Student's t, which a few large errors cannot sway."""
    from scipy.optimize import nnls

    squares, causes = misses.errors**2, misses.causes()
    typical = max(float(squares.mean()), np.finfo(float).tiny ** 0.25)
    sizes = causes.mean(axis=1)
    # A symptom that never showed offline gets no weight.
    sizes[sizes <= 0] = np.inf
    squares, causes = squares / typical, causes / sizes[:, None]
    weights, relative = np.zeros(len(causes)), np.empty_like(causes)
    weights[0] = 1
    for _ in range(_ROUNDS):
        variance = weights @ causes
        tamed = squares * (_FREEDOM + 1) / (_FREEDOM + squares / variance)
        np.multiply(causes, 1 / variance, out=relative)
        gram = relative @ relative.T
        root = np.linalg.cholesky(gram + np.diag(1e-8 * gram.diagonal() + 1e-12))
        right = np.linalg.solve(root, relative @ (tamed / variance))
        weights = (weights + 3 * nnls(root.T, right, maxiter=100 * len(root))[0]) / 4
        weights[0] = max(weights[0], _LEAST_VARIANCE)
    return np.asarray(weights * typical / sizes)


def _averaged(powers: Floats, radius: int, margin: int) -> Floats:
    return np.asarray(uniform_filter1d(powers, 2 * radius + 1)[..., margin:-margin])
