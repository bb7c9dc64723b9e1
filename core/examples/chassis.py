"""The vehicle's linear part: twelve coordinates, their masses, and what joins them.

Each row vector turns the coordinates into one movement; its transpose turns a force along that
movement into forces on the coordinates. x is forward, y left, z up.
"""

from dataclasses import dataclass

import numpy as np

from ..signals.arrays import Floats
from .vehicle import GRAVITY, Vehicle

COORDINATES = 12
_SURGE, _SWAY, _HEAVE, _PITCH, _ROLL, _TORSION, _WHEEL_X, _WHEEL_Y = np.eye(COORDINATES)[:8]
_WHEELS_Z = np.eye(COORDINATES)[8:]

_PATH_HZ = 1.2
"""The other three tyres hold the body on its path like a damped spring of this frequency."""
_TOP_MOUNT = 0.3
"""Metres from the centre of mass up to the body's accelerometer."""
_CAMBER_GAIN = 0.5
"""Radians that the knuckle leans per metre of travel."""


@dataclass(frozen=True)
class Chassis:
    """mass: (12,). stiffness, damping: (12, 12). All others are rows of 12.

    travel: 4 rows, each corner's suspension, positive in bump. wheels: 4 rows, their height.
    hub, top_mount: 3 rows each, x, y and z of the front left wheel and of the body above it.
    hub_tilt, body_tilt: 3 rows each, the share of gravity that leaning puts on each sensor axis.
    inertia: 2 rows, the forces per unit of the vehicle's acceleration in x and y.
    surge, sway: the body's x and y at the height of the hubs.
    """

    mass: Floats
    stiffness: Floats
    damping: Floats
    travel: Floats
    wheels: Floats
    hub: Floats
    top_mount: Floats
    hub_tilt: Floats
    body_tilt: Floats
    inertia: Floats
    surge: Floats
    sway: Floats


def assemble(car: Vehicle) -> Chassis:
    """Pitch is nose up and roll is left side up. Only the front left wheel moves in x and y."""
    ahead = np.array([car.front_axle, car.front_axle, -car.rear_axle, -car.rear_axle])[:, None]
    left = np.array([1, -1, 1, -1])[:, None] * car.track / 2
    twist = np.array([1, -1, -1, 1])[:, None]
    corners = _HEAVE + ahead * _PITCH + left * _ROLL + twist * _TORSION
    travel = _WHEELS_Z - corners
    below = car.mass_height - car.radius
    surge, sway = _SURGE + below * _PITCH, _SWAY + below * _ROLL
    fore_aft = _WHEEL_X - surge + car.recession * travel[0]
    side = _WHEEL_Y - sway - car.scrub * travel[0]

    body, wheel = car.body_mass, car.wheel_mass
    pitch, roll = body * car.pitch_radius**2, body * car.roll_radius**2
    mass = np.array([body, body, body, pitch, roll, body, *[wheel] * 6])

    def mode(
        row: Floats, stiffness: float, moved: float, ratio: float
    ) -> tuple[Floats, float, float]:
        return row, stiffness, 2 * ratio * (stiffness * moved) ** 0.5

    path = body * (2 * np.pi * _PATH_HZ) ** 2
    links = [
        *((row, car.spring, 0.0) for row in travel),
        (travel[0] - travel[1], car.anti_roll, 0.0),
        (travel[2] - travel[3], car.anti_roll / 2, 0.0),
        mode(fore_aft, car.fore_aft_bushing, wheel, car.bushing_damping),
        mode(side, car.side_bushing, wheel, car.bushing_damping),
        mode(_TORSION, body * (2 * np.pi * car.torsion_hz) ** 2, body, 0.04),
        mode(_SURGE, path, body, 0.7),
        mode(_SWAY, path, body, 0.7),
    ]
    lean = _ROLL - _CAMBER_GAIN * travel[0]
    return Chassis(
        mass=mass,
        stiffness=np.sum([k * np.outer(row, row) for row, k, _ in links], axis=0),
        damping=np.sum([c * np.outer(row, row) for row, _, c in links], axis=0),
        travel=travel,
        wheels=_WHEELS_Z,
        hub=np.array([_WHEEL_X, _WHEEL_Y, _WHEELS_Z[0]]),
        top_mount=np.array(
            [
                _SURGE - _TOP_MOUNT * _PITCH + 0.15 * _TORSION,
                _SWAY - _TOP_MOUNT * _ROLL - 0.5 * _TORSION,
                corners[0],
            ]
        ),
        hub_tilt=GRAVITY * np.array([_PITCH, lean, 0 * lean]),
        body_tilt=GRAVITY * np.array([_PITCH, _ROLL, 0 * lean]),
        inertia=body * car.mass_height * np.array([_PITCH, _ROLL]),
        surge=surge,
        sway=sway,
    )
