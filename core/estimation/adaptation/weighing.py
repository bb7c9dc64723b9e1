"""From the scales, a transducer or the ride height to the new static loads and mass."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...errors import WheelforceError
from ...signals.arrays import Floats
from ...wording import number
from ..offline.plan import Plan
from .noticing.sensors import NONE
from .noticing.witnesses import Witnesses, sprung_weights

Flags = NDArray[np.bool_]

_PLAUSIBLE = (1 / 3, 4.0)
"""Ratios of a wheel's static load between two states of one kind of vehicle."""
# A load that is this many times its RMS carries the vehicle's weight.
_CARRYING = 0.7
_SAME = 0.02
"""Within this share no mass has changed."""
_ONE_ROAD = 0.025
"""By about this share one road's mean load can differ from that at rest."""


@dataclass(frozen=True, eq=False)
class Weight:
    """static: (targets,). corners: (travels,), the ratio of the sprung mass at each.

    whole: that of the whole mass. weighed: (targets,), whether `static` is from a measurement.
    """

    static: Floats
    corners: Floats
    whole: float
    weighed: Flags

    @property
    def changed(self) -> bool:
        return bool((self.corners != 1).any() or self.whole != 1)


def carrying(static: Floats, load_rms: Floats, witnesses: Witnesses | None) -> Flags:
    """(targets,): whether a load carries the weight, as a wheel's vertical force does."""
    carries = np.abs(static) > _CARRYING * load_rms
    forces = [force for force in witnesses.sensors.forces if force != NONE] if witnesses else []
    return np.asarray(carries & np.isin(np.arange(len(static)), forces) if forces else carries)


def check_scales(plan: Plan, old: Floats, given: Floats, carries: Flags) -> None:
    for index in np.flatnonzero(carries & np.isfinite(given)):
        name, load, unit = plan.targets[index], given[index], plan.units[plan.targets[index]]
        if not _PLAUSIBLE[0] < load / old[index] < _PLAUSIBLE[1]:
            raise WheelforceError(
                f'A static load of {number(load, unit)} for "{name}" is far from the model\'s '
                f"{number(old[index], unit)}; give it in {unit or 'the unit of the model'}, "
                "with the transducer's sign."
            )


def from_transducer(old: Floats, shown: Floats, load_rms: Floats, carries: Flags) -> Floats:
    """(targets,) static loads, from those that a transducer has shown; NaN where it has not.

    One road's mean is not quite the load at rest, so a small difference counts for less. A
    transducer that was zeroed on the ground shows none.
    """
    change = shown - old
    ratio = np.divide(shown, old, out=np.ones(len(old)), where=old != 0)
    zeroed = carries & ~((ratio > _PLAUSIBLE[0]) & (ratio < _PLAUSIBLE[1]))
    doubt = _ONE_ROAD * np.hypot(old, load_rms)
    return np.where(zeroed, np.nan, old + change * change**4 / (change**4 + doubt**4 + 1e-300))


def weigh(
    old: Floats,
    known: Floats,
    carries: Flags,
    witnesses: Witnesses | None,
    noticed: float,
    shifts: Floats,
) -> Weight:
    """known: (targets,) static loads, NaN where there is none.

    noticed: the ratio of the body's mass according to the inputs, for want of a static load.
    shifts: (travels,), of the ride heights, by which that payload is shared among the wheels.
    """
    weighed, static = np.isfinite(known), np.where(np.isfinite(known), known, old)
    sprung = np.where(carries, old, np.nan)
    forces = np.array(witnesses.sensors.forces if witnesses else [], int)
    if witnesses:
        sprung[forces[forces != NONE]] = sprung_weights(witnesses, old)[forces != NONE]
    ratios = 1 + (known - old) / sprung
    usual = float(np.nanmean(ratios)) if np.isfinite(ratios).any() else noticed
    ratios = np.where(np.isfinite(ratios), ratios, usual)
    if np.abs(ratios - 1).max() < _SAME:
        return Weight(static, np.ones(len(forces)), 1.0, weighed)
    if witnesses and NONE not in forces and np.isnan(known[forces]).all():
        shares = witnesses.loads[forces, :, 0] @ (shifts / witnesses.terms.strokes) / sprung[forces]
        if (usual - 1) * shares.mean() > 0:
            ratios[forces] = 1 + (usual - 1) * np.clip(shares / shares.mean(), -0.5, 2.5)
    static = np.where(weighed, static, old + np.nan_to_num((ratios - 1) * sprung))
    carried = np.isfinite(sprung)
    whole = np.abs(static[carried]).sum() / np.abs(old[carried]).sum() if carried.any() else usual
    return Weight(static, np.where(forces != NONE, ratios[forces], usual), float(whole), weighed)
