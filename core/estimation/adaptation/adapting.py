"""From a model and runs of a changed vehicle to the model of that vehicle."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...errors import WheelforceError
from ...numerics.inputs import Inputs
from ...progress import Progress
from ...signals.arrays import Floats
from ...signals.run import Run
from ...wording import listing
from ..offline.plan import Plan
from .adapted import Adaptation, Correction, Translation
from .lineage import Lineage
from .noticing.change import described
from .noticing.diagnosis import Diagnosis, diagnose
from .noticing.evidence import Evidence
from .noticing.hearing import Piece, hear, pieces_of
from .noticing.pooling import Gains
from .noticing.witnesses import Witnesses
from .outcome import before_and_after, doubts
from .payload import body_mixing, ride_heights, translation, turning_inertia
from .stretch import Estimating, Stretch, excerpt_of, trials_of
from .suspension import suspension_correction
from .transducer import learn
from .weighing import Flags, Weight, carrying, check_scales, from_transducer, weigh

# How far all springs, all dampers and each one alone are apt to be from the parent's: on a vehicle
# that is said or seen to differ in them, and on one that is only laden.
_OF_A_SISTER = (0.2, 0.5, 0.1)
_OF_A_PAYLOAD = (0.1, 0.04, 0.03)
_OTHER_INERTIA = 0.04
"""From this difference between the gains in heave and overall, pitch and roll get their own."""
_SAME = 0.05


@dataclass(frozen=True, eq=False)
class Parent:
    """static: (targets,). rms: (channels,), over the offline runs."""

    name: str
    fingerprint: str
    plan: Plan
    static: Floats
    rms: Floats
    witnesses: Witnesses | None
    adaptation: Adaptation | None
    lined_up: Callable[[Run], tuple[Run, Inputs]]
    estimate: Estimating

    @property
    def load_rms(self) -> Floats:
        return self.rms[len(self.plan.inputs) :]


@dataclass(frozen=True, eq=False)
class Child:
    """What an adapted model has in place of its parent's."""

    static: dict[str, float]
    witnesses: Witnesses | None
    adaptation: Adaptation


def adapt(
    parent: Parent, runs: Iterable[Run], scales: Floats, transducer: bool, progress: Progress
) -> Child:
    """scales: (targets,) static loads, NaN where none is given."""
    plan, witnesses = parent.plan, parent.witnesses
    excerpt = excerpt_of(runs, plan, parent.lined_up, transducer)
    stretches, lent = excerpt.stretches, excerpt.lent
    kept = slice(plan.order + 1, -plan.order - 1)
    carries = carrying(parent.static, parent.load_rms, witnesses)
    check_scales(plan, parent.static, scales, carries)
    if not (witnesses or lent or np.isfinite(scales).any()):
        raise WheelforceError(
            "This model cannot see a change in its inputs, which takes a suspension travel and a "
            "vertical accelerometer on the body, with their units; give the static loads, or a "
            "run with the transducer."
        )

    progress(0.0, "Weighing")
    turned, noticed = Translation.none(len(plan.inputs)), Diagnosis()
    if witnesses:
        noticed, shifts = _first_look(witnesses, plan, stretches)
        turned = translation(witnesses, np.eye(len(witnesses.body)), 1.0, shifts)
    known = np.full(len(plan.targets), np.nan)
    if lent:
        trials = trials_of(lent, turned, parent.estimate, None, kept)
        shown = np.hstack([trial.measured - trial.loads for trial in trials]).mean(axis=1)
        known = from_transducer(parent.static, shown, parent.load_rms, carries)
    known = np.where(np.isnan(scales), known, scales)
    weight = weigh(parent.static, known, carries, witnesses, noticed.mass)

    progress(0.3, "Comparing the suspension with the body")
    terms = witnesses.terms if witnesses else None
    size = witnesses.usual.size if witnesses else 0
    correction = Correction.none(len(plan.targets), len(plan.inputs), size)
    gains: Floats = np.ones((2, 0))
    if witnesses:
        turned, gains = _vehicle(witnesses, stretches, weight, shifts)
        correction = suspension_correction(
            witnesses, gains, turned, stretches, parent.estimate, kept
        )
        witnesses = witnesses.with_gains(*gains)

    progress(0.6, "Comparing before and after")
    trials = trials_of(lent or stretches, turned, parent.estimate, terms, kept)
    after = [trial.corrected(correction) for trial in trials]
    if lent:
        lesson = learn(trials, correction, parent.witnesses, parent.rms)
        borders = np.cumsum([each.shape[1] for each in after])[:-1]
        held_out = np.split(lesson.held_out, borders, axis=1)
        after = [each + more for each, more in zip(after, held_out, strict=True)]
        correction = correction.then(lesson.correction)
    unturned = Translation.none(len(plan.inputs))
    before = trials_of(lent or stretches, unturned, parent.estimate, None, kept)
    widening, level_doubt = doubts(trials, after, weight, gains, carries, parent.witnesses)

    earlier = parent.adaptation
    lineage = Lineage(
        parent=parent.name,
        fingerprint=parent.fingerprint,
        generation=earlier.lineage.generation + 1 if earlier else 1,
        runs=excerpt.names,
        changes=_changes(parent, weight, gains, carries),
        static=dict(zip(plan.targets, parent.static.tolist(), strict=True)),
        loads=dict(
            zip(
                plan.targets,
                before_and_after(before, parent.static, after, weight.static),
                strict=True,
            )
        ),
    )
    learnt = (*(earlier.sources if earlier else ()), *excerpt.sources)
    sources = tuple(turned.of_source(source) for source in learnt)
    if earlier:
        turned, correction = earlier.translation.then(turned), earlier.correction.then(correction)
        widening, level_doubt = (
            widening * earlier.widening,
            np.hypot(level_doubt, widening * earlier.level_doubt),
        )
    progress(1.0, "Adapted")
    return Child(
        dict(zip(plan.targets, weight.static.tolist(), strict=True)),
        witnesses,
        Adaptation(turned, correction, terms, widening, level_doubt, lineage, sources),
    )


