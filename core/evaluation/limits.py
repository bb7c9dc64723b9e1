"""The limits that an estimated load must keep, and the pass or fail that follows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Protocol

from ..errors import WheelforceError
from ..wording import fixed, ratio_text
from .scores import DEFAULT_SLOPE, check_slope

Check = Literal["damage ratio", "RMS error", "peak error", "mean error"]
CHECKS: tuple[Check, ...] = ("damage ratio", "RMS error", "peak error", "mean error")


class Errors(Protocol):
    """What is held to the limits: a `Score`, or what a workspace stores of one."""

    @property
    def damage_ratio(self) -> float | None: ...
    @property
    def rms_error(self) -> float | None: ...
    @property
    def peak_error(self) -> float | None: ...
    @property
    def mean_error(self) -> float | None: ...


@dataclass(frozen=True)
class Limits:
    """The defaults are common practice, not a standard.

    slope: of the S–N curve, for every pseudo-damage.
    acceptable, good: the least and the greatest damage ratio.
    rms_error, peak_error: the greatest, in % of the measured RMS and of each measured peak.
    mean_error: the greatest, in % of the load's size; see `Score.mean_error`.
    """

    slope: float = DEFAULT_SLOPE
    acceptable: tuple[float, float] = (0.5, 2.0)
    good: tuple[float, float] = (0.8, 1.25)
    rms_error: float = 20.0
    peak_error: float = 10.0
    mean_error: float = 5.0

    def __post_init__(self) -> None:
        check_slope(self.slope)
        for name, (low, high) in (("acceptable", self.acceptable), ("good", self.good)):
            if not 0 <= low < high < math.inf:
                raise WheelforceError(
                    f"The {name} damage ratios must run from a lower to a higher number, "
                    f"both 0 or more, not from {low:g} to {high:g}."
                )
        errors = {"RMS": self.rms_error, "peak": self.peak_error, "mean": self.mean_error}
        for name, limit in errors.items():
            if not 0 < limit < math.inf:
                raise WheelforceError(f"The {name} error limit must be above 0 %, not {limit:g}.")

    def __str__(self) -> str:
        return (
            f"damage ratio {span_text(self.acceptable)} at slope {self.slope:g}, "
            f"RMS error up to {self.rms_error:g} %, peaks within {self.peak_error:g} %, "
            f"mean within {self.mean_error:g} %"
        )


@dataclass(frozen=True)
class Grade:
    """failures: each check that failed, with its figure and its limit in words.

    good: the load passed, and its damage ratio is within the narrower limits too.
    """

    failures: dict[Check, str]
    good: bool

    @property
    def passed(self) -> bool:
        return not self.failures

    @property
    def word(self) -> str:
        return "Pass" if self.passed else "Fail"


def span_text(bounds: tuple[float, float]) -> str:
    return f"{bounds[0]:g}–{bounds[1]:g}"


def error_text(error: float | None, signed: bool = False) -> str:
    """An RMS, peak or mean error, which is in % already."""
    return fixed(error, 1, signed) + ("" if error is None else " %")


def within(ratio: float, bounds: tuple[float, float]) -> bool:
    return bounds[0] <= ratio <= bounds[1]


def grade(score: Errors | None, limits: Limits) -> Grade | None:
    """None where there is nothing to judge by: no transducer, or a constant signal from it."""
    if score is None:
        return None
    ratio, rms, peak = score.damage_ratio, score.rms_error, score.peak_error or 0.0
    if ratio is None or rms is None:
        return None
    failures: dict[Check, str] = {}
    if not within(ratio, limits.acceptable):
        failures["damage ratio"] = (
            f"damage ratio {ratio_text(ratio)} is outside {span_text(limits.acceptable)}"
        )
    if rms > limits.rms_error:
        failures["RMS error"] = f"RMS error {error_text(rms)} is over {limits.rms_error:g} %"
    if abs(peak) > limits.peak_error:
        failures["peak error"] = (
            f"peak error {error_text(peak, signed=True)} is beyond ±{limits.peak_error:g} %"
        )
    if abs(mean := score.mean_error or 0.0) > limits.mean_error:
        failures["mean error"] = (
            f"mean error {error_text(mean, signed=True)} is beyond ±{limits.mean_error:g} %"
        )
    return Grade(failures, not failures and within(ratio, limits.good))


def failing_loads(scores: Mapping[str, Errors], limits: Limits) -> list[str]:
    """The targets on which the transducer disagrees with the estimate."""
    grades = {target: grade(score, limits) for target, score in scores.items()}
    return [target for target, graded in grades.items() if graded and not graded.passed]
