"""What the driver and the road do to the vehicle, against time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.fft import irfft, rfft, rfftfreq

from ..signals.arrays import Floats
from .conditions import Condition
from .roads import SPACING, road_piece
from .vehicle import GRAVITY

STEP_RATE = 1024
"""Steps of the simulation per second."""
RUN_UP = 2.0
"""Seconds driven before the recording starts, in which the vehicle settles."""

_SPEED_LOST = 7.0
"""In each stop, in m/s."""
_PICK_UP = 0.2 * GRAVITY


@dataclass(frozen=True)
class Drive:
    """One value per step, in SI units; x is forward, y left, z up.

    acceleration: (2, steps), of the whole vehicle in x and y, with gravity on a grade.
    height, slope: (4, steps), under the front left, front right, rear left and rear right wheel.
    camber: (4, steps), the road's slope to the left under each wheel.
    """

    speed: Floats
    distance: Floats
    acceleration: Floats
    height: Floats
    slope: Floats
    camber: Floats


def drive(
    route: Sequence[Condition], seconds: float, wheelbase: float, random: np.random.Generator
) -> Drive:
    """The run-up, then `seconds` in each condition of the route."""
    steps = [round(seconds * STEP_RATE)] * len(route)
    steps[0] += round(RUN_UP * STEP_RATE)
    legs = list(zip(route, steps, strict=True))
    cruise = _smooth(np.repeat([condition.speed / 3.6 for condition in route], steps), 0.8)
    wander = _smooth(random.standard_normal(len(cruise)), 1.0)
    lost = _smooth(np.concatenate([_speed_lost(*leg, random) for leg in legs]), 0.1)
    speed = cruise * (1 + 0.008 * wander / wander.std()) - lost
    corrections = _smooth(random.standard_normal(len(cruise)), 0.3)
    sideways = _smooth(np.concatenate([_cornering(*leg, random) for leg in legs]), 0.1)
    sideways += 0.008 * GRAVITY * corrections / corrections.std()
    if route[0].standing:
        moving = np.arange(len(speed)) / STEP_RATE - RUN_UP - route[0].standing
        reached = np.minimum(_smooth(_PICK_UP * moving.clip(0), 0.1).clip(0) / speed, 1.0)
        share = _smooth(reached, 0.1).clip(0)
        speed, sideways = share * speed, share * sideways

    distance = np.cumsum(speed) / STEP_RATE
    points = np.diff(np.ceil(distance[np.cumsum(steps) - 1] / SPACING), prepend=0).astype(int)
    pieces = list(zip(route, points, strict=True))
    road = np.hstack([road_piece(condition, n, random) for condition, n in pieces])
    along = np.arange(road.shape[1]) * SPACING
    # Across the tread the surface is uneven too, unrelated to how it is along the road.
    across = np.hstack([road_piece(replace(c, obstacle=""), n, random) for c, n in pieces])
    profiles = (
        road,
        np.gradient(road, SPACING, axis=1),
        0.4 * np.gradient(across, SPACING, axis=1),
    )
    height, slope, camber = (
        np.array([np.interp(distance - back, along, side) for back in (0, wheelbase) for side in p])
        for p in profiles
    )
    grade = _smooth(np.repeat([condition.grade for condition in route], steps), 0.3)
    acceleration = np.array([np.gradient(speed) * STEP_RATE + GRAVITY * grade, sideways])
    return Drive(speed, distance, acceleration, height, slope, camber)


def _speed_lost(condition: Condition, steps: int, random: np.random.Generator) -> Floats:
    """Whole cycles of cruising, braking and picking up speed again."""
    times, lost = [0.0], [0.0]
    while condition.braking:
        braking = _SPEED_LOST / (condition.braking * GRAVITY * random.uniform(0.85, 1.0))
        cycle = times[-1] + np.cumsum([random.uniform(0.3, 0.8), braking, _SPEED_LOST / _PICK_UP])
        if cycle[-1] > steps / STEP_RATE:
            break
        times += cycle.tolist()
        lost += [0.0, _SPEED_LOST, 0.0]
    return np.interp(np.arange(steps) / STEP_RATE, times, lost)


def _cornering(condition: Condition, steps: int, random: np.random.Generator) -> Floats:
    """Left and right in turn; the longer a bend, the longer its acceleration is held."""
    if not condition.weave:
        return np.full(steps, condition.cornering * GRAVITY)
    turns = np.arange(steps) / STEP_RATE / condition.weave * 2
    peaks = random.uniform(0.75, 1.0, int(turns[-1]) + 1)[turns.astype(int)]
    sharpness = condition.weave / 4
    shape = np.tanh(sharpness * np.sin(np.pi * turns)) / np.tanh(sharpness)
    return np.asarray(condition.cornering * GRAVITY * peaks * shape)


def _smooth(values: Floats, seconds: float) -> Floats:
    """A Gaussian blur of that standard deviation, mirrored at the ends."""
    mirrored = np.concatenate([values, values[::-1]])
    gain = np.exp(-2 * (np.pi * seconds * rfftfreq(len(mirrored), 1 / STEP_RATE)) ** 2)
    return np.asarray(irfft(rfft(mirrored) * gain)[: len(values)])
