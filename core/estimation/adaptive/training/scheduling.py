"""How far each condition's model may depart from the pooled one, judged on held-out rows."""

import numpy as np

from ....numerics.threads import in_parallel
from ....signals.arrays import Floats
from .choice import Choice
from .problem import MOST_SAY
from .regression import (
    NOTHING,
    pooled,
)
from .selection import offers_of, within

_SHRINKAGES = (3.0, 0.3, 0.03, 1e-3, 1e-5)
_LEAST_GAIN = 0.01
_MISTAKEN = 0.5
"""The say of the error under the other conditions' models, for a new road is none of the old."""


def schedule(choice: Choice, likeness: Floats) -> tuple[Floats, Floats]:
    """Each load's shrinkage, infinite for one pooled model, and the models that it gives with
    each part in time held out: (parts, groups, columns, loads).
    """
    problem, groups = choice.problem, likeness.shape[1]
    shrinkages = np.full(len(choice.picks), np.inf)
    seen = np.repeat(choice.seen[:, None], groups, axis=1)
    errors = np.array([problem.seen_errors(seen, each) for each in likeness])
    trying = np.full(len(shrinkages), groups > 1)
    for shrinkage in _SHRINKAGES:
        if not trying.any():
            break
        picks = [pick if on else NOTHING for pick, on in zip(choice.picks, trying, strict=True)]
        folds = [
            problem.shares(part=part, own=group, shrinkage=shrinkage)
            for part, group in np.ndindex(seen.shape[:2])
        ]
        models = np.array(problem.solved(folds, [picks])).reshape(seen.shape)
        tried = np.array([problem.seen_errors(models, each) for each in likeness])
        gains = errors - tried
        gains[1] = np.clip(gains[1], -MOST_SAY, MOST_SAY) * ~choice.apart * _MISTAKEN
        trying &= (gains.sum(axis=0) * problem.importance).sum(axis=0) > _LEAST_GAIN
        shrinkages[trying] = shrinkage
        seen[..., trying], errors[..., trying] = models[..., trying], tried[..., trying]
    return shrinkages, seen


def final_models(choice: Choice, shrinkages: Floats) -> tuple[Floats, Floats]:
    """(conditions, columns, loads) on all rows: with each load's terms, and without."""
    problem, picks = choice.problem, choice.picks
    products, groups = problem.products, problem.products.offline.folds.groups
    fine = offers_of(products.regressors)[0].size

    def solved(gram: Floats, wanted: Floats) -> Floats:
        reduced = problem.reduce(gram)
        own = [pick if on else NOTHING for pick, on in zip(picks, wanted, strict=True)]
        return np.array([reduced.solve(own), reduced.solve([within(pick, fine) for pick in own])])

    common = solved(problem.pooled, np.isinf(shrinkages))

    def of_condition(condition: int) -> Floats:
        models, share = common.copy(), problem.weights[groups[condition]] * len(problem.weights)
        gram = products.of_condition(condition) if np.isfinite(shrinkages).any() else problem.pooled
        for shrinkage in np.unique(shrinkages[np.isfinite(shrinkages)]):
            wanted = shrinkages == shrinkage
            local = pooled(np.array([gram, problem.pooled]), np.array([share, shrinkage]))
            models[..., wanted] = solved(local, wanted)[..., wanted]
        return models

    with_terms, linear = np.array(list(in_parallel(of_condition, range(len(groups))))).swapaxes(
        0, 1
    )
    return with_terms, linear
