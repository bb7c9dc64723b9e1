"""The simulated vehicle's campaigns: two of one corner, and one of all four."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import WheelforceError
from ..progress import Progress, part, silent
from ..signals.arrays import spans
from ..signals.run import Run
from .conditions import CONDITIONS, STEADY
from .driving import drive
from .example_run import ExampleRun, Leg, Role
from .instruments import ONE_CORNER, RATE, WHOLE_VEHICLE, Instruments, record
from .simulation import simulate
from .vehicle import STATES, Vehicle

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
_WHOLE_ONLINE = (
    *_DEMO_ONLINE,
    *("asphalt_70", "belgian_60", "cobbles_35", "gravel_70", "bump_35", "pothole_15"),
    *("slalom_35", "brake_light_washboard", *STEADY),
)
_OTHER_STATES = (
    *("belgian_30", "cobbles_50", "gravel_70", "washboard_35"),
    *("bump_35", "pothole_35", "bends_50", "brake_heavy_asphalt"),
)
_SHOWN = ("belgian_30", "bump_15")
_DRIVABLE = CONDITIONS | STEADY
_AT_ONCE = 26
"""Runs simulated side by side. More would be faster, and take more memory."""


@dataclass(frozen=True)
class Outing:
    """One run to drive. seconds: in each condition of the route. state: see `ExampleRun`."""

    name: str
    role: Role
    route: tuple[str, ...]
    seconds: float
    state: str = ""


def demo_runs(
    seed: int = 0, vehicle: Vehicle | None = None, progress: Progress = silent
) -> list[ExampleRun]:
    """Five offline runs of 30 s, eight online runs of 20 s, and a lap through the offline five."""
    outings = [
        *(Outing(name, "offline", (name,), 30.0) for name in _OFFLINE),
        *(Outing(name, "online", (name,), 20.0) for name in _DEMO_ONLINE),
        Outing("lap", "laps", _DEMO_LAP, 8.0),
    ]
    return drive_all(outings, seed, vehicle, progress, ONE_CORNER)


def full_campaign(
    seed: int = 0, vehicle: Vehicle | None = None, progress: Progress = silent
) -> list[ExampleRun]:
    """Five offline and 53 online conditions of 40 s, and two laps through eight conditions."""
    outings = [
        *(Outing(name, "offline", (name,), 40.0) for name in _OFFLINE),
        *(Outing(name, "online", (name,), 40.0) for name in CONDITIONS if name not in _OFFLINE),
        *(Outing(name, "laps", route, 10.0) for name, route in _LAPS.items()),
    ]
    return drive_all(outings, seed, vehicle, progress, ONE_CORNER)


def whole_vehicle(
    seed: int = 0,
    vehicle: Vehicle | None = None,
    progress: Progress = silent,
    states: Sequence[str] = tuple(STATES),
) -> list[ExampleRun]:
    """All four corners: five offline runs of 28 s, 20 online runs of 12 s, and a lap.

    states: in each of these, eight of the online conditions, and one offline run of 16 s.
    """
    outings = [
        *(Outing(name, "offline", (name,), 28.0) for name in _OFFLINE),
        *(Outing(name, "online", (name,), 12.0) for name in _WHOLE_ONLINE),
        Outing("lap", "laps", _DEMO_LAP, 8.0),
    ]
    for state in states:
        outings.append(Outing(_OFFLINE[0], "offline", _OFFLINE[:1], 16.0, state))
        outings += [Outing(name, "online", (name,), 12.0, state) for name in _OTHER_STATES]
    return drive_all(outings, seed, vehicle, progress)


def showroom(progress: Progress = silent) -> list[ExampleRun]:
    """The dashboard's demo: a whole vehicle, laden too, and a sister, in as few seconds as will do.

    The sister has one offline run, for which a transducer was lent.
    """
    outings = [
        *(Outing(name, "offline", (name,), 15.0) for name in _OFFLINE),
        *(Outing(name, "online", (name,), 10.0) for name in (*_SHOWN, "circle_left_40")),
        Outing("lap", "laps", _DEMO_LAP[:2] + _DEMO_LAP[3:], 3.5),
        *(Outing(n, "online", (n,), 10.0, state) for state in ("laden", "sister") for n in _SHOWN),
        Outing(_OFFLINE[0], "offline", _OFFLINE[:1], 10.0, "sister"),
    ]
    return drive_all(outings, progress=progress)


def drive_all(
    outings: Sequence[Outing],
    seed: int = 0,
    vehicle: Vehicle | None = None,
    progress: Progress = silent,
    instruments: Instruments = WHOLE_VEHICLE,
) -> list[ExampleRun]:
    """The outings' runs, state by state. Each has a road of its own, from its name and state."""
    examples: list[ExampleRun] = []
    for state in dict.fromkeys(outing.state for outing in outings):
        if state and state not in STATES:
            raise WheelforceError(f'There is no state "{state}"; use {", ".join(STATES)}.')
        car = STATES[state](vehicle or Vehicle()) if state else vehicle or Vehicle()
        chosen = [outing for outing in outings if outing.state == state]
        for start, stop in spans(len(chosen), _AT_ONCE):
            done = len(examples) / len(outings)
            share = part(progress, done, done + (stop - start) / len(outings))
            examples += _drive_together(chosen[start:stop], seed, car, share, instruments)
    return examples


def _drive_together(
    outings: Sequence[Outing], seed: int, car: Vehicle, progress: Progress, instruments: Instruments
) -> list[ExampleRun]:
    keys = [zlib.crc32((each.name + each.state).encode()) for each in outings]
    randoms = [np.random.default_rng([seed, key]) for key in keys]
    drives = [
        drive([_DRIVABLE[name] for name in each.route], each.seconds, car.wheelbase, random)
        for each, random in zip(outings, randoms, strict=True)
    ]
    signals = simulate(car, drives, progress, instruments)
    names, units, examples = instruments.names, instruments.units, []
    for outing, clean, random in zip(outings, signals, randoms, strict=True):
        name, route, seconds = outing.name, outing.route, outing.seconds
        values = record(car, clean, random, instruments).T
        run = Run.from_array(values, names, RATE, units, name=name, condition=name)
        category = "lap" if len(route) > 1 else _DRIVABLE[route[0]].category
        legs = tuple(Leg(c, i * seconds, (i + 1) * seconds) for i, c in enumerate(route))
        examples.append(ExampleRun(run, outing.role, category, legs, outing.state))
    return examples
