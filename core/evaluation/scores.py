"""FIT, pseudo-damage and peak errors. All are taken on the dynamic part, without gaps."""

import math
from dataclasses import dataclass

from ..errors import WheelforceError
from ..estimation.estimate import Estimate
from ..signals.arrays import Floats
from .durability.rainflow import total_damage
from .scored import Scored, scored_pair

DEFAULT_SLOPE = 5.0
SLOPES = (1.0, 30.0)
"""The least and the greatest slope of the S–N curve."""


@dataclass(frozen=True)
class LoadFigures:
    """The dynamic part of one load, in its unit; the pseudo-damage in that unit^slope."""

    damage: float
    rms: float
    highest: float
    lowest: float


@dataclass(frozen=True)
class Score:
    """An estimated load against the measured one, on the samples that both have.

    A figure is None where the measured load is constant, or all gaps.
    """

    fit: float | None
    measured: LoadFigures
    estimated: LoadFigures

    @property
    def damage_ratio(self) -> float | None:
        return None if self.fit is None else ratio(self.estimated.damage, self.measured.damage)

    @property
    def rms_error(self) -> float | None:
        """The RMS of the error, in % of the measured RMS."""
        return None if self.fit is None else 100 - self.fit

    @property
    def highest_error(self) -> float | None:
        """In % of the measured maximum; below 0 where the estimate falls short of it."""
        return self._excess(self.estimated.highest, self.measured.highest)

    @property
    def lowest_error(self) -> float | None:
        """In % of the measured minimum; below 0 where the estimate falls short of it."""
        return self._excess(self.estimated.lowest, self.measured.lowest)

    @property
    def peak_error(self) -> float | None:
        """The worse of the two, with its sign."""
        errors = [error for error in (self.highest_error, self.lowest_error) if error is not None]
        return max(errors, key=abs, default=None)

    def _excess(self, estimated: float, measured: float) -> float | None:
        return 100 * (estimated / measured - 1) if measured and self.fit is not None else None


def ratio(estimated: float, measured: float) -> float | None:
    return estimated / measured if measured else None


def check_slope(slope: float) -> None:
    if not SLOPES[0] <= slope <= SLOPES[1]:
        raise WheelforceError(f"The slope must be {SLOPES[0]:g} to {SLOPES[1]:g}, not {slope:g}.")


def fit_score(measured: Floats, estimated: Floats, skip: int = 0) -> float | None:
    """FIT = 100 · (1 − ‖y − ŷ‖ / ‖y − ȳ‖) from sample `skip` on. A constant y has none."""
    return _fit(*scored_pair(measured, estimated, skip))


def _fit(measured: Scored, estimated: Scored) -> float | None:
    error = spread = rounding = 0.0
    for (_, actual), (_, guess) in zip(measured.dynamic(), estimated.dynamic(), strict=True):
        guess -= actual
        error += float(guess @ guess)
        spread += float(actual @ actual)
        # Resampling or filtering leaves a constant with a ripple of this size.
        rounding += len(actual) * (1e-12 * measured.mean) ** 2
    return 100 * (1 - math.sqrt(error / spread)) if spread > rounding else None


def load_figures(load: Scored, slope: float) -> LoadFigures:
    check_slope(slope)
    squares, count, highest, lowest = 0.0, 0, 0.0, 0.0
    for _, values in load.dynamic():
        squares += float(values @ values)
        count += len(values)
        highest, lowest = max(highest, float(values.max())), min(lowest, float(values.min()))
    rms = math.sqrt(squares / max(count, 1))
    return LoadFigures(total_damage(load.blocks(), slope), rms, highest, lowest)


def score_load(
    measured: Floats, estimated: Floats, skip: int = 0, slope: float = DEFAULT_SLOPE
) -> Score:
    """measured, estimated: (samples,), in one unit."""
    actual, guess = scored_pair(measured, estimated, skip)
    return Score(_fit(actual, guess), load_figures(actual, slope), load_figures(guess, slope))


def score(estimate: Estimate, slope: float = DEFAULT_SLOPE) -> dict[str, Score]:
    """The score of each target that the run has measured."""
    return {
        target: score_load(estimate.measured[target], values, estimate.order, slope)
        for target, values in estimate.values.items()
        if target in estimate.measured
    }
