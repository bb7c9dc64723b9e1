"""The normal equations with some rows held out, and the error on those rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....numerics.threads import in_parallel
from ....signals.arrays import Floats
from .products import Products
from .regression import Pick, Reduced, log_errors, mean_square_errors, pooled

MOST_SAY = 0.1
"""In the log of its error, of a group that was held out whole. One that is unlike all others is
badly estimated by any model without it."""

_LEVELS = 0.1


@dataclass(frozen=True, eq=False)
class Problem:
    """weights: (groups,), each one's say in the pooled model. ridges: of the linear columns.

    levels: the share that the means of all rows have in a condition's own model.
    """

    products: Products
    weights: Floats
    ridges: Floats
    levels: float = _LEVELS

    @property
    def parts(self) -> int:
        return int(self.products.cells.shape[1])

    @cached_property
    def pooled(self) -> Floats:
        return self.gram(self.shares())

    @cached_property
    def importance(self) -> Floats:
        """(groups, loads), summing to 1: half even, half by the load's RMS, which does damage."""
        powers = np.einsum("gpcc->gpc", self.products.cells)[..., -self.products.loads :]
        rms = np.sqrt(powers.mean(axis=1) + 1e-10)
        return np.asarray((1 / len(rms) + rms / rms.sum(axis=0)) / 2)

    def shares(self, *, part: int = -1, without: int = -1) -> Floats:
        """(groups, parts): of the pooled model, less a part in time or a group."""
        weights = self.weights * (np.arange(len(self.weights)) != without)
        return np.outer(weights, np.arange(self.parts) != part)

    def gram(self, shares: Floats) -> Floats:
        cells = self.products.cells
        return pooled(cells.reshape(-1, *cells.shape[2:]), shares.ravel())

    def reduce(self, gram: Floats) -> Reduced:
        return Reduced.of(gram, self.ridges)

    def local(self, own: Floats, group: int, shrinkage: float, part: int = -1) -> Floats:
        """The products for a model of its `own` rows, in that group, without a part in time."""
        shares = self.shares(part=part).ravel()
        means = self.products.cells[:, :, 0].reshape(len(shares), -1)
        levels = (means.T * (shares / shares.sum()).astype(means.dtype)) @ means
        weight = self.weights[group] * len(self.weights)
        gram = weight * own + shrinkage * self._pooled[part] + self.levels * levels
        return np.asarray(gram / (weight + shrinkage))

    @cached_property
    def _pooled(self) -> list[Floats]:
        """Without each part in time, then whole."""
        return [*(self.gram(self.shares(part=part)) for part in range(self.parts)), self.pooled]

    def solved(self, grams: Callable[[int], Floats], count: int, picks: Sequence[Pick]) -> Floats:
        """(count, columns, loads), from that many products."""
        each = in_parallel(lambda index: self.reduce(grams(index)).solve(picks), range(count))
        return np.array(list(each))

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
