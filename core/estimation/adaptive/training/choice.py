"""Each load's terms, and how firmly they are held back, judged on held-out rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....numerics.threads import in_parallel
from ....signals.arrays import Floats
from .greedy import Flags
from .problem import MOST_SAY, Problem
from .products import Products
from .regression import (
    NOTHING,
    Pick,
    Reduced,
    condition_weights,
    log_errors,
    mean_square_errors,
    pooled,
)
from .selection import joined, offers_of, picked, within

_FIRST_RIDGE = 1e-4
_FIRST_PENALTY = 1e-2
_RIDGE_SAMPLES = 1000
"""The linear columns' ridge is the typical squared error, times this over the offline samples."""
_STRENGTHS = (0.3, 0.03, 0.003)
_LEAST_GAIN = 0.004
_GAIN_APART = 0.5


@dataclass(frozen=True, eq=False)
class Choice:
    """picks: for each load. apart: (loads,), whether its conditions are different plants.

    seen: (parts, columns, loads), the pooled model without each part in time.
    unseen: (groups, columns, loads), without each of several groups.
    """

    problem: Problem
    picks: list[Pick]
    apart: Flags
    seen: Floats
    unseen: Floats


def choose(products: Products, rarities: Floats) -> Choice:
    """For one model of all conditions, unless a plain FIR filter for each does clearly better.

    Then they are different plants, and what one model gains says nothing of what each needs.
    """
    cells, offers = products.cells, offers_of(products.regressors)
    groups, further = len(cells), sum(offer.size for offer in offers)
    first = Problem(products, np.full(groups, 1 / groups), _FIRST_RIDGE)
    loads, ridges = products.loads, np.full(products.regressors.ends[-1], _FIRST_RIDGE)
    ridges[products.regressors.ends[1] :] = _FIRST_PENALTY
    gram = first.pooled[:-loads, :-loads] + np.diag(ridges)
    everything = np.linalg.solve(gram, first.pooled[:-loads, -loads:])
    errors = np.array(
        [np.mean([mean_square_errors(c, everything) for c in own], 0) for own in cells]
    )
    own_errors = _errors_alone(products) if groups > 1 else errors
    apart = (first.importance * (log_errors(errors) - log_errors(own_errors))).sum(0) > _GAIN_APART
    errors = np.where(apart, own_errors, errors)
    ridge = _RIDGE_SAMPLES / products.offline.samples * float(np.exp(log_errors(errors).mean()))
    problem = Problem(products, condition_weights(errors), ridge)

    left = problem.reduce(problem.pooled).left
    alone = (
        [problem.reduce(pooled(own, np.ones(len(own)))).left for own in cells]
        if apart.any()
        else []
    )

    def pick(load: int) -> Pick:
        if not apart[load]:
            return picked(left, offers, rarities, further + load, products.rows)
        return joined(
            [
                picked(each, offers, rarities, further + load, products.rows // groups)
                for each in alone
            ]
        )

    return _held_back(problem, list(in_parallel(pick, range(products.loads))), apart)


def _errors_alone(products: Products) -> Floats:
    """(groups, loads): each group's held-out error under a full FIR filter of its own."""
    columns = products.regressors.ends[1]
    kept = np.r_[:columns, -products.loads : 0]

    def errors(cells: Floats) -> Floats:
        cells = cells.take(kept, 1).take(kept, 2)
        others = pooled(cells[1:], np.ones(len(cells) - 1))
        weights = Reduced.of(others, columns, _FIRST_RIDGE / 10).solve([NOTHING] * products.loads)
        return mean_square_errors(cells[0], weights)

    return np.array(list(in_parallel(errors, list(products.cells))))


def _held_back(problem: Problem, picks: Sequence[Pick], apart: Flags) -> Choice:
    """Each load's pick without its terms, or with the strength of ridges that does best."""
    cells, fine = problem.products.cells, offers_of(problem.products.regressors)[0].size
    groups = len(cells)
    trials = [[within(pick, fine).times(_STRENGTHS[-1]) for pick in picks]]
    trials += [[pick.times(strength) for pick in picks] for strength in _STRENGTHS]
    folds = [problem.shares(part=part) for part in range(problem.parts)]
    folds += [problem.shares(without=group) for group in range(groups) if groups > 1]
    models = np.array(problem.solved(folds, trials)).swapaxes(0, 1)

    def judged(trial: Floats) -> Floats:
        seen, unseen = trial[: problem.parts], trial[problem.parts :]
        errors = [problem.seen_errors(seen[:, None], np.ones((groups, 1)))]
        if groups > 1:
            whole = [
                [mean_square_errors(c, m) for c in own]
                for own, m in zip(cells, unseen, strict=True)
            ]
            errors.append(log_errors(np.mean(whole, axis=1)))
        return np.array(errors)

    errors, loads = np.array(list(in_parallel(judged, list(models)))), np.arange(len(picks))
    best = np.zeros(len(picks), np.intp)
    for trial in range(1, len(trials)):
        gains = errors[trial] - np.take_along_axis(errors, best[None, None, None], 0)[0]
        gains[1:] = np.clip(gains[1:], -MOST_SAY, MOST_SAY)
        best[-(gains.mean(axis=0) * problem.importance).sum(axis=0) > _LEAST_GAIN] = trial
    best[apart] = len(trials) - 1
    chosen = models[best, :, :, loads].transpose(1, 2, 0)
    kept = [trials[trial][load] for load, trial in enumerate(best)]
    return Choice(problem, kept, apart, chosen[: problem.parts], chosen[problem.parts :])
