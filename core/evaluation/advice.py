"""Advice on conditions, sensors and order, from real fits that are scored on held-out samples.

Each function takes runs that have the targets, and the plan of the model in question.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from ..errors import WheelforceError
from ..estimation.fitting import by_condition, fit_summaries, named, summarise_runs
from ..estimation.model import Model
from ..estimation.offline.digest import merged
from ..estimation.offline.plan import MOST_PARAMETERS, Plan, excerpt_for
from ..estimation.offline.summary import RunSummary
from ..estimation.paper.diagnostics import diagnose
from ..progress import Progress, part, silent
from ..signals.run import Run
from .coverage import covering_order
from .scores import fit_score

Fits = Mapping[str, float | None]
"""Target → mean held-out FIT; None where no run has one."""

_ORDERS = (5, 10, 20, 30, 50, 75, 100)
_AS_GOOD = 0.3
_BEYOND_PROPOSED = 3
_SAMPLES_A_PARAMETER = 3


@dataclass(frozen=True)
class ConditionAdvice:
    """ranked: conditions in the order in which to add them; `proposed` are the first k.

    fits: for each number of conditions, the FIT on the `scored` conditions, which are never
    fitted on, though they had a say in the ranking.
    """

    proposed: tuple[str, ...]
    ranked: tuple[str, ...]
    fits: tuple[Fits, ...]
    scored: tuple[str, ...]


@dataclass(frozen=True)
class SensorAdvice:
    """fits: with every input. lost: input → the FIT that goes without it, the dearest first."""

    fits: Fits
    lost: Mapping[str, Fits]


@dataclass(frozen=True)
class OrderAdvice:
    """fits: one for each of `orders`. proposed: the lowest within 0.3 FIT of the best."""

    proposed: int
    orders: tuple[int, ...]
    fits: tuple[Fits, ...]


@dataclass(frozen=True)
class Confusion:
    """share: of the held-out windows of `condition`, those that go to `taken_for`.

    cost: the FIT that `condition` loses under that other condition's model.
    """

    condition: str
    taken_for: str
    share: float
    cost: Fits


@dataclass(frozen=True)
class ConfusionAdvice:
    """shares: [true][chosen], by the order of `conditions`. costs: likewise, as in `Confusion`.

    confusions: those that occur, by share × cost, the dearest first.
    """

    conditions: tuple[str, ...]
    shares: tuple[tuple[float, ...], ...]
    costs: tuple[tuple[Fits, ...], ...]
    confusions: tuple[Confusion, ...]


def advise_conditions(
    runs: Sequence[Run], plan: Plan, k: int = 5, progress: Progress = silent
) -> ConditionAdvice:
    """The k conditions that best cover the rest; fewer where no condition would be left."""
    runs = named(runs)
    plan = replace(plan, priors={}, excerpt=excerpt_for(len(runs)))
    groups = by_condition(summarise_runs(runs, plan, part(progress, 0.0, 0.1)))
    names = list(groups)
    if len(names) < 2 or k < 1:
        raise WheelforceError(
            "Proposing conditions needs runs of two or more conditions that have the target, "
            "and a number of 1 or more to propose."
        )
    digests = [merged([summary.digest for summary in group]) for group in groups.values()]
    if plan.method == "paper" and plan.auxiliary is None:
        ranking = diagnose(plan, names, digests).ranking
        plan = replace(plan, auxiliary=ranking[0].channel if ranking else None)
    most = min(max(k, min(k + _BEYOND_PROPOSED, len(names) // 2)), len(names) - 1)
    ranked = [names[q] for q in covering_order(digests, plan, most, part(progress, 0.1, 0.3))]
    rest = [run for run in runs if (run.condition or run.name) not in ranked]
    trials = [([s for name in ranked[: i + 1] for s in groups[name]], plan) for i in range(most)]
    fits = _try(trials, rest, part(progress, 0.3, 1.0))
    scored = tuple(name for name in names if name not in ranked)
    return ConditionAdvice(tuple(ranked[:k]), tuple(ranked), fits, scored)


def advise_sensors(runs: Sequence[Run], plan: Plan, progress: Progress = silent) -> SensorAdvice:
    """Fitted anew without each input on the runs' first halves, and scored on their second."""
    if len(plan.inputs) < 2:
        raise WheelforceError("A model with one input has no sensor to spare; add inputs first.")
    summaries, held_out = _halves(runs, plan, part(progress, 0.0, 0.05))
    plans = [plan, *(plan.without(name) for name in plan.inputs)]
    # A gap in an input keeps its rows out of the sums, so those are made anew without it.
    trials = [
        (summaries if all(s.serves(p) for s in summaries) else _halves(runs, p, silent)[0], p)
        for p in plans
    ]
    whole, *reduced = _try(trials, held_out, part(progress, 0.05, 1.0))
    lost = {name: _less(whole, fits) for name, fits in zip(plan.inputs, reduced, strict=True)}
    return SensorAdvice(whole, dict(sorted(lost.items(), key=lambda item: -_overall(item[1]))))


