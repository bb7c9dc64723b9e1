"""Rainflow counts that add up over a test schedule, the cycles from one run to the next included.

A run keeps its closed cycles and its residue: the turning points that close no cycle within it.
Counting the residues one after another gives exactly the cycles that counting the joined runs
would add.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..durability.rainflow import count_cycles
from ..scored import Block
from .packed import Packed

Array = NDArray[np.float64]

_PER_OCTAVE = 32
"""Classes of range. Their borders are the same for every run, so counts add without rebinning."""
_CLASSES = 7 * _PER_OCTAVE
"""A spectrum reaches down to under 1 % of its largest range. Damage counts every cycle."""


@dataclass(frozen=True, eq=False)
class Counted:
    """One load in one run. closed: the pseudo-damage of its closed cycles.

    counts: the closed cycles in each class from `top` downwards; empty where none were asked for.
    """

    closed: float
    residue: Packed
    top: int
    counts: Packed

    def alone(self, slope: float) -> float:
        """The run's own pseudo-damage, with the residue as half cycles."""
        return self.closed + 0.5 * float((np.abs(np.diff(self.residue)) ** slope).sum())


@dataclass(frozen=True)
class Driven:
    """A run's count, and how often the schedule drives it."""

    counted: Counted
    repeats: float
    state: str = ""


@dataclass(frozen=True, eq=False)
class Spectrum:
    """counts: the cycles of at least each of `ranges`, which rise to the largest one.

    equivalent_range: the constant range that does `damage` in the chosen number of cycles.
    """

    ranges: Array
    counts: Array
    damage: float
    equivalent_range: float


def count_run(blocks: Iterable[Block], slope: float, span: float = 0.0) -> Counted:
    """span: the load's maximum less its minimum, if its cycles are to be sorted into classes."""
    top, counts = (_class_of(span), np.zeros(_CLASSES)) if span else (0, np.zeros(0))
    closed, residue = 0.0, np.zeros(0)

    def watched() -> Iterator[Block]:
        nonlocal residue
        for index, values in blocks:
            residue = values[-1:].copy()  # A constant load has no cycle, but it has a level.
            yield index, values

    for cycles in count_cycles(watched()):
        if cycles.count == 1:
            closed += float(cycles.damage(slope).sum())
            if span:
                counts += _in_classes(cycles.ranges, np.ones(cycles.turns.shape[1]), top)
        elif cycles.turns.size:
            residue = np.append(cycles.turns[0], cycles.turns[1, -1])
    return Counted(closed, residue, top, np.trim_zeros(counts, "b"))


def schedule_damage(runs: Sequence[Driven], slope: float) -> float:
    return _damage(runs, *_open_cycles(runs), slope)


def schedule_spectrum(runs: Sequence[Driven], slope: float, cycles: float) -> Spectrum:
    """cycles: of the damage-equivalent load."""
    ranges, weights = _open_cycles(runs)
    damage = _damage(runs, ranges, weights, slope)
    if not ranges.any():
        return Spectrum(np.zeros(0), np.zeros(0), 0.0, 0.0)
    largest = float(ranges.max())
    top = _class_of(largest)
    counts = _in_classes(ranges, weights, top)
    for run in runs:
        below = max(top - run.counted.top, 0)
        own = run.counted.counts[: max(_CLASSES - below, 0)]
        counts[below : below + len(own)] += run.repeats * own
    borders = 2.0 ** ((top - np.arange(_CLASSES)) / _PER_OCTAVE)
    return Spectrum(
        ranges=np.append(borders[::-1], largest),
        counts=np.append(counts.cumsum()[::-1], weights[ranges == largest].sum()),
        damage=damage,
        equivalent_range=(damage / cycles) ** (1 / slope),
    )


def _damage(runs: Sequence[Driven], ranges: Array, weights: Array, slope: float) -> float:
    return sum(run.repeats * run.counted.closed for run in runs) + float(weights @ ranges**slope)


def _open_cycles(runs: Sequence[Driven]) -> tuple[Array, Array]:
    """The ranges and counts of all cycles that close in no single run.

    The schedule is driven in laps, each through every run that still has repeats left. The
    vehicle is loaded once, not in every lap, so one state's laps all come before the next one's.
    """
    found: list[tuple[Array, float]] = []
    whole = []
    for state in dict.fromkeys(run.state for run in runs):
        own = [run for run in runs if run.state == state]
        for done, reached in pairwise(sorted({0.0, *(run.repeats for run in own)})):
            laps = reached - done
            closed, residue = _joined([r.counted.residue for r in own if r.repeats >= reached])
            found.append((closed, laps))
            if laps < 1:
                found.append((np.abs(np.diff(residue)), laps / 2))
                continue
            whole.append(residue)
            if laps > 1:
                # A residue that follows itself closes the same cycles each time, and is left.
                found.append((_joined([residue, residue])[0], laps - 1))
    closed, residue = _joined(whole) if len(whole) != 1 else (np.zeros(0), whole[0])
    found += [(closed, 1.0), (np.abs(np.diff(residue)), 0.5)]
    weights = [np.full(len(ranges), weight) for ranges, weight in found]
    return np.concatenate([ranges for ranges, _ in found]), np.concatenate(weights)


def _joined(residues: Sequence[Array]) -> tuple[Array, Array]:
    """The ranges that close when the residues follow each other, and the residue of that."""
    values = np.concatenate([np.zeros(0), *residues])
    if len(values) < 2:
        return np.zeros(0), values
    closed, halves = count_cycles([(np.arange(len(values)), values)])
    if not halves.turns.size:
        return closed.ranges, values[:1]
    return closed.ranges, np.append(halves.turns[0], halves.turns[1, -1])


def _class_of(size: float) -> int:
    return math.floor(math.log2(size) * _PER_OCTAVE)


def _in_classes(ranges: Array, weights: Array, top: int) -> Array:
    moving = ranges > 0
    below = np.maximum(top - np.floor(np.log2(ranges[moving]) * _PER_OCTAVE), 0).astype(np.intp)
    kept = below < _CLASSES
    return np.bincount(below[kept], weights[moving][kept], _CLASSES).astype(np.float64)
