"""The estimators and classifiers that compete in a comparison, made ready from one model."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...errors import WheelforceError
from ...estimation.fitting import fit_summaries
from ...estimation.model import Model
from ...estimation.offline.summary import RunSummary, summarise_run
from ...formats import read_run
from ...formats.options import ReadOptions
from ...progress import Progress, part, silent
from ...signals.run import Run
from ...wording import listing, number, percent
from ..comparators import offline_examples
from .svm import FOLDS, Svm, tune_svm

VOTES = 400
"""The most regressor vectors of one run that the SVM classifies."""

_EXAMPLES = 3000
_CHEAP_TAPS = 600


@dataclass(frozen=True, eq=False)
class Contest:
    """omissions: why `adaptive` or `svm` is None. setup: how the classifiers were made.

    classifiers: whether the SVM and the per-condition models take part.
    """

    paper: Model
    adaptive: Model | None
    svm: Svm | None
    omissions: tuple[str, ...]
    setup: tuple[str, ...]
    classifiers: bool = True


def has_cheap_classifiers(model: Model) -> bool:
    """With more taps, the SVM and the per-condition models take longer than all the rest."""
    return len(model.inputs) * (model.order + 1) <= _CHEAP_TAPS


def prepare_contest(
    model: Model, offline: Iterable[Run], progress: Progress = silent, classifiers: bool = True
) -> Contest:
    """offline: runs among which are those of a `paper` model, to fit its adaptive rival on."""
    adaptive, omissions = model if model.adaptive else None, []
    if adaptive is None:
        try:
            adaptive = _fit_adaptive(model, offline, part(progress, 0.0, 0.7))
        except WheelforceError as error:
            omissions.append(f"The adaptive estimator is left out. {error}")
    if not classifiers:
        return Contest(model.as_paper(), adaptive, None, tuple(omissions), (), classifiers)
    svm = None
    if len(model.conditions) == 1:
        setup = ["With one offline condition there is nothing to classify."]
    else:
        setup = [f'Bayes uses the auxiliary channel "{model.paper_auxiliary}".']
        if svm := train_svm(model, part(progress, 0.0 if model.adaptive else 0.7, 1.0)):
            setup.append(_svm_note(svm, sum(digest.sums.rows for digest in model.offline)))
        else:
            omissions.append("The SVM is left out: an offline condition is too short to tune it.")
    return Contest(model.as_paper(), adaptive, svm, tuple(omissions), tuple(setup))


def source_runs(model: Model, options: ReadOptions | None = None) -> Iterator[Run]:
    """The model's offline runs, read again from where they were, as far as they still are."""
    for source in model.sources:
        if Path(source.path).is_file():
            with suppress(WheelforceError):
                yield read_run(source.path, options)


def train_svm(model: Model, progress: Progress = silent) -> Svm | None:
    """None where a condition has fewer examples than cross-validation needs."""
    examples = offline_examples(model, _EXAMPLES)
    sizes = np.bincount(examples.conditions.astype(np.intp), minlength=len(model.conditions))
    if sizes.min() < FOLDS:
        return None
    return tune_svm(examples.regressors, examples.conditions, progress)


def _fit_adaptive(model: Model, offline: Iterable[Run], progress: Progress) -> Model:
    """Runs are known by their samples, so one that has changed since the fit cannot slip in."""
    plan = replace(model.plan, method="adaptive")
    found: dict[int, RunSummary] = {}
    for run in offline:
        progress(0.2 * len(found) / len(model.sources), "Reading the offline runs")
        try:
            _, inputs = model.lined_up(run)
        except WheelforceError:
            continue
        for place, source in enumerate(model.sources):
            if place not in found and source.matches(inputs):
                found[place] = summarise_run(run, plan).labelled(source.name, source.condition)
        if len(found) == len(model.sources):
            break
    if missing := [s.name or "a run" for p, s in enumerate(model.sources) if p not in found]:
        raise WheelforceError(
            f"It needs the offline runs as they were, and {listing(missing, most=3)} cannot be "
            "found; fit the model again with the adaptive method."
        )
    return fit_summaries([found[place] for place in sorted(found)], plan, part(progress, 0.2, 1.0))


def _svm_note(svm: Svm, rows: int) -> str:
    used = len(svm.examples)
    sample = f"a subsample of {used:,} of the {rows:,}" if used < rows else f"all {used:,}"
    return (
        f"The SVM is trained on {sample} offline regressor vectors, and up to {VOTES} vectors of "
        f"each run vote. Its radial kernel has C = {svm.penalty:g} and gamma = "
        f"{number(svm.gamma, digits=2)}, the best of a grid in cross-validation on blocks of time, "
        f"where it names the condition of {percent(svm.accuracy)} of single vectors."
    )
