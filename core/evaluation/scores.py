"""FIT, pseudo-damage, and the errors of the peaks and of the mean. Gaps are left out."""

import math
from dataclasses import dataclass

from ..errors import WheelforceError
from ..estimation.estimate import Estimate
from ..estimation.trust.grading import load_size
from ..signals.arrays import Floats
from .durability.rainflow import total_damage
from .scored import Scored, scored_pair

DEFAULT_SLOPE = 5.0
SLOPES = (1.0, 30.0)
"""The least and the greatest slope of the S–N curve."""


@dataclass(frozen=True)
class LoadFigures:
    """One load as its file holds it, in its unit; the pseudo-damage in that unit^slope.

    rms: about the mean. mean: None in figures of release 0.1.0, whose extremes count from it.
    """

    damage: float
    rms: float
    highest: float
    lowest: float
    mean: float | None = None

    @property
    def swing(self) -> tuple[float, float]:
        """The least and the greatest value, counted from the mean."""
        return self.lowest - (self.mean or 0.0), self.highest - (self.mean or 0.0)


@dataclass(frozen=True)
class Score:
    """An estimated load against the measured one, on the samples that both have.

    A figure is None where the measured load is constant, or all gaps.
    static: the load at rest, beside which the error of the mean is judged.
    """

    fit: float | None
    measured: LoadFigures
    estimated: LoadFigures
    static: float = 0.0

    @property
    def damage_ratio(self) -> float | None:
        return None if self.fit is None else ratio(self.estimated.damage, self.measured.damage)

    @property
    def rms_error(self) -> float | None:
        """The RMS of the error, in % of the measured RMS."""
        return None if self.fit is None else 100 - self.fit

    @property
    def highest_error(self) -> float | None:
        """In % of the measured maximum over the mean; below 0 where the estimate falls short."""
        return self._excess(self.estimated.swing[1], self.measured.swing[1])

    @property
    def lowest_error(self) -> float | None:
        """In % of the measured minimum under the mean; below 0 where the estimate falls short."""
        return self._excess(self.estimated.swing[0], self.measured.swing[0])

    @property
    def peak_error(self) -> float | None:
        """The worse of the two, with its sign."""
        errors = [error for error in (self.highest_error, self.lowest_error) if error is not None]
        return max(errors, key=abs, default=None)

    @property
    def mean_offset(self) -> float | None:
        """The estimated mean less the measured one, in the load's unit."""
        measured, estimated = self.measured.mean, self.estimated.mean
        if self.fit is None or measured is None or estimated is None:
            return None
        return estimated - measured

    @property
    def mean_error(self) -> float | None:
        """`mean_offset` in % of the load's size; see `load_size`."""
        offset, level = self.mean_offset, max(abs(self.static), abs(self.measured.mean or 0.0))
        return None if offset is None else 100 * offset / load_size(level, self.measured.rms)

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
    squares, count, highest, lowest = 0.0, 0, load.mean, load.mean
    for _, values in load.blocks():
        highest, lowest = max(highest, float(values.max())), min(lowest, float(values.min()))
        dynamic = values - load.mean
        squares += float(dynamic @ dynamic)
        count += len(values)
    rms = math.sqrt(squares / max(count, 1))
    return LoadFigures(total_damage(load.blocks(), slope), rms, highest, lowest, load.mean)


def score_load(
    measured: Floats, estimated: Floats, skip: int = 0, slope: float = DEFAULT_SLOPE
) -> Score:
    """measured, estimated: (samples,), in one unit."""
    actual, guess = scored_pair(measured, estimated, skip)
    return Score(_fit(actual, guess), load_figures(actual, slope), load_figures(guess, slope))


def score_target(estimate: Estimate, target: str, slope: float = DEFAULT_SLOPE) -> Score:
    """The damage and the extremes take in every estimated sample; FIT starts at the order."""
    measured, values = estimate.measured[target], estimate.values[target]
    actual, guess = scored_pair(measured, values, estimate.held)
    fit = fit_score(measured, values, estimate.order)
    figures = load_figures(actual, slope), load_figures(guess, slope)
    return Score(fit, *figures, estimate.static.get(target, 0.0))


def score(estimate: Estimate, slope: float = DEFAULT_SLOPE) -> dict[str, Score]:
    """The score of each target that the run has measured."""
    measured = (target for target in estimate.values if target in estimate.measured)
    return {target: score_target(estimate, target, slope) for target in measured}
