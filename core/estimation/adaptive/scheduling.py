"""How far each condition's model may depart from the pooled one, judged on held-out rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ...signals.arrays import Floats
from .regression import (
    RIDGES,
    gain,
    importance,
    local_models,
    log_errors,
    mean_square_error,
)

_SHRINKAGES = (1e-5, 1e-3, 0.03, 0.3, 3.0)
_FIRST_SHRINKAGE = 0.3
_LEAST_GAIN = 0.01


class Setting(NamedTuple):
    ridge: float
    shrinkage: float


@dataclass(frozen=True, eq=False)
class Likeness:
    """Each group's mean posterior: (groups, groups), and without itself: (groups, groups − 1)."""

    seen: Floats
    unseen: Floats


@dataclass(frozen=True, eq=False)
class Trial:
    """The models that a setting gives with rows held out.

    seen: (parts, groups, columns), each group's model without that part in time.
    unseen: for each of several groups, the others' models without it: (groups − 1, columns).
    errors: (1 or 2, groups), of those models blended, as `regression.gain` takes them.
    """

    setting: Setting
    seen: Floats
    unseen: list[Floats]
    errors: Floats


def try_setting(cells: Floats, weights: Floats, likeness: Likeness, setting: Setting) -> Trial:
    """cells: (groups, parts, size, size), mean products. weights: (groups,)."""
    groups, parts = cells.shape[:2]
    grams = cells.mean(axis=1)
    without_part = ((grams * parts - cells[:, part]) / (parts - 1) for part in range(parts))
    seen = np.array([local_models(each, weights, *setting) for each in without_part])
    others = [np.arange(groups) != group for group in range(groups) if groups > 1]
    unseen = [local_models(grams[kept], weights[kept], *setting) for kept in others]
    blends = np.array([shares @ seen for shares in likeness.seen])
    errors = [mean_square_error(cells, blends).mean(axis=1)]
    if unseen:
        errors.append(mean_square_error(grams, np.vecmat(likeness.unseen, np.array(unseen))))
    return Trial(setting, seen, unseen, log_errors(errors))


def tune(cells: Floats, weights: Floats, likeness: Likeness, ridge: float) -> Trial:
    """ridge: the one that suits the pooled model."""
    trial = cache(partial(try_setting, cells, weights, likeness))

    def walk(start: Trial, steps: Sequence[Setting]) -> Trial:
        """Down the steps, or else up, for as long as the error falls."""
        best, index = start, steps.index(start.setting)
        for direction in (steps[:index][::-1], steps[index + 1 :]):
            for tried in map(trial, direction):
                if gain(best.errors, tried.errors, importance(cells)) <= _LEAST_GAIN:
                    break
                best = tried
            if best is not start:
                break
        return best

    best = trial(Setting(ridge, _FIRST_SHRINKAGE))
    # Either can hide what the other would gain, so they take turns.
    while len(cells) > 1:
        shrunk = walk(best, [Setting(best.setting.ridge, each) for each in _SHRINKAGES])
        if shrunk is best:
            break
        best = walk(shrunk, [Setting(each, shrunk.setting.shrinkage) for each in RIDGES])
    return best
