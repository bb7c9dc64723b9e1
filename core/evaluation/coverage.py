"""Which few conditions best stand for all the others, judged from their sums alone."""

from collections.abc import Callable, Sequence

import numpy as np

from ..estimation.offline.digest import Digest
from ..estimation.offline.plan import Plan
from ..estimation.paper.family import fit_auxiliary, log_posterior
from ..numerics.ridge import NormalEquations
from ..progress import Progress
from ..signals.arrays import Floats

_MOST_ORDER = 30
_RIDGE = 1e-6

Cover = Callable[[list[int]], Floats]
"""For some conditions to fit on: each condition's relative error, (conditions, targets)."""


def covering_order(
    digests: Sequence[Digest], plan: Plan, most: int, progress: Progress
) -> list[int]:
    """`most` conditions, each being the one that most lowers the error left in the rest."""
    cover = _scheduled(digests, plan) if plan.method == "paper" else _pooled(digests, plan)
    chosen: list[int] = []
    while len(chosen) < most:
        progress(len(chosen) / most, "Comparing the conditions")
        rest = [q for q in range(len(digests)) if q not in chosen]
        # An error above the signal is a failure of any size, and must not outweigh all others.
        errors = [np.minimum(cover([*chosen, q])[rest], 1).mean() for q in rest]
        chosen.append(rest[int(np.argmin(errors))])
    return chosen


def _errors(equations: Sequence[NormalEquations], parameters: Floats) -> Floats:
    tiny = np.finfo(float).tiny
    return np.sqrt([each.residual(parameters) / (each.energy + tiny) for each in equations])


def _scheduled(digests: Sequence[Digest], plan: Plan) -> Cover:
    """The `paper` method itself, with each condition as one window."""
    inputs, limit = len(plan.inputs), plan.condition_limit
    auxiliary = plan.inputs.index(plan.auxiliary or plan.inputs[0])
    equations, of_inputs, filters, variances = [], [], [], []
    rows = np.array([digest.sums.rows for digest in digests])
    for digest, count in zip(digests, rows, strict=True):
        gram = digest.sums.gram()
        equations.append(NormalEquations.primary(gram, inputs))
        of_inputs.append(equations[-1].matrix)
        taps, variance, _ = fit_auxiliary(gram, count, inputs, auxiliary, limit)
        filters.append(taps.ravel())
        variances.append(max(variance, float(np.finfo(np.float32).tiny)))
    errors = np.array([_errors(equations, each.solve(limit)) for each in equations])
    bank = np.array(filters)
    rss = np.array([(bank @ matrix * bank).sum(axis=1) for matrix in of_inputs])
    scores = log_posterior(rss, rows, np.sqrt(variances), np.ones(len(digests)))
    every = np.arange(len(digests))
    return lambda chosen: errors[np.array(chosen)[scores[:, chosen].argmax(axis=1)], every]


def _pooled(digests: Sequence[Digest], plan: Plan) -> Cover:
    """One linear model of the chosen conditions, free of units, as a stand-in for `adaptive`."""
    order = min(plan.order, _MOST_ORDER)
    scale = np.sqrt(np.mean([digest.variances for digest in digests], axis=0))
    scale[scale == 0] = 1
    equations = []
    for digest in digests:
        gram = digest.sums.lowered(order).gram() / np.outer(scale, scale)[:, None, :, None]
        # Each condition weighs alike, however large its loads are.
        power = np.trace(gram[len(plan.inputs) :, 0, len(plan.inputs) :, 0])
        equations.append(NormalEquations.primary(gram / (power or 1.0), len(plan.inputs)))

    def cover(chosen: list[int]) -> Floats:
        matrix = np.sum([equations[q].matrix for q in chosen], axis=0)
        right = np.sum([equations[q].right for q in chosen], axis=0)
        matrix[np.diag_indices_from(matrix)] += _RIDGE * len(chosen)
        return _errors(equations, np.linalg.solve(matrix, right))

    return cover
