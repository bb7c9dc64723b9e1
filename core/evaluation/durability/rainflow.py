"""Rainflow counting after ASTM E1049, in memory that does not grow with the run."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..scored import Block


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
    """The cycles that each block closes, and last the residue.

    The two sides of a gap are joined. The load did pass from one to the other, so leaving
    samples out can lose cycles but never adds damage.
    """
    from pylife.stress.rainflow import FourPointDetector, FullRecorder

    open_index, open_values = np.empty(0, np.intp), np.empty(0)
    for block_index, block_values in blocks:
        # A detector that is fed on keeps every sample since the last turn; a new one that starts
        # from the residue gives the same cycles.
        index = np.concatenate([open_index, block_index])
        values = np.concatenate([open_values, block_values])
        closed = FullRecorder()
        detector = FourPointDetector(closed).process(values)
        places = np.array([closed.index_from, closed.index_to], np.intp)
        yield Cycles(values[places], index[places], 1.0)
        residue = detector.residual_index.astype(np.intp)
        open_index, open_values = index[residue], values[residue]
    moves = np.flatnonzero(np.diff(open_values))
    places = np.array([moves, moves + 1])
    yield Cycles(open_values[places], open_index[places], 0.5)


def total_damage(blocks: Iterable[Block], slope: float) -> float:
    """Σ count · range^slope over all cycles."""
    return sum(float(cycles.damage(slope).sum()) for cycles in count_cycles(blocks))
