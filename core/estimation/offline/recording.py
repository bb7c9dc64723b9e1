"""What a method is fitted on, and what it gives back."""

from dataclasses import dataclass
from typing import Protocol

from ...numerics.inputs import Inputs
from ...progress import Progress, silent
from ...signals.arrays import Floats


@dataclass(frozen=True, eq=False)
class Recording:
    """A gap-free stretch of an offline run, with that run's means removed.

    condition: an index into `Setup.conditions`.
    inputs: (inputs, samples); targets: (targets, samples); both in the model's units.
    input_means, target_means: (inputs,) and (targets,), what was removed.
    """

    condition: int
    inputs: Floats
    targets: Floats
    input_means: Floats
    target_means: Floats


@dataclass(frozen=True, eq=False)
class Setup:
    """priors: (conditions,), summing to 1. auxiliary: an index into `inputs`, if one was chosen.

    high_passed: the runs have passed a band with a low edge, and so have no levels.
    """

    rate: float
    order: int
    inputs: tuple[str, ...]
    input_units: tuple[str, ...]
    targets: tuple[str, ...]
    conditions: tuple[str, ...]
    priors: Floats
    auxiliary: int | None
    high_passed: bool


@dataclass(frozen=True, eq=False)
class Loads:
    """values: (targets, samples), from the static loads; half_width: of the 90 % band.

    posterior: (windows, conditions).
    """

    values: Floats
    half_width: Floats | None
    posterior: Floats


class Estimator(Protocol):
    """What a fitted method can do."""

    def blind_start(self, order: int) -> int:
        """How many samples at a run's start it cannot estimate."""

    def estimate(
        self,
        inputs: Inputs,
        window: int,
        progress: Progress = silent,
        within: tuple[int, int] | None = None,
    ) -> Loads:
        """within: the only samples that are wanted, from a window border on."""

    def single(self, inputs: Inputs, condition: int) -> Floats:
        """(targets, samples), from that condition's models alone."""

    def reach(self, window: int) -> tuple[int, int]:
        """The samples before and after a window, in whole windows, that its results depend on."""

    def linear_taps(self) -> Floats:
        """(conditions, targets, inputs, taps), in the model's units."""
