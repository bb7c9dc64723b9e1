"""Choosing one target's taps, terms and ridge by what they gain on held-out rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cholesky, solve_triangular

from ...signals.arrays import Floats
from .regression import (
    RIDGES,
    condition_weights,
    gain,
    importance,
    log_errors,
    mean_square_error,
    solve,
)

Indices = NDArray[np.intp]

_FIRST_RIDGE = 1e-4
_MOST_TERMS = 16
_PATIENCE = 8
_LEAST_GAIN = 0.004
_LEAST_FINE_GAIN = 0.01
_EARLY_FINE_GAIN = 0.04


@dataclass(frozen=True)
class Choice:
    """extras, terms: which of those offered were taken."""

    extras: tuple[int, ...]
    terms: tuple[int, ...]
    ridge: float


@dataclass(frozen=True, eq=False)
class Offer:
    """cells: (groups, parts, size, size), mean products. The other fields index into `size`.

    base: always in the model. terms: (terms, columns).
    extras: further linear columns: the slow ones of all inputs, then the fine ones of each.
    """

    cells: Floats
    base: Indices
    extras: Sequence[Indices]
    terms: Indices
    target: int

    def columns(self, choice: Choice) -> Indices:
        extras = [self.extras[extra] for extra in choice.extras]
        return np.concatenate([self.base, *extras, self.terms[list(choice.terms)].ravel()])

    def cells_of(self, choice: Choice) -> Floats:
        kept = np.append(self.columns(choice), self.target)
        flat = self.cells.reshape(*self.cells.shape[:2], -1)
        taken = flat.take(kept[:, None] * self.cells.shape[-1] + kept, axis=2)
        return np.asarray(taken, np.float64)


def choose(offer: Offer) -> Choice:
    """Greedily: a step is taken only if it lowers the held-out error.

    Fine taps slow every later trial, so they come last, unless they gain so much that terms
    would be taken just to stand in for them.
    """
    search, fine = _Search(offer), range(1, len(offer.extras))
    search.try_ridges()
    while search.try_extras(fine, _EARLY_FINE_GAIN):
        pass
    search.try_terms(_MOST_TERMS // 2)
    search.reweigh()
    search.try_extras([0], _LEAST_GAIN)
    search.try_terms(_MOST_TERMS)
    search.try_extras(fine, _LEAST_FINE_GAIN)
    search.try_ridges()
    return search.choice


class _Search:
    def __init__(self, offer: Offer) -> None:
        self.offer = offer
        self.choice = Choice((), (), _FIRST_RIDGE)
        self.reweigh()

    def reweigh(self) -> None:
        cells = self.offer.cells_of(self.choice)
        self.weights = condition_weights(cells.mean(axis=1), self.choice.ridge)
        self.errors = _held_out_errors(cells, self.weights, self.choice.ridge)

    def attempt(
        self, choice: Choice, cells: Floats | None = None, least: float = _LEAST_GAIN
    ) -> bool:
        cells = self.offer.cells_of(choice) if cells is None else cells
        errors = _held_out_errors(cells, self.weights, choice.ridge)
        better = gain(self.errors, errors, importance(cells)) > least
        if better:
            self.choice, self.errors = choice, errors
        return better

    def try_extras(self, extras: Sequence[int], least: float) -> bool:
        """Whether any was taken."""
        before = self.choice
        for extra in extras:
            if extra not in before.extras:
                self.attempt(replace(self.choice, extras=(*self.choice.extras, extra)), least=least)
        return self.choice != before

    def try_ridges(self) -> None:
        cells, start = self.offer.cells_of(self.choice), RIDGES.index(self.choice.ridge)
        for direction in (RIDGES[start + 1 :], RIDGES[:start][::-1]):
            for ridge in direction:
                if not self.attempt(replace(self.choice, ridge=ridge), cells):
                    break

    def try_terms(self, most: int) -> None:
        parts = self.offer.cells.shape[1]
        shares = np.repeat(self.weights[:, None] / parts, parts, axis=1)
        pooled = np.tensordot(shares.astype(self.offer.cells.dtype), self.offer.cells, 2)
        tried, patience = set(self.choice.terms), _PATIENCE
        while len(self.choice.terms) < most:
            gains = _fitted_gains(self.offer, pooled, self.choice)
            for term in np.argsort(-gains).tolist():
                if term in tried:
                    continue
                if not patience or gains[term] < _LEAST_GAIN:
                    return
                tried.add(term)
                if self.attempt(replace(self.choice, terms=(*self.choice.terms, term))):
                    break
                patience -= 1
            else:
                return


def _held_out_errors(cells: Floats, weights: Floats, ridge: float) -> Floats:
    """(1 or 2, groups): the log error with each part in time held out, then each whole group."""
    groups, parts = cells.shape[:2]
    by_part = np.tensordot(weights, cells, 1)
    everything = by_part.sum(axis=0)
    within = [
        mean_square_error(cells[:, part], solve(everything - by_part[part], ridge))
        for part in range(parts)
    ]
    errors = [np.mean(within, axis=0)]
    if groups > 1:
        errors.append(
            np.array(
                [
                    mean_square_error(own, solve(everything - weight * own, ridge))
                    for weight, own in zip(weights, cells.sum(axis=1), strict=True)
                ]
            )
        )
    return log_errors(errors)


def _fitted_gains(offer: Offer, pooled: Floats, choice: Choice) -> Floats:
    """(terms,): the share of the remaining error that each term would take off the fitted rows."""
    columns, terms, target = offer.columns(choice), offer.terms, offer.target
    rows = pooled[columns].astype(np.float64)
    penalty = max(choice.ridge * pooled[target, target], 1e-6 * rows[:, columns].trace())
    factor = cholesky(rows[:, columns] + penalty * np.eye(len(columns)), lower=True)
    explained = solve_triangular(factor, rows[:, np.append(terms, target)], lower=True).T
    of_terms, of_target = explained[:-1].reshape(*terms.shape, len(columns)), explained[-1]
    own = pooled[terms[:, :, None], terms[:, None]] - of_terms @ of_terms.transpose(0, 2, 1)
    cross = pooled[target, terms] - of_terms @ of_target
    weights = np.linalg.solve(own + penalty * np.eye(terms.shape[1]), cross[:, :, None])[:, :, 0]
    error = max(pooled[target, target] - of_target @ of_target, 1e-12)
    return np.asarray((weights * cross).sum(axis=1) / error)
