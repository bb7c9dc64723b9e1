"""What adapting has changed, and how much less is known after it."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...signals.arrays import Floats
from ..offline.plan import Plan
from .identification import Found
from .lineage import BeforeAndAfter, Figures
from .noticing.change import described
from .noticing.diagnosis import Diagnosis
from .noticing.pooling import Gain
from .noticing.witnesses import Witnesses
from .stretch import Trial, centred
from .weighing import Flags, Weight

_SAME = 0.05
"""A smaller change of a damper is not worth telling."""
_TELLS = 0.12
"""Runs tell little where their gain has a larger spread."""

_COVERED = 0.9
_FOR_MASS = 0.7
"""The band grows with the loads, by this much for each unit of the mass ratio's logarithm."""
# Without a transducer, these shares are in doubt: of the correction, and of the motion that the
# adapted witnesses leave unexplained beyond what they did offline.
_OF_A_CORRECTION, _OF_A_MISFIT = 0.35, 0.55
_WIDEST = 4.5
# With one, other roads need a wider band than its own has, the more so the more it had to mend.
_ON_OTHER_ROADS, _OF_A_LESSON = 1.2, 0.12
# Half widths of the mean, as shares of a static load: from a transducer, the scales, or neither.
_SHOWN, _WEIGHED, _GUESSED = 0.005, 0.008, 0.02


def before_and_after(
    before: Sequence[Trial], old: Floats, after: Sequence[Floats], new: Floats
) -> list[BeforeAndAfter]:
    """after: for each trial, (targets, samples) less the `new` static loads."""
    measured = [trial.measured for trial in before]
    actual = centred(measured)

    def figures(loads: Sequence[Floats], static: Floats, scored: bool) -> list[Figures]:
        swing, means = centred(loads), np.hstack(loads).mean(axis=1) + static
        with np.errstate(invalid="ignore", divide="ignore"):
            fits = 100 * (1 - (actual - swing).std(axis=1) / actual.std(axis=1))
        return [
            Figures(float(mean), float(rms), float(fit) if scored and np.isfinite(fit) else None)
            for mean, rms, fit in zip(means, swing.std(axis=1), fits, strict=True)
        ]

    return [
        BeforeAndAfter(first, second, real if np.isfinite(real.mean) else None)
        for first, second, real in zip(
            figures([trial.loads for trial in before], old, True),
            figures(after, new, True),
            figures(measured, np.zeros(len(old)), False),
            strict=True,
        )
    ]


def doubts(
    trials: Sequence[Trial], after: Sequence[Floats], weight: Weight, carries: Flags, found: Found
) -> tuple[Floats, Floats]:
    """`Adaptation.widening` and `Adaptation.level_doubt`. after: held out, where measured."""
    widening = np.full(len(carries), 1 + _FOR_MASS * abs(np.log(weight.whole)))
    missed = centred([trial.measured - each for trial, each in zip(trials, after, strict=True)])
    learnt = np.isfinite(missed).all(axis=1)
    bands = [trial.half_width for trial in trials if trial.half_width is not None]
    if bands:
        band = np.maximum(np.hstack(bands), 1e-30)
        added = centred([each - trial.loads for trial, each in zip(trials, after, strict=True)])
        needed, grown, swing = (
            np.quantile(np.abs(rows) / band, _COVERED, axis=1)
            for rows in (missed, added, centred(after))
        )
        unexplained = found.misfit * swing * carries
        unsure = np.hypot(_OF_A_CORRECTION * grown, _OF_A_MISFIT * unexplained)
        widening = np.where(
            learnt,
            np.hypot(
                np.fmax(_ON_OTHER_ROADS * needed, 1.0), _OF_A_LESSON * np.hypot(grown, unexplained)
            ),
            np.minimum(np.hypot(widening, unsure), _WIDEST),
        )
    share = np.where(weight.weighed, _WEIGHED, _GUESSED) * weight.changed
    doubt = carries * np.where(learnt, _SHOWN, share) * np.abs(weight.static)
    return widening, np.asarray(doubt, np.float64)


def changes(
    plan: Plan, witnesses: Witnesses | None, weight: Weight, gains: Floats, carries: Flags
) -> tuple[str, ...]:
    def told(ratio: float, least: float = _SAME) -> float:
        return float(ratio) if abs(ratio - 1) >= least else 1.0

    mass = told(float(weight.corners.mean()) if len(weight.corners) else weight.whole, _SAME / 2)
    found, travels = Diagnosis(mass=mass), []
    if witnesses:
        travels = [plan.inputs[index] for index in witnesses.sensors.travels]
        springs, dampers = np.median(gains, axis=1).tolist()
        odd = [(c, float(g)) for c, g in enumerate(gains[1]) if told(g / dampers, 4 * _SAME) != 1]
        found = Diagnosis(mass, told(springs, 2 * _SAME), told(dampers), tuple(odd))
    parts = described(found, travels)
    if mass != 1 and not (weight.weighed & carries).any():
        parts[0] += " (by its ride height, not weighed)"
    return tuple(parts)


def caveats(
    witnesses: Witnesses | None, noticed: Diagnosis, weight: Weight, told: Gain, carries: Flags
) -> Iterator[str]:
    """Of a model that was adapted without a transducer. told: the runs' overall gain."""
    weighed = (weight.weighed & carries).any()
    scales = "adapt again with the static loads from the scales."
    if witnesses is None:
        yield (
            "Only the static loads are adapted, since this model cannot tell the body's sensors "
            "from the wheels'; for the rest, adapt on a run with the transducer."
        )
    elif told.spread > _TELLS:
        yield (
            "These runs tell little of the springs and dampers; "
            "add runs on rough roads, or one with the transducer."
        )
    if weighed:
        return
    if weight.changed:
        yield f"The payload was judged by the ride height alone; for true levels, {scales}"
    elif noticed.sag:
        yield f"The other ride height was taken for a new zero; if the load has changed, {scales}"
    elif noticed.or_mass != 1:
        yield f"The weight was taken to be the same; if it is not, {scales}"
