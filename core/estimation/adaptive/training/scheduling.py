"""How far each condition's model may depart from the pooled one, judged on held-out rows."""

from dataclasses import dataclass

import numpy as np

from ....numerics.threads import in_parallel
from ....signals.arrays import Floats
from ..basis import is_many
from .choice import Choice
from .greedy import Flags
from .problem import MOST_SAY
from .regression import (
    NOTHING,
    Pick,
    pooled,
)
from .selection import offers_of, within

_SHRINKAGES = (3.0, 0.3, 0.03, 1e-3, 1e-5)
"""Many inputs take only the first: a condition's rows are too few for their many weights."""
_LEAST_GAIN = 0.01
_MISTAKEN = 0.15
"""The say of the error under the other conditions' models, for a new road is none of the old."""
_FIRMER = 30
_BEARABLE = 0.01


@dataclass(frozen=True, eq=False)
class Schedule:
    """shrinkages: (loads,), the pooled rows' share beside a condition's own; infinite if all.

    seen: (parts, groups, columns, loads), the models with each part in time held out.
    """

    picks: list[Pick]
    shrinkages: Floats
    seen: Floats


def schedule(choice: Choice, likeness: Floats) -> Schedule:
    """likeness: as `Offline.likeness` gives it."""
    problem, picks, groups = choice.problem, list(choice.picks), likeness.shape[1]
    if choice.apart.all():
        # Each plant gets the model that suits it, even where the inputs cannot tell them apart.
        likeness = np.array([np.eye(groups)] * 2)
    shrinkages = np.full(len(picks), np.inf)
    seen = np.repeat(choice.seen[:, None], groups, axis=1)
    errors = np.array([problem.seen_errors(seen, each) for each in likeness])

    def attempt(shrinkage: float, trial: list[Pick], trying: Flags, least: float) -> Flags:
        """The loads that gain more than `least`. They keep the trial."""

        def gram(index: int) -> Floats:
            part, group = divmod(index, groups)
            own = pooled(problem.products.cells[group], np.arange(problem.parts) != part)
            return problem.local(own, group, shrinkage, part)

        wanted = [pick if on else NOTHING for pick, on in zip(trial, trying, strict=True)]
        models = problem.solved(gram, problem.parts * groups, wanted).reshape(seen.shape)
        tried = np.array([problem.seen_errors(models, each) for each in likeness])
        gains = errors - tried
        gains[1] = np.clip(gains[1], -MOST_SAY, MOST_SAY) * ~choice.apart * _MISTAKEN
        better: Flags = trying & ((gains.sum(axis=0) * problem.importance).sum(axis=0) > least)
        seen[..., better], errors[..., better] = models[..., better], tried[..., better]
        for load in np.flatnonzero(better):
            picks[load], shrinkages[load] = trial[load], shrinkage
        return better

    trying = np.full(len(picks), groups > 1)
    many = is_many(len(problem.products.offline.setup.inputs)) and not choice.apart.any()
    for shrinkage in _SHRINKAGES[:1] if many else _SHRINKAGES:
        if trying.any():
            trying = attempt(shrinkage, picks, trying, _LEAST_GAIN)
    # Terms were picked for one pooled model. They may only have told the conditions apart.
    for shrinkage in np.unique(shrinkages[(shrinkages < _SHRINKAGES[1]) & ~choice.apart]):
        firmer = [pick.times(_FIRMER) for pick in picks]
        attempt(shrinkage, firmer, (shrinkages == shrinkage) & ~choice.apart, -_BEARABLE)
    return Schedule(picks, shrinkages, seen)


def final_models(choice: Choice, scheduled: Schedule) -> tuple[Floats, Floats]:
    """(conditions, columns, loads) on all rows: with each load's terms, and without."""
    problem, picks, shrinkages = choice.problem, scheduled.picks, scheduled.shrinkages
    products, groups = problem.products, problem.products.offline.folds.groups
    fine = offers_of(products.regressors)[0].size

    def solved(gram: Floats, wanted: Floats) -> Floats:
        reduced = problem.reduce(gram)
        own = [pick if on else NOTHING for pick, on in zip(picks, wanted, strict=True)]
        return np.array([reduced.solve(own), reduced.solve([within(pick, fine) for pick in own])])

    common = solved(problem.pooled, np.isinf(shrinkages))

    def of_condition(condition: int) -> Floats:
        models = common.copy()
        gram = products.of_condition(condition) if np.isfinite(shrinkages).any() else problem.pooled
        for shrinkage in np.unique(shrinkages[np.isfinite(shrinkages)]):
            wanted = shrinkages == shrinkage
            local = problem.local(gram, groups[condition], shrinkage)
            models[..., wanted] = solved(local, wanted)[..., wanted]
        return models

    with_terms, linear = np.array(list(in_parallel(of_condition, range(len(groups))))).swapaxes(
        0, 1
    )
    return with_terms, linear
