"""The normal equations with some rows held out, and the error on those rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....numerics.threads import in_parallel
from ....signals.arrays import Floats
from .products import Products
from .regression import (
    Pick,
    Reduced,
    log_errors,
    mean_square_errors,
    pooled,
)

MOST_SAY = 0.1
"""In the log of its error, of a group that was held out whole. One that is unlike all others is
badly estimated by any model without it."""


@dataclass(frozen=True, eq=False)
class Problem:
    """weights: (groups,), each one's say in the pooled model. ridge: of the linear columns."""

    products: Products
    weights: Floats
    ridge: float

    @cached_property
    def pooled(self) -> Floats:
        return pooled(
            self.products.cells.reshape(-1, *self.products.cells.shape[2:]),
            np.repeat(self.weights, self.parts),
        )

    @property
    def parts(self) -> int:
        return int(self.products.cells.shape[1])

    @cached_property
    def importance(self) -> Floats:
        """(groups, loads), summing to 1: half even, half by the load's RMS, which does damage."""
        powers = np.einsum("gpcc->gpc", self.products.cells)[..., -self.products.loads :]
        rms = np.sqrt(powers.mean(axis=1) + 1e-10)
        return np.asarray((1 / len(rms) + rms / rms.sum(axis=0)) / 2)

    def solved(self, folds: Sequence[Floats], trials: Sequence[Sequence[Pick]]) -> list[Floats]:
        """For each fold's `shares`: (trials, columns, loads). A trial has a pick for each load."""
        cells = self.products.cells.reshape(-1, *self.pooled.shape)

        def solve(shares: Floats) -> Floats:
            reduced = self.reduce(pooled(cells, shares.ravel()))
            return np.array([reduced.solve(trial) for trial in trials])

        return list(in_parallel(solve, folds))

    def reduce(self, gram: Floats) -> Reduced:
        return Reduced.of(gram, self.products.regressors.ends[0], self.ridge)

    def shares(
        self, *, part: int = -1, without: int = -1, own: int = -1, shrinkage: float = 1
    ) -> Floats:
        """Of the pooled model without a part or a group, or of a group's `own` model."""
        groups = np.arange(len(self.weights))
        weights = self.weights * (groups != without) * (shrinkage + len(groups) * (groups == own))
        return np.outer(weights, np.arange(self.parts) != part)

    def seen_errors(self, seen: Floats, likeness: Floats) -> Floats:
        """(groups, loads), as logs, from seen: (parts, groups, columns, loads)."""
        errors = [
            [
                mean_square_errors(cell, np.tensordot(shares, models, 1))
                for cell, models in zip(cells, seen, strict=True)
            ]
            for cells, shares in zip(self.products.cells, likeness, strict=True)
        ]
        return log_errors(np.mean(errors, axis=1))
