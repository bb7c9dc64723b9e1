"""Stretches from a speed channel: what lies between its standstills."""

import re

import numpy as np

from ...errors import WheelforceError
from ...wording import count, listing
from ..binning import thinned
from ..places import joined, true_places
from ..run import Channel, Run
from ..units import factor, is_blank, quantity
from .stretches import Proposal, Stretch, numbered

_RATE = 10.0
_WALKING = 0.7
"""m/s. Below it a vehicle stands; a GPS receiver at rest reads up to about half of that."""
_STANDING_SHARE = 0.04
"""Of the top speed: the same limit for a channel whose unit is not known."""
_SHORTEST_STOP = 3.0
"""Seconds. A locked wheel or the end of a brake test reads zero for less."""
_SHORTEST_MOVE = 2.0
# A manoeuvre is brief, and short beside the drives of its recording.
_MANOEUVRE_SECONDS, _MANOEUVRE_SHARE = 30.0, 0.1

_SPEED = re.compile(r"speed|veloc|vitesse|geschw|(?<![a-z])(?:v|vx|vel|spd|vcar)(?![a-z])", re.I)
_OF_VEHICLE = re.compile(r"^speed$|veh|ground|gps|car", re.I)
_OF_A_PART = re.compile(r"engine|motor|damper|susp|shock|wind|fan|shaft|steer|vert|lat", re.I)


def by_standstills(run: Run, name: str) -> Proposal:
    """The stretches in which the vehicle moves. Manoeuvres are listed, but not kept."""
    speed, moves = _moves(run[name])
    if not moves:
        raise WheelforceError(
            f'"{speed.name}" of {run.label} shows no driving; choose the vehicle\'s speed.'
        )
    distances = np.array([np.nansum(speed.values[first:last]) for first, last in moves])
    ranked = np.sort(distances)
    # Half of the whole distance is driven in moves at least as long as this one.
    usual = ranked[np.searchsorted(np.cumsum(ranked), ranked.sum() / 2)]
    found = []
    for place, distance in zip(moves, distances, strict=True):
        start, stop = (run.origin + speed.start + i / speed.rate for i in place)
        kept = stop - start > _MANOEUVRE_SECONDS or distance > _MANOEUVRE_SHARE * usual
        found.append(Stretch(start, min(stop, run.origin + run.duration), kept=bool(kept)))
    notes = []
    if left := [stretch.where for stretch in found if not stretch.kept]:
        notes.append(
            f"Left out as too short to be a drive: {count(len(left), 'move')}, {listing(left)}."
        )
    if len(found) == 1 and found[0].duration > run.duration - _SHORTEST_STOP:
        notes.append(f'By "{speed.name}" the vehicle never stands, so there is one stretch.')
    return Proposal(numbered(found, run.name), tuple(notes))


def moving_times(run: Run) -> list[tuple[float, float]] | None:
    """The run's own seconds in which it moves; None if it has no speed that tells."""
    for name in speed_channels(run)[:1]:
        speed, moves = _moves(run[name])
        if moves and np.isfinite(speed.values).mean() * speed.duration > 0.9 * run.duration:
            return [(speed.start + a / speed.rate, speed.start + b / speed.rate) for a, b in moves]
    return None


def speed_channels(run: Run) -> list[str]:
    """The channels that may be the vehicle's speed, the likeliest first."""

    def is_speed(channel: Channel) -> bool:
        kind, named = quantity(channel.unit), _SPEED.search(channel.name) is not None
        return kind == "velocity" or (
            named and (is_blank(channel.unit) or kind == "angular velocity")
        )

    found = [c for c in run.channels if is_speed(c) and not _OF_A_PART.search(c.name)]
    found.sort(key=lambda c: (quantity(c.unit) != "velocity", not _OF_VEHICLE.search(c.name)))
    return [channel.name for channel in found]


def _moves(channel: Channel) -> tuple[Channel, list[list[int]]]:
    """The speed's magnitude at about 10 Hz, and the places in it at which the vehicle moves."""
    from scipy.ndimage import median_filter

    speed = thinned(channel, _RATE)
    known = np.isfinite(speed.values)
    if not known.any():
        return speed, []
    # A missing speed is no standstill: it is taken to change evenly across the gap.
    places = np.arange(len(known))
    values = np.interp(places, places[known], np.abs(speed.values[known]), left=0, right=0)
    values = median_filter(values, int(speed.rate / 4) * 2 + 1, mode="nearest")
    to_si = factor(channel.unit, "m/s")
    limit = _WALKING / to_si if to_si else _STANDING_SHARE * float(np.quantile(values, 0.999))
    moves = joined([true_places(values > limit)], within=int(_SHORTEST_STOP * speed.rate))
    long = [place for place in moves.tolist() if place[1] - place[0] >= _SHORTEST_MOVE * speed.rate]
    values[~known] = np.nan
    return Channel(speed.name, speed.unit, speed.rate, values, speed.start), long
