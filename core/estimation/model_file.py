"""Reading a model file. `Model.save` writes one."""

import os
from pathlib import Path

import numpy as np

from ..errors import WheelforceError
from ..numerics.inputs import Inputs
from .model import Model
from .storage.model_layout import MODEL_FILE

SUFFIX = ".wfm"


def load_model(path: str | os.PathLike[str]) -> Model:
    file = Path(path)
    try:
        model = Model(**MODEL_FILE.read(file))
        sound = _agrees_with_itself(model) and _gives_loads(model)
    except (WheelforceError, MemoryError):
        raise
    except Exception as error:
        raise WheelforceError(
            f"{file.name} is whole, but Wheelforce failed to use it ({type(error).__name__}: "
            f"{error}); unless it was edited, keep it and report this as a fault of Wheelforce."
        ) from error
    if not sound:
        raise MODEL_FILE.damaged(file)
    return model


def _agrees_with_itself(model: Model) -> bool:
    """The zip's checksums catch a flipped bit; this catches a file that was edited."""
    conditions, targets, inputs = len(model.conditions), len(model.targets), len(model.inputs)
    products = (inputs + targets, inputs + targets, model.order + 1)
    paper = model.known_paper
    return (
        0 < model.rate < np.inf
        and (paper is None or paper.primary.shape == (conditions, targets, inputs, model.order + 1))
        and len(model.offline) == conditions
        and all(half.products.shape == products for d in model.offline for half in d.halves)
        and tuple(model.units) == model.plan.channels
        and tuple(model.static) == model.targets
        and model.method == ("paper" if model.adaptive is None else "adaptive")
    )


def _gives_loads(model: Model) -> bool:
    at_rest = Inputs.of(np.zeros((len(model.inputs), model.order + 2)))
    loads = model.estimator.estimate(at_rest, at_rest.samples)
    return len(loads.values) == len(model.targets) and bool(np.isfinite(loads.values).all())
