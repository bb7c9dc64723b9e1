"""Choosing one target's taps, terms and ridge by what they gain on held-out rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, compress, zip_longest

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cholesky
from scipy.linalg.lapack import dtrtri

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
_GAIN_APART = 0.5


@dataclass(frozen=True)
class Choice:
    """extras, terms: which of those offered were taken.

    apart: the conditions are different plants, so the choice was made for each by itself.
    """

    extras: tuple[int, ...]
    terms: tuple[int, ...]
    ridge: float
    apart: bool = False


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

    @property
    def fine(self) -> range:
        """Those of the extras."""
        return range(1, len(self.extras))

    def columns(self, choice: Choice) -> Indices:
        extras = [self.extras[extra] for extra in choice.extras]
        return np.concatenate([self.base, *extras, self.terms[list(choice.terms)].ravel()])

    def cells_of(self, choice: Choice, known: Floats | None = None) -> Floats:
        """known: the cells of a choice whose columns are the first of this one's."""
        kept = np.append(self.columns(choice), self.target)
        first = 0 if known is None else known.shape[-1] - 1
        cells = np.empty((*self.cells.shape[:2], len(kept), len(kept)))
        flat = self.cells.reshape(*self.cells.shape[:2], -1)
        cells[:, :, first:] = flat.take(kept[first:, None] * self.cells.shape[-1] + kept, axis=2)
        if known is not None:
            cells[:, :, :first, :first] = known[:, :, :first, :first]
            cells[:, :, :first, first:] = cells[:, :, first:, :first].swapaxes(2, 3)
        return cells


def choose(offer: Offer) -> Choice:
    """For one model of all conditions, unless a plain FIR filter for each does clearly better.

    Then they are different plants, and what one model gains says nothing of what each needs.
    """
    pooled = _searched(offer)
    if len(offer.cells) == 1:
        return pooled.choice
    alone = [replace(offer, cells=cells[None]) for cells in offer.cells]
    plain = Choice(tuple(offer.fine), (), _FIRST_RIDGE)
    errors = [_held_out_errors(each.cells_of(plain), np.ones(1), plain.ridge) for each in alone]
    if gain(pooled.errors[:1], np.hstack(errors), importance(pooled.cells)) <= _GAIN_APART:
        return pooled.choice
    own = [_searched(each).choice for each in alone]
    in_turn = chain.from_iterable(zip_longest(*(choice.terms for choice in own)))
    return Choice(
        extras=tuple(sorted({extra for choice in own for extra in choice.extras})),
        terms=tuple(dict.fromkeys(term for term in in_turn if term is not None))[:_MOST_TERMS],
        ridge=min(choice.ridge for choice in own),
        apart=True,
    )


def _searched(offer: Offer) -> "_Search":
    """Greedily: a step is taken only if it lowers the held-out error.

    Fine taps slow every later trial, so they come last, unless they gain so much that terms
    would be taken just to stand in for them.
    """
    search, fine = _Search(offer), offer.fine
    search.try_ridges()
    while search.try_extras(fine, _EARLY_FINE_GAIN):
        pass
    search.try_terms(_MOST_TERMS // 2)
    search.reweigh()
    search.try_extras([0], _LEAST_GAIN)
    search.try_terms(_MOST_TERMS)
    search.try_extras(fine, _LEAST_FINE_GAIN)
    search.try_ridges()
    return search


class _Search:
    def __init__(self, offer: Offer) -> None:
        self.offer = offer
        self.choice = Choice((), (), _FIRST_RIDGE)
        self.cells = offer.cells_of(self.choice)
        self.reweigh()

    def reweigh(self) -> None:
        self.weights = condition_weights(self.cells.mean(axis=1), self.choice.ridge)
        self.errors = _held_out_errors(self.cells, self.weights, self.choice.ridge)
        offered = self.offer.cells
        shares = np.repeat(self.weights[:, None] / offered.shape[1], offered.shape[1], axis=1)
        self.pooled = np.tensordot(shares.astype(offered.dtype), offered, 2)

    def attempt(self, choice: Choice, cells: Floats, least: float = _LEAST_GAIN) -> bool:
        errors = _held_out_errors(cells, self.weights, choice.ridge)
        better = gain(self.errors, errors, importance(cells)) > least
        if better:
            self.choice, self.cells, self.errors = choice, cells, errors
        return better

    def try_extras(self, extras: Sequence[int], least: float) -> bool:
        """Whether any was taken. One that gains little even on the fitted rows is not tried."""
        before = self.choice
        left = [extra for extra in extras if extra not in before.extras]
        if not left:
            return False
        sets = np.array([self.offer.extras[extra] for extra in left])
        gains = _fitted_gains(self.offer, self.pooled, before, sets)
        for extra in compress(left, gains > least / 2):
            choice = replace(self.choice, extras=(*self.choice.extras, extra))
            self.attempt(choice, self.offer.cells_of(choice), least)
        return self.choice != before

    def try_ridges(self) -> None:
        start = RIDGES.index(self.choice.ridge)
        for direction in (RIDGES[start + 1 :], RIDGES[:start][::-1]):
            for ridge in direction:
                if not self.attempt(replace(self.choice, ridge=ridge), self.cells):
                    break

    def try_terms(self, most: int) -> None:
        tried, patience = set(self.choice.terms), _PATIENCE
        while len(self.choice.terms) < most:
            gains = _fitted_gains(self.offer, self.pooled, self.choice, self.offer.terms)
            for term in np.argsort(-gains).tolist():
                if term in tried:
                    continue
                if not patience or gains[term] < _LEAST_GAIN:
                    return
                tried.add(term)
                choice = replace(self.choice, terms=(*self.choice.terms, term))
                if self.attempt(choice, self.offer.cells_of(choice, self.cells)):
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


def _fitted_gains(offer: Offer, pooled: Floats, choice: Choice, sets: Indices) -> Floats:
    """For each of (sets, columns), the share of the error that it takes off the fitted rows."""
    columns, target = offer.columns(choice), offer.target
    rows = pooled[columns]
    gram = rows[:, columns].astype(np.float64)
    penalty = max(choice.ridge * pooled[target, target], 1e-6 * gram.trace())
    whitening = dtrtri(cholesky(gram + penalty * np.eye(len(gram))))[0]
    explained = rows.take(np.append(sets, target), axis=1).T @ whitening
    of_sets, of_target = explained[:-1].reshape(*sets.shape, len(columns)), explained[-1]
    own = pooled[sets[:, :, None], sets[:, None]] - of_sets @ of_sets.transpose(0, 2, 1)
    cross = pooled[target, sets] - of_sets @ of_target
    weights = np.linalg.solve(own + penalty * np.eye(sets.shape[1]), cross[:, :, None])[:, :, 0]
    error = max(pooled[target, target] - of_target @ of_target, 1e-12)
    return np.asarray((weights * cross).sum(axis=1) / error)
