"""Fitting the band to held-out errors, so that it covers nine samples in ten."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....numerics.threads import in_parallel
from ....signals.arrays import Floats
from ...offline.calibration import Calibration
from ..band import Band
from .greedy import Flags

_COVERAGE = 0.9
_SPANS_SECONDS = (0.035, 0.4)
_FREEDOM = 4.0
_ROUNDS = 8
_LEAST_VARIANCE = 1e-6
_MOST_WIDENING = 1.75
_WIDTH, _MEDIAN = 1.645, 0.6745
"""In standard deviations of a normal error: what holds nine in ten, and what holds half."""


@dataclass(frozen=True, eq=False)
class Misses:
    """errors: (loads, samples), held out, less the `levels`: (loads, pieces), each piece's mean.

    The averaged symptoms at those samples are of_inputs: (widths, inputs, samples), and
    own: (widths, loads, own symptoms, samples).
    """

    errors: Floats
    levels: Floats
    of_inputs: Floats
    own: Floats

    @classmethod
    def joined(cls, parts: Sequence["Misses"]) -> "Misses":
        fields = zip(
            *((part.errors, part.levels, part.of_inputs, part.own) for part in parts), strict=True
        )
        return cls(*(np.concatenate(each, axis=-1) for each in fields))

    def causes(self, load: int) -> Floats:
        """(1 + widths × symptoms, samples): a constant, then the symptoms."""
        symptoms = np.concatenate([self.of_inputs, self.own[:, load]], axis=1)
        return np.vstack([np.ones(self.errors.shape[1]), *symptoms])


def widths_at(rate: float) -> tuple[int, ...]:
    return tuple(max(round(np.log2(seconds * rate)), 0) for seconds in _SPANS_SECONDS)


def fit_band(
    seen: Sequence[Misses],
    unseen: Sequence[Misses],
    apart: Flags,
    doubts: Floats,
    widths: tuple[int, ...],
    conditions: int,
) -> Band:
    """seen: for each group of conditions, with a part in time held out. unseen: held out whole.

    Both give the band its shape, and the median unseen group its scale. Offline conditions are
    picked to differ, so one may tell nothing of another; then the scale stays near the seen one.
    apart: (loads,). One plant's error under the models of others says nothing of its band.
    doubts: (loads,), the RMS of level errors that were taken off before the fit.
    """
    all_seen, both = Misses.joined(seen), Misses.joined([*seen, *unseen])

    def fitted(load: int) -> tuple[Floats, tuple[float, float, float]]:
        shaping = all_seen if apart[load] else both
        weights = _variance_weights(shaping.errors[load] ** 2, shaping.causes(load))

        def scale(misses: Misses) -> float:
            ratios = misses.errors[load] ** 2 / (weights @ misses.causes(load))
            return float(np.quantile(ratios, _COVERAGE))

        factor = scale(all_seen)
        if unseen and not apart[load]:
            typical = float(np.median([scale(misses) for misses in unseen]))
            widening = np.clip(typical / max(factor, np.finfo(float).tiny), 1, _MOST_WIDENING**2)
            # Among many conditions a new one has nearer neighbours than a whole group has.
            factor *= widening ** (len(unseen) / conditions)
        weights *= factor
        levels = (all_seen if apart[load] or not unseen else Misses.joined(unseen)).levels[load]
        spread = np.hypot(np.median(np.abs(levels)) / _MEDIAN, doubts[load])
        # The band holds a level's error, unless it is as wide as that anyway.
        typical = float(np.median(weights @ all_seen.causes(load)))
        for_level = max((_WIDTH * spread) ** 2 - typical, 0)
        ways = [seen] if apart[load] or not unseen else [seen, unseen]
        share = _rms_share(weights, ways, load)
        weights[0] += for_level
        near = np.hypot(np.median(np.abs(all_seen.levels[load])), _MEDIAN * doubts[load])
        return weights, (share, for_level**0.5, float(_MEDIAN * spread * near) ** 0.5)

    weights, calibration = map(np.array, zip(*in_parallel(fitted, range(len(apart))), strict=True))
    return Band(
        widths,
        weights[:, 1:].reshape(len(apart), len(widths), -1).swapaxes(0, 1),
        weights[:, 0],
        Calibration(*calibration.T),
    )


def _rms_share(weights: Floats, ways: Sequence[Sequence[Misses]], load: int) -> float:
    """A group's RMS error over the RMS of its half width: the median group's, and between the
    ways of holding out, as new driving lies between a fitted condition and a wholly other one."""
    tiny = np.finfo(float).tiny

    def squared(misses: Misses) -> float:
        width = np.mean(weights @ misses.causes(load))
        return float(max(np.mean(misses.errors[load] ** 2), tiny) / max(width, tiny))

    medians = [np.median([squared(misses) for misses in groups]) for groups in ways]
    return float(np.exp(np.log(medians).mean() / 2))


def _variance_weights(squares: Floats, causes: Floats) -> Floats:
    """Weights ≥ 0 by maximum likelihood under Student's t, which a few large errors cannot sway."""
    from scipy.optimize import nnls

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
