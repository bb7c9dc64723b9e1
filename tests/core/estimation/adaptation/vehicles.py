"""A small simulated campaign in several states, and its model. Each is made once."""

from dataclasses import replace
from functools import cache

import numpy as np

from core import fit
from core.evaluation.scores import score
from core.examples.campaign import Outing, drive_all
from core.examples.vehicle import Vehicle

FZ = ("Fz_FL", "Fz_FR", "Fz_RL", "Fz_RR")
CARS = {
    "base": Vehicle(),
    "laden": Vehicle().laden(0.25),
    "firmer": Vehicle().sister(dampers=1.4, springs=1.0),
    "worn": replace(Vehicle(), wear=(0.0, 0.0, 0.6, 0.0)),
}
_OFFLINE = ("belgian_40", "gravel_50", "slalom_65", "brake_medium_gravel")
_ONLINE = ("belgian_30", "cobbles_50", "gravel_70", "bends_50")


def _driven(state, names, seconds, seed):
    outings = [Outing(name, "online", (name,), seconds) for name in names]
    return [example.run for example in drive_all(outings, seed, CARS[state])]


@cache
def offline(state="base"):
    return _driven(state, _OFFLINE, 16.0, 0)


@cache
def _online(state):
    return _driven(state, ("belgian_40", *_ONLINE), 10.0, 1)


def online(state):
    return _online(state)[1:]


def lent(state):
    """The one short run with a transducer."""
    return _online(state)[0]


def ordinary(state):
    return [inputs_only(run) for run in online(state)]


def inputs_only(run):
    return replace(run, channels=tuple(c for c in run.channels if c.unit not in ("kN", "Nm")))


def scales(state):
    """The model's static loads, and what the payload adds according to statics."""
    added = np.subtract(CARS[state].static_loads, CARS["base"].static_loads) / 1000
    return {name: model().static[name] + load for name, load in zip(FZ, added, strict=True)}


@cache
def model():
    return fit(offline(), FZ)


@cache
def adapted(state, way):
    if way == "transducer":
        return model().adapt([lent(state)], parent_name="Base")
    return model().adapt(ordinary(state), scales(state) if way == "scales" else None)


@cache
def verdicts(state):
    return [estimate.verdict for estimate in estimates(model(), state)]


def changed(run, names, change):
    """The run with `change(values)` in those channels."""
    channels = (replace(c, values=change(c.values)) if c.name in names else c for c in run.channels)
    return replace(run, channels=tuple(channels))


@cache
def estimates(fitted, state):
    return [fitted.estimate(run) for run in online(state)]


def figures(fitted, state):
    """FIT, damage ratio and the share by which the mean is off: each (runs × loads,)."""
    scores = [each for estimate in estimates(fitted, state) for each in score(estimate).values()]
    return np.array([[s.fit, s.damage_ratio, s.mean_error / 100] for s in scores]).T
