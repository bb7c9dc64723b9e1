"""Steps the vehicle through several drives at once, and reads its sensors.

The linear chassis is one matrix product a step. Dampers, friction, stops and tyres are forces
worked out from the state. Every array has the drives on its last axis.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..progress import Progress, silent
from ..signals.arrays import Floats, spans
from .chassis import COORDINATES, Chassis, assemble
from .driving import RUN_UP, STEP_RATE, Drive
from .vehicle import GRAVITY, Vehicle

INPUTS = ("Acc_A_X", "Acc_A_Y", "Acc_A_Z", "Acc_B_X", "Acc_B_Y", "Acc_B_Z", "Susp_Defl")
TARGETS = ("WFT_Fx", "WFT_Fy", "WFT_Fz", "WFT_Mx", "WFT_My", "WFT_Mz")
UNITS = ("g",) * 6 + ("mm",) + ("kN",) * 3 + ("Nm",) * 3
RATE = STEP_RATE / 2

_PER_SI_UNIT = np.array([1 / GRAVITY] * 6 + [1e3] + [1e-3] * 3 + [1.0] * 3)
_STICKING = 0.02
"""The speed, in m/s, at which friction is fully built up."""
_ROLLING_RESISTANCE = 0.012
_RIM_OFFSET = 0.03
"""Metres from the middle of the tread in to the transducer."""
_SPIN_UP = 0.25
"""The share of the tyre's fore-aft shear that reaches the hub as a moment."""


@dataclass(frozen=True)
class _Excitation:
    """A stretch of the drives, as (steps, ..., drives).

    push: 4, the tyres' force on wheels that stood still. applied: 12, forces known in advance.
    demand, incline: 2, the front left tyre's x and y force per unit of load, from the driver and
    from the road.
    """

    push: Floats
    applied: Floats
    demand: Floats
    incline: Floats
    acceleration: Floats
    speed: Floats


def simulate(car: Vehicle, drives: Sequence[Drive], progress: Progress = silent) -> list[Floats]:
    """For each drive, (13, steps) without noise: `INPUTS` and `TARGETS`, in SI units."""
    chassis = assemble(car)
    steps = max(len(drive.speed) for drive in drives)
    state = np.zeros((2 * COORDINATES, len(drives)))
    shear = np.zeros((2, len(drives)))
    signals = np.empty((len(drives), len(UNITS), steps), np.float32)
    for start, stop in spans(steps, STEP_RATE):
        progress(start / steps, "Simulating")
        excitation = _excite(car, chassis, drives, np.arange(start, stop))
        states, contact = _advance(car, chassis, excitation, state, shear)
        state = states[-1]
        signals[:, :, start:stop] = _sense(car, chassis, excitation, states, contact).T
    return [each[:, : len(drive.speed)] for each, drive in zip(signals, drives, strict=True)]


def record(car: Vehicle, signals: Floats, random: np.random.Generator) -> Floats:
    """(13, samples) as a logger stores them: filtered to `RATE`, noisy, offset, in `UNITS`."""
    # A windowed sinc that passes 200 Hz; the end is held, and the start is in the run-up.
    taps = np.sinc(np.arange(-24, 25) * 0.43) * np.kaiser(49, 6.0)
    held = np.pad(signals, ((0, 0), (24, 24)), "edge")
    filtered = np.array([np.convolve(channel, taps / taps.sum(), "valid") for channel in held])
    sampled = filtered[:, round(RUN_UP * STEP_RATE) :: 2]
    body, force = car.accelerometer_noise * GRAVITY, car.transducer_noise
    noise = np.repeat([body, 5 * body, car.deflection_noise, force, force / 3], [3, 3, 1, 3, 3])
    errors = random.standard_normal(sampled.shape) + random.standard_normal((len(noise), 1))
    return np.asarray((sampled + noise[:, None] * errors) * _PER_SI_UNIT[:, None], np.float32)


def _excite(
    car: Vehicle, chassis: Chassis, drives: Sequence[Drive], steps: np.ndarray
) -> _Excitation:
    def gather(field: str) -> Floats:
        """(steps, rows, drives). A drive that has ended holds its last value."""
        rows = [np.atleast_2d(getattr(d, field)).take(steps, axis=1, mode="clip") for d in drives]
        return np.ascontiguousarray(np.array(rows).T)

    speed, slope, acceleration = gather("speed"), gather("slope"), gather("acceleration")
    static = np.array(car.static_loads)[:, None]
    forward, sideways = acceleration[:, 0], acceleration[:, 1]
    # The front wheels drive alone and do most of the braking; side force follows the load.
    axle_share = np.where(forward > 0, 1.0, car.front_braking)
    weight = static.sum()
    transfer = -forward * car.body_mass * car.mass_height / car.wheelbase / 2
    pull = forward / GRAVITY * weight * axle_share / 2
    demand = np.stack([pull / (static[0] + transfer), sideways / GRAVITY], axis=1)
    incline = -np.stack([slope[:, 0] + _ROLLING_RESISTANCE, gather("camber")[:, 0]], axis=1)

    angle = gather("distance")[:, 0] / car.radius
    whirl = car.imbalance * (speed[:, 0] / car.radius) ** 2
    # The coordinates move with the vehicle, so the force that accelerates it is taken off again.
    forces = (
        (chassis.surge, -pull - 0.5 * (static[1:] * slope[:, 1:]).sum(axis=1)),
        (chassis.sway, -static[0] * demand[:, 1]),
        (chassis.inertia[0], forward),
        (chassis.inertia[1], sideways),
        (chassis.hub[0], whirl * np.cos(angle)),
        (chassis.hub[2], whirl * np.sin(angle)),
    )
    applied = np.array([row for row, _ in forces]).T @ np.stack([f for _, f in forces], axis=1)
    push = car.tyre * gather("height") + car.tyre_damping * speed * slope
    return _Excitation(push, applied, demand, incline, acceleration, speed)