def advise_order(runs: Sequence[Run], plan: Plan, progress: Progress = silent) -> OrderAdvice:
    """Fitted at each order on the runs' first halves, and scored on their second."""
    half = min(run.duration for run in named(runs)) * plan.rate / 2
    parameters = min(half / _SAMPLES_A_PARAMETER, MOST_PARAMETERS)
    orders = sorted({plan.order, *(n for n in _ORDERS if len(plan.inputs) * (n + 1) < parameters)})
    summaries, held_out = _halves(runs, replace(plan, order=orders[-1]), part(progress, 0.0, 0.05))
    trials = [(summaries, replace(plan, order=order)) for order in orders]
    fits = _try(trials, held_out, part(progress, 0.05, 1.0))
    good = max(map(_overall, fits)) - _AS_GOOD
    proposed = next(n for n, each in zip(orders, fits, strict=True) if _overall(each) >= good)
    return OrderAdvice(proposed, tuple(orders), fits)


def advise_confusion(
    runs: Sequence[Run], plan: Plan, progress: Progress = silent
) -> ConfusionAdvice:
    """Which conditions are taken for which in the runs' second halves, and at what cost."""
    summaries, held_out = _halves(runs, plan, part(progress, 0.0, 0.05))
    model = fit_summaries(summaries, plan, part(progress, 0.05, 0.6))
    names = model.conditions
    counts = np.zeros((len(names), len(names)))
    singles: list[list[list[Fits]]] = [[[] for _ in names] for _ in names]
    for done, run in enumerate(held_out):
        part(progress, 0.6, 1.0)(done / len(held_out), f"Trying every model on {run.label}")
        own, estimate = names.index(run.condition or run.name), model.estimate(run)
        counts[own] += np.bincount(estimate.chosen, minlength=len(names))
        for other, values in enumerate(model.single_estimates(run).values()):
            singles[own][other].append(
                {t: fit_score(y, values[t], model.order) for t, y in estimate.measured.items()}
            )
    shares = (counts / counts.sum(axis=1, keepdims=True)).tolist()
    fits = [[_means(cell, model.targets) for cell in row] for row in singles]
    costs = tuple(tuple(_less(row[own], cell) for cell in row) for own, row in enumerate(fits))
    confusions = [
        Confusion(names[own], names[other], shares[own][other], costs[own][other])
        for own, other in np.argwhere(counts).tolist()
        if own != other
    ]
    confusions.sort(key=lambda each: -each.share * _overall(each.cost))
    return ConfusionAdvice(names, tuple(map(tuple, shares)), costs, tuple(confusions))


def _halves(
    runs: Sequence[Run], plan: Plan, progress: Progress
) -> tuple[list[RunSummary], list[Run]]:
    """The summaries of the runs' first halves, and their second halves."""
    runs = named(runs)
    firsts = [run.trim(0, run.duration / 2) for run in runs]
    seconds = [run.trim(run.duration / 2, run.duration) for run in runs]
    return summarise_runs(firsts, plan, progress), seconds


def _try(
    trials: Sequence[tuple[Sequence[RunSummary], Plan]], runs: Sequence[Run], progress: Progress
) -> tuple[Fits, ...]:
    fits = []
    for done, (summaries, plan) in enumerate(trials):
        own = part(progress, done / len(trials), (done + 1) / len(trials))
        model = fit_summaries(summaries, plan, own)
        fits.append(_means([_fits_of(model, run) for run in runs], plan.targets))
    return tuple(fits)


def _fits_of(model: Model, run: Run) -> Fits:
    estimate = model.estimate(run)
    return {t: fit_score(y, estimate.values[t], model.order) for t, y in estimate.measured.items()}


def _means(of_runs: Sequence[Fits], targets: Sequence[str]) -> Fits:
    return {target: _mean(fits.get(target) for fits in of_runs) for target in targets}


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _overall(fits: Fits) -> float:
    return _mean(fits.values()) or 0.0


def _less(first: Fits, second: Fits) -> Fits:
    pairs = {target: (fit, second[target]) for target, fit in first.items()}
    return {t: None if a is None or b is None else a - b for t, (a, b) in pairs.items()}
