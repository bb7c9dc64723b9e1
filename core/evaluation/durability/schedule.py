"""A test schedule: each run driven a number of times, and the damage of the whole."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import WheelforceError
from ..scores import ratio
from .figures import RunDurability

EQUIVALENT_CYCLES = 1e6
_MOST = 1e12


@dataclass(frozen=True)
class ScheduledRun:
    """damage: of all its repeats. share: of the schedule's damage, from 0 to 1."""

    name: str
    repeats: float
    damage: float
    share: float


@dataclass(frozen=True)
class Schedule:
    """The estimated damage of one load. `runs` are in the order given; `duration` is in seconds.

    equivalent_range: the constant load range, in `unit`, that does `damage` in `cycles` cycles.
    measured_damage, measured_equivalent_range: None unless every driven run has a measured load.
    damage_ratio: estimated over measured, of the driven runs that have a measured load.
    fitted_on: how many driven runs the model was fitted on; they flatter that ratio.
    """

    unit: str
    cycles: float
    duration: float
    damage: float
    equivalent_range: float
    measured_damage: float | None
    measured_equivalent_range: float | None
    damage_ratio: float | None
    fitted_on: int
    runs: tuple[ScheduledRun, ...]


def check_repeats(repeats: float, name: str) -> None:
    if not 0 <= repeats <= _MOST:
        raise WheelforceError(f"The repeats of {name} must be 0 to {_MOST:g}, not {repeats:g}.")


def check_cycles(cycles: float) -> None:
    if not 1 <= cycles <= _MOST:
        raise WheelforceError(f"The equivalent cycles must be 1 to {_MOST:g}, not {cycles:g}.")


def total_schedule(
    runs: Sequence[RunDurability],
    repeats: Sequence[float],
    target: str,
    slope: float,
    cycles: float = EQUIVALENT_CYCLES,
) -> Schedule:
    """Miner's sum. repeats: one for each run. slope: the one that `runs` were assessed with."""
    check_cycles(cycles)
    planned = list(zip(runs, repeats, strict=True))
    for run, times in planned:
        check_repeats(times, run.name)
    damages = [times * run.loads[target].estimated.damage for run, times in planned]
    total = sum(damages)
    driven = [(run, times) for run, times in planned if times]
    scores = [
        (score, times)
        for run, times in driven
        if (score := run.loads[target].score) and score.fit is not None
    ]
    measured = sum(times * score.measured.damage for score, times in scores)
    all_measured = bool(scores) and len(scores) == len(driven)
    return Schedule(
        unit=runs[0].loads[target].unit if runs else "",
        cycles=cycles,
        duration=sum(times * run.duration for run, times in driven),
        damage=total,
        equivalent_range=(total / cycles) ** (1 / slope),
        measured_damage=measured if all_measured else None,
        measured_equivalent_range=(measured / cycles) ** (1 / slope) if all_measured else None,
        damage_ratio=ratio(sum(times * s.estimated.damage for s, times in scores), measured),
        fitted_on=sum(run.fitted_on for run, _ in driven),
        runs=tuple(
            ScheduledRun(run.name, times, damage, damage / total if total else 0.0)
            for (run, times), damage in zip(planned, damages, strict=True)
        ),
    )
