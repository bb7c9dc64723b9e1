"""One target's normal equations, with the means that its terms imply.

Every run comes with its means removed, but a nonlinear term has a mean of its own, and a live
estimate cannot take that off. Where the transducer shows that mean (side load in a slalom) it is
given back to the target. Where it does not (the body sinks until the spring balances an asymmetric
damper) the fit has to cancel it.
"""

import numpy as np

from ...signals.arrays import Floats
from .folds import Design, centred, to_means
from .offline import Offline
from .regression import condition_weights, mean_square_error, solve

_MOST_ROWS = 60_000
_MOST_ROWS_A_CONDITION = 6_000
_MIXED_ROUTES = 0.3
"""The weight of a route through several conditions beside that of a run in one."""
_BEARABLE_COST = 0.25
"""In the log of the mean square error."""


def mean_products(offline: Offline, design: Design, ridge: float) -> tuple[Floats, Floats]:
    """By condition, (conditions, size, size), and by fold, (groups, parts, size, size)."""
    folds, square = offline.folds, (design.size, design.size)
    grams, cells = np.zeros((len(folds.groups), *square)), np.zeros((*folds.shape, *square))
    step = folds.step(max(_MOST_ROWS, _MOST_ROWS_A_CONDITION * len(grams)))
    means, sums = np.zeros((len(grams), design.size)), []
    for pieces in folds.by_condition_and_part():
        condition, cell = pieces[0].recording.condition, folds.cell(pieces[0])
        products = design.products(pieces, step, np.float64)
        sums.append((condition, cell, products[0].copy()))
        means[condition] += products[0]
        grams[condition] += centred(products)
        cells[cell] += products
    means /= np.maximum(means[:, :1], 1)
    dynamics = to_means(cells.sum(axis=1))
    weights = condition_weights(dynamics, ridge)
    pooled = np.tensordot(weights, dynamics, 1)
    free = solve(pooled, ridge)
    shifts = _real_means(offline, design, means[:, :-1] * free)
    sway = _sway(offline, design)
    costs = mean_square_error(dynamics, solve(pooled + sway, ridge))
    if np.log(costs / mean_square_error(dynamics, free)).mean() > _BEARABLE_COST:
        sway[:] = 0
    for condition, cell, row in sums:
        row[-1] += row[0] * shifts[condition]
        restored = np.outer(row, row / row[0]) + row[0] * sway
        restored[0, 0] = 0
        grams[condition] += restored
        cells[cell] += restored
    return to_means(grams), to_means(cells)


def _real_means(offline: Offline, design: Design, contributions: Floats) -> Floats:
    """(conditions,): the means that the terms predict, as far as the transducer bears them out.

    contributions: (conditions, 1 + columns), each column's mean in a fit to the dynamics alone.
    """
    is_term = np.r_[False, design.columns[:, 0] >= len(offline.setup.inputs)]
    predicted = contributions[:, is_term].sum(axis=1)
    predicted -= predicted.mean()
    (target,) = design.targets
    measured = [
        np.mean([each.target_means[target] for each in offline.recordings if each.condition == q])
        for q in range(len(predicted))
    ]
    share = predicted @ measured / offline.target_rms[target] / max(predicted @ predicted, 1e-12)
    return np.asarray(np.clip(share, 0, 1) * (predicted - np.median(predicted)))


def _sway(offline: Offline, design: Design) -> Floats:
    """(size, size): the mean products of the offsets that jacking leaves on a mixed route.

    There one mean is removed for all conditions, and the estimate should not follow what remains.
    """
    input_means = np.array([each.input_means for each in offline.recordings])
    spread = input_means.std(axis=0) / design.carriers.input_rms * (design.carriers.jacking != 0)
    offsets = np.zeros((len(spread), design.size))
    offsets[:, 1:-1] = spread[:, None] * (design.columns[:, 0] == np.arange(len(spread))[:, None])
    return _MIXED_ROUTES * offsets.T @ offsets
