"""Telling an offset from a manoeuvre: a manoeuvre moves several sensors together, in the ways in
which the offline runs move slowly, and an offset moves one alone.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...signals.arrays import Floats

Flags = NDArray[np.bool_]

_BEYOND_CHANCE = 3.5
"""Standard deviations. One sensor in two thousand is past it by chance."""
_BEND = 0.3
_ALIKE = 0.4
"""A payload moves the least of the travels by at least this share of the greatest."""


@dataclass(frozen=True, eq=False)
class Agreement:
    """covariance: (inputs, inputs), of true levels and of the slack in a sensor's zero."""

    covariance: Floats

    def expected(self, levels: Floats, trusted: Flags) -> Floats:
        """(inputs,): the trusted levels, and the others as those bear them out."""
        among = self.covariance[np.ix_(trusted, trusted)]
        return np.asarray(self.covariance[:, trusted] @ np.linalg.solve(among, levels[trusted]))

    def offset(self, levels: Floats, known: Flags, suspect: Flags) -> Flags:
        """Those of the suspects whose levels the other known ones do not bear out, worst first."""
        trusted = known.copy()
        while (trusted & suspect).any():
            precision = np.linalg.inv(self.covariance[np.ix_(trusted, trusted)])
            scores = np.abs(precision @ levels[trusted]) / np.sqrt(precision.diagonal())
            scores *= suspect[trusted]
            if scores.max() <= _BEYOND_CHANCE:
                break
            trusted[np.flatnonzero(trusted)[scores.argmax()]] = False
        return known & ~trusted

    def bent(self, levels: Floats, trusted: Flags, metres: Floats) -> "Agreement":
        """With room for springs that are not linear: in the manoeuvre that the other sensors show,
        the travels that rise, and those that fall, may each go further or less far together.
        """
        travels = self.expected(levels, trusted & (metres == 0)) * (metres > 0)
        sides = _BEND * np.array([np.maximum(travels, 0), np.minimum(travels, 0)])
        return Agreement(self.covariance + sides.T @ sides)

    def payload(self, levels: Floats, known: Flags, metres: Floats) -> Floats:
        """(inputs,): a shift of several travels alike, which no manoeuvre explains; or zeros.

        metres: (inputs,), in one unit of each level; 0 for all but the travels.
        """
        travels, others = known & (metres > 0), known & (metres == 0)
        none = np.zeros(len(levels))
        if travels.sum() < 2:
            return none
        shift = np.where(travels, levels - self.expected(levels, others), 0)
        sizes = np.abs(shift * metres)[travels]
        along = np.sign(shift) * metres
        between = self.covariance[:, others].T @ along
        explained = between @ np.linalg.solve(self.covariance[np.ix_(others, others)], between)
        chance = np.sqrt(along @ self.covariance @ along - explained)
        is_payload = sizes.min() >= _ALIKE * sizes.max() and sizes.sum() > _BEYOND_CHANCE * chance
        return shift if is_payload else none
