"""Whether the vehicle has changed, in an engineer's words, and what that does to each load."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ....signals.findings import Finding
from ....wording import listing
from ...estimate import Verdict
from ...offline.plan import Plan
from ...trust.grading import with_doubt
from .diagnosis import Diagnosis, diagnose
from .evidence import Evidence
from .pooling import Gains
from .sensors import NONE
from .witnesses import Witnesses

VEHICLE = "vehicle"
"""The kind of a finding that the vehicle has changed, or may have."""
CALIBRATION = "calibration"

# The share of a change of the suspension that becomes an error of a vertical load. Of a whole
# vehicle the body shows all but the diagonal share.
_MISSED_OF_A_WHOLE, _MISSED_OF_A_CORNER = 0.4, 0.8
# Runs that have changed by themselves make a set count as changed from this share or number on.
_SHARE_OF_A_SET, _RUNS_OF_A_SET = 0.2, 3
_CLEARLY = 2.0
"""A run is as it was if it is this many spreads nearer to the model than to the other runs."""


@dataclass(frozen=True)
class Change:
    """What the inputs of one run, or of several together, say of the vehicle.

    errors: target → the further RMS error to expect, as a share of the load's RMS.
    level_errors: target → that of its mean, in its unit. The loads in either are not `ok`.
    runs: the places, among the runs, of those that it concerns.
    """

    diagnosis: Diagnosis = field(default_factory=Diagnosis)
    findings: tuple[Finding, ...] = ()
    errors: Mapping[str, float] = field(default_factory=dict)
    level_errors: Mapping[str, float] = field(default_factory=dict)
    runs: tuple[int, ...] = ()

    @property
    def changed(self) -> bool:
        return self.diagnosis.changed

    def applied(self, verdicts: Sequence[Verdict]) -> list[Verdict]:
        """The verdicts of those same runs, graded with what all of them show together."""
        return [
            self._graded(verdict) if place in self.runs else verdict
            for place, verdict in enumerate(verdicts)
        ]

    def _graded(self, verdict: Verdict) -> Verdict:
        affected = [*self.errors, *self.level_errors]
        # These findings take the place of the run's own, and of what its levels say of a payload.
        kinds = (VEHICLE, CALIBRATION, *(["payload"] if self.level_errors else []))
        told = {each.message: each.kind for each in verdict.findings if each.kind in kinds}
        loads = {
            target: replace(load, reason=self.findings[0].message) if load.reason in told else load
            for target, load in verdict.loads.items()
        }
        others = tuple(finding for finding in verdict.findings if finding.message not in told)
        again = replace(verdict, findings=others, loads=loads)
        if {VEHICLE, CALIBRATION} & set(told.values()):  # Its errors are widened already.
            return with_doubt(again, self.findings, not_ok=affected)
        return with_doubt(again, self.findings, self.errors, self.level_errors, affected)


def with_change(
    verdict: Verdict, witnesses: Witnesses | None, plan: Plan, static: Mapping[str, float]
) -> Verdict:
    """A run's verdict, with what its evidence says of the vehicle. A faulty sensor gives none."""
    if any(each.severity == "fault" and each.kind != "range" for each in verdict.findings):
        return replace(verdict, evidence=None)
    return notice(witnesses, plan, static, [verdict]).applied([verdict])[0]


def notice(
    witnesses: Witnesses | None,
    plan: Plan,
    static: Mapping[str, float],
    verdicts: Sequence[Verdict],
) -> Change:
    """Of the runs with those verdicts, which need not all be in one state."""
    heard = {place: each.evidence for place, each in enumerate(verdicts) if each.evidence}
    if witnesses is None or not heard:
        return Change()
    diagnosis = diagnose(witnesses, list(heard.values()))
    if len(heard) > 1:
        own = {place: diagnose(witnesses, [evidence]) for place, evidence in heard.items()}
        odd = [heard[place] for place, each in own.items() if each.changed]
        if not diagnosis.changed and len(odd) >= min(_SHARE_OF_A_SET * len(heard), _RUNS_OF_A_SET):
            diagnosis = diagnose(witnesses, odd)
        if diagnosis.changed:
            heard = {p: e for p, e in heard.items() if own[p].changed or _may_share(diagnosis, e)}
            again = diagnose(witnesses, list(heard.values())) if heard else diagnosis
            diagnosis = again if again.changed else diagnosis
    findings = tuple(_findings(diagnosis, witnesses, plan))
    if not findings:
        return Change()
    unheard = [place for place, each in enumerate(verdicts) if not each.evidence]
    errors, level_errors = _errors(diagnosis, witnesses, plan, static)
    return Change(diagnosis, findings, errors, level_errors, tuple(sorted([*heard, *unheard])))


