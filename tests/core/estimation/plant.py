"""Runs of a small switching linear system whose true filters are known."""

import numpy as np
from scipy import signal

from core import Run

NAMES = ["a", "b", "c", "load"]
UNITS = ["g", "g", "mm", "kN"]
RATE = 100.0
STATIC = 4.0
# By condition: how "c" follows "a" and "b", and how the load follows "a", "b" and "c".
COUPLING = [([1.0, 0.5], [0.4, 0.0]), ([0.2, -0.9], [0.0, 0.8])]
PRIMARY = [
    ([1.0, -0.5, 0.2], [0.3, 0.0, 0.1], [0.5, 0, 0]),
    ([2.0, 0, 0], [0, -1.0, 0], [0, 0, 0.4]),
]


def samples(condition, length=3000, seed=0, noise=0.01):
    """(channels, samples)."""
    rng = np.random.default_rng([seed, condition])
    a, b = signal.lfilter([1], [1, -0.6], rng.normal(size=(2, length)))
    b = b + 0.5 * np.roll(a, 2)
    c = sum(signal.lfilter(t, 1, x) for t, x in zip(COUPLING[condition], (a, b), strict=True))
    c = c + 0.2 * rng.normal(size=length)
    load = sum(signal.lfilter(t, 1, x) for t, x in zip(PRIMARY[condition], (a, b, c), strict=True))
    return np.array([a + 1.0, b, c - 20.0, load + STATIC + noise * rng.normal(size=length)])


def as_run(values, name="run", condition=""):
    count = len(values)
    return Run.from_array(
        values.T, NAMES[:count], RATE, UNITS[:count], name=name, condition=condition
    )


def offline():
    return [as_run(samples(0), "soft"), as_run(samples(1), "stiff")]


def lap(length=1000):
    return np.hstack([samples(0, length, seed=7), samples(1, length, seed=7)])
