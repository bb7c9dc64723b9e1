"""The vehicle's linear part: eighteen coordinates, their masses, and what joins them.

Each row vector turns the coordinates into one movement; its transpose turns a force along that
movement into forces on the coordinates. x is forward, y left, z up.
"""

from dataclasses import dataclass

import numpy as np

from ..signals.arrays import Floats
from .vehicle import GRAVITY, Vehicle

COORDINATES = 18
_SURGE, _SWAY, _HEAVE, _PITCH, _ROLL, _TORSION = np.eye(COORDINATES)[:6]
_HUBS = np.eye(COORDINATES)[6:].reshape(3, 4, COORDINATES)

LEFT = np.array([1, -1, 1, -1])[:, None]
"""For each corner: 1 on the left, −1 on the right."""

_TOP_MOUNT = 0.3
"""Metres from the centre of mass up to the body's accelerometer."""
_CAMBER_GAIN = 0.5
"""Radians that the knuckle leans per metre of travel."""


@dataclass(frozen=True)
class Chassis:
    """mass: (18,). stiffness, damping: (18, 18). All others are rows of 18.

    travel: 4 rows, each corner's suspension, positive in bump.
    hub, top_mount: 3 × 4 rows, x, y and z of each wheel and of the body above it.
    hub_tilt, body_tilt: 3 × 4 rows, the share of gravity that leaning puts on each sensor axis.
    inertia: 2 rows, the forces per unit of the vehicle's acceleration in x and y.
    """

    mass: Floats
    stiffness: Floats
    damping: Floats
    travel: Floats
    hub: Floats
    top_mount: Floats
    hub_tilt: Floats
    body_tilt: Floats
    inertia: Floats


def assemble(car: Vehicle) -> Chassis:
    """Pitch is nose up and roll is left side up. The corners are FL, FR, RL and RR."""
    ahead = np.array([car.front_axle, car.front_axle, -car.rear_axle, -car.rear_axle])[:, None]
    front = np.sign(ahead)
    corners = _HEAVE + ahead * _PITCH + LEFT * car.track / 2 * _ROLL + front * LEFT * _TORSION
    travel = _HUBS[2] - corners
    below = car.mass_height - car.radius
    fore_aft = _HUBS[0] - (_SURGE + below * _PITCH) + car.recession * travel
    side = _HUBS[1] - (_SWAY + below * _ROLL) - car.scrub * LEFT * travel

    body, wheel = car.body_mass, car.wheel_mass
    pitch, roll = body * car.pitch_radius**2, body * car.roll_radius**2
    mass = np.array([body, body, body, pitch, roll, body, *[wheel] * 12])

    def mode(
        row: Floats, stiffness: float, moved: float, ratio: float
    ) -> tuple[Floats, float, float]:
        return row, stiffness, 2 * ratio * (stiffness * moved) ** 0.5

    links = [
        *((row, car.spring, 0.0) for row in travel),
        (travel[0] - travel[1], car.anti_roll, 0.0),
        (travel[2] - travel[3], car.anti_roll / 2, 0.0),
        *(mode(row, car.fore_aft_bushing, wheel, car.bushing_damping) for row in fore_aft),
        *(mode(row, car.side_bushing, wheel, car.bushing_damping) for row in side),
        mode(_TORSION, body * (2 * np.pi * car.torsion_hz) ** 2, body, 0.04),
    ]
    # The coordinates move with the vehicle, so each mass feels its own inertia. The tyres answer
    # at the road, a radius below the hubs, and the links pass that moment to the body.
    inertia = [
        (body + 4 * wheel) * car.radius * turn - body * shift - wheel * hubs.sum(axis=0)
        for turn, shift, hubs in ((_PITCH, _SURGE, _HUBS[0]), (_ROLL, _SWAY, _HUBS[1]))
    ]
    each = np.ones((4, 1))
    lean = _ROLL - _CAMBER_GAIN * LEFT * travel
    return Chassis(
        mass=mass,
        stiffness=np.sum([k * np.outer(row, row) for row, k, _ in links], axis=0),
        damping=np.sum([c * np.outer(row, row) for row, _, c in links], axis=0),
        travel=travel,
        hub=_HUBS,
        top_mount=np.array(
            [
                _SURGE - _TOP_MOUNT * _PITCH + 0.15 * LEFT * _TORSION,
                _SWAY - _TOP_MOUNT * _ROLL - 0.5 * front * _TORSION,
                corners,
            ]
        ),
        hub_tilt=GRAVITY * np.array([each * _PITCH, lean, 0 * lean]),
        body_tilt=GRAVITY * np.array([each * _PITCH, each * _ROLL, 0 * lean]),
        inertia=np.array(inertia),
    )