def described(diagnosis: Diagnosis, travels: Sequence[str]) -> list[str]:
    """As in "the body is about 25 % heavier" and "the dampers are about 30 % firmer"."""
    parts = []
    if diagnosis.mass != 1:
        parts.append(f"the body is {_about(diagnosis.mass, 'heavier', 'lighter')}")
    if diagnosis.dampers != 1:
        which = "the damper is" if len(travels) == 1 else "the dampers are"
        parts.append(f"{which} {_about(diagnosis.dampers, 'firmer', 'softer')}")
    for corner, ratio in diagnosis.odd_dampers:
        parts.append(f'the damper at "{travels[corner]}" is {_about(ratio, "firmer", "weaker")}')
    if diagnosis.springs != 1:
        which = "the spring is" if len(travels) == 1 else "the springs are"
        parts.append(f"{which} {_about(diagnosis.springs, 'stiffer', 'softer')}")
    return parts


def _about(ratio: float, more: str, less: str) -> str:
    return f"about {max(5 * round(20 * abs(ratio - 1)), 5)} % {more if ratio > 1 else less}"


def _may_share(diagnosis: Diagnosis, run: Evidence) -> bool:
    if diagnosis.mass != 1 and run.sag is not None:
        return abs(run.sag) > abs(diagnosis.mass - 1) / 4
    gain = Gains.of([run]).overall
    return gain.distance(diagnosis.dampers / diagnosis.mass) < gain.distance(1.0) + _CLEARLY


def _findings(diagnosis: Diagnosis, witnesses: Witnesses, plan: Plan) -> Iterator[Finding]:
    travels = [plan.inputs[index] for index in witnesses.sensors.travels]
    whole = witnesses.sensors.whole
    if sensor := diagnosis.sensor:
        names = [plan.inputs[index] for index in sensor.channels]
        several, quoted = len(names) > 1, listing([f'"{name}"' for name in names])
        message = (
            f"{quoted} {'read' if several else 'reads'} "
            f"{_about(sensor.factor, 'too high', 'too low')}: the travel is not the hub's motion "
            "less the body's. That is no change of the vehicle; check the calibration."
        )
        yield Finding(CALIBRATION, message, channel=None if several else names[0])
    elif diagnosis.sag:
        subject = f'"{travels[0]}" sits' if len(travels) == 1 else "The travels sit"
        doubt = "its motion does not bear out" if whole else "a new zero would do as well"
        message = (
            f"{subject} as if the body were {_about(1 + diagnosis.sag, 'heavier', 'lighter')}, "
            f"which {doubt}. After a new zero, give the readings at rest; "
            "after a change of load, adapt the model with the static loads from the scales."
        )
        yield Finding(VEHICLE, message, channel=travels[0] if len(travels) == 1 else None)
    elif diagnosis.changed:
        message = f"The vehicle seems to have changed: {listing(described(diagnosis, travels))}. "
        if diagnosis.or_mass != 1:
            message += (
                f"A body {_about(diagnosis.or_mass, 'heavier', 'lighter')} at the same ride "
                "height would look alike, so weigh the vehicle. "
            )
        if diagnosis.mass != 1 and not whole:
            message += "With these sensors a new zero of the travel can look alike. "
        scales = diagnosis.mass != 1 or diagnosis.or_mass != 1
        remedy = "with the static loads from the scales" if scales else "on these runs"
        yield Finding(VEHICLE, f"{message}Adapt the model, {remedy}.")


def _errors(
    diagnosis: Diagnosis, witnesses: Witnesses, plan: Plan, static: Mapping[str, float]
) -> tuple[dict[str, float], dict[str, float]]:
    sensors = witnesses.sensors
    vertical = [plan.targets[force] for force in sensors.forces if force != NONE]
    if diagnosis.sensor:
        return dict.fromkeys(plan.targets, abs(1 - diagnosis.sensor.factor) / 2), {}
    masses = (diagnosis.mass, diagnosis.or_mass, 1 + diagnosis.sag)
    mass = max(masses, key=lambda ratio: abs(math.log(ratio)))
    errors = dict.fromkeys(plan.targets, abs(1 - 1 / mass)) if diagnosis.mass != 1 else {}
    if diagnosis.suspension:
        missed = _MISSED_OF_A_WHOLE if sensors.whole else _MISSED_OF_A_CORNER
        missed *= min(max(abs(1 - 1 / ratio) for ratio in diagnosis.suspension), 1.0)
        errors |= {t: math.hypot(errors.get(t, 0.0), missed) for t in vertical or plan.targets}
    levels = {target: abs((mass - 1) * static[target]) for target in vertical or plan.targets}
    return errors, levels if mass != 1 else {}
