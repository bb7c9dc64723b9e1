"""The numerical example of the paper: a linear quarter car that switches between two conditions."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.signal import cont2discrete

from ..signals.arrays import Floats
from ..signals.run import Run
from .example_run import ExampleRun, Leg, Role

INPUTS = ("Unsprung_Acc", "Sprung_Acc")
AUXILIARY = "Sprung_Acc"
TARGET = "Deflection"
ORDER = 10
WINDOW = 2.0
"""Seconds: 20 samples."""
RATE = 10.0

_SPRUNG, _UNSPRUNG = 300.0, 40.0
_CONDITIONS = {"condition_1": (2e4, 1.8e5, 1.5e3), "condition_2": (4e4, 2e5, 2.5e3)}
"""Spring and tyre in N/m, damper in N·s/m."""
_ROAD_VARIANCE = 0.01
_SNR_DB = 50.0
_RUNS: dict[str, tuple[Role, tuple[str, ...], int]] = {
    "condition_1": ("offline", ("condition_1",), 1000),
    "condition_2": ("offline", ("condition_2",), 1000),
    "switch_1_2": ("online", ("condition_1", "condition_2"), 80),
    "switch_1_2_1": ("online", ("condition_1", "condition_2", "condition_1"), 80),
}
"""Each run's role, its conditions in turn, and the samples of each."""


def quarter_car_runs(seed: int = 0) -> list[ExampleRun]:
    """A training run for each condition, then the two switching scenarios."""
    random = np.random.default_rng(seed)
    examples = []
    for name, (role, conditions, samples) in _RUNS.items():
        road = random.normal(0.0, np.sqrt(_ROAD_VARIANCE), (len(conditions), samples))
        clean = respond(conditions, road)
        noise = clean.std(axis=0) * 10 ** (-_SNR_DB / 20) * random.standard_normal(clean.shape)
        run = Run.from_array(
            clean + noise, (*INPUTS, TARGET), RATE, ("m/s²", "m/s²", "m"), name=name, condition=name
        )
        seconds = samples / RATE
        legs = tuple(Leg(c, i * seconds, (i + 1) * seconds) for i, c in enumerate(conditions))
        examples.append(ExampleRun(run, role, "steady" if len(legs) == 1 else "switching", legs))
    return examples


def respond(conditions: Sequence[str], road: Floats) -> Floats:
    """(samples, 3): the inputs and the target, from rest. The state carries over a switch.

    road: (conditions, samples of each), in m.
    """
    state: Floats = np.zeros(4)
    rows = []
    for condition, heights in zip(conditions, road, strict=True):
        system = _held_system(condition)
        for height in heights:
            state, row = np.split(system @ np.append(state, height), [4])
            rows.append(row)
    return np.array(rows)


@cache
def _held_system(condition: str) -> Floats:
    """[[A, b], [C, d]] under a zero-order hold; the state is each mass's height and speed."""
    spring, tyre, damper = _CONDITIONS[condition]
    sprung = np.array([-spring, -damper, spring, damper]) / _SPRUNG
    unsprung = np.array([spring, damper, -spring - tyre, -damper]) / _UNSPRUNG
    a = np.array([[0, 1, 0, 0], sprung, [0, 0, 0, 1], unsprung])
    b = np.array([[0], [0], [0], [tyre / _UNSPRUNG]])
    c = np.array([unsprung, sprung, [1, 0, -1, 0]])
    d = np.array([[tyre / _UNSPRUNG], [0], [0]])
    a, b, c, d, _ = cont2discrete((a, b, c, d), 1 / RATE, "zoh")
    return np.block([[a, b], [c, d]])
