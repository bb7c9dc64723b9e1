"""The checks that a logger's rows get while they arrive: on their clock and on their sensors."""

import math
from collections.abc import Callable

import numpy as np

from ..errors import WheelforceError
from ..estimation.model import Model
from ..signals.arrays import Floats
from ..signals.checks.dropouts import HUGE, MARKERS
from ..wording import count, rate_text
from .columns import LOOK_AHEAD, Columns

_MOST_WARNINGS = 5
_CLOCK_TOLERANCE = 0.005
_MARKER_LEAP = 10.0
"""Standard deviations of the severest offline condition."""

_DAY = 86400.0


class LiveChecks:
    """Judges the rows second by second, so that where a block ends makes no difference."""

    def __init__(self, model: Model, columns: Columns, warn: Callable[[str], None]) -> None:
        self._model, self._columns, self._warn = model, columns, warn
        inputs = len(model.inputs)
        scales = np.abs([model.preparation.scale_of(name) for name in model.inputs])
        offline = np.sqrt([digest.variances[:inputs] for digest in model.offline])
        offline /= scales * np.abs(columns.gains)
        self._calmest, self._severest = offline.min(axis=0), offline.max(axis=0)
        self._span = max(round(model.rate), LOOK_AHEAD)
        self._second: Floats = np.empty((0, len(columns.used)))
        self._rows = 0
        self._last = np.zeros(inputs)
        self._stuck = np.zeros(inputs, np.bool_)
        self._time_unit: float | None = None
        self._lag = math.nan
        self._told: dict[str, int] = {}

    def checked(self, table: Floats) -> Floats:
        """(rows, inputs) in the model's units, with NaN for invalid markers.

        table: (rows, inputs) as the logger gives them, and the time as one more column, if any.
        """
        block = table[:, : len(self._last)]
        self._blank_markers(block)
        for row in np.flatnonzero(np.isnan(block).any(axis=1))[:_MOST_WARNINGS] + self._rows:
            message = f"Row {row + 1} lacks a valid number; the loads it reaches are blank."
            self._tell("rows", message)
        self._rows += len(table)
        self._second = np.concatenate([self._second, table])
        while len(self._second) >= self._span:
            first = self._rows - len(self._second)
            second, self._second = np.split(self._second, [self._span])
            if self._columns.time_units:
                self._check_clock(second[:, -1], first)
            self._check_sensors(second[:, : len(self._last)], first)
        return np.asarray(block * self._columns.gains)

    def _tell(self, what: str, message: str) -> None:
        told = self._told[what] = self._told.get(what, 0) + 1
        if told < _MOST_WARNINGS:
            self._warn(message)
        elif told == _MOST_WARNINGS:
            self._warn(f"{message} Further such {what} are not listed.")

    def _blank_markers(self, block: Floats) -> None:
        """A value such as −9999 is a marker where the signal leaps to it."""
        block[np.abs(block) >= HUGE] = np.nan
        suspect = np.isin(block, list(MARKERS))
        known = np.vstack([self._last, np.where(suspect, np.nan, block)])
        rows = np.maximum.accumulate(np.arange(len(known))[:, None] * np.isfinite(known))
        latest = np.take_along_axis(known, rows, axis=0)
        block[suspect & (np.abs(block - latest[1:]) > _MARKER_LEAP * self._severest)] = np.nan
        self._last = latest[-1]

    def _check_sensors(self, second: Floats, first: int) -> None:
        """At a standstill a coarse sensor does hold one value, but then the others are calm."""
        held = np.ptp(second, axis=0) == 0
        lively = second.std(axis=0) > 0.5 * self._calmest
        if 2 * lively.sum() >= max((~held).sum(), 1):
            for index in np.flatnonzero(held & ~self._stuck):
                message = (
                    f'"{self._model.inputs[index]}" holds one value by row {first + 1} while the '
                    "others move; if its sensor has failed, the loads are wrong."
                )
                self._tell("sensors", message)
            self._stuck = held

    def _check_clock(self, times: Floats, first: int) -> None:
        rate = self._model.rate
        if self._time_unit is None:
            self._time_unit = self._unit_of(times)
        if self._time_unit is None or np.isnan(times).all():
            return
        # A stamp may be late, and rounded. The promptest of a second shows the clock.
        lag = np.nanmin(times * self._time_unit * rate - first - np.arange(len(times)))
        shift, self._lag = math.remainder(lag - self._lag, _DAY * rate), lag
        if abs(shift) > 1 + _CLOCK_TOLERANCE * self._span:
            what = "lost" if shift > 0 else "repeated"
            message = (
                f"The time jumps before row {first + self._span}: the logger {what} about "
                f"{count(round(abs(shift)), 'row')}, and the loads around them are wrong."
            )
            self._tell("jumps", message)

    def _unit_of(self, times: Floats) -> float | None:
        """The seconds in a 1 of the time column. It refuses a rate other than the model's."""
        apart, rate = len(times) // 4, self._model.rate
        steps = (times[apart:] - times[:-apart]) / apart
        if np.isnan(steps).all():
            if "time" not in self._told:
                self._tell("time", "The time column cannot be read, so the rate is not checked.")
            return None
        # Rounded stamps and lost rows widen the range, but leave the true step in it.
        low, step, high = np.nanpercentile(steps, [10, 50, 90])
        units = self._columns.time_units
        unit = min(units, key=lambda unit: abs(math.log(abs(high) * unit * rate or 1)))
        fits = low * (1 - _CLOCK_TOLERANCE) <= 1 / (unit * rate) <= high * (1 + _CLOCK_TOLERANCE)
        # Stamps that tick more slowly still show a wrong rate later, as jumps.
        if low == 0 or (low > 0 and fits):
            return unit
        raise WheelforceError(
            f"The time column steps by {step:.4g}, which is not the model's "
            f"{rate_text(rate)}; log at that rate, or use 'estimate', which resamples."
        )
