"""From a model and runs of a changed vehicle to the model of that vehicle."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from ...errors import WheelforceError
from ...numerics.inputs import Inputs
from ...progress import Progress
from ...signals.arrays import Floats
from ...signals.findings import Finding
from ...signals.run import Run
from ..offline.plan import Plan
from ..trust.faults import Kind
from .adapted import Adaptation, Correction, Translation
from .identification import Found, first_look, identify
from .lineage import Lineage
from .noticing.diagnosis import Diagnosis
from .noticing.witnesses import Witnesses
from .outcome import before_and_after, caveats, changes, doubts
from .payload import translation
from .stretch import Estimating, Stretch, Trial, excerpt_of, trials_of
from .suspension import suspension_correction
from .transducer import check_signs, learn
from .weighing import carrying, check_scales, from_transducer, weigh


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
    findings: Callable[[Run], Sequence[Finding]]
    estimate: Estimating

    @property
    def load_rms(self) -> Floats:
        return self.rms[len(self.plan.inputs) :]

    @property
    def kept(self) -> slice:
        """Of a stretch, the samples that have all their neighbours."""
        return slice(self.plan.order + 1, -self.plan.order - 1)

    def sound(self, run: Run) -> tuple[Run, Inputs]:
        """The run lined up. A faulty sensor would be learnt as a change of the vehicle."""
        for finding in self.findings(run):
            if finding.severity == "fault" and finding.kind in get_args(Kind):
                raise WheelforceError(f"{run.label} is not fit to adapt on: {finding}")
        return self.lined_up(run)

    def tried(
        self, stretches: Sequence[Stretch], turned: Translation, terms: bool = False
    ) -> list[Trial]:
        wanted = self.witnesses.terms if terms and self.witnesses else None
        return trials_of(stretches, turned, self.estimate, wanted, self.kept)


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
    carries = carrying(parent.static, parent.load_rms, witnesses)
    check_scales(plan, parent.static, scales, carries)
    excerpt = excerpt_of(runs, plan, parent.sound, transducer)
    stretches, lent = excerpt.stretches, excerpt.lent
    if not (witnesses or lent or np.isfinite(scales).any()):
        raise WheelforceError(
            "This model cannot see a change in the inputs, which takes an adaptive model with a "
            "suspension travel and a vertical accelerometer on the body; fit such a one, or give "
            "the static loads or a run with the transducer."
        )

    progress(0.0, "Weighing")
    turned, noticed = Translation.none(len(plan.inputs)), Diagnosis()
    shifts: Floats = np.zeros(0)
    before = parent.tried(lent or stretches, turned)
    check_signs(plan, before)
    if witnesses:
        noticed, shifts = first_look(witnesses, plan, stretches)
        turned = translation(witnesses, np.eye(len(witnesses.body)), 1.0, shifts)
    known = scales
    if lent:
        shown = np.hstack([each.measured - each.loads for each in parent.tried(lent, turned)])
        measured = from_transducer(parent.static, shown.mean(axis=1), parent.load_rms, carries)
        known = np.where(np.isnan(scales), measured, scales)
    weight = weigh(parent.static, known, carries, witnesses, noticed.mass, shifts)

    progress(0.3, "Comparing the suspension with the body")
    correction, found = Correction.none(len(plan.targets), len(plan.inputs), 0), Found()
    if witnesses:
        turned, found = identify(witnesses, stretches, weight, shifts)
        correction = suspension_correction(
            witnesses, found.gains, turned, stretches, parent.estimate, parent.kept
        )

    progress(0.6, "Comparing before and after")
    trials = parent.tried(lent or stretches, turned, terms=True)
    after = [trial.corrected(correction) for trial in trials]
    if lent:
        lesson = learn(trials, correction, witnesses, parent.rms)
        after = [each + more for each, more in zip(after, lesson.held_out, strict=True)]
        correction = correction.then(lesson.correction)
    figures = before_and_after(before, parent.static, after, weight.static)
    lineage = Lineage(
        parent=parent.name,
        fingerprint=parent.fingerprint,
        runs=excerpt.names,
        changes=changes(plan, witnesses, weight, found.gains, carries),
        caveats=() if lent else tuple(caveats(witnesses, noticed, weight, found.overall, carries)),
        static=dict(zip(plan.targets, parent.static.tolist(), strict=True)),
        loads=dict(zip(plan.targets, figures, strict=True)),
    )
    adaptation = Adaptation(
        turned,
        correction,
        witnesses.terms if witnesses else None,
        *doubts(trials, after, weight, carries, found),
        lineage,
        tuple(map(turned.of_source, excerpt.sources)),
    )
    progress(1.0, "Adapted")
    return Child(
        dict(zip(plan.targets, weight.static.tolist(), strict=True)),
        witnesses.adapted(found.gains, weight.corners) if witnesses else None,
        parent.adaptation.then(adaptation) if parent.adaptation else adaptation,
    )