def _heard(
    witnesses: Witnesses, stretches: Sequence[Stretch], turned: Translation
) -> tuple[list[Piece], list[Evidence]]:
    pieces = [pieces_of(witnesses.terms, Inputs.of(turned.of_block(s.readings))) for s in stretches]
    evidence = [each for own in pieces if (each := hear(witnesses, own))]
    return [piece for own in pieces for piece in own], evidence


def _first_look(
    witnesses: Witnesses, plan: Plan, stretches: Sequence[Stretch]
) -> tuple[Diagnosis, Floats]:
    """What the inputs show by themselves, and how far each travel's rest has moved."""
    pieces, evidence = _heard(witnesses, stretches, Translation.none(len(plan.inputs)))
    noticed = diagnose(witnesses, evidence)
    if sensor := noticed.sensor:
        names = listing([f'"{plan.inputs[index]}"' for index in sensor.channels])
        raise WheelforceError(
            f"In these runs {names} seems to read {sensor.factor:.2f} times the true value, which "
            "is no change of the vehicle; correct its scale, then adapt."
        )
    return noticed, ride_heights(witnesses, pieces)


def _vehicle(
    witnesses: Witnesses, stretches: Sequence[Stretch], weight: Weight, shifts: Floats
) -> tuple[Translation, Floats]:
    """The translation for that weight, and the (2, travels) gains of springs and dampers."""
    bodies = body_mixing(witnesses, weight.corners)
    turned = translation(witnesses, bodies, weight.whole, shifts)
    pieces, evidence = _heard(witnesses, stretches, turned)
    if weight.changed and witnesses.sensors.whole:
        apart = [each.heave / g.value for each in evidence if (g := Gains.of([each]).overall).known]
        if apart and abs(np.median(apart) - 1) > _OTHER_INERTIA:
            heave = Gains.of(evidence).overall.value * float(np.median(apart))
            bodies = turning_inertia(witnesses, pieces, heave) @ bodies
            turned = translation(witnesses, bodies, weight.whole, shifts)
            _, evidence = _heard(witnesses, stretches, turned)
    left = diagnose(witnesses, [replace(each, sag=None) for each in evidence])
    springs, dampers, alone = _OF_A_SISTER if left.changed or not weight.changed else _OF_A_PAYLOAD
    gains = Gains.of(evidence).likeliest(springs, dampers, dampers if left.odd_dampers else alone)
    return turned, np.clip(gains, 0.1, 5.0)


def _changes(parent: Parent, weight: Weight, gains: Floats, carries: Flags) -> tuple[str, ...]:
    def told(ratio: float, least: float = _SAME) -> float:
        return float(ratio) if abs(ratio - 1) >= least else 1.0

    mass = told(weight.corners.mean() if len(weight.corners) else weight.whole, _SAME / 2)
    found, travels = Diagnosis(mass=mass), []
    if parent.witnesses:
        travels = [parent.plan.inputs[index] for index in parent.witnesses.sensors.travels]
        springs, dampers = np.median(gains, axis=1)
        odd = [(c, float(g)) for c, g in enumerate(gains[1]) if told(g / dampers, 4 * _SAME) != 1]
        found = Diagnosis(mass, told(springs, 2 * _SAME), told(dampers), tuple(odd))
    changes = described(found, travels)
    if mass != 1 and not (weight.weighed & carries).any():
        changes[0] += " (by its ride height, not weighed)"
    return tuple(changes)
