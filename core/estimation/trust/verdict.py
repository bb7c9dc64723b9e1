"""The verdict on an estimate, from the inputs alone. A measured load has no say in it."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from ...numerics.inputs import Inputs
from ...numerics.threads import in_parallel, one_core_each
from ...signals.arrays import Floats
from ...signals.checks.quality import check_run
from ...signals.findings import Finding
from ...signals.lining_up import recorded_channels
from ...signals.preparation import Preparation
from ...signals.run import Run, name_key
from ...wording import listing
from ..adaptation.noticing.diagnosis import rules_out
from ..adaptation.noticing.hearing import evidence_of
from ..estimate import LoadVerdict, Verdict
from ..levels.levelling import Levelling
from .expected_errors import expected_loads
from .familiarity import unfamiliar
from .grading import gravest_first, lowered, run_status, status_of
from .late_loads import late_in_estimate
from .noise import NOISY
from .reference import Reference
from .sensor_findings import correction_for, fault_finding

# A flaw of these kinds in one input concerns only the loads that draw on that input.
_OF_ONE_INPUT = ("clipping", "spike", "jump", "drift", NOISY)
# With less than this share of a load coming by way of it, even a lost input does it no harm.
_LEAST_DEPENDENCE = 0.1
# A spike matters where the load around it has this share of its largest swing in the run.
_SPIKE_SHARE = 0.7
_SPIKE_SECONDS = 0.15
# In shorter channels the checks hold the interpreter most of the time.
_WORTH_THREADS = 1 << 16

_QUIET = Finding(
    "quiet",
    "The inputs barely move, as at a standstill; if the vehicle was driven, check their units.",
)


@one_core_each()
def judge(
    reference: Reference,
    run: Run,
    applied: Preparation | None,
    lined_up: Run,
    inputs: Inputs,
    levelling: Levelling,
    values: Mapping[str, Floats],
    high: Mapping[str, Floats],
) -> Verdict:
    """applied: the run's own steps. values, high: the estimate and its band's upper edge."""
    applied, plan = applied or Preparation(), reference.plan
    # The checks of the data need nothing of the rest, and each has parts that use one core only.
    with ThreadPoolExecutor(1) as aside:
        checked = aside.submit(list, _data_findings(reference, run, applied, lined_up))
        frames = reference.monitor.frames(inputs)
        evidence = evidence_of(reference.witnesses, inputs)
        findings: list[Finding] = checked.result()
    findings += [
        replace(finding, message=f"The model is in doubt: {finding.message}")
        for finding in reference.doubts
    ]
    dead = any(finding.kind == "dead" and finding.severity == "fault" for finding in findings)
    # A changed vehicle shifts the balance of its travels and accelerations as a wrong scale does.
    faults = [
        fault
        for fault in ([] if dead else reference.monitor.faults(inputs, frames))
        if fault.kind != "scaled" or not rules_out(reference.witnesses, evidence, fault.channels)
    ]
    new_noise, mistaken = reference.noise.excess(inputs, faults[0] if faults else None)
    if mistaken:
        faults = []
    findings += [fault_finding(fault, plan) for fault in faults]
    novel, stretches = unfamiliar(reference, frames, inputs.samples)
    # A faulty sensor explains all that follows, and advice to record more would mislead.
    if sound := status_of(findings) != "unreliable":
        noisier = reference.noise.findings(new_noise, plan)
        named = {finding.channel for finding in noisier}
        findings = [f for f in findings if f.kind != NOISY or f.channel not in named]
        findings += [*noisier, *([_QUIET] if frames.is_quiet else levelling.findings), *novel]
    loads = expected_loads(reference, frames, values, high, new_noise)
    if not sound or frames.is_quiet:
        loads = {t: LoadVerdict("ok", None, each.rms, each.mean) for t, each in loads.items()}
    rough = _rough(loads)
    told = []
    for finding in gravest_first(findings):
        concerned = _concerned(finding, reference, values, loads)
        told.append(finding if concerned else replace(finding, severity="note"))
        for target in concerned:
            loads[target] = lowered(loads[target], status_of([finding]), finding.message)
    return Verdict(
        run_status(loads),
        gravest_first((*told, *rough, *_late(reference, lined_up, values))),
        stretches,
        correction_for(faults, plan, run, applied),
        loads,
        evidence,
        levelling.source,
    )


def _late(reference: Reference, lined_up: Run, values: Mapping[str, Floats]) -> Iterator[Finding]:
    """It explains low scores, and leaves the status alone: the estimate itself is as good."""
    measured = {c.name: c.values for c in lined_up.channels if c.name in values}
    fits = np.nan_to_num(reference.held_out_fit).mean(axis=0).tolist()
    known = dict(zip(reference.plan.targets, fits, strict=True))
    return late_in_estimate(measured, values, known, reference.plan.rate)


def _data_findings(
    reference: Reference, run: Run, applied: Preparation, lined_up: Run
) -> Iterator[Finding]:
    """Of the model's channels as recorded, since resampling would hide clipping and spikes."""
    plan = reference.plan
    recorded = recorded_channels(run, lined_up, plan.preparation.then(applied))
    is_long = lined_up.duration * plan.rate > _WORTH_THREADS
    checked = check_run(recorded, mapper=in_parallel if is_long else map)
    inputs, targets = (set(map(name_key, names)) for names in (plan.inputs, plan.targets))
    for finding in dict.fromkeys((*lined_up.findings, *checked)):
        channel = finding.channel and name_key(finding.channel)
        if channel in targets:
            # Lining up has told of a target's clipping, in one finding.
            if finding.kind != "clipping" or finding in lined_up.findings:
                yield replace(finding, severity="note")
        elif channel in inputs and finding.kind == "dead":
            yield replace(finding, severity="fault")
        elif channel in inputs or channel is None:
            yield finding


