"""Ridge regression on mean products whose last row and column are the target's."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg.lapack import dposv

from ...signals.arrays import Floats

RIDGES = (1e-7, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1)

_LEAST_ERROR = 1e-10
_MOST_ATTEMPTS = 20
_MOST_SAY = 0.1
_NEGLIGIBLE = 0.1


def solve(gram: Floats, ridge: float, power: float | None = None) -> Floats:
    """The weights. The ridge is relative to a power, by default the target's."""
    penalty = max(ridge * (gram[-1, -1] if power is None else power), 1e-12)
    # Rounding can leave a matrix of dependent columns short of positive definite.
    for _ in range(_MOST_ATTEMPTS):
        matrix = gram[:-1, :-1].copy()
        np.einsum("ii->i", matrix)[:] += penalty
        _, weights, failed = dposv(matrix.T, gram[-1, :-1], lower=True, overwrite_a=True)
        if not failed:
            return np.asarray(weights)
        penalty *= 10
    raise np.linalg.LinAlgError("the normal equations are not finite")


def mean_square_error(grams: Floats, weights: Floats) -> Floats:
    """(...,) from grams: (..., size, size) and weights: (..., size − 1)."""
    residual = np.concatenate([-weights, np.ones((*weights.shape[:-1], 1))], axis=-1)
    errors = (grams @ residual[..., None])[..., 0] * residual
    return np.asarray(np.maximum(errors.sum(axis=-1), _LEAST_ERROR))


def condition_weights(grams: Floats, ridge: float) -> Floats:
    """(conditions,), summing to 1: each by the inverse of the error that one model leaves in it."""
    weights = np.full(len(grams), 1 / len(grams))
    for _ in range(2):
        errors = mean_square_error(grams, solve(np.tensordot(weights, grams, 1), ridge))
        weights = 1 / np.maximum(errors, _NEGLIGIBLE * np.median(errors))
        weights /= weights.sum()
    return weights


def local_models(grams: Floats, weights: Floats, ridge: float, shrinkage: float) -> Floats:
    """(conditions, columns): each on its own rows, plus `shrinkage` times the pooled rows."""
    pooled = np.tensordot(weights / weights.sum(), grams, 1)
    power = (1 + shrinkage) * pooled[-1, -1]
    shares = zip(weights / weights.mean(), grams, strict=True)
    pooled *= shrinkage
    return np.array([solve(share * gram + pooled, ridge, power) for share, gram in shares])


def importance(cells: Floats) -> Floats:
    """(groups,), summing to 1: half of it even, and half by the load's RMS, which does damage."""
    rms = np.sqrt(np.maximum(cells[:, :, -1, -1].mean(axis=1), _LEAST_ERROR))
    return np.asarray((1 / len(rms) + rms / rms.sum()) / 2)


def log_errors(errors: Sequence[Floats]) -> Floats:
    """As `gain` takes them. An error far below the others', as at rest, is not worth lowering."""
    return np.asarray(np.log(np.maximum(errors, _NEGLIGIBLE * np.median(errors[0]))))


def gain(before: Floats, after: Floats, importances: Floats) -> float:
    """How much better the second log errors are. Both are (1 or 2, groups).

    The first row has parts in time held out, and the second, which counts as much, whole groups.
    A group unlike all others is badly estimated by any model without it, so its say is limited.
    """
    gains = before - after
    gains[1:] = np.clip(gains[1:], -_MOST_SAY, _MOST_SAY)
    return float(gains.mean(axis=0) @ importances)
