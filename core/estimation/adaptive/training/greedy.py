"""Taking sets of columns one at a time, each for the error that it takes off."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ....signals.arrays import Floats

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

LEAST_ERROR = 1e-10


class Greedy:
    """gram: mean products of the candidate columns, then of the loads, less what is explained.

    offers: each (sets, columns), sets of one size. Their sets are counted through.
    """

    def __init__(
        self, gram: Floats, offers: Sequence[Indices], loads: Indices, penalty: float
    ) -> None:
        self.sets = [each for offer in offers for each in offer]
        self._gram, self._offers = gram, [offer for offer in offers if offer.size]
        self._own = [
            gram[offer[:, :, None], offer[:, None]] + penalty * np.eye(offer.shape[1])
            for offer in self._offers
        ]
        self._penalty, self._loads = penalty, loads
        self._cross = gram[:, loads].astype(np.float64)
        self._explained = np.empty((0, len(gram)))
        self.errors = np.maximum(gram[loads, loads].astype(np.float64), LEAST_ERROR)
        self.taken: list[int] = []

    def gains(self) -> Floats:
        """(sets, loads): the share of each load's error that each set would take off."""
        each = [
            explained(own, self._cross[offer])
            for own, offer in zip(self._own, self._offers, strict=True)
        ]
        gains = np.vstack([np.empty((0, len(self.errors))), *each]) / self.errors
        gains[self.taken] = 0
        return gains

    def take(self, index: int) -> None:
        columns, before = self.sets[index], self._explained
        rows = self._gram[columns] - before[:, columns].T @ before
        own = rows[:, columns] + self._penalty * np.eye(len(columns))
        rows = whitening(own) @ rows
        rows[:, np.concatenate([self.sets[each] for each in (*self.taken, index)])] = 0
        self._cross -= rows.T @ rows[:, self._loads]
        self.errors = np.maximum(self.errors - (rows[:, self._loads] ** 2).sum(axis=0), LEAST_ERROR)
        for each, offer in zip(self._own, self._offers, strict=True):
            by_set = rows.T[offer]
            each -= by_set @ by_set.transpose(0, 2, 1)
        self._explained = np.vstack([before, rows])
        self.taken.append(index)


def explained(own: Floats, cross: Floats) -> Floats:
    """(sets, loads) from each set's products with itself and with the loads."""
    return np.asarray((np.linalg.solve(own, cross) * cross).sum(axis=1))


def whitening(gram: Floats) -> Floats:
    """It makes the columns orthonormal, and drops what rounding has left without power."""
    powers, directions = np.linalg.eigh(gram)
    return np.asarray(directions.T / np.sqrt(np.where(powers > 0, powers, np.inf))[:, None])
