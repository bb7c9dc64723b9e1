"""Reading a model file. `Model.save` writes one."""

import os
from pathlib import Path

import numpy as np

from ..numerics.inputs import Inputs
from .model import Model
from .storage import damaged, read_record

SUFFIX = ".wfm"


def load_model(path: str | os.PathLike[str]) -> Model:
    model = read_record(Path(path), "model", Model)
    try:
        sound = _agrees_with_itself(model)
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        raise damaged(Path(path), "model") from error
    if not sound:
        raise damaged(Path(path), "model")
    return model


def _agrees_with_itself(model: Model) -> bool:
    """The zip's checksums catch a flipped bit; this catches a file that was edited."""
    conditions, targets, inputs = len(model.conditions), len(model.targets), len(model.inputs)
    if not (
        0 < model.rate < np.inf
        and model.paper.primary.shape == (conditions, targets, inputs, model.order + 1)
        and len(model.offline) == conditions
        and all(len(digest.variances) == inputs + targets for digest in model.offline)
        and tuple(model.units) == model.plan.channels
        and tuple(model.static) == model.targets
        and model.method == ("paper" if model.adaptive is None else "adaptive")
    ):
        return False
    at_rest = Inputs.of(np.zeros((inputs, model.order + 2)))
    loads = model.estimator.estimate(at_rest, at_rest.samples)
    return len(loads.values) == targets and bool(np.isfinite(loads.values).all())
