"""The simulated vehicle's campaigns: a small one for the demo, and one of the paper's size."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..progress import Progress, part, silent
from ..signals.arrays import spans
from ..signals.run import Run
from .conditions import CONDITIONS
from .driving import drive
from .example_run import ExampleRun, Leg, Role
from .simulation import INPUTS, RATE, TARGETS, UNITS, record, simulate
from .vehicle import Vehicle

_OFFLINE = ("belgian_40", "gravel_50", "bump_20", "slalom_65", "brake_medium_gravel")
"""As in the paper: two from the first category, and one from each of the others."""
_DEMO_ONLINE = (
    *("belgian_30", "cobbles_50", "country_60", "washboard_35"),
    *("pothole_35", "rail_45", "bends_50", "brake_heavy_asphalt"),
)
_DEMO_LAP = ("gravel_50", "slalom_65", "brake_medium_gravel", "belgian_40", "bump_20")
_LAPS = {
    "lap_1": (
        *("country_60", "gravel_50", "belgian_40", "bump_20"),
        *("cobbles_35", "slalom_50", "brake_medium_gravel", "washboard_45"),
    ),
    "lap_2": (
        *("bends_70", "brake_heavy_asphalt", "rail_45", "belgian_30"),
        *("pothole_25", "gravel_40", "slalom_65", "asphalt_90"),
    ),
}
_AT_ONCE = 20
"""Runs simulated side by side. More would be faster, and take more memory."""


@dataclass(frozen=True)
class _Outing:
    """seconds: in each condition of the route."""

    name: str
    role: Role
    route: tuple[str, ...]
    seconds: float


def demo_runs(
    seed: int = 0, vehicle: Vehicle | None = None, progress: Progress = silent
) -> list[ExampleRun]:
    """Five offline runs of 30 s, eight online runs of 20 s, and a lap through the offline five."""
    outings = [
        *(_Outing(name, "offline", (name,), 30.0) for name in _OFFLINE),
        *(_Outing(name, "online", (name,), 20.0) for name in _DEMO_ONLINE),
        _Outing("lap", "laps", _DEMO_LAP, 8.0),
    ]
    return _drive_all(outings, seed, vehicle or Vehicle(), progress)


def full_campaign(
    seed: int = 0, vehicle: Vehicle | None = None, progress: Progress = silent
) -> list[ExampleRun]:
    """Five offline and 53 online conditions of 40 s, and two laps through eight conditions."""
    outings = [
        *(_Outing(name, "offline", (name,), 40.0) for name in _OFFLINE),
        *(_Outing(name, "online", (name,), 40.0) for name in CONDITIONS if name not in _OFFLINE),
        *(_Outing(name, "laps", route, 10.0) for name, route in _LAPS.items()),
    ]
    return _drive_all(outings, seed, vehicle or Vehicle(), progress)


def _drive_all(
    outings: Sequence[_Outing], seed: int, car: Vehicle, progress: Progress
) -> list[ExampleRun]:
    examples = []
    for start, stop in spans(len(outings), _AT_ONCE):
        batch = outings[start:stop]
        randoms = [np.random.default_rng([seed, zlib.crc32(each.name.encode())]) for each in batch]
        drives = [
            drive([CONDITIONS[name] for name in each.route], each.seconds, car.wheelbase, random)
            for each, random in zip(batch, randoms, strict=True)
        ]
        signals = simulate(car, drives, part(progress, start / len(outings), stop / len(outings)))
        for outing, clean, random in zip(batch, signals, randoms, strict=True):
            name, route, seconds = outing.name, outing.route, outing.seconds
            values = record(car, clean, random).T
            run = Run.from_array(values, INPUTS + TARGETS, RATE, UNITS, name=name, condition=name)
            category = "lap" if len(route) > 1 else CONDITIONS[name].category
            legs = tuple(Leg(c, i * seconds, (i + 1) * seconds) for i, c in enumerate(route))
            examples.append(ExampleRun(run, outing.role, category, legs))
    return examples