def _advance(
    car: Vehicle, chassis: Chassis, excitation: _Excitation, state: Floats, shear: Floats
) -> tuple[Floats, Floats]:
    """Semi-implicit Euler steps from `state`; `shear`, the tyre's own state, changes in place.

    Returns the states (steps + 1, 24, drives), and the front left tyre's forces (steps, 5, drives):
    x, y and z from the road, then the shear within x and y.
    """
    step = 1 / STEP_RATE
    same, nothing = np.eye(COORDINATES), np.zeros((4, COORDINATES))
    kick = np.vstack([step * same, same]) * (step / chassis.mass)
    transition = np.block([[same, step * same], [0 * same, same]])
    transition -= kick @ np.hstack([chassis.stiffness, chassis.damping])
    # Forces of the four struts, the four tyres, and the front left tyre in x and y.
    spread = kick @ np.vstack([-chassis.travel, chassis.wheels, chassis.hub[:2]]).T
    carcass = step * np.array([[car.tyre_fore_aft], [car.tyre_side]]) * chassis.hub[:2]
    observe = np.block(
        [
            [chassis.travel, nothing],
            [nothing, chassis.travel],
            [car.tyre * chassis.wheels, car.tyre_damping * chassis.wheels],
            [nothing[:2], carcass],
        ]
    )
    static = np.array(car.static_loads)[:, None]
    lifted, at_rest = -static, static[0, 0]
    knee = (car.damper_slow - car.damper_fast) * car.damper_knee
    applied = kick @ excitation.applied
    grip = excitation.demand + excitation.incline
    kept = 1 - step * excitation.speed / car.relaxation

    states = np.empty((len(applied) + 1, *state.shape))
    states[0] = state
    forces = np.empty((len(applied), 10, state.shape[1]))
    shears = np.empty((len(applied), *shear.shape))
    for index, force in enumerate(forces):
        seen = observe @ state
        travel, rate = seen[:4], seen[4:8]
        damper = car.damper_fast * rate + knee * np.tanh(rate / car.damper_knee)
        stop = travel - np.minimum(np.maximum(travel, -car.rebound_travel), car.bump_travel)
        force[:4] = (
            damper
            - car.rebound_excess * np.abs(damper)
            + car.friction * np.tanh(rate / _STICKING)
            + car.stop_rate * stop * np.abs(stop)
        )
        np.maximum(excitation.push[index] - seen[8:12], lifted, out=force[4:8])
        shear *= kept[index]
        shear -= seen[12:]
        shears[index] = shear
        force[8:] = (at_rest + force[4]) * (grip[index] + shear / at_rest)
        state = states[index + 1] = transition @ state + spread @ force + applied[index]
    load = at_rest + forces[:, 4:5]
    return states, np.concatenate([forces[:, 8:], load, shears * load / at_rest], axis=1)


def _sense(
    car: Vehicle, chassis: Chassis, excitation: _Excitation, states: Floats, contact: Floats
) -> Floats:
    """(steps, 13, drives)."""
    position = states[:-1, :COORDINATES]
    accelerations = np.diff(states[:, COORDINATES:], axis=0) * STEP_RATE
    carried = np.pad(excitation.acceleration, ((0, 0), (0, 1), (0, 0)))
    body = chassis.top_mount @ accelerations + chassis.body_tilt @ position + carried
    hub = chassis.hub @ accelerations + carried
    travel = chassis.travel[:1] @ position
    # The linkage makes the sensor's travel slightly progressive.
    deflection = car.motion_ratio * travel * (1 + 0.8 * travel)

    rim = car.rim_share * car.wheel_mass
    forces = contact[:, :3] - rim * hub
    forces[:, 2] -= rim * GRAVITY
    along, across, load, shear, _ = contact.transpose(1, 0, 2)
    height = car.radius - load / car.tyre
    offset = _RIM_OFFSET + across / car.tyre_side
    trail = car.trail * np.sqrt(load / car.static_loads[0])
    moments = (
        across * height + load * offset,
        -(load * excitation.demand[:, 0] + _SPIN_UP * shear) * height,
        -across * trail - along * offset,
    )
    knuckle = hub + chassis.hub_tilt @ position
    return np.concatenate([body, knuckle, deflection, forces, np.stack(moments, axis=1)], axis=1)
