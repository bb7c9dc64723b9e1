"""Stretches by place: every pass from a surface's entry gate to its exit gate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...errors import WheelforceError
from ...wording import listing
from ..run import Run
from .road_edges import met_at_the_edge
from .stretches import Proposal, Stretch, lettered, numbered, seconds
from .track import Track, position_channels, track_of

GATE_WIDTH = 20.0
"""Metres: a lane, and a few metres of GPS error to either side."""

_CLEAR = 2.0
"""Metres before and behind a gate. A vehicle that stands on it does not pass it again and again."""
_HEADING_OVER = 8.0
"""Metres before and behind a point, over which the direction of travel is taken."""
_LONGEST_OUTAGE = 3.0
"""Seconds without a fix across which the time of a pass is still interpolated."""
_DETOUR = 1.3
"""A pass this many times as long as the surface's usual one has left it on the way."""


@dataclass(frozen=True)
class Gate:
    """A line across the road, in degrees.

    heading: of the vehicle that passes, clockwise from north; None takes that of its nearest pass.
    """

    latitude: float
    longitude: float
    heading: float | None = None


@dataclass(frozen=True)
class Surface:
    """name: the condition of every pass. width: of both gates, in metres."""

    name: str
    entry: Gate
    exit: Gate
    width: float = GATE_WIDTH


class _Pass(NamedTuple):
    """aside: metres from the middles of its gates. distance: metres driven."""

    stretch: Stretch
    aside: float
    distance: float


def gate_at(track: Track, time: float) -> Gate:
    """The gate that the vehicle passes at that second of the recording."""
    east, north = (float(np.interp(time, track.time, row)) for row in (track.east, track.north))
    if math.isnan(east + north) or not track.time[0] - 1 <= time <= track.time[-1] + 1:
        raise WheelforceError(
            f"There is no position at {seconds(time)} s; set the gate where the track is known."
        )
    heading = _heading(track, int(np.abs(track.time - time).argmin()))
    return Gate(*track.degrees(east, north), heading)


def facing(track: Track, gate: Gate) -> float:
    """The gate's heading; for one without, that of the track where it comes nearest."""
    if gate.heading is not None:
        return gate.heading
    east, north = track.metres(gate.latitude, gate.longitude)
    return _heading(track, int(np.nanargmin(np.hypot(track.east - east, track.north - north))))


def surface_of(track: Track, stretch: Stretch) -> Surface:
    """Gates at both ends of a stretch, named by its condition."""
    name = stretch.condition or stretch.name
    return Surface(name, gate_at(track, stretch.start), gate_at(track, stretch.stop))


def surfaces_of(
    track: Track, stretches: Sequence[Stretch], known: Sequence[Surface] = ()
) -> list[Surface]:
    """Gates for these stretches. A pass through gates that are known or made already adds none."""
    return list(dict.fromkeys(_surface_of_each(track, stretches, known)))


def labelled_by_place(run: Run, proposal: Proposal) -> Proposal:
    """Where the run has a position, unlabelled passes over one surface get one condition."""
    stretches = proposal.stretches
    if position_channels(run) is None or any(s.condition or not s.kept for s in stretches):
        return proposal
    try:
        surfaces = _surface_of_each(track_of(run), stretches)
    except WheelforceError:
        return proposal  # A receiver without a fix must not stop a cut that does not need it.
    places = list(dict.fromkeys(surfaces))
    if len(places) == len(surfaces):
        return proposal
    labelled = (
        replace(stretch, condition=lettered("surface", places.index(surface)))
        for stretch, surface in zip(stretches, surfaces, strict=True)
    )
    return replace(proposal, stretches=numbered(labelled, run.name))


def _surface_of_each(
    track: Track, stretches: Sequence[Stretch], known: Sequence[Surface] = ()
) -> list[Surface]:
    surfaces: list[Surface] = []
    passes = [(one.stretch, surface) for surface in known for one in _passes(track, surface)]
    for stretch in sorted(stretches, key=lambda stretch: stretch.start):
        surface = next((own for other, own in passes if _same_drive(stretch, other)), None)
        if surface is None:
            surface = surface_of(track, stretch)
            passes += [(one.stretch, surface) for one in _passes(track, surface)]
        surfaces.append(surface)
    return surfaces