def _concerned(
    finding: Finding,
    reference: Reference,
    values: Mapping[str, Floats],
    loads: Mapping[str, LoadVerdict],
) -> Sequence[str]:
    """The targets that a finding puts in doubt."""
    plan = reference.plan
    if finding.severity == "note":
        return ()
    if finding.severity == "fault" or finding.kind not in _OF_ONE_INPUT or not finding.channel:
        return plan.targets
    index = [name_key(name) for name in plan.inputs].index(name_key(finding.channel))
    drawn = reference.dependence[:, index] >= _LEAST_DEPENDENCE
    targets = [target for target, draws in zip(plan.targets, drawn, strict=True) if draws]
    if finding.kind == "spike" and finding.start is not None and finding.stop is not None:
        first = max(round((finding.start - _SPIKE_SECONDS) * plan.rate), 0)
        around = slice(first, round((finding.stop + _SPIKE_SECONDS) * plan.rate))
        return [t for t in targets if _peaks_in(values[t], around, loads[t].mean)]
    return targets


def _peaks_in(load: Floats, around: slice, mean: float) -> bool:
    near, anywhere = (
        max(np.fmax.reduce(part, initial=mean) - mean, mean - np.fmin.reduce(part, initial=mean))
        for part in (load[around], load)
    )
    return bool(near >= _SPIKE_SHARE * anywhere)


def _rough(loads: Mapping[str, LoadVerdict]) -> list[Finding]:
    """One finding for the loads whose own errors lower the run's status."""
    if (status := run_status(loads)) == "ok":
        return []
    doubted = {t: load for t, load in loads.items() if load.status != "ok" and load.matters}
    doubted = {t: load for t, load in doubted.items() if not load.unseen} or doubted
    (first, load), *others = sorted(doubted.items(), key=lambda pair: pair[1].status != status)
    message = f'"{first}" is estimated roughly. {load.reason}'
    if others:
        named = listing([f'"{target}"' for target, _ in others], most=5)
        message += f" {named} {'are' if others[1:] else 'is'} rough too."
    return [Finding("band", message, "fault" if status == "unreliable" else "warning")]
