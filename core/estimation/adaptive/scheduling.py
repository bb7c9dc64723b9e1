"""How far each condition's model may depart from the pooled one, judged on held-out rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import starmap

import numpy as np

from ...signals.arrays import Floats
from .regression import (
    RIDGES,
    condition_weights,
    gain,
    importance,
    local_models,
    log_errors,
    mean_square_error,
)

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

    seen: (parts, groups, columns), each group's model without that part in time.
    unseen: for each of several groups, the others' models without it: (groups − 1, columns).
    errors: (1 or 2, groups), of those models blended, as `regression.gain` takes them.
    """

    ridge: float
    shrinkage: float
    seen: Floats
    unseen: list[Floats]
    errors: Floats


def tune(cells: Floats, ridge: float, likeness: Likeness) -> Trial:
    """cells: (groups, parts, size, size), mean products."""
    groups, parts = cells.shape[:2]
    grams = cells.mean(axis=1)
    weights = condition_weights(grams, ridge)
    without_part = [(grams * parts - cells[:, part]) / (parts - 1) for part in range(parts)]
    others = [np.arange(groups) != group for group in range(groups) if groups > 1]

    @cache
    def trial(ridge: float, shrinkage: float) -> Trial:
        seen = np.array([local_models(each, weights, ridge, shrinkage) for each in without_part])
        unseen = [local_models(grams[kept], weights[kept], ridge, shrinkage) for kept in others]
        blends = np.array([shares @ seen for shares in likeness.seen])
        errors = [mean_square_error(cells, blends).mean(axis=1)]
        if unseen:
            errors.append(mean_square_error(grams, np.vecmat(likeness.unseen, np.array(unseen))))
        return Trial(ridge, shrinkage, seen, unseen, log_errors(errors))

    def walk(start: Trial, steps: Sequence[tuple[float, float]]) -> Trial:
        """Down the (ridge, shrinkage) steps, or else up, for as long as the error falls."""
        best, index = start, steps.index((start.ridge, start.shrinkage))
        for direction in (steps[:index][::-1], steps[index + 1 :]):
            for tried in starmap(trial, direction):
                if gain(best.errors, tried.errors, importance(cells)) <= _LEAST_GAIN:
                    break
                best = tried
            if best is not start:
                break
        return best

    best = trial(ridge, _FIRST_SHRINKAGE)
    # Either setting can hide what the other would gain, so they take turns.
    while groups > 1:
        shrunk = walk(best, [(best.ridge, shrinkage) for shrinkage in _SHRINKAGES])
        best = walk(shrunk, [(each, shrunk.shrinkage) for each in RIDGES])
        if best is shrunk:
            break
    return best
