"""Two loads together over a schedule: their envelope, and the damage in each direction."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .cycles import Array, Driven, schedule_damage
from .outline import outline
from .run_loads import ANGLES, RunLoads, Trace


@dataclass(frozen=True, eq=False)
class Envelope:
    """The corners of a convex outline, counter-clockwise.

    places: of each corner's run, among the schedule's runs. times: in seconds of that run.
    """

    x: Array
    y: Array
    places: NDArray[np.intp]
    times: Array


@dataclass(frozen=True, eq=False)
class Polar:
    """damage: of x · cos(angle) + y · sin(angle), for each of `angles` in degrees.

    critical: the direction of most damage, from 0 up to 180 degrees, between those counted.
    equivalent_range: the damage-equivalent load range in that direction.
    """

    angles: Array
    damage: Array
    critical: float
    equivalent_range: float


@dataclass(frozen=True, eq=False)
class Plane:
    """x, y: targets, both in `unit`.

    measured_envelope, measured_polar: of the runs that have both loads measured; None if none has.
    paired_polar: the estimate over those same runs. It is `polar` where that is all of them.
    """

    x: str
    y: str
    unit: str
    corner: str
    envelope: Envelope
    measured_envelope: Envelope | None
    polar: Polar
    measured_polar: Polar | None
    paired_polar: Polar | None


def schedule_planes(
    runs: Sequence[RunLoads], repeats: Sequence[float], cycles: float, targets: Sequence[str]
) -> tuple[Plane, ...]:
    """The planes of `targets` that every driven run has."""
    driven = {
        place: {(plane.x, plane.y): plane for plane in run.planes}
        for place, run in enumerate(runs)
        if repeats[place]
    }
    first = next(iter(driven))

    def polar(traces: dict[int, Trace]) -> Polar:
        def damage(way: int) -> float:
            counts = [
                Driven(t.directions[way], repeats[i], runs[i].state) for i, t in traces.items()
            ]
            return schedule_damage(counts, runs[first].slope)

        return _polar(np.array([*map(damage, range(len(ANGLES)))]), runs[first].slope, cycles)

    planes = []
    for x, y in driven[first]:
        if x not in targets or y not in targets or any((x, y) not in of for of in driven.values()):
            continue
        estimated = {place: of[x, y].estimated for place, of in driven.items()}
        measured = {place: trace for place, of in driven.items() if (trace := of[x, y].measured)}
        whole = polar(estimated)
        paired = whole if len(measured) == len(estimated) else None
        if measured and not paired:
            paired = polar({place: estimated[place] for place in measured})
        planes.append(
            Plane(
                x=x,
                y=y,
                unit=runs[first].loads[x].unit,
                corner=runs[first].loads[x].corner,
                envelope=_envelope(estimated),
                measured_envelope=_envelope(measured) if measured else None,
                polar=whole,
                measured_polar=polar(measured) if measured else None,
                paired_polar=paired,
            )
        )
    return tuple(planes)


def _envelope(traces: dict[int, Trace]) -> Envelope:
    points = [np.array([t.x, t.y, np.full(len(t.x), i), t.times]) for i, t in traces.items()]
    x, y, places, times = outline([np.hstack(points)])
    return Envelope(x, y, places.astype(np.intp), times)


def _polar(damage: Array, slope: float, cycles: float) -> Polar:
    ranges = (damage / cycles) ** (1 / slope)
    top = int(ranges.argmax())
    # The equivalent range varies like a cosine, so a parabola finds its top between two counts.
    before, at, after = ranges[top - 1], ranges[top], ranges[(top + 1) % len(ranges)]
    bend = before - 2 * at + after
    shift = 0.5 * (before - after) / bend if bend < 0 else 0.0
    critical = round(float(ANGLES[top] + shift * ANGLES[1]), 6) % 180
    return Polar(ANGLES, damage, critical, float(at - 0.25 * (before - after) * shift))
