"""Runs of one wheel whose loads are given."""

from dataclasses import replace

import numpy as np

from core.evaluation.design.run_loads import summarise_loads
from tests.core.evaluation.estimates import made_estimate


def wheel_run(values, measured=None, name="lap", slope=5.0, static=None, units=None, **labels):
    def arrays(loads):
        return {target: np.asarray(load, float) for target, load in loads.items()}

    estimate = made_estimate(arrays(values), arrays(measured or {}), name)
    estimate = replace(
        estimate,
        static=estimate.static | (static or {}),
        units=estimate.units | (units or {}),
    )
    return summarise_loads(estimate, slope, **labels)
