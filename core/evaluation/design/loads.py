"""The design loads of a test schedule, from the figures of its runs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ...errors import WheelforceError
from ...estimation.estimate import Status
from ...signals.corners import CORNERS
from ...wording import count, listing, percent
from ..durability.schedule import EQUIVALENT_CYCLES, check_cycles, check_repeats
from ..limits import Limits
from ..scores import ratio
from ..shown_status import shown_status
from .cycles import Counted, Driven, Spectrum, schedule_spectrum
from .peaks import PeakCase, peak_case
from .planes import Plane, schedule_planes
from .run_loads import RunLoads

STATUSES: tuple[Status, ...] = ("ok", "check", "unreliable")

_TOLD_MISSING = 0.01


@dataclass(frozen=True, eq=False)
class DesignLoad:
    """One load over the schedule. static: its mean static load.

    measured: of the runs with a transducer; None if none has one.
    paired: the estimate over those same runs. It is `estimated` where that is all of them.
    damages: of each run with its repeats, counted on its own; 0 for one that is not driven.
    per_km: the damage of a kilometre. by_status: the share of `damages` under each verdict.
    """

    target: str
    unit: str
    corner: str
    component: str
    static: float
    highest: PeakCase
    lowest: PeakCase
    estimated: Spectrum
    measured: Spectrum | None
    paired: Spectrum | None
    damages: tuple[float, ...]
    per_km: float | None
    by_status: Mapping[Status, float]

    @property
    def damage_ratio(self) -> float | None:
        """Estimated over measured, of the runs with a transducer."""
        if self.paired is None or self.measured is None:
            return None
        return ratio(self.paired.damage, self.measured.damage)

    @property
    def by_run(self) -> tuple[float, ...]:
        """Each run's share of the damage. With `between_runs` they add up to 1."""
        return tuple(ratio(damage, self.estimated.damage) or 0.0 for damage in self.damages)

    @property
    def between_runs(self) -> float:
        """The share of the damage that the cycles from one run to the next add."""
        return max(1 - sum(self.by_run), 0.0) if self.estimated.damage else 0.0


@dataclass(frozen=True, eq=False)
class DesignLoads:
    """repeats: of each of `runs`. duration: in seconds. distance: in km, if every run has a speed.

    cycles: of the damage-equivalent loads. notes: what a reader must know to use the figures.
    """

    name: str
    slope: float
    cycles: float
    limits: Limits
    runs: tuple[RunLoads, ...]
    repeats: tuple[float, ...]
    duration: float
    distance: float | None
    loads: Mapping[str, DesignLoad]
    notes: tuple[str, ...]

    @property
    def driven(self) -> list[RunLoads]:
        return [run for run, times in zip(self.runs, self.repeats, strict=True) if times]

    @property
    def peaks(self) -> list[PeakCase]:
        return [peak for load in self.loads.values() for peak in (load.highest, load.lowest)]

    @property
    def corners(self) -> dict[str, tuple[str, ...]]:
        """Corner → its loads, front left first. Those of no corner come last, under a blank."""
        groups = {
            corner: tuple(target for target, load in self.loads.items() if load.corner == corner)
            for corner in (*CORNERS, "")
        }
        return {corner: targets for corner, targets in groups.items() if targets}

    def doubts(self, targets: Sequence[str]) -> list[str]:
        """Those of the notes that speak against these loads' peaks."""
        return list(_doubts([self.loads[target] for target in targets]))

    @property
    def remarks(self) -> list[str]:
        """The other notes."""
        return list(_notes(self.driven, self.loads))

    @cached_property
    def planes(self) -> tuple[Plane, ...]:
        return self.planes_of(list(self.loads))

    def planes_of(self, targets: Sequence[str]) -> tuple[Plane, ...]:
        """Planes cost more than all the rest, so they are made on request."""
        return schedule_planes(self.runs, self.repeats, self.cycles, targets)


