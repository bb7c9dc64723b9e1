"""Each load's terms, and how firmly they are held back, judged on held-out rows."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from ....numerics.threads import in_parallel
from ....signals.arrays import Floats
from ..basis import is_many
from .greedy import Flags
from .problem import Problem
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
from .selection import joined, offers_of, picked
from .validation import Validation

_FIRST_RIDGE = 1e-4
_FIRST_PENALTY = 1e-2
_RIDGE_SAMPLES = 1000
"""The linear columns' ridge is the typical squared error, times this over the offline samples."""
_LIGHTER = (1, 1e-2, 1e-4)
"""Of few inputs the ridge may be lighter, where a load follows what is faint in one of them."""
_STRENGTHS = (1.0, 0.1, 0.01, 0.001)
_TRIAL_STRENGTH = 0.1
_LEAST_SET_GAIN = 0.004
_SURE_SET_GAIN = 0.02
"""What a set must gain that does not help on whole conditions that were held out."""
_LEAST_GAIN = 0.01
_GAIN_APART = 0.5
_SHUT = 1e6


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
    problem, apart = _weighed(products)
    cells, offers = products.cells, offers_of(products.regressors)
    further = sum(offer.size for offer in offers)
    left, validation = problem.reduce(problem.pooled).left, Validation.of(problem)
    parts = np.ones(problem.parts)
    alone = [problem.reduce(pooled(own, parts)).left for own in cells if apart.any()]

    def pick(load: int) -> Pick:
        if apart[load]:
            rows = products.rows // len(cells)
            each = [joined(picked(own, offers, rarities, further + load, rows)) for own in alone]
            return joined(each).times(_STRENGTHS[-1])
        sets = picked(left, offers, rarities, further + load, products.rows)
        return _held_back(validation, _borne_out(validation, sets, load), load)

    picks = list(in_parallel(pick, range(products.loads)))
    return _narrowed(Choice(problem, picks, apart, *validation.models(picks)))


def _narrowed(choice: Choice) -> Choice:
    """Without the fine taps and the terms that no load has picked."""
    products = choice.problem.products
    regressors, offers = products.regressors, offers_of(products.regressors)
    taken = np.concatenate([pick.columns for pick in choice.picks])
    fine, terms = (np.flatnonzero(np.isin(offer, taken).any(axis=1)) for offer in offers)
    further = np.concatenate([offers[0][fine].T.ravel(), offers[1][terms].T.ravel()])
    used = replace(
        regressors,
        fine=tuple(regressors.fine[each] for each in fine),
        terms=tuple(regressors.terms[each] for each in terms),
    )
    columns = np.r_[: regressors.ends[0], regressors.ends[0] + further]
    return Choice(
        replace(choice.problem, products=products.narrowed(used, columns)),
        [Pick(np.searchsorted(further, pick.columns), pick.penalties) for pick in choice.picks],
        choice.apart,
        choice.seen[:, columns],
        choice.unseen[:, columns],
    )


def _weighed(products: Products) -> tuple[Problem, Flags]:
    """With the conditions' weights and the ridge that a first fit with every term calls for."""
    cells, loads, (linear, fine, columns) = products.cells, products.loads, products.regressors.ends
    first = Problem(products, np.full(len(cells), 1 / len(cells)), np.full(linear, _FIRST_RIDGE))
    ridges = np.where(np.arange(columns) < fine, _FIRST_RIDGE, _FIRST_PENALTY)
    weights = _with_all(first.pooled, ridges)
    errors = np.mean([[mean_square_errors(cell, weights) for cell in own] for own in cells], axis=1)
    own_errors = _errors_alone(products) if len(cells) > 1 else errors
    apart = (first.importance * (log_errors(errors) - log_errors(own_errors))).sum(0) > _GAIN_APART
    errors = np.where(apart, own_errors, errors)
    ridge = _RIDGE_SAMPLES / products.offline.samples * float(np.exp(log_errors(errors).mean()))
    problem = Problem(products, condition_weights(errors), np.full(linear, ridge))
    if apart.any():
        return replace(problem, levels=0.0), apart
    if is_many(len(products.offline.setup.inputs)):
        return problem, apart

    folds = [problem.gram(problem.shares(part=part)) for part in range(problem.parts)]

    def error(trial: Problem) -> float:
        ridges = np.r_[trial.ridges, np.full(columns - linear, _FIRST_PENALTY)]
        models = np.array([[_with_all(gram, ridges)] for gram in folds])
        return float((trial.seen_errors(models, np.ones((len(cells), 1))) * first.importance).sum())

    trials = [replace(problem, ridges=problem.ridges * each) for each in _LIGHTER]
    scores = list(map(error, trials))
    best = trials[int(np.argmin(scores))]
    # Taps beyond the order are for a body's motion, which not every plant has.
    order, (widths, lags) = products.offline.setup.order, products.regressors.lags.linear.T
    is_slow = (widths > 0) & ((lags > order) | (lags < -order / 2))
    shut = np.r_[False, np.repeat(is_slow, (linear - 1) // len(lags))]
    short = replace(best, ridges=np.where(shut, _SHUT, best.ridges))
    return (short if error(short) < min(scores) + _LEAST_GAIN * loads else best), apart


def _with_all(gram: Floats, ridges: Floats) -> Floats:
    """(columns, loads), with every column that has a ridge."""
    return Reduced.of(gram, ridges).solve([NOTHING] * (len(gram) - len(ridges)))


def _errors_alone(products: Products) -> Floats:
    """(groups, loads): each group's held-out error under a full FIR filter of its own."""
    columns = products.regressors.ends[1]
    kept, ridges = np.r_[:columns, -products.loads : 0], np.full(columns, _FIRST_RIDGE / 10)

    def errors(cells: Floats) -> Floats:
        cells = np.asarray(cells.take(kept, 1).take(kept, 2))
        others = pooled(cells[1:], np.ones(len(cells) - 1))
        weights = _with_all(others, ridges)
        return mean_square_errors(cells[0], weights)

    return np.array(list(in_parallel(errors, list(products.cells))))


def _borne_out(validation: Validation, sets: list[Pick], load: int) -> Pick:
    """Those of the sets that lower the held-out error of the ones before them."""
    if not sets:
        return NOTHING
    ends = np.cumsum([0] + [len(each.columns) for each in sets]).tolist()
    errors = validation.errors(joined(sets).times(_TRIAL_STRENGTH), load, ends)
    gains = validation.gains(errors[..., :-1], errors[..., 1:], load)
    # Among many inputs a load's gain is spread over many sets, of which only the harmful go.
    if is_many(len(validation.problem.products.offline.setup.inputs)):
        kept = gains.mean(axis=0) > -_LEAST_SET_GAIN
    else:
        kept = gains.mean(axis=0) > np.where(gains[-1] > 0, _LEAST_SET_GAIN, _SURE_SET_GAIN)
    return joined(list(compress(sets, kept)))


def _held_back(validation: Validation, pick: Pick, load: int) -> Pick:
    """With ridges as firm as can be, for the same rows have chosen the pick and judge it.

    The firmness is for other conditions, and a model of one is not held to it.
    """
    margin = _LEAST_GAIN if validation.unseen else -_LEAST_GAIN
    ends, best, least = [len(pick.columns)], pick, None
    for trial in map(pick.times, _STRENGTHS if len(pick.columns) else ()):
        errors = validation.errors(trial, load, ends)
        if least is None or validation.gains(least, errors, load).mean() > margin:
            best, least = trial, errors
    return best
