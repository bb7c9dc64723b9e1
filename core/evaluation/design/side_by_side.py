"""Two states, vehicles or test schedules side by side: how much harder is the second?"""

import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...errors import WheelforceError
from ...signals.units import factor
from ...wording import count, listing, percent, ratio_text
from ..scores import ratio
from .loads import DesignLoad, DesignLoads, design_loads
from .run_loads import RunLoads

_ALIKE = 0.005
_MOSTLY = 0.5


@dataclass(frozen=True, eq=False)
class LoadPair:
    """size: turns the second load into the first one's unit.

    damage_ratio: the second's pseudo-damage over the first's, on the comparison's basis.
    load_ratio: the same for the damage-equivalent load.
    measured_ratio: of the measured damage, where every run of both sides has a transducer.
    """

    first: DesignLoad
    second: DesignLoad
    size: float
    damage_ratio: float | None
    load_ratio: float | None
    measured_ratio: float | None

    @property
    def peak_ratio(self) -> float | None:
        """Of the peaks that are largest in size."""
        one, other = (
            max(abs(e.highest.value), abs(e.lowest.value)) for e in (self.first, self.second)
        )
        return ratio(other * self.size, one)


@dataclass(frozen=True, eq=False)
class SideBySide:
    """first, second: as far as they are compared. basis: such as "per kilometre".

    stretch: how many of the second schedule match one of the first, on that basis.
    """

    first: DesignLoads
    second: DesignLoads
    basis: str
    stretch: float
    rows: tuple[LoadPair, ...]

    @property
    def doubt(self) -> str:
        """A sentence where most of the headline's damage is from estimates that are not `ok`."""
        sides = (
            (self.first.name, [row.first for row in self._leading]),
            (self.second.name, [row.second for row in self._leading]),
        )
        names = [
            name
            for name, loads in sides
            if loads and statistics.fmean(load.by_status["ok"] for load in loads) < _MOSTLY
        ]
        return (
            f"Most of that damage of {listing(names)} is from estimates that are not OK; "
            "read their verdicts before you use the ratio."
        ) * bool(names)

    @property
    def _leading(self) -> list[LoadPair]:
        """The vertical forces, or else the first load."""
        rows = [row for row in self.rows if row.damage_ratio and row.load_ratio]
        return [row for row in rows if row.first.component == "Fz"] or rows[:1]

    @property
    def headline(self) -> str:
        rows = self._leading
        if not rows:
            return f"{self.first.name} and {self.second.name} have no damage to compare."
        damage = statistics.geometric_mean(row.damage_ratio or 1.0 for row in rows)
        change = statistics.geometric_mean(row.load_ratio or 1.0 for row in rows) - 1
        load = f"Fz ({len(rows)} wheels)" if rows[1:] else rows[0].first.target
        size = f"{percent(abs(change))} {'higher' if change > 0 else 'lower'}"
        return (
            f"{self.second.name} does {ratio_text(damage)} times the damage of {self.first.name} "
            f"in {load}, {self.basis}: its equivalent load is "
            f"{size if abs(change) >= _ALIKE else 'the same'}."
        )


def compare_schedules(first: DesignLoads, second: DesignLoads) -> SideBySide:
    """Each as a whole, however long it is."""
    return _paired(first, second, "over the whole schedule", 1.0)


def compare_states(first: DesignLoads, second: DesignLoads) -> SideBySide:
    """Like for like, since two states or vehicles are seldom driven equally far.

    Where both drove some of the same conditions, only those count, and the second is driven as
    far in each as the first. Otherwise the damage is compared per kilometre, or per hour.
    """
    theirs = {run.condition for run in second.driven}
    shared = list(dict.fromkeys(r.condition for r in first.driven if r.condition in theirs))
    if not shared:
        if first.distance and second.distance:
            basis = "per kilometre of different roads"
            return _paired(first, second, basis, first.distance / second.distance)
        return _paired(
            first, second, "per hour of different roads", first.duration / second.duration
        )
    runs = [run for run in (*first.driven, *second.driven) if run.condition in shared]
    by_distance = all(run.distance for run in runs)

    def length(design: DesignLoads, condition: str) -> float:
        own = [pair for pair in _planned(design) if pair[0].condition == condition]
        return sum(n * ((run.distance or 0.0) if by_distance else run.duration) for run, n in own)

    scales = {
        condition: length(first, condition) / length(second, condition) for condition in shared
    }
    kept = [times * (run.condition in scales) for run, times in _planned(first)]
    matched = [times * scales.get(run.condition, 0.0) for run, times in _planned(second)]
    basis = f"on the {count(len(shared), 'condition')} that both drove"
    return _paired(_driven(first, kept), _driven(second, matched), basis, 1.0)


def _planned(design: DesignLoads) -> list[tuple[RunLoads, float]]:
    return list(zip(design.runs, design.repeats, strict=True))


def _driven(design: DesignLoads, repeats: Sequence[float]) -> DesignLoads:
    return design_loads(design.runs, repeats, design.cycles, design.name, design.limits)


def _paired(first: DesignLoads, second: DesignLoads, basis: str, stretch: float) -> SideBySide:
    if first.slope != second.slope:
        raise WheelforceError("The two sides were counted at different slopes; count them at one.")
    rows = []
    for one, other, size in _matches(first, second):
        damage = ratio(other.estimated.damage * size**first.slope * stretch, one.estimated.damage)
        load = None if damage is None else damage ** (1 / first.slope)
        measured = None
        if one.measured and other.measured and all(e.paired is e.estimated for e in (one, other)):
            measured = ratio(
                other.measured.damage * size**first.slope * stretch, one.measured.damage
            )
        rows.append(LoadPair(one, other, size, damage, load, measured))
    if not rows:
        raise WheelforceError(
            f"{first.name} has {listing(list(first.loads))} and {second.name} has "
            f"{listing(list(second.loads))}; choose two with a load in common."
        )
    return SideBySide(first, second, basis, stretch, tuple(rows))


def _matches(
    first: DesignLoads, second: DesignLoads
) -> Iterator[tuple[DesignLoad, DesignLoad, float]]:
    """By name, or else by corner and component, as another vehicle's channels have other names."""
    for target, one in first.loads.items():
        alike = [
            other
            for other in second.loads.values()
            if one.component and (other.corner, other.component) == (one.corner, one.component)
        ]
        found = second.loads.get(target) or (alike[0] if len(alike) == 1 else None)
        if found and (size := factor(found.unit, one.unit)):
            yield one, found, size
