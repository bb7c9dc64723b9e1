"""Steps the vehicle through several drives at once.

The linear chassis is one matrix product a step. Dampers, friction, stops and tyres are forces
worked out from the state. Every array has the drives on its last axis.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from ..progress import Progress, silent
from ..signals.arrays import Floats, spans
from .chassis import COORDINATES, LEFT, Chassis, assemble
from .driving import STEP_RATE, Drive
from .instruments import ONE_CORNER, Instruments
from .vehicle import GRAVITY, Vehicle

INPUTS, TARGETS = ONE_CORNER.inputs, ONE_CORNER.targets

_STICKING = 0.02
"""The speed, in m/s, at which friction is fully built up."""
_ROLLING_RESISTANCE = 0.012
_RIM_OFFSET = 0.03
"""Metres from the middle of the tread in to the transducer."""
_SPIN_UP = 0.25
"""The share of the tyre's fore-aft shear that reaches the hub as a moment."""
_RATED_LOAD = 0.018
"""The deflection of a tyre, in m, at the load for which its trail is stated."""
_IMBALANCE_ANGLES = np.array([[0.0], [2.1], [4.4], [0.9]])


@dataclass(frozen=True)
class _Excitation:
    """A stretch of the drives, as (steps, ..., drives).

    push: 4, the tyres' force on wheels that stood still. applied: 18, forces known in advance.
    demand, incline: 2 × 4, each tyre's x and y force per unit of load, from the driver and from
    the road.
    """

    push: Floats
    applied: Floats
    demand: Floats
    incline: Floats
    acceleration: Floats
    speed: Floats


def simulate(
    car: Vehicle,
    drives: Sequence[Drive],
    progress: Progress = silent,
    instruments: Instruments = ONE_CORNER,
) -> list[Floats]:
    """For each drive, (channels, steps) without noise: the instruments' channels, in SI units."""
    chassis = assemble(car)
    signals = [np.empty((len(instruments.names), len(d.speed)), np.float32) for d in drives]
    steps = max(len(drive.speed) for drive in drives)
    going = list(range(len(drives)))
    state: Floats = np.zeros((2 * COORDINATES, len(drives)))
    shear: Floats = np.zeros((2, 4, len(drives)))
    for start, stop in spans(steps, STEP_RATE):
        progress(start / steps, "Simulating")
        still = [len(drives[index].speed) > start for index in going]
        going = list(compress(going, still))
        state, shear = state.compress(still, axis=-1), shear.compress(still, axis=-1)
        excitation = _excite(car, chassis, [drives[i] for i in going], np.arange(start, stop))
        states, contact = _advance(car, chassis, excitation, state, shear)
        state = states[-1]
        sensed = _sense(car, chassis, excitation, states, contact, instruments.corners)
        for index, channels in zip(going, sensed.T, strict=True):
            stretch = signals[index][:, start:stop]
            stretch[:] = channels[: len(stretch), : stretch.shape[1]]
    return signals


def _excite(
    car: Vehicle, chassis: Chassis, drives: Sequence[Drive], steps: np.ndarray
) -> _Excitation:
    def gather(field: str) -> Floats:
        """(steps, rows, drives). A drive that has ended holds its last value."""
        rows = [np.atleast_2d(getattr(d, field)).take(steps, axis=1, mode="clip") for d in drives]
        return np.ascontiguousarray(np.array(rows).T)

    speed, slope, acceleration = gather("speed"), gather("slope"), gather("acceleration")
    static = np.array(car.static_loads)[:, None]
    forward, sideways = acceleration[:, :1], acceleration[:, 1:]
    front = np.array([1, 1, 0, 0])[:, None]
    # The front wheels drive alone and do most of the braking; side force follows the load.
    front_share = np.where(forward > 0, 1.0, car.front_braking)
    pull = forward / GRAVITY * static.sum() * np.where(front, front_share, 1 - front_share) / 2
    raised = car.body_mass * car.mass_height + 4 * car.wheel_mass * car.radius
    load = static - (2 * front - 1) * forward * raised / car.wheelbase / 2
    along = pull / np.maximum(load, 0.1 * static)
    demand = np.stack([along, np.broadcast_to(sideways / GRAVITY, along.shape)], axis=1)
    incline = -np.stack([slope + _ROLLING_RESISTANCE, gather("camber")], axis=1)

    angle = gather("distance") / car.radius + _IMBALANCE_ANGLES
    whirl = car.imbalance * (speed / car.radius) ** 2
    rows = np.vstack([chassis.inertia, chassis.hub[0], chassis.hub[2]])
    applied = rows.T @ np.hstack([acceleration, whirl * np.cos(angle), whirl * np.sin(angle)])
    push = car.tyre * gather("height") + car.tyre_damping * speed * slope
    return _Excitation(push, applied, demand, incline, acceleration, speed)


