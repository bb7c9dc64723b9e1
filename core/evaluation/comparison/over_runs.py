"""Every estimator and classifier of the paper, and the adaptive estimator, over many runs."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...errors import WheelforceError
from ...estimation.model import Model
from ...estimation.offline.digest import evenly
from ...estimation.offline.recording import Loads
from ...numerics.inputs import Inputs
from ...progress import Progress, part, silent
from ...signals.arrays import Floats
from ...signals.preparation import Preparation
from ...signals.run import Run
from ...wording import listing
from ..comparators import average_estimate, per_condition_fit, regressors_at, with_pooled_variances
from ..scores import fit_score
from .contenders import VOTES, Contest, prepare_contest, source_runs
from .results import Comparison, Fits, RunComparison

_WINDOW = 1.0
"""Seconds, as `Model.estimate` takes by default."""


def compare(
    model: Model,
    runs: Sequence[Run],
    *,
    categories: Mapping[str, str] | None = None,
    offline: Iterable[Run] | None = None,
    progress: Progress = silent,
) -> Comparison:
    """categories: a run's name → its category.

    offline: see `prepare_contest`; by default they are read from where they were at the fit.
    """
    offline = source_runs(model) if offline is None else offline
    contest = prepare_contest(model, offline, part(progress, 0.0, 0.3))
    results = []
    for place, run in enumerate(runs):
        share = part(progress, 0.3 + 0.7 * place / len(runs), 0.3 + 0.7 * (place + 1) / len(runs))
        result = compare_run(run, contest, progress=share)
        results.append(replace(result, category=(categories or {}).get(run.name, "")))
    return gather(contest, results)


def compare_run(
    run: Run, contest: Contest, preparation: Preparation | None = None, progress: Progress = silent
) -> RunComparison:
    """The work on one run. A load that is not measured, or constant, gets no `fits`."""
    paper = contest.paper
    lined_up, inputs = paper.lined_up(run, preparation)
    measured = {c.name: c.values for c in lined_up.channels if c.name in paper.targets}
    fitted_on = paper.was_fitted_on(lined_up, inputs)
    result = RunComparison(run.name, run.condition or run.name, "", fitted_on, {}, {})

    def scores(values: Mapping[str, Floats]) -> dict[str, float]:
        fits = {t: fit_score(load, values[t], paper.order) for t, load in measured.items()}
        return {target: fit for target, fit in fits.items() if fit is not None}

    def scheduled(model: Model) -> dict[str, float]:
        return scores(model.estimate(run, _WINDOW, preparation=preparation).values)

    average = scores(average_estimate(paper, inputs))
    if not average:
        return result
    singles = []
    for condition in range(len(paper.conditions)):
        progress(0.5 * condition / len(paper.conditions), f"Comparing {run.name}")
        values = paper.paper.single(inputs, condition)
        singles.append(scores(paper.finished(Loads(values, None, values), inputs, paper.static)[0]))
    chosen = _choices(contest, inputs)
    progress(0.7, f"Comparing {run.name}")
    windowed = scheduled(paper)
    adaptive = scheduled(contest.adaptive) if contest.adaptive else {}
    loads = {target: measured[target] for target in average}
    own = _finite(per_condition_fit(paper, inputs, loads)) if contest.classifiers else {}
    fits = {
        target: Fits(
            single=tuple(single[target] for single in singles),
            average=average[target],
            scheduled=singles[chosen.get("Bayes", 0)][target],
            windowed=windowed[target],
            adaptive=adaptive.get(target),
            own=own.get(target),
        )
        for target in average
    }
    return replace(result, fits=fits, chosen=chosen)


def gather(contest: Contest, results: Sequence[RunComparison]) -> Comparison:
    """The comparison of those runs; any without a measured load are named as omitted."""
    paper, omissions = contest.paper, contest.omissions
    scored = tuple(result for result in results if result.fits)
    unmeasured = listing([result.name for result in results if not result.fits], most=3)
    if not scored:
        raise WheelforceError(
            f"A comparison needs a measured {listing(paper.targets, most=6)}, which is missing or "
            f"constant in {unmeasured or 'every run'}; use runs recorded with the transducer."
        )
    if unmeasured:
        omissions = (f"Left out, having no measured load: {unmeasured}.", *omissions)
    held_out = paper.held_out_fit if contest.classifiers else {}
    offline_fits = {condition: _finite(fits) for condition, fits in held_out.items()}
    targets = tuple(t for t in paper.targets if any(t in result.fits for result in scored))
    return Comparison(paper.conditions, targets, scored, offline_fits, omissions, contest.setup)


def _choices(contest: Contest, inputs: Inputs) -> dict[str, int]:
    """Each classifier's condition for the whole run as one window."""
    paper = contest.paper
    if len(paper.conditions) == 1:
        return {}
    models = {"Bayes": paper, "Bayes, pooled variances": with_pooled_variances(paper)}
    chosen = {
        name: int(model.paper.estimate(inputs, inputs.samples).posterior.argmax())
        for name, model in models.items()
    }
    if contest.svm:
        starts, stops = np.array(inputs.stretches(longer_than=paper.order)).T
        ends = np.cumsum(stops - starts - paper.order)
        rows = evenly(int(ends[-1]), VOTES)
        stretch = np.searchsorted(ends, rows, side="right")
        samples = stops[stretch] - (ends[stretch] - rows)
        chosen["SVM"] = contest.svm.vote(regressors_at(inputs, samples, paper.order))
    return chosen


def _finite(fits: Mapping[str, float]) -> dict[str, float]:
    return {target: fit for target, fit in fits.items() if math.isfinite(fit)}
