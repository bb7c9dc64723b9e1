"""Adding up the evidence of runs to gains with their uncertainties."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....signals.arrays import Floats
from .evidence import Evidence

# How far gains stray on an unchanged vehicle, however well a run fits: of all parts together,
# of the springs together (whose share of the force is small), and of each part alone. From road
# to road that averages out. The second row, from the day and the offline runs, does not.
_OF_A_RUN = (0.025, 0.15, 0.05)
_OF_ALL_RUNS = (0.015, 0.05, 0.04)
_OF_THE_MISFIT = 0.06
"""What the forces of wheels without sensors add to the last, for each unit of misfit."""

_UNKNOWN = 0.5
"""A gain with a larger spread says nothing."""
_OUTLIER = 3.0


@dataclass(frozen=True)
class Gain:
    """spread: its standard deviation."""

    value: float
    spread: float

    @property
    def known(self) -> bool:
        return self.spread < _UNKNOWN and self.value > 0

    def distance(self, other: float) -> float:
        """From another gain, in spreads, which grow with a gain."""
        if not self.known:
            return 0.0
        return abs(math.log(self.value / other)) * math.sqrt(self.value) / self.spread


@dataclass(frozen=True, eq=False)
class Gains:
    """Of each corner's spring, then of each damper; as in `Evidence`."""

    information: Floats
    pull: Floats

    @classmethod
    def of(cls, runs: Sequence[Evidence]) -> "Gains":
        """Of runs in one state. One that is far from most others is left out."""
        each = [cls(np.array(r.information), np.array(r.pull))._blurred(*_OF_A_RUN) for r in runs]
        known = [(gains, gain) for gains in each if (gain := gains.overall).known]
        if len(known) > 2:
            usual = float(np.median([gain.value for _, gain in known]))
            each = [gains for gains, gain in known if gain.distance(usual) < _OUTLIER] or each
        total = cls(np.sum([g.information for g in each], 0), np.sum([g.pull for g in each], 0))
        together, springs, alone = _OF_ALL_RUNS
        misfit = float(np.median([run.misfit for run in runs]))
        return total._blurred(math.hypot(together, _OF_THE_MISFIT * misfit), springs, alone)

    @property
    def corners(self) -> int:
        return len(self.pull) // 2

    @property
    def overall(self) -> Gain:
        """If springs and dampers have changed alike, as they seem to under a payload."""
        return self._along(np.ones((1, len(self.pull))))[0]

    @property
    def by_kind(self) -> tuple[Gain, Gain]:
        """Of all springs, and of all dampers."""
        springs, dampers = self._along(self._kinds)
        return springs, dampers

    @property
    def by_damper(self) -> list[Gain]:
        """Of each corner's damper."""
        return self._along(np.vstack([self._kinds[:1], np.eye(len(self.pull))[self.corners :]]))[1:]

    def likeliest(self, springs: float, dampers: float, alone: float) -> Floats:
        """(2, corners), given how far all springs, all dampers and each are apt to be from 1."""
        prior = self._covariance(0.0, springs, alone)
        prior += dampers**2 * np.outer(self._kinds[1], self._kinds[1])
        change = np.linalg.solve(np.eye(len(prior)) + prior @ self.information, prior @ self.pull)
        return np.asarray(1 + change.reshape(2, -1))

    @property
    def _kinds(self) -> Floats:
        return np.repeat(np.eye(2), self.corners, axis=1)

    def _covariance(self, together: float, springs: float, alone: float) -> Floats:
        of_springs = np.outer(self._kinds[0], self._kinds[0])
        return np.asarray(together**2 + springs**2 * of_springs + alone**2 * np.eye(len(self.pull)))

    def _blurred(self, together: float, springs: float, alone: float) -> "Gains":
        blur = np.eye(len(self.pull)) + self.information @ self._covariance(
            together, springs, alone
        )
        return Gains(np.linalg.solve(blur, self.information), np.linalg.solve(blur, self.pull))

    def _along(self, directions: Floats) -> list[Gain]:
        known = directions @ self.information @ directions.T + 1e-6 * np.eye(len(directions))
        covariance = np.linalg.inv(known)
        values, spreads = 1 + covariance @ directions @ self.pull, np.sqrt(np.diag(covariance))
        return [Gain(*pair) for pair in zip(values.tolist(), spreads.tolist(), strict=True)]
