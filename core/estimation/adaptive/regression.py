"""Ridge regression on mean products whose last row and column are the target's."""

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ...signals.arrays import Floats

RIDGES = (1e-7, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1)

_LEAST_ERROR = 1e-10


def solve(gram: Floats, ridge: float) -> Floats:
    """The weights. The ridge is relative to the target's power."""
    matrix = np.array(gram[:-1, :-1], np.float64)
    diagonal = np.einsum("ii->i", matrix)
    # Rounding can leave a matrix of dependent columns short of positive definite.
    penalty = max(ridge * gram[-1, -1], 1e-12)
    while True:
        diagonal += penalty
        try:
            factor = cho_factor(matrix, lower=True, check_finite=False)
        except np.linalg.LinAlgError:
            penalty *= 10
        else:
            return np.asarray(cho_solve(factor, gram[-1, :-1], check_finite=False))


def mean_square_error(grams: Floats, weights: Floats) -> Floats:
    """(...,) from grams: (..., size, size)."""
    residual = np.append(-weights, 1)
    return np.asarray(np.maximum(grams @ residual @ residual, _LEAST_ERROR))


def condition_weights(grams: Floats, ridge: float) -> Floats:
    """(conditions,), summing to 1: each by the inverse of the error that one model leaves in it."""
    weights = np.full(len(grams), 1 / len(grams))
    for _ in range(2):
        errors = mean_square_error(grams, solve(np.tensordot(weights, grams, 1), ridge))
        weights = 1 / np.maximum(errors, np.median(errors) / 10) ** WP
        weights /= weights.sum()
    return weights


WP = 1.0


def local_models(grams: Floats, weights: Floats, ridge: float, shrinkage: float) -> Floats:
    """(conditions, columns): each on its own rows, plus `shrinkage` times the pooled rows."""
    pooled = np.tensordot(weights / weights.sum(), grams, 1)
    shares = weights / weights.mean()
    return np.array(
        [solve(s * gram + shrinkage * pooled, ridge) for s, gram in zip(shares, grams, strict=True)]
    )


ACROSS, CLIP = 0.5, 0.1


def gain(before: Floats, after: Floats) -> float:
    gains = before - after
    if len(gains) == 1:
        return float(gains.mean())
    return float((1 - ACROSS) * gains[0].mean() + ACROSS * np.clip(gains[1], -CLIP, CLIP).mean())
