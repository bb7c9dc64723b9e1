"""A strut on a test rig: a spring, a damper that is harder one way, friction and a stop."""

import numpy as np
from scipy import signal

from core import Run
from core.evaluation.scores import fit_score

RATE = 200.0
NAMES = ["shake", "travel", "force"]
UNITS = ["g", "mm", "kN"]
NOISE = 0.02


def samples(seed, strength=1.0, hz=8.0, length=4000):
    """(channels, samples). The force's noise grows with the shaking."""
    random = np.random.default_rng(seed)
    travel, shake = signal.lfilter(*signal.butter(4, hz, fs=RATE), random.normal(size=(2, length)))
    travel, shake = strength * travel / travel.std(), strength * shake / shake.std()
    speed = np.gradient(travel) * 5
    force = 0.5 * travel + 0.3 * shake + 0.4 * speed + 0.6 * np.tanh(4 * speed)
    force += 1.5 * np.maximum(travel - 1.5, 0)
    force += NOISE * (1 + 3 * np.abs(shake)) * random.normal(size=length)
    return np.array([shake, travel, force]) + 0.002 * random.normal(size=(3, length))


def as_run(values, name="run", names=NAMES, units=UNITS, rate=RATE):
    return Run.from_array(np.transpose(values), names, rate, units, name=name)


def offline_samples():
    return {"calm": samples(1, 0.5, 5), "fast": samples(2, 1, 14), "rough": samples(3, 1.5, 8)}


def offline():
    return [as_run(values, name) for name, values in offline_samples().items()]


def fit_of(model, run, target="force", window=1.0):
    estimate = model.estimate(run, window)
    return fit_score(estimate.measured[target], estimate.values[target], model.order)
