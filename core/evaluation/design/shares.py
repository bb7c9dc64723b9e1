"""Which surfaces, categories, runs or states do a schedule's damage."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from ..scores import ratio
from .loads import DesignLoads

Grouping = Literal["surface", "category", "run", "state"]
_GROUPINGS: tuple[Grouping, ...] = ("surface", "category", "state", "run")
BETWEEN_RUNS = "From run to run"

_LAST_NUMBER = re.compile(r"[\s_.-]*\d[\d.]*\s*(km/?h|kph|mph)?$", re.IGNORECASE)


@dataclass(frozen=True)
class Share:
    """A group of runs with their repeats. duration: in seconds. distance: in km.

    places: of its runs, among the schedule's. shares: target → of its damage, from 0 to 1.
    per_km: target → the damage of one of the group's kilometres.
    """

    name: str
    places: tuple[int, ...]
    duration: float
    distance: float | None
    shares: Mapping[str, float]
    per_km: Mapping[str, float | None]


def damage_shares(
    design: DesignLoads, by: Grouping = "surface", targets: Sequence[str] = ()
) -> list[Share]:
    """The most damaging first, for `targets` or all. A load's `between_runs` is the rest."""
    groups: dict[str, list[int]] = {}
    for place, label in enumerate(_labels(design, by)):
        if design.repeats[place]:
            groups.setdefault(label, []).append(place)
    shares = [_share(design, name, places) for name, places in groups.items()]
    return sorted(shares, key=lambda group: -sum(group.shares[t] for t in targets or design.loads))


def groupings(design: DesignLoads) -> list[Grouping]:
    """Those that part the schedule's runs; surfaces and runs always do."""
    return [
        by for by in _GROUPINGS if by in ("surface", "run") or len(set(_labels(design, by))) > 1
    ]


def _labels(design: DesignLoads, by: Grouping) -> list[str]:
    runs = design.runs
    if by == "run":
        return [run.name for run in runs]
    if by != "surface":
        return [getattr(run, by) or f"No {by}" for run in runs]
    # A surface is a condition without the speed or count at its end: belgian_30 and belgian_40.
    surfaces = [_LAST_NUMBER.sub("", run.condition) or run.condition for run in runs]
    # Names such as run_1 and run_2 differ in nothing else.
    return surfaces if len(set(surfaces)) > 1 else [run.condition for run in runs]


def _share(design: DesignLoads, name: str, places: list[int]) -> Share:
    runs = [(design.runs[place], design.repeats[place]) for place in places]
    known = [times * run.distance for run, times in runs if run.distance is not None]
    distance = sum(known) if len(known) == len(runs) else None
    damages = {t: sum(load.damages[place] for place in places) for t, load in design.loads.items()}
    return Share(
        name=name,
        places=tuple(places),
        duration=sum(times * run.duration for run, times in runs),
        distance=distance,
        shares={t: ratio(d, design.loads[t].estimated.damage) or 0.0 for t, d in damages.items()},
        per_km={t: damage / distance if distance else None for t, damage in damages.items()},
    )