def _advance(
    car: Vehicle, chassis: Chassis, excitation: _Excitation, state: Floats, shear: Floats
) -> tuple[Floats, Floats]:
    """Semi-implicit Euler steps from `state`; `shear`, the tyres' own state, changes in place.

    Returns the states (steps + 1, 36, drives), and the tyres' forces (steps, 4, 4, drives):
    x, y and z from the road and the shear within x, for each corner.
    """
    step, drives = 1 / STEP_RATE, state.shape[1]
    same, nothing = np.eye(COORDINATES), np.zeros((4, COORDINATES))
    kick = np.vstack([step * same, same]) * (step / chassis.mass)
    transition = np.block([[same, step * same], [0 * same, same]])
    transition -= kick @ np.hstack([chassis.stiffness, chassis.damping])
    along, across, up = chassis.hub
    # Forces of the four struts, then of the four tyres in z, x and y.
    spread = kick @ np.vstack([-chassis.travel, up, along, across]).T

    def full(values: ArrayLike) -> Floats:
        """(4, drives): NumPy is quickest on small arrays of one shape."""
        return np.full((4, drives), np.reshape(values, (-1, 1)), float)

    static, sag = np.array(car.static_loads)[:, None], np.repeat(car.sag, 2)
    observe = np.block(
        [
            [chassis.travel, nothing],
            [nothing, chassis.travel],
            [car.tyre * up, car.tyre_damping * up],
            [nothing, step * car.tyre_fore_aft * along / static],
            [nothing, step * car.tyre_side * across / static],
        ]
    )
    at_rest, lifted, sound = full(static), full(-static), 1 - full(car.wear)
    fast = car.damper_fast * sound
    knee = (car.damper_slow - car.damper_fast) * car.damper_knee * sound**2
    lowest, highest = full(-car.rebound_travel - sag), full(car.bump_travel - sag)
    applied = kick @ excitation.applied
    grip = excitation.demand + excitation.incline
    kept = 1 - step * excitation.speed / car.relaxation

    states = np.empty((len(applied) + 1, *state.shape))
    states[0] = state
    forces = np.empty((len(applied), 4, 4, drives))
    shears = np.empty((len(applied), 4, drives))
    for index, force in enumerate(forces):
        seen = (observe @ state).reshape(5, 4, drives)
        travel, rate = seen[0], seen[1]
        damper = fast * rate + knee * np.tanh(rate / car.damper_knee)
        stop = travel - np.minimum(np.maximum(travel, lowest), highest)
        force[0] = (
            damper
            - car.rebound_excess * np.abs(damper)
            + car.friction * np.tanh(rate / _STICKING)
            + car.stop_rate * stop * np.abs(stop)
        )
        np.maximum(excitation.push[index] - seen[2], lifted, out=force[1])
        shear *= kept[index]
        shear -= seen[3:]
        shears[index] = shear[0]
        force[2:] = (at_rest + force[1]) * (grip[index] + shear)
        state = transition @ state + spread @ force.reshape(16, drives) + applied[index]
        states[index + 1] = state
    load = at_rest + forces[:, 1]
    return states, np.stack([forces[:, 2], forces[:, 3], load, shears * load], axis=1)


def _sense(
    car: Vehicle,
    chassis: Chassis,
    excitation: _Excitation,
    states: Floats,
    contact: Floats,
    corners: int,
) -> Floats:
    """(steps, channels, drives): the 13 channels of each of the first corners, then the speed."""

    def through(rows: Floats, coordinates: Floats) -> Floats:
        """(steps, 3, corners, drives)."""
        moved = rows[:, :corners].reshape(-1, COORDINATES) @ coordinates
        return moved.reshape(len(moved), 3, corners, -1)

    position = states[:-1, :COORDINATES]
    accelerations = np.diff(states[:, COORDINATES:], axis=0) * STEP_RATE
    carried = np.pad(excitation.acceleration, ((0, 0), (0, 1), (0, 0)))[:, :, None]
    # A payload that presses the rear down more than the front raises the nose.
    nose_up = np.array([GRAVITY * (car.sag[1] - car.sag[0]) / car.wheelbase, 0, 0])[:, None, None]
    body = through(chassis.top_mount, accelerations) + through(chassis.body_tilt, position)
    hub = through(chassis.hub, accelerations) + carried
    knuckle = hub + through(chassis.hub_tilt, position) + nose_up
    travel = chassis.travel[:corners] @ position + np.repeat(car.sag, 2)[:corners, None]
    # The linkage makes the sensor's travel slightly progressive.
    deflection = car.motion_ratio * travel * (1 + 0.8 * travel)

    rim = car.rim_share * car.wheel_mass
    contact = contact[:, :, :corners]
    forces = contact[:, :3] - rim * hub
    forces[:, 2] -= rim * GRAVITY
    along, across, load, shear = contact.swapaxes(0, 1)
    height = car.radius - load / car.tyre
    offset = _RIM_OFFSET * LEFT[:corners] + across / car.tyre_side
    trail = car.trail * np.sqrt(load / (_RATED_LOAD * car.tyre))
    moments = (
        across * height + load * offset,
        -(load * excitation.demand[:, 0, :corners] + _SPIN_UP * shear) * height,
        -across * trail - along * offset,
    )
    groups = (body + carried + nose_up, knuckle, deflection[:, None], forces, np.stack(moments, 1))
    by_corner = np.concatenate(groups, axis=1).swapaxes(1, 2)
    return np.hstack([by_corner.reshape(len(position), 13 * corners, -1), excitation.speed])
