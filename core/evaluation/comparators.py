"""The paper's other estimators and classifiers, on a run."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..estimation.model import Model
from ..estimation.offline.digest import digest_of, evenly
from ..estimation.offline.recording import Loads
from ..estimation.paper.diagnostics import half_fit
from ..estimation.paper.family import filtered
from ..numerics.inputs import Inputs
from ..signals.arrays import Floats


@dataclass(frozen=True, eq=False)
class Examples:
    """regressors: (examples, inputs × taps); conditions: (examples,), indices, sorted.

    Within a condition the examples are in time order.
    """

    regressors: Floats
    conditions: NDArray[np.intp]


def average_estimate(model: Model, inputs: Inputs) -> dict[str, Floats]:
    """Target → (samples,), from the one model that is fitted on all conditions together."""
    values = filtered(inputs, model.paper.average)
    paper = model.as_paper()
    return paper.finished(Loads(values, None, values), inputs, paper.static)[0]


def with_pooled_variances(model: Model) -> Model:
    """The `paper` model with one σ for all auxiliary models."""
    sigma = np.full(len(model.conditions), model.paper.pooled_sigma)
    return replace(model.as_paper(), known_paper=replace(model.paper, sigma=sigma))


def per_condition_fit(
    model: Model, inputs: Inputs, measured: dict[str, Floats]
) -> dict[str, float]:
    """Target → FIT on a run's second half of a `paper` model of its first; NaN if too short."""
    both = Inputs.of([*inputs.channels, *measured.values()])
    if not both.stretches(longer_than=model.order):
        return dict.fromkeys(measured, np.nan)
    digest = digest_of(both, model.order, model.rate, excerpt=0)
    fits = half_fit(digest, replace(model.plan, targets=tuple(measured)))
    return dict(zip(measured, fits.tolist(), strict=True))


def offline_examples(model: Model, most: int) -> Examples:
    """About `most` regressor vectors, evenly spread over each offline condition."""
    regressors, conditions = [], []
    for condition, digest in enumerate(model.offline):
        windows = digest.windows[:, : len(model.inputs)]
        rows = windows.shape[2] - model.order
        for index in evenly(len(windows) * rows, max(most // len(model.offline), 1)):
            window, row = divmod(index, rows)
            regressors.append(windows[window, :, row : row + model.order + 1][:, ::-1].ravel())
            conditions.append(condition)
    size = len(model.inputs) * (model.order + 1)
    return Examples(np.array(regressors, np.float64).reshape(-1, size), np.array(conditions))


def regressors_at(inputs: Inputs, samples: NDArray[np.intp], order: int) -> Floats:
    """(samples, inputs × taps): the regressor vectors of a run, laid out as in `Examples`."""
    return np.array([inputs.block(t - order, t + 1)[:, ::-1].ravel() for t in samples.tolist()])
