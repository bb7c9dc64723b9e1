"""Learning from a short run with a transducer what the correction still lacks.

Such a run shows one road. So a few gains lead, and all other weights are held back by
how large their signals get in the offline conditions, which this run may lack.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...errors import WheelforceError
from ...signals.arrays import Floats
from ...wording import number
from ..offline.plan import Plan
from .adapted import Correction
from .noticing.sensors import NONE
from .noticing.terms import SPRING_TERMS, TERMS
from .noticing.witnesses import Witnesses
from .stretch import Trial, centred

_FOLDS = 4
# Ridges on the few gains and on all weights, from the most cautious on. Freer gains learn from
# the shaking of a rough road what does not hold in a long bend.
_RIDGES = ((1e9, 1e9), (0.5, 1e9), (0.5, 1.0), (0.5, 0.2), (0.5, 0.05))
# Held-out parts of the same road flatter a free fit, so a bolder one must be this much better.
_WORTH_IT = 0.95
# Where the model explains this share of a measured load's power, their sizes must be alike.
_FOLLOWED, _MOST_SLOPE = 0.5, 3.0
_TERM_SIZE = 0.5
"""About the RMS of a term over the offline runs."""


@dataclass(frozen=True, eq=False)
class Lesson:
    """correction: on top of the one before; it moves no mean of these runs.

    held_out: (targets, samples) for each trial, what it adds where it was not fitted.
    """

    correction: Correction
    held_out: list[Floats]


def check_signs(plan: Plan, trials: Sequence[Trial]) -> None:
    """A transducer that is mounted or scaled otherwise would be learnt as a change."""
    measured, loads = centred([t.measured for t in trials]), centred([t.loads for t in trials])
    for name, actual, guess in zip(plan.targets, measured, loads, strict=True):
        shared = actual @ guess
        if shared**2 > _FOLLOWED * (actual @ actual) * (guess @ guess):
            slope = shared / (guess @ guess)
            if not 1 / _MOST_SLOPE < slope < _MOST_SLOPE:
                raise WheelforceError(
                    f'The transducer\'s "{name}" is {number(slope, digits=2)} times what the model '
                    "expects, which no payload or suspension explains; correct its sign or unit."
                )


def learn(
    trials: Sequence[Trial],
    before: Correction,
    witnesses: Witnesses | None,
    rms: Floats,
) -> Lesson:
    """rms: (channels,), over the offline runs. A target is learnt where every trial has it."""
    estimates = [trial.corrected(before) for trial in trials]
    stacks = [np.vstack([e, t.inputs, t.terms]) for e, t in zip(estimates, trials, strict=True)]
    signals = centred(stacks)
    missed = centred([t.measured - e for e, t in zip(estimates, trials, strict=True)])
    targets, inputs, samples = len(missed), len(rms) - len(missed), signals.shape[1]
    usual = np.r_[rms[inputs:], rms[:inputs], np.full(len(signals) - targets - inputs, _TERM_SIZE)]
    borders = np.linspace(0, samples, _FOLDS + 1).astype(int)
    folds = [slice(*pair) for pair in pairwise(borders)]
    grams = [signals[:, fold] @ signals[:, fold].T for fold in folds]
    gram = np.sum(grams, axis=0)
    sizes = np.maximum(np.diag(gram) / samples, usual**2) + 1e-30

    weights, held_out = np.zeros((targets, len(signals))), np.zeros_like(missed)
    for target in np.flatnonzero(np.isfinite(missed).all(axis=1)).tolist():
        few = _few(target, targets, inputs, witnesses, len(signals))
        few /= np.sqrt(np.maximum(np.sum(few @ gram * few, 1) / samples, 1e-30))[:, None]
        pulls = [signals[:, fold] @ missed[target, fold] for fold in folds]
        pull, least = np.sum(pulls, axis=0), np.inf
        for of_few, of_all in _RIDGES:
            prior = (few.T @ few / of_few + np.diag(1 / sizes) / of_all) / samples
            guesses = [
                _solved(prior, gram - own, pull - part) @ signals[:, fold]
                for own, part, fold in zip(grams, pulls, folds, strict=True)
            ]
            error = np.std(missed[target] - np.concatenate(guesses))
            if error < _WORTH_IT * least:
                least, held_out[target] = error, np.concatenate(guesses)
                weights[target] = _solved(prior, gram, pull)
    of_loads, of_inputs, of_terms = np.split(weights, [targets, targets + inputs], axis=1)
    constant = -weights @ np.hstack(stacks).mean(axis=1)
    each = np.split(held_out, np.cumsum([one.shape[1] for one in estimates])[:-1], axis=1)
    return Lesson(Correction(of_loads, of_inputs, of_terms, constant), each)


def _solved(prior: Floats, gram: Floats, pull: Floats) -> Floats:
    return np.asarray(np.linalg.solve(np.eye(len(prior)) + prior @ gram, prior @ pull))


def _few(target: int, targets: int, inputs: int, witnesses: Witnesses | None, size: int) -> Floats:
    """(gains, signals): the load itself; for a vertical one also its like, each spring, each
    damper and the vertical accelerations.
    """
    each = np.eye(size)
    if witnesses is None or target not in witnesses.sensors.forces:
        return each[[target]]
    sensors = witnesses.sensors
    forces = [force for force in sensors.forces if force != NONE]
    shaken = [targets + index for index in (*sensors.hubs, *sensors.bodies) if index != NONE]
    spring = np.tile(np.arange(TERMS) < SPRING_TERMS, len(sensors.travels))
    loads = witnesses.loads[forces].reshape(len(forces), -1)
    parts = np.pad(np.vstack([loads * spring, loads * ~spring]), ((0, 0), (targets + inputs, 0)))
    return np.vstack([each[forces + shaken], parts])
