"""Rainflow counting after ASTM E1049, in memory that does not grow with the run."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..scored import Block

Places = NDArray[np.intp]

_FEW_CLOSED = 32
"""A sweep pays while it closes a cycle for this many turns. On a beating sine it does not."""
_FEW_TURNS = 64
"""Fewer are counted sooner one by one than in sweeps."""


@dataclass(frozen=True, eq=False)
class Cycles:
    """Load cycles of one weight: `count` is 1 for closed cycles and 0.5 for the residue.

    turns: (2, cycles), the load where each cycle starts and where it turns back.
    samples: (2, cycles), the sample numbers of those two points.
    """

    turns: NDArray[np.float64]
    samples: NDArray[np.intp]
    count: float

    @property
    def ranges(self) -> NDArray[np.float64]:
        return np.asarray(np.abs(self.turns[1] - self.turns[0]))

    def damage(self, slope: float) -> NDArray[np.float64]:
        """(cycles,): count · range^slope."""
        return self.count * self.ranges**slope


def count_cycles(blocks: Iterable[Block]) -> Iterator[Cycles]:
    """The cycles that each block closes, in no order, and last the residue.

    The two sides of a gap are joined. The load did pass from one to the other, so leaving
    samples out can lose cycles but never adds damage.
    """
    open_index, open_values = np.empty(0, np.intp), np.empty(0)
    for block_index, block_values in blocks:
        turns = _turning_points(block_values)
        index = np.concatenate([open_index, block_index[turns]])
        values = np.concatenate([open_values, block_values[turns]])
        # Where two blocks meet, the load need not turn.
        seam = min(len(open_values) + 2, len(values))
        turns = np.concatenate([_turning_points(values[:seam]), np.arange(seam, len(values))])
        closed, residue = _four_point(values, turns)
        yield Cycles(values[closed], index[closed], 1.0)
        open_index, open_values = index[residue], values[residue]
    moves = np.arange(len(open_values) - 1)
    places = np.array([moves, moves + 1])
    yield Cycles(open_values[places], open_index[places], 0.5)


def _turning_points(values: NDArray[np.float64]) -> Places:
    """Peaks and valleys in turn, both ends included. Of equal neighbours the first counts."""
    moving = values[1:] != values[:-1]
    if not moving.all():
        kept = np.flatnonzero(np.concatenate([[True], moving]))
        return kept[_turning_points(values[kept])]
    rising = values[1:] > values[:-1]
    turning = np.ones(len(values), bool)
    np.not_equal(rising[1:], rising[:-1], out=turning[1:-1])
    return np.flatnonzero(turning)


def _four_point(values: NDArray[np.float64], turns: Places) -> tuple[Places, Places]:
    """(2, cycles) places of the closed cycles, and the places of the residue.

    Two turns close a cycle if they lie within the turns before and after them. Taking one cycle
    out opens no other, so each sweep takes out all that are closed at that moment.
    """
    # With the valleys' sign turned, "within" is one comparison for peaks and valleys alike.
    reach = values[turns]
    if len(turns) > 1:
        reach[int(reach[0] > reach[1]) :: 2] *= -1
    starts, ends = [turns[:0]], [turns[:0]]
    while len(turns) > 3:
        closes = (reach[2:-1] <= reach[:-3]) & (reach[1:-2] <= reach[3:])
        # Of equal ranges in a row, each shares a turn with the next.
        closes[1:] &= ~closes[:-1]
        firsts = closes.nonzero()[0]
        if not len(firsts):
            break
        if len(firsts) * _FEW_CLOSED < len(turns) or len(turns) < _FEW_TURNS:
            pairs, left = _one_by_one(reach.tolist())
            starts.append(turns[pairs[0::2]])
            ends.append(turns[pairs[1::2]])
            turns = turns[left]
            break
        starts.append(turns[1:][firsts])
        ends.append(turns[2:][firsts])
        stays = np.ones(len(turns), bool)
        stays[1:-2] = ~closes
        stays[2:-1] &= ~closes
        left = stays.nonzero()[0]
        turns, reach = turns[left], reach[left]
    return np.concatenate(starts + ends).reshape(2, -1), turns


def _one_by_one(reach: list[float]) -> tuple[Places, Places]:
    """The same count on a stack, in time that grows only with the length."""
    pairs: list[int] = []
    stack: list[int] = []
    for turn, last in enumerate(reach):
        while len(stack) > 2 and reach[stack[-2]] <= last and reach[stack[-1]] <= reach[stack[-3]]:
            pairs += stack[-2:]
            del stack[-2:]
        stack.append(turn)
    return np.array(pairs, np.intp), np.array(stack, np.intp)


def total_damage(blocks: Iterable[Block], slope: float) -> float:
    """Σ count · range^slope over all cycles."""
    return sum(float(cycles.damage(slope).sum()) for cycles in count_cycles(blocks))
