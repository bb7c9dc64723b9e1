"""Wheelforce as a library: read runs, fit a model, estimate loads.

Names load on first use, so that the command line starts without NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .version import __version__ as __version__

if TYPE_CHECKING:
    from .errors import WheelforceError
    from .estimation.estimate import Estimate
    from .estimation.fitting import fit
    from .estimation.model import Model
    from .estimation.model_file import load_model
    from .formats import read_run
    from .signals.preparation import Preparation
    from .signals.run import Run

__all__ = [
    "Estimate",
    "Model",
    "Preparation",
    "Run",
    "WheelforceError",
    "fit",
    "load_model",
    "read_run",
]

_HOMES = {
    "Estimate": ".estimation.estimate",
    "Model": ".estimation.model",
    "Preparation": ".signals.preparation",
    "Run": ".signals.run",
    "WheelforceError": ".errors",
    "fit": ".estimation.fitting",
    "load_model": ".estimation.model_file",
    "read_run": ".formats",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
