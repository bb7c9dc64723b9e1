"""Turning a laden vehicle's readings into those of the vehicle that the model knows."""

from collections.abc import Sequence

import numpy as np

from ...signals.arrays import Floats
from .adapted import Translation
from .noticing.bands import regress
from .noticing.hearing import Piece, burden_of
from .noticing.witnesses import Witnesses, has_level

# A ride height that is off by less than this share of the offline RMS travel is left alone.
_LEAST_SHIFT = 0.3
_TOWARDS_NO_CHANGE = 0.03


def ride_heights(witnesses: Witnesses, pieces: Sequence[Piece]) -> Floats:
    """(travels,): how far each travel's reading at rest has moved, by a payload or a new zero.

    A run's mean is not that reading, since dampers pump a vehicle up or down on a rough road.
    """
    travels, strokes = list(witnesses.sensors.travels), witnesses.terms.strokes
    means = np.array([piece.means[travels] for piece in pieces])
    if not pieces or np.isnan(witnesses.rest).any() or not has_level(means, strokes):
        return np.zeros(len(travels))
    shifts = []
    for piece, moved in zip(pieces, means - witnesses.rest[travels], strict=True):
        low, at, high = (burden_of(witnesses, piece, step * strokes)[1] for step in (-0.5, 0, 0.5))
        pumped = np.divide(at, high - low, out=np.zeros(len(at)), where=high != low)
        shifts.append(moved + np.clip(pumped, -4, 4) * strokes)
    shift = np.median(shifts, axis=0)
    return np.asarray(shift * (np.abs(shift / strokes).max() > _LEAST_SHIFT))


def body_mixing(witnesses: Witnesses, masses: Floats) -> Floats:
    """(bodies, bodies), from the ratio of the sprung mass at each corner."""
    above = np.array(witnesses.sensors.above)
    return np.diag([masses[above == body].mean() for body in witnesses.sensors.bodies])


def turning_inertia(witnesses: Witnesses, pieces: Sequence[Piece], heave: float) -> Floats:
    """(bodies, bodies): a further mixing, for a payload that lies nearer to the middle of the
    body than its own mass does, or farther out. heave: the suspension's gain.
    """
    accounts = [witnesses.accounts(piece.inputs, piece.terms) for piece in pieces]
    felt = np.hstack([own / own.std() for own, _ in accounts])
    shown = np.hstack([heave * parts.sum(axis=0) / own.std() for own, parts in accounts])
    return np.asarray(np.eye(len(felt)) + regress(shown - felt, felt, _TOWARDS_NO_CHANGE))


def translation(witnesses: Witnesses, bodies: Floats, whole: float, shifts: Floats) -> Translation:
    """Under the same forces a lighter body accelerates more, and takes the hubs with it.

    bodies: the mixing of the body's vertical accelerometers. whole: the ratio of the whole mass.
    """
    sensors, rest = witnesses.sensors, np.nan_to_num(witnesses.rest)
    mixing = np.eye(len(rest)) + (whole - 1) * sensors.swayed
    mixing[:, list(sensors.bodies)] += sensors.lifted @ (bodies - np.eye(len(bodies)))
    shift = rest - mixing @ rest
    shift[list(sensors.travels)] -= shifts
    return Translation(mixing, shift)
