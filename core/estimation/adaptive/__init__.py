"""The adaptive estimator: FIR models per condition with nonlinear terms, blended, with a band."""

from .estimator import Adaptive
from .fitting import fit_adaptive

__all__ = ["Adaptive", "fit_adaptive"]
