"""Stretches of samples: finding them in long channels, and telling a user where they are."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats, spans

Places = NDArray[np.int64]
"""(stretches, 2): the first sample of each stretch and the one after its last, in order."""

NOWHERE: Places = np.empty((0, 2), np.int64)

_MOST_FINDINGS = 12


def true_places(mask: NDArray[np.bool_], offset: int = 0) -> Places:
    """The stretches in which `mask` holds, counted from `offset`."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges.astype(np.int64).reshape(-1, 2) + offset


def joined(parts: Sequence[Places], within: int = 0) -> Places:
    """All stretches in order; those at most `within` samples apart become one."""
    places = np.concatenate([NOWHERE, *parts])
    if len(places) < 2:
        return places
    places = places[np.argsort(places[:, 0], kind="stable")]
    stops = np.maximum.accumulate(places[:, 1])
    apart = places[1:, 0] > stops[:-1] + within
    return np.column_stack([places[np.r_[True, apart], 0], stops[np.r_[apart, True]]])


def places_where(values: Floats, test: Callable[[Floats], NDArray[np.bool_]]) -> Places:
    """The stretches in which `test`, applied sample by sample, holds."""
    return joined([true_places(test(values[a:b]), a) for a, b in spans(len(values))])


def lengths(places: Places) -> NDArray[np.int64]:
    return places[:, 1] - places[:, 0]


def covered(places: Places, start: int, stop: int) -> NDArray[np.bool_]:
    """(stop − start,): whether each sample lies in one of the stretches, which do not overlap."""
    inside = places[(places[:, 1] > start) & (places[:, 0] < stop)].clip(start, stop) - start
    changes = np.zeros(stop - start + 1, np.int8)
    changes[inside[:, 0]] += 1
    changes[inside[:, 1]] -= 1
    return np.cumsum(changes[:-1], dtype=np.int8) > 0


class Cluster(NamedTuple):
    """Neighbouring stretches that one finding reports. start, stop: in seconds of the run.

    origin: the run's start in its recording, whose time the words give.
    """

    start: float
    stop: float
    stretches: int
    samples: int
    origin: float = 0.0

    @property
    def where(self) -> str:
        times = (self.origin + self.start, self.origin + self.stop)
        first, last = (f"{time:.3f}".rstrip("0").rstrip(".") for time in times)
        # These words also stand beside an estimate, whose time counts from the run's start.
        end = "s of the recording" if self.origin else "s"
        if self.stretches > 1:
            return f"in {self.stretches} places from {first} to {last} {end}"
        if self.stop - self.start < 0.05:
            return f"at {first} {end}"
        return f"from {first} to {last} {end}"

    @property
    def amount(self) -> str:
        return "1 sample" if self.samples == 1 else f"{self.samples:,} samples"


def clusters(
    places: Places, rate: float, start: float = 0.0, origin: float = 0.0
) -> Iterator[Cluster]:
    """Each stretch on its own, or where they are many, a dozen groups of neighbours."""
    distances = places[1:, 0] - places[:-1, 1]
    cuts = np.sort(np.argsort(-distances, kind="stable")[: _MOST_FINDINGS - 1]) + 1
    for group in np.split(places, cuts) if len(places) else ():
        first, last = start + int(group[0, 0]) / rate, start + int(group[-1, 1]) / rate
        yield Cluster(first, last, len(group), int(lengths(group).sum()), origin)
