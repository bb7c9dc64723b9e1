"""How the vehicle of some runs differs from the parent's, from their inputs and its weight."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...errors import WheelforceError
from ...numerics.inputs import Inputs
from ...signals.arrays import Floats
from ...wording import listing
from ..offline.plan import Plan
from .adapted import Translation
from .noticing.diagnosis import Diagnosis, diagnose
from .noticing.evidence import Evidence
from .noticing.hearing import Piece, hear, pieces_of
from .noticing.pooling import Gain, Gains
from .noticing.witnesses import Witnesses
from .payload import body_mixing, ride_heights, translation, turning_inertia
from .stretch import Stretch
from .weighing import Weight

# How far all springs, all dampers and each one alone are apt to be from the parent's: on a vehicle
# that is said or seen to differ in them, and on one that is only laden.
_OF_A_SISTER = (0.2, 0.5, 0.1)
_OF_A_PAYLOAD = (0.1, 0.04, 0.03)
_OTHER_INERTIA = 0.04
"""From this difference between the gains in heave and overall, pitch and roll get their own."""


@dataclass(frozen=True, eq=False)
class Found:
    """gains: (2, travels), of the springs and of the dampers. The defaults are for no witnesses.

    overall: the gain of all together, whose spread says how well the runs tell.
    misfit: the share of a whole body's motion that is unexplained, beyond that offline.
    """

    gains: Floats = field(default_factory=lambda: np.ones((2, 0)))
    overall: Gain = field(default_factory=lambda: Gain(1.0, np.inf))
    misfit: float = 0.0


def first_look(
    witnesses: Witnesses, plan: Plan, stretches: Sequence[Stretch]
) -> tuple[Diagnosis, Floats]:
    """What the inputs show by themselves, and how far each travel's rest has moved."""
    pieces, evidence = _heard(witnesses, stretches, Translation.none(len(plan.inputs)))
    noticed = diagnose(witnesses, evidence)
    if sensor := noticed.sensor:
        names = listing([f'"{plan.inputs[index]}"' for index in sensor.channels])
        raise WheelforceError(
            f"In these runs {names} seems to read {sensor.factor:.2f} times the true value, which "
            "is no change of the vehicle; correct its scale, then adapt."
        )
    return noticed, ride_heights(witnesses, pieces)


def identify(
    witnesses: Witnesses, stretches: Sequence[Stretch], weight: Weight, shifts: Floats
) -> tuple[Translation, Found]:
    """The translation for that weight, and what is left to the suspension."""
    bodies = body_mixing(witnesses, weight.corners)
    turned = translation(witnesses, bodies, weight.whole, shifts)
    pieces, evidence = _heard(witnesses, stretches, turned)
    if weight.changed and witnesses.sensors.whole:
        apart = [each.heave / g.value for each in evidence if (g := Gains.of([each]).overall).known]
        if apart and abs(np.median(apart) - 1) > _OTHER_INERTIA:
            heave = Gains.of(evidence).overall.value * float(np.median(apart))
            bodies = turning_inertia(witnesses, pieces, heave) @ bodies
            turned = translation(witnesses, bodies, weight.whole, shifts)
            _, evidence = _heard(witnesses, stretches, turned)
    left = diagnose(witnesses, [replace(each, sag=None) for each in evidence])
    springs, dampers, alone = _OF_A_SISTER if left.changed or not weight.changed else _OF_A_PAYLOAD
    gains = Gains.of(evidence).likeliest(springs, dampers, dampers if left.odd_dampers else alone)
    misfits = [each.misfit for each in evidence if any(each.pull) and witnesses.sensors.whole]
    excess = max(float(np.median(misfits or [0.0])) ** 2 - witnesses.misfit**2, 0.0) ** 0.5
    return turned, Found(np.clip(gains, 0.1, 5.0), Gains.of(evidence).overall, excess)


def _heard(
    witnesses: Witnesses, stretches: Sequence[Stretch], turned: Translation
) -> tuple[list[Piece], list[Evidence]]:
    pieces = [pieces_of(witnesses.terms, turned.of_run(Inputs.of(s.readings))) for s in stretches]
    evidence = [each for own in pieces if (each := hear(witnesses, own))]
    return [piece for own in pieces for piece in own], evidence