def by_gates(run: Run, track: Track, surfaces: Sequence[Surface]) -> Proposal:
    """Every pass over every surface; none if the run's track lies elsewhere."""
    passes = [_passes(track, surface) for surface in surfaces]
    found, notes = [], []
    for own in passes:
        others = [other for group in passes if group is not own for other in group]
        own = [one for one in own if not any(_in_next_lane(one, other) for other in others)]
        usual = sorted(one.distance for one in own)[(len(own) - 1) // 2] if own else 0.0
        starts = met_at_the_edge(run, track, [one.stretch.start for one in own])
        stops = met_at_the_edge(run, track, [one.stretch.stop for one in own])
        for one, start, stop in zip(own, starts, stops, strict=True):
            direct = one.distance <= _DETOUR * usual + GATE_WIDTH
            stretch = replace(one.stretch, start=start, stop=stop) if start < stop else one.stretch
            found.append(replace(stretch, kept=direct))
            if not direct:
                notes.append(
                    f'Left out: the pass over "{stretch.condition}" from {stretch.where} is '
                    f"{one.distance:,.0f} m long, where the others are {usual:,.0f} m."
                )
    driven = {stretch.condition for stretch in found}
    if missed := [
        f'"{name}"' for name in dict.fromkeys(s.name for s in surfaces) if name not in driven
    ]:
        notes.append(f"The vehicle does not pass both gates of {listing(missed)}.")
    return Proposal(numbered(found, ""), tuple(notes))


def _passes(track: Track, surface: Surface) -> list[_Pass]:
    entries, exits = (
        _crossings(track, gate, surface.width) for gate in (surface.entry, surface.exit)
    )
    known = np.isfinite(track.east)
    steps = np.hypot(np.diff(track.east[known]), np.diff(track.north[known]))
    # What a receiver wanders while the vehicle stands is no distance.
    steps[steps < np.diff(track.time[known])] = 0.0
    odometer, starts = np.r_[0.0, np.cumsum(steps)], [time for time, _ in entries]
    passes, used = [], -1
    for stop, aside in exits:
        # Where both gates are one line, as for whole laps, an exit is not its own entry.
        entry = int(np.searchsorted(starts, stop - 0.5)) - 1
        if entry > used:
            used, (start, before) = entry, entries[entry]
            first, last = np.interp([start, stop], track.time[known], odometer)
            stretch = Stretch(start, stop, condition=surface.name)
            passes.append(_Pass(stretch, before + aside, float(last - first)))
    return passes


def _crossings(track: Track, gate: Gate, width: float) -> list[tuple[float, float]]:
    """The time of each pass in the gate's direction, and its metres from the gate's middle."""
    middle = track.metres(gate.latitude, gate.longitude)
    east, north, heading = track.east - middle[0], track.north - middle[1], facing(track, gate)
    sine, cosine = math.sin(math.radians(heading)), math.cos(math.radians(heading))
    ahead, aside = east * sine + north * cosine, east * cosine - north * sine
    clear = np.flatnonzero(np.abs(ahead) > _CLEAR)
    crossings = []
    for turn in np.flatnonzero((ahead[clear[:-1]] < 0) & (ahead[clear[1:]] > 0)):
        near = np.arange(clear[turn], clear[turn + 1] + 1)
        near = near[np.isfinite(ahead[near])]
        last = np.flatnonzero(ahead[near] <= 0)[-1]
        pair = near[last : last + 2]
        time, offset = (float(np.interp(0, ahead[pair], row[pair])) for row in (track.time, aside))
        if abs(offset) <= width / 2 and np.ptp(track.time[pair]) <= _LONGEST_OUTAGE:
            crossings.append((time, abs(offset)))
    return crossings


def _heading(track: Track, point: int) -> float:
    away = np.hypot(track.east - track.east[point], track.north - track.north[point])
    far = np.flatnonzero(away > _HEADING_OVER)
    before = far[far < point].max(initial=-1)
    after = far[far > point].min(initial=len(away))
    first, last = point if before < 0 else before, point if after == len(away) else after
    east, north = (row[last] - row[first] for row in (track.east, track.north))
    return math.degrees(math.atan2(east, north)) % 360


def _in_next_lane(one: _Pass, other: _Pass) -> bool:
    """Whether both are one drive through gates that lie side by side, and it is the other's."""
    return _same_drive(one.stretch, other.stretch) and other.aside < one.aside


def _same_drive(first: Stretch, second: Stretch) -> bool:
    shared = min(first.stop, second.stop) - max(first.start, second.start)
    return shared > 0.8 * max(first.duration, second.duration)
