"""The samples that count in a score, visited block by block."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..signals.arrays import Floats, release, spans

Block = tuple[NDArray[np.intp], NDArray[np.float64]]
"""Sample numbers in rising order, and the values at them."""

# Short enough that the temporaries of rainflow counting stay in the processor's cache.
_BLOCK = 1 << 16


@dataclass(frozen=True, eq=False)
class Scored:
    """A load without its first `skip` samples, its gaps, and the gaps of its `partner`.

    A measured and an estimated load are each other's partners, so both keep the same samples.
    """

    values: Floats
    skip: int = 0
    partner: Floats | None = None

    def blocks(self) -> Iterator[Block]:
        """The samples as they are. No block is empty."""
        loads = [self.values] if self.partner is None else [self.values, self.partner]
        for start, stop in spans(min(map(len, loads)), _BLOCK):
            first = min(max(start, self.skip), stop)
            index = np.arange(first, stop)
            values = np.asarray(self.values[first:stop], np.float64)
            whole = np.logical_and.reduce([np.isfinite(load[first:stop]) for load in loads])
            if whole.any():
                yield (index, values) if whole.all() else (index[whole], values[whole])
            for load in loads:
                release(load)

    def dynamic(self) -> Iterator[Block]:
        """The samples less their mean."""
        return ((index, values - self.mean) for index, values in self.blocks())

    @cached_property
    def mean(self) -> float:
        # Summing the distance from one sample makes the mean of a constant exact.
        origin, total, count = 0.0, 0.0, 0
        for _, values in self.blocks():
            origin = origin if count else float(values[0])
            total += float((values - origin).sum())
            count += len(values)
        return origin + total / max(count, 1)


def scored_pair(measured: Floats, estimated: Floats, skip: int) -> tuple[Scored, Scored]:
    """The measured and the estimated load, on the samples that both have."""
    return Scored(measured, skip, estimated), Scored(estimated, skip, measured)
