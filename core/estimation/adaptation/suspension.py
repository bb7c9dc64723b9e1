"""The correction for other springs and dampers, and for the wheels under another body."""

from collections.abc import Sequence

import numpy as np

from ...signals.arrays import Floats
from .adapted import Correction, Translation
from .noticing.bands import regress
from .noticing.sensors import NONE
from .noticing.terms import gains_by_term
from .noticing.witnesses import Witnesses
from .stretch import Estimating, Stretch, centred

_PROBED = 4
"""Stretches on which the parent's share is measured."""


def suspension_correction(
    witnesses: Witnesses,
    gains: Floats,
    translation: Translation,
    stretches: Sequence[Stretch],
    estimate: Estimating,
    kept: slice,
) -> Correction:
    """gains: (2, travels), of the springs and of the dampers.

    The further forces move the body too, so the parent has a share of them already: nearly all
    but the diagonal one of a whole vehicle, and little of a lone corner's. That share is measured,
    by taking their accelerations out of the inputs, and only the rest is added.
    """
    sensors, further = witnesses.sensors, gains_by_term(*gains) - 1
    forces = (witnesses.loads * further).reshape(len(witnesses.loads), -1)
    lifting = (witnesses.body * further).reshape(len(witnesses.body), -1)
    lifts, seen = [], []
    liveliest = sorted(stretches, key=lambda each: -each.readings[sensors.bodies[0]].std())
    for stretch in liveliest[:_PROBED]:
        readings = stretch.translated(translation)
        travels = centred([readings[list(sensors.travels)]])
        lift = centred([lifting @ witnesses.terms.of_travels(travels).reshape(further.size, -1)])
        moved = sensors.lifted @ lift
        share = estimate(readings)[1] - estimate(readings - moved)[1] - witnesses.inertia @ moved
        lifts.append(lift[:, kept])
        seen.append(share[:, kept])
    of_terms = forces - regress(centred(seen), centred(lifts), 1e-3) @ lifting
    vertical = np.isin(np.arange(len(forces)), [f for f in sensors.forces if f != NONE])
    of_terms *= vertical[:, None]

    # The wheels are no heavier than the parent's, but it has heard them accelerate more.
    unmixed = np.linalg.inv(translation.mixing) - np.eye(len(translation.shift))
    return Correction(
        of_loads=np.zeros((len(forces), len(forces))),
        of_inputs=witnesses.inertia @ unmixed * vertical[:, None],
        of_terms=of_terms,
        constant=-of_terms @ witnesses.usual.ravel(),
    )
