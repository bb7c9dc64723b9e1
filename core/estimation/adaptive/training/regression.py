"""Ridge regression of all loads at once, on mean products that end with the loads'.

Every load has the linear columns, so they are solved for once. Each load then costs only a small
solve for the further columns that it has picked.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve, solve_triangular

from ....signals.arrays import Floats
from .greedy import LEAST_ERROR, Indices

_MOST_ATTEMPTS = 20
_NEGLIGIBLE = 0.1
_EVENING = 0.25
"""The power of its squared error by which a condition is weighed down. At 1 the rough ones, which
do the damage, would hardly count."""


@dataclass(frozen=True, eq=False)
class Pick:
    """One load's further columns, counted from the first that is not linear, and their ridges."""

    columns: Indices
    penalties: Floats

    def times(self, factor: float) -> "Pick":
        return Pick(self.columns, self.penalties * factor)


NOTHING = Pick(np.empty(0, np.intp), np.empty(0))


@dataclass(frozen=True, eq=False)
class Reduced:
    """left: the products of the further columns and the loads, less what the linear ones explain.

    root: the Cholesky factor of the linear columns. explained: the rest under its inverse.
    """

    root: Floats
    explained: Floats
    left: Floats

    @classmethod
    def of(cls, gram: Floats, ridges: Floats) -> "Reduced":
        """ridges: one for each linear column."""
        linear = len(ridges)
        root = root_of(gram[:linear, :linear].astype(np.float64), ridges)
        explained = solve_triangular(root, gram[linear:, :linear].T, lower=True, check_finite=False)
        return cls(root, explained, gram[linear:, linear:] - explained.T @ explained)

    def left_of(self, grams: Floats) -> Floats:
        """`left` of other rows, (grams, size, size), under the linear weights of these."""
        linear = len(self.root)
        weights = solve_triangular(self.root.T, self.explained, check_finite=False)
        weights = weights.astype(grams.dtype)
        half = weights.T @ (grams[:, :linear, linear:] - grams[:, :linear, :linear] @ weights / 2)
        return np.asarray(grams[:, linear:, linear:] - half - half.swapaxes(1, 2))

    def solve(self, picks: Sequence[Pick]) -> Floats:
        """(columns, loads)."""
        further = len(self.left) - len(picks)
        weights = np.zeros((further, len(picks)))
        for load, pick in enumerate(picks):
            if len(pick.columns):
                rows = self.left[pick.columns]
                root = root_of(rows.take(pick.columns, 1), pick.penalties)
                weights[pick.columns, load] = cho_solve(
                    (root.T, False), rows[:, further + load], check_finite=False
                )
        rest = self.explained[:, further:] - self.explained[:, :further] @ weights
        linear = solve_triangular(self.root.T, rest, check_finite=False)
        return np.vstack([linear, weights])


def root_of(gram: Floats, penalties: Floats) -> Floats:
    """It changes `gram`. Rounding can leave dependent columns short of positive definite."""
    for attempt in range(_MOST_ATTEMPTS):
        np.einsum("ii->i", gram)[:] += np.maximum(penalties, 1e-13 * 10**attempt)
        try:
            return np.asarray(np.linalg.cholesky(gram))
        except np.linalg.LinAlgError:
            penalties = penalties * 4
    raise np.linalg.LinAlgError("the normal equations are not finite")


def mean_square_errors(gram: Floats, weights: Floats) -> Floats:
    """(loads,) from weights: (columns, loads)."""
    residual = np.vstack([-weights, np.eye(weights.shape[1])])
    errors = (gram @ residual.astype(gram.dtype)) * residual
    return np.asarray(np.maximum(errors.sum(axis=0), LEAST_ERROR))


def pooled(grams: Floats, weights: Floats) -> Floats:
    """The weighted mean of (grams, size, size)."""
    return np.tensordot((weights / weights.sum()).astype(grams.dtype), grams, 1)


def log_errors(errors: Floats) -> Floats:
    """Of (conditions, loads). An error far below the others', as at rest, is not worth lowering."""
    least = np.maximum(_NEGLIGIBLE * np.median(errors, axis=0), LEAST_ERROR)
    return np.asarray(np.log(np.maximum(errors, least)))


def condition_weights(errors: Floats) -> Floats:
    """(conditions,), summing to 1: from the squared errors, (conditions, loads)."""
    weights = np.exp(-log_errors(errors).mean(axis=1) * _EVENING)
    return np.asarray(weights / weights.sum())
