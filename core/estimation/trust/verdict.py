"""The verdict on an estimate, from the inputs alone. A measured load has no say in it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...numerics.inputs import Inputs
from ...signals.arrays import Floats, release, spans
from ...signals.checks.quality import check_run
from ...signals.findings import Finding, Severity
from ...signals.lining_up import recorded_channels
from ...signals.places import true_places
from ...signals.preparation import Preparation
from ...signals.run import Run, name_key
from ...wording import duration_text
from ..adaptation.noticing.diagnosis import rules_out
from ..adaptation.noticing.hearing import evidence_of
from ..estimate import LoadVerdict, Stretch, Verdict
from ..levels.levelling import Levelling
from .grading import graded, gravest_first, lowered, run_status, status_of
from .late_loads import late_in_estimate
from .monitor import Frames
from .reference import Reference
from .sensor_findings import correction_for, fault_finding
from .sight import SMALL_LOAD

# A longer run of a fitted condition passes the offline extremes by a little, by chance.
_BEYOND_RANGE = 1.15
_FAR_BEYOND_RANGE = 1.5
_SHARE_TO_CHECK = 0.2
# Sound runs stay under 1.5 times the limit of strangeness; a failing sensor goes far past.
_VERY_STRANGE = 2.5
_VERY_STRANGE_FRAMES = 3
_WILD = 3.0
_WILD_SHARE = 0.25

_BAND_IN_DEVIATIONS = 1.645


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
    applied = applied or Preparation()
    findings = list(_data_findings(reference, run, applied, lined_up))
    findings += [
        replace(finding, message=f"The model is in doubt: {finding.message}")
        for finding in reference.doubts
    ]
    frames = reference.monitor.frames(inputs)
    strangeness, reach = reference.monitor.strangeness(frames), frames.reach.max(axis=1)
    beyond, strange = reach > _BEYOND_RANGE, strangeness > 1
    seconds, end = (
        reference.monitor.frame / reference.plan.rate,
        inputs.samples / reference.plan.rate,
    )
    stretches = [
        *_stretches(beyond, "out of range", seconds, end),
        *_stretches(strange & ~beyond, "unfamiliar", seconds, end),
    ]

    dead = any(finding.kind == "dead" and finding.severity == "fault" for finding in findings)
    faults = [] if dead else reference.monitor.faults(inputs, frames)
    evidence = evidence_of(reference.witnesses, inputs)
    # A changed vehicle shifts the balance of its travels and accelerations as a wrong scale does.
    faults = [
        fault
        for fault in faults
        if fault.kind != "scaled" or not rules_out(reference.witnesses, evidence, fault.channels)
    ]
    findings += [fault_finding(fault, reference.plan) for fault in faults]
    # A faulty sensor explains all that follows, and advice to record more would mislead.
    if not any(finding.severity == "fault" for finding in findings):
        if not frames.is_quiet:
            findings += levelling.findings
        else:
            message = (
                "The inputs barely move, as at a standstill; "
                "if the vehicle was driven, check their units."
            )
            findings.append(Finding("quiet", message))
        if beyond.any():
            findings.append(_range_finding(reference, frames, seconds))
        if (strange & ~beyond).any():
            findings.append(_strange_finding(reference, frames, strangeness * ~beyond, seconds))
    told, loads = gravest_first(findings), _loads(reference, frames, values, high)
    if any(finding.kind == "quiet" for finding in told):
        loads = {t: LoadVerdict("ok", None, load.rms, load.mean) for t, load in loads.items()}
    rough = [
        Finding("band", f'"{target}" is rough. {load.reason}', channel=target)
        for target, load in loads.items()
        if load.status != "ok" and load.matters and not load.unseen
    ]
    if told:
        loads = {t: lowered(load, status_of(told), told[0].message) for t, load in loads.items()}
    return Verdict(
        run_status(loads),
        gravest_first((*told, *rough, *_late(reference, lined_up, values))),
        tuple(sorted(stretches, key=lambda stretch: stretch.start)),
        correction_for(faults, reference.plan, run, applied),
        loads,
        level_source=levelling.source,
        evidence=evidence,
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
    checked = check_run(recorded_channels(run, lined_up, reference.plan.preparation.then(applied)))
    inputs, targets = (
        set(map(name_key, names)) for names in (reference.plan.inputs, reference.plan.targets)
    )
    for finding in dict.fromkeys((*lined_up.findings, *checked)):
        channel = finding.channel and name_key(finding.channel)
        if channel in targets and finding.kind == "clipping" and finding not in lined_up.findings:
            continue
        if channel in targets:
            yield replace(finding, severity="note")
        elif channel in inputs and finding.kind == "dead":
            yield replace(finding, severity="fault")
        elif channel in inputs or channel is None:
            yield finding


def _stretches(
    flags: NDArray[np.bool_],
    kind: Literal["unfamiliar", "out of range"],
    seconds: float,
    end: float,
) -> list[Stretch]:
    places = true_places(flags).tolist()
    return [Stretch(start * seconds, min(stop * seconds, end), kind) for start, stop in places]


def _range_finding(reference: Reference, frames: Frames, seconds: float) -> Finding:
    reach = frames.reach.max(axis=1)
    worst = int(reach.argmax())
    channel = reference.plan.inputs[int(frames.reach[worst].argmax())]
    beyond = reach > _BEYOND_RANGE
    message = (
        f"For {duration_text(beyond.sum() * seconds)} the inputs are beyond the fitted range; "
        f'"{channel}" reaches {reach[worst]:.1f} times that range at {worst * seconds:.0f} s. '
        f'Record a run like "{reference.conditions[frames.nearest[worst]]}" but as severe as this, '
        "with the transducer, and fit on it too."
    )
    finding = Finding("range", message, "note", channel, worst * seconds, (worst + 1) * seconds)
    if (reach > _WILD).mean() >= _WILD_SHARE:
        return replace(finding, severity="fault")
    if beyond.mean() >= _SHARE_TO_CHECK or reach[worst] > _FAR_BEYOND_RANGE:
        return replace(finding, severity="warning")
    return finding


def _strange_finding(
    reference: Reference, frames: Frames, strangeness: Floats, seconds: float
) -> Finding:
    worst, strange = int(strangeness.argmax()), strangeness > 1
    nearest = reference.conditions[frames.nearest[worst]]
    very = (strangeness > _VERY_STRANGE).sum() >= _VERY_STRANGE_FRAMES
    remedy = "Check the sensors there; if they are sound, record" if very else "Record"
    message = (
        f"For {duration_text(strange.sum() * seconds)} the run is unlike every offline condition, "
        f'most of all at {worst * seconds:.0f} s (nearest: "{nearest}"). '
        f"{remedy} what was driven there with the transducer, and fit on it too."
    )
    severity: Severity = "warning" if very or strange.mean() >= _SHARE_TO_CHECK else "note"
    return Finding("unfamiliar", message, severity, None, worst * seconds, (worst + 1) * seconds)


def _loads(
    reference: Reference, frames: Frames, values: Mapping[str, Floats], high: Mapping[str, Floats]
) -> dict[str, LoadVerdict]:
    """Without a band, the best guide is how the nearest condition's model did offline."""
    nearest = int(np.bincount(frames.nearest).argmax())
    loads = {}
    for index, (target, load) in enumerate(values.items()):
        mean, rms, error = _deviations(load, high.get(target, load))
        share = 100 * error / max(rms, error, 1e-300)
        expected = share if high else 100 - float(reference.held_out_fit[nearest, index])
        matters = bool(rms >= SMALL_LOAD * reference.load_rms[:, index].max())
        known = expected if np.isfinite(expected) else None
        unseen = target in reference.unseen
        loads[target] = graded(LoadVerdict("ok", known, rms, mean, 0.0, matters, unseen))
    return loads


def _deviations(values: Floats, high: Floats) -> tuple[float, float, float]:
    """The load's mean and RMS, and the RMS of the error which the band implies."""
    count, sums = 0, np.zeros(3)
    for start, stop in spans(len(values)):
        known = np.isfinite(values[start:stop])
        load = values[start:stop][known]
        width = high[start:stop][known] - load
        count, sums = count + len(load), sums + np.array([load.sum(), load @ load, width @ width])
        release(values)
        release(high)
    mean, square, width_square = sums / max(count, 1)
    rms = float(np.sqrt(max(square - mean**2, 0)))
    return float(mean), rms, float(width_square**0.5 / _BAND_IN_DEVIATIONS)
