"""Each load's pick of the shared terms and fine taps."""

from collections.abc import Sequence

import numpy as np

from ....signals.arrays import Floats
from ..regressors import Regressors
from .greedy import Greedy, Indices
from .regression import NOTHING, Pick

_MOST_SETS = 40
_PENALTY = 1e-3
_LEAST_GAIN = 0.002
_CHANCE = 4
"""A column of noise takes one part in the number of rows off the error. This many times that."""


def offers_of(regressors: Regressors) -> tuple[Indices, Indices]:
    """(fine inputs, taps) and (terms, taps), as `Pick` counts the columns."""
    (linear, fine, _), shapes = regressors.ends, regressors.shapes[1:]
    of_fine, of_terms = (np.arange(taps * count).reshape(taps, count).T for taps, count in shapes)
    return of_fine, of_terms + fine - linear


def picked(
    left: Floats, offers: Sequence[Indices], rarities: Floats, load: int, rows: int
) -> list[Pick]:
    """One for each set, in the order taken. left: as `Reduced` has it, the load at that index.

    A set's ridge is the error that remains over the share of the error that it took off.
    """
    greedy = Greedy(left, offers, np.array([load]), _PENALTY * min(100 * left[load, load], 1))
    chance = np.array([_LEAST_GAIN + _CHANCE * len(each) / rows for each in greedy.sets])
    rarities = np.r_[np.ones(len(offers[0])), rarities]
    gains: list[float] = []
    while len(gains) < min(_MOST_SETS, len(greedy.sets)):
        offered = greedy.gains()[:, 0] / rarities
        best = int(np.argmax(offered - chance))
        if offered[best] <= chance[best]:
            break
        gains.append(offered[best])
        greedy.take(best)
    sets = zip((greedy.sets[each] for each in greedy.taken), gains, strict=True)
    return [Pick(each, np.full(len(each), greedy.errors[0] / gain)) for each, gain in sets]


def joined(picks: Sequence[Pick]) -> Pick:
    """Every column that any has, in their order, with the ridge of the first that has it."""
    columns = np.concatenate([pick.columns for pick in (NOTHING, *picks)])
    penalties = np.concatenate([pick.penalties for pick in (NOTHING, *picks)])
    first = np.sort(np.unique(columns, return_index=True)[1])
    return Pick(columns[first], penalties[first])


def within(pick: Pick, columns: int) -> Pick:
    """Its part among the first of the columns."""
    kept = pick.columns < columns
    return Pick(pick.columns[kept], pick.penalties[kept])
