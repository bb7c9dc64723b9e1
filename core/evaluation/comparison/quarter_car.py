"""The paper's numerical study: how Bayes and the SVM follow a quarter car that switches."""

from collections.abc import Sequence

import numpy as np

from ...estimation.fitting import fit
from ...estimation.model import Model
from ...examples import quarter_car
from ...examples.example_run import ExampleRun
from ...signals.arrays import spans
from ..comparators import regressors_at
from ..scores import fit_score
from .contenders import train_svm
from .results import Scenario
from .svm import Svm


def study_quarter_car(seed: int = 0) -> tuple[Scenario, ...]:
    """Fit on the two training runs of that seed, and go through both switching scenarios."""
    examples = quarter_car.quarter_car_runs(seed)
    model = fit_quarter_car(examples)
    svm = train_svm(model)
    assert svm, "a thousand samples of each condition are enough to tune it on"
    return tuple(_scenario(e, model, svm) for e in examples if e.role == "online")


def fit_quarter_car(examples: Sequence[ExampleRun]) -> Model:
    """The paper's model of the offline runs among `examples`."""
    return fit(
        [example.run for example in examples if example.role == "offline"],
        targets=[quarter_car.TARGET],
        inputs=quarter_car.INPUTS,
        auxiliary=quarter_car.AUXILIARY,
        method="paper",
        order=quarter_car.ORDER,
    )


def _scenario(example: ExampleRun, model: Model, svm: Svm) -> Scenario:
    target = quarter_car.TARGET
    estimate = model.estimate(example.run, quarter_car.WINDOW)
    measured, estimated = estimate.measured[target], estimate.values[target]
    _, inputs = model.lined_up(example.run)
    windows = [np.arange(max(a, model.order), b) for a, b in spans(len(measured), estimate.window)]
    return Scenario(
        name=example.run.name,
        target=target,
        unit=estimate.units[target],
        rate=estimate.rate,
        window=estimate.window,
        conditions=model.conditions,
        measured=tuple(measured.tolist()),
        estimated=tuple(estimated.tolist()),
        fit=fit_score(measured, estimated, model.order),
        truth=tuple(
            model.conditions.index(example.condition_at(rows[-1] / model.rate)) for rows in windows
        ),
        bayes=tuple(estimate.chosen.tolist()),
        svm=tuple(svm.vote(regressors_at(inputs, rows, model.order)) for rows in windows),
        posterior=tuple(map(tuple, estimate.posterior.tolist())),
    )