def design_loads(
    runs: Sequence[RunLoads],
    repeats: Sequence[float] | None = None,
    cycles: float = EQUIVALENT_CYCLES,
    name: str = "",
    limits: Limits | None = None,
) -> DesignLoads:
    """repeats: one for each run, by default 1; 0 leaves a run out. limits: for a transducer."""
    check_cycles(cycles)
    times = tuple(map(float, [1.0] * len(runs) if repeats is None else repeats))
    if len(times) != len(runs):
        raise WheelforceError(f"There are {len(times)} repeats for {count(len(runs), 'run')}.")
    for run, each in zip(runs, times, strict=True):
        check_repeats(each, run.name)
    driven = {place: run for place, run in enumerate(runs) if times[place]}
    if not driven:
        raise WheelforceError("The test schedule drives no run; give one at least a repeat.")
    first, *others = driven.values()
    if any(run.slope != first.slope for run in others):
        raise WheelforceError("The runs were counted at different slopes; count them at one.")
    targets = [
        target
        for target, load in first.loads.items()
        if all(target in run.loads and run.loads[target].unit == load.unit for run in others)
    ]
    if not targets:
        raise WheelforceError("The runs have no load in common; take one vehicle at a time.")
    known = [times[i] * run.distance for i, run in driven.items() if run.distance is not None]
    distance = sum(known) if len(known) == len(driven) else None
    limits = limits or Limits(slope=first.slope)
    loads = {t: _design_load(t, driven, times, cycles, distance, limits) for t in targets}
    return DesignLoads(
        name=name,
        slope=first.slope,
        cycles=cycles,
        limits=limits,
        runs=tuple(runs),
        repeats=times,
        duration=sum(times[place] * run.duration for place, run in driven.items()),
        distance=distance,
        loads=loads,
        notes=(*_doubts(list(loads.values())), *_notes(list(driven.values()), loads)),
    )


def _design_load(
    target: str,
    driven: Mapping[int, RunLoads],
    repeats: Sequence[float],
    cycles: float,
    distance: float | None,
    limits: Limits,
) -> DesignLoad:
    loads = {place: run.loads[target] for place, run in driven.items()}
    first, slope = next(iter(loads.values())), next(iter(driven.values())).slope

    def spectrum(counts: Mapping[int, Counted]) -> Spectrum:
        parts = [Driven(counted, repeats[i], driven[i].state) for i, counted in counts.items()]
        return schedule_spectrum(parts, slope, cycles)

    counts = {place: load.estimated.counted for place, load in loads.items()}
    measured = {place: load.measured.counted for place, load in loads.items() if load.measured}
    estimated = spectrum(counts)
    paired = estimated if len(measured) == len(counts) else None
    if measured and not paired:
        paired = spectrum({place: counts[place] for place in measured})
    damages = [n * counts[i].alone(slope) if n else 0.0 for i, n in enumerate(repeats)]
    by_status = dict.fromkeys(STATUSES, 0.0)
    for place, load in loads.items():
        shown = shown_status(load.verdict.status, [target] * load.fails(limits))
        by_status[shown.status] += damages[place]
    return DesignLoad(
        target=target,
        unit=first.unit,
        corner=first.corner,
        component=first.component,
        static=sum(load.static for load in loads.values()) / len(loads),
        highest=peak_case(driven, target, "max", limits),
        lowest=peak_case(driven, target, "min", limits),
        estimated=estimated,
        measured=spectrum(measured) if measured else None,
        paired=paired,
        damages=tuple(damages),
        per_km=estimated.damage / distance if distance else None,
        by_status={s: ratio(part, sum(damages)) or 0.0 for s, part in by_status.items()},
    )


def _doubts(loads: Sequence[DesignLoad]) -> Iterator[str]:
    peaks = [peak for load in loads for peak in (load.highest, load.lowest)]
    if doubtful := list(dict.fromkeys(p.load for p in peaks if p.status == "unreliable")):
        yield f"A peak of {listing(doubtful)} is unreliable: do not design to it."
    if differing := list(dict.fromkeys(peak.load for peak in peaks if peak.disagrees)):
        yield f"The transducer disagrees at a peak of {listing(differing)}."


def _notes(runs: Sequence[RunLoads], loads: Mapping[str, DesignLoad]) -> Iterator[str]:
    if gaps := [f"{r.name} ({percent(r.missing)})" for r in runs if r.missing >= _TOLD_MISSING]:
        yield f"Gaps leave no estimate for part of {listing(gaps)}; its loads are not counted."
    if seen := sum(r.fitted_on and any(load.measured for load in r.loads.values()) for r in runs):
        yield (
            f"The model was fitted on {seen} of the {count(len(runs), 'run')}, "
            "which flatters its agreement with the transducer."
        )
    if 0 < len(slow := [run.name for run in runs if run.distance is None]) < len(runs):
        yield f"There is no speed in {listing(slow)}, so the whole schedule has no distance."
    if others := list(dict.fromkeys(t for run in runs for t in run.loads if t not in loads)):
        yield f"Left out, because not every run has it in one unit: {listing(others)}."
