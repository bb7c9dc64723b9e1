"""Loads and estimates with known properties."""

import numpy as np
from scipy.signal import lfilter

from core.estimation.estimate import Estimate, Verdict

RATE = 512.0


def road_load(samples=20_000, seed=0):
    return lfilter([1.0], [1.0, -0.9], np.random.default_rng(seed).normal(size=samples))


def made_estimate(values, measured=None, name="lap", order=0, fitted_on=False):
    return Estimate(
        name=name,
        rate=RATE,
        order=order,
        window=len(next(iter(values.values()))),
        conditions=("road",),
        posterior=np.ones((1, 1)),
        values=values,
        low={},
        high={},
        measured=measured or {},
        units=dict.fromkeys(values, "kN"),
        static=dict.fromkeys(values, 0.0),
        fitted_on=fitted_on,
        judge=lambda: Verdict("ok"),
    )
