"""Two accounts of the forces between the wheels and the body.

The suspension's is a sum of spring and damper terms of each travel. The body's is its mass times
its accelerations. A payload falsifies the second and other springs or dampers the first, so the
two agree only on the vehicle that they were fitted on.
"""

from dataclasses import dataclass, replace

import numpy as np

from ....signals.arrays import Floats
from ...levels.zeros import MEAN_REMOVED
from .bands import RIDE, within
from .sensors import NONE, Sensors
from .terms import SPRING_TERMS, Terms, gains_by_term


@dataclass(frozen=True, eq=False)
class Witnesses:
    """Weights are in the model's units.

    rest: (inputs,), the mean offline readings; NaN for a travel whose level is not known.
    usual: (travels, terms), the mean of each term offline.
    body: (bodies, travels, terms) and body_sway: (bodies, axes) give the body's vertical
        accelerations.
    loads: (targets, travels, terms) is the suspension's part of each load, and
        inertia: (targets, inputs) that of the wheels' own vertical inertia.
    kinematics: (travels, 2, inputs), the hub's and the body's part of a travel's second derivative.
    burden: (travels, terms), a corner's force as a share of the weight that it carries at rest;
        burden_sway: (travels, axes), what turns and braking add to that.
    misfit: as in `Evidence`, of the offline runs.
    gains, sags: the least and the greatest of the offline runs, which may be of several states.
    """

    sensors: Sensors
    terms: Terms
    rest: Floats
    usual: Floats
    body: Floats
    body_sway: Floats
    loads: Floats
    inertia: Floats
    kinematics: Floats
    burden: Floats
    burden_sway: Floats
    misfit: float = 0.0
    gains: tuple[float, float] = (1.0, 1.0)
    sags: tuple[float, float] = (0.0, 0.0)

    def accounts(self, inputs: Floats, terms: Floats) -> tuple[Floats, Floats]:
        """Of the body's vertical accelerations in the band of the ride, from thinned samples.

        inputs: (inputs, samples). terms: (travels, terms, samples).
        Returns the accelerometers' account as (bodies, samples), and the suspension's as
        (2 × travels, bodies, samples): each spring's part, then each damper's.
        """
        parts = [
            self.body[:, :, kind].transpose(1, 0, 2) @ terms[:, kind]
            for kind in (slice(SPRING_TERMS), slice(SPRING_TERMS, None))
        ]
        felt = inputs[list(self.sensors.bodies)] - self.body_sway @ self.sensors.axes @ inputs
        return within(RIDE, felt, self.terms.rate), within(RIDE, np.vstack(parts), self.terms.rate)

    def adapted(self, gains: Floats, masses: Floats) -> "Witnesses":
        """Of a changed vehicle. gains: (2, travels), of its springs and dampers. masses: ratios."""
        by_term = gains_by_term(*gains)
        burden = self.burden * by_term / masses[:, None]
        return replace(self, body=self.body * by_term, loads=self.loads * by_term, burden=burden)


def sprung_weights(witnesses: Witnesses, static: Floats) -> Floats:
    """(travels,): the part of each corner's static load that rests on its spring; NaN if unknown.

    A transducer that was zeroed on the ground does not tell it.
    """
    sensors, weights = witnesses.sensors, []
    for force, hub in zip(sensors.forces, sensors.hubs, strict=True):
        wheel = 0.0 if hub == NONE else abs(witnesses.inertia[force, hub]) / sensors.in_g[hub]
        stroke = abs(witnesses.loads[force, :, 0]).max()
        known = force != NONE and abs(static[force]) > max(2 * wheel, stroke)
        weights.append(static[force] - np.sign(static[force]) * wheel if known else np.nan)
    return np.array(weights)


def has_level(means: Floats, spreads: Floats) -> bool:
    """Whether channels with those means and RMS values have kept their levels."""
    return bool((np.abs(means) > MEAN_REMOVED * spreads).any())
