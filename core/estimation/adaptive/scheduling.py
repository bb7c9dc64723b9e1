"""How far each condition's model may depart from the pooled one, judged on held-out rows."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...signals.arrays import Floats
from .regression import RIDGES, condition_weights, gain, local_models, mean_square_error

_SHRINKAGES = (1e-5, 1e-3, 0.03, 0.3, 3.0)
_FIRST_SHRINKAGE = 0.3
_LEAST_GAIN = 0.01


@dataclass(frozen=True, eq=False)
class Likeness:
    """Each group's mean posterior: (groups, groups), and without itself: (groups, groups − 1)."""

    seen: Floats
    unseen: Floats


@dataclass(frozen=True, eq=False)
class Trial:
    """The models that a ridge and a shrinkage give with rows held out.

    cells: (groups, parts, size, size), mean products. weights: (groups,).
    """

    cells: Floats
    weights: Floats
    ridge: float
    shrinkage: float

    @cached_property
    def seen(self) -> Floats:
        """(parts, groups, columns): each group's model, fitted without that part in time."""
        everything, parts = self.cells.sum(axis=1), self.cells.shape[1]
        return np.array(
            [
                self._models((everything - self.cells[:, part]) / (parts - 1), self.weights)
                for part in range(parts)
            ]
        )

    @cached_property
    def unseen(self) -> list[Floats]:
        """For each group, the others' models, fitted without it: (groups − 1, columns)."""
        grams = self.cells.mean(axis=1)
        others = [np.arange(len(grams)) != group for group in range(len(grams))]
        return [self._models(grams[kept], self.weights[kept]) for kept in others if kept.any()]

    def errors(self, likeness: Likeness) -> Floats:
        """(1 or 2, groups), as `regression.gain` takes them."""
        seen = [
            [
                mean_square_error(cell, shares @ models)
                for cell, models in zip(own, self.seen, strict=False)
            ]
            for own, shares in zip(self.cells, likeness.seen, strict=True)
        ]
        unseen = [
            mean_square_error(own, shares @ models).mean()
            for own, shares, models in zip(self.cells, likeness.unseen, self.unseen, strict=False)
        ]
        return np.log([np.mean(seen, axis=1), unseen] if unseen else [np.mean(seen, axis=1)])

    def _models(self, grams: Floats, weights: Floats) -> Floats:
        return local_models(grams, weights, self.ridge, self.shrinkage)


def tune(cells: Floats, ridge: float, likeness: Likeness) -> Trial:
    """Walk the shrinkage, then the ridge, for as long as the held-out error falls."""
    weights = condition_weights(cells.mean(axis=1), ridge)
    best = Trial(cells, weights, ridge, _FIRST_SHRINKAGE)
    if len(cells) == 1:
        return best
    errors = best.errors(likeness)
    for name, values in (("shrinkage", _SHRINKAGES), ("ridge", RIDGES)):
        start = values.index(getattr(best, name))
        for direction in (values[:start][::-1], values[start + 1 :]):
            for value in direction:
                trial = replace(best, **{name: value})
                tried = trial.errors(likeness)
                if gain(errors, tried) <= _LEAST_GAIN:
                    break
                best, errors = trial, tried
            if getattr(best, name) != values[start]:
                break
    return best
