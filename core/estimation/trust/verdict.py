"""The verdict on an estimate, from the inputs alone. A measured load has no say in it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

from ...numerics.inputs import Inputs
from ...signals.arrays import Floats, release, spans
from ...signals.checks.quality import check_run
from ...signals.findings import Finding, Severity
from ...signals.lining_up import apply_preparation
from ...signals.places import true_places
from ...signals.preparation import Preparation
from ...signals.run import Run, name_key
from ...wording import duration_text, fit_text, listing, percent
from ..estimate import Status, Stretch, Verdict
from .monitor import Frames
from .odd_runs import ODD_RUN
from .sensor_findings import correction_for, fault_finding

if TYPE_CHECKING:
    from ..model import Model

# A longer run of a fitted condition passes the offline extremes by a little, by chance.
_BEYOND_RANGE = 1.15
_FAR_BEYOND_RANGE = 1.5
_SHARE_TO_CHECK = 0.2
# Sound runs stay under 1.5 times the limit of strangeness; a failing sensor goes far past.
_VERY_STRANGE = 2.5
_VERY_STRANGE_FRAMES = 3
_WILD = 3.0
_WILD_SHARE = 0.25

# The expected RMS error as a share of the load's RMS; the first is the default durability limit.
_ERROR_TO_CHECK = 0.2
_ERROR_UNRELIABLE = 0.5
_BAND_IN_DEVIATIONS = 1.645
# At half the RMS of its severest offline condition, a load does 3 % of that one's damage.
_SMALL_LOAD = 0.5
_WEAK_FIT = 60.0

_SEVERITY_ORDER = ("fault", "warning", "note")


def judge(
    model: "Model",
    run: Run,
    applied: Preparation | None,
    lined_up: Run,
    inputs: Inputs,
    values: Mapping[str, Floats],
    high: Mapping[str, Floats],
) -> Verdict:
    """applied: the run's own steps. values, high: the estimate and its band's upper edge."""
    applied = applied or Preparation()
    findings = list(_data_findings(model, run, applied, lined_up))
    findings += [
        replace(finding, message=f"The model is in doubt: {finding.message}")
        for finding in model.findings
        if finding.kind == ODD_RUN
    ]
    frames = model.monitor.frames(inputs)
    strangeness, reach = model.monitor.strangeness(frames), frames.reach.max(axis=1)
    beyond, strange = reach > _BEYOND_RANGE, strangeness > 1
    seconds, end = model.monitor.frame / model.rate, inputs.samples / model.rate
    stretches = [
        *_stretches(beyond, "out of range", seconds, end),
        *_stretches(strange & ~beyond, "unfamiliar", seconds, end),
    ]

    dead = any(finding.kind == "dead" and finding.severity == "fault" for finding in findings)
    faults = [] if dead else model.monitor.faults(inputs, frames)
    findings += [fault_finding(fault, model.plan) for fault in faults]
    # A faulty sensor explains all that follows, and advice to record more would mislead.
    if not any(finding.severity == "fault" for finding in findings):
        if frames.is_quiet:
            message = (
                "The inputs barely move, as at a standstill; "
                "if the vehicle was driven, check their units."
            )
            findings.append(Finding("quiet", message))
        if beyond.any():
            findings.append(_range_finding(model, frames, seconds))
        if (strange & ~beyond).any():
            findings.append(_strange_finding(model, frames, strangeness * ~beyond, seconds))
        findings += (
            _band_findings(model, values, high) if high else _weak_model_findings(model, frames)
        )
    findings.sort(key=lambda finding: _SEVERITY_ORDER.index(finding.severity))
    statuses: dict[str, Status] = {"fault": "unreliable", "warning": "check", "note": "ok"}
    return Verdict(
        statuses[findings[0].severity] if findings else "ok",
        tuple(findings),
        tuple(sorted(stretches, key=lambda stretch: stretch.start)),
        correction_for(faults, model.plan, run, applied),
    )


def _data_findings(
    model: "Model", run: Run, applied: Preparation, lined_up: Run
) -> Iterator[Finding]:
    """Of the model's channels as recorded, since resampling would hide clipping and spikes."""
    renamed = apply_preparation(run, replace(model.preparation.then(applied), scales={}))
    recorded = tuple(replace(renamed[name], name=name) for name in lined_up.names)
    checked = check_run(replace(lined_up, channels=recorded))
    inputs, targets = (set(map(name_key, names)) for names in (model.inputs, model.targets))
    for finding in dict.fromkeys((*lined_up.findings, *checked)):
        channel = finding.channel and name_key(finding.channel)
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


def _range_finding(model: "Model", frames: Frames, seconds: float) -> Finding:
    reach = frames.reach.max(axis=1)
    worst = int(reach.argmax())
    channel = model.inputs[int(frames.reach[worst].argmax())]
    beyond = reach > _BEYOND_RANGE
    message = (
        f"For {duration_text(beyond.sum() * seconds)} the inputs are beyond the fitted range; "
        f'"{channel}" reaches {reach[worst]:.1f} times that range at {worst * seconds:.0f} s. '
        f'Record a run like "{model.conditions[frames.nearest[worst]]}" but as severe as this, '
        "with the transducer, and fit on it too."
    )
    finding = Finding("range", message, "note", channel, worst * seconds, (worst + 1) * seconds)
    if (reach > _WILD).mean() >= _WILD_SHARE:
        return replace(finding, severity="fault")
    if beyond.mean() >= _SHARE_TO_CHECK or reach[worst] > _FAR_BEYOND_RANGE:
        return replace(finding, severity="warning")
    return finding


def _strange_finding(
    model: "Model", frames: Frames, strangeness: Floats, seconds: float
) -> Finding:
    worst, strange = int(strangeness.argmax()), strangeness > 1
    nearest = model.conditions[frames.nearest[worst]]
    very = (strangeness > _VERY_STRANGE).sum() >= _VERY_STRANGE_FRAMES
    remedy = "Check the sensors there; if they are sound, record" if very else "Record"
    message = (
        f"For {duration_text(strange.sum() * seconds)} the run is unlike every offline condition, "
        f'most of all at {worst * seconds:.0f} s (nearest: "{nearest}"). '
        f"{remedy} what was driven there with the transducer, and fit on it too."
    )
    severity: Severity = "warning" if very or strange.mean() >= _SHARE_TO_CHECK else "note"
    return Finding("unfamiliar", message, severity, None, worst * seconds, (worst + 1) * seconds)


def _band_findings(
    model: "Model", values: Mapping[str, Floats], high: Mapping[str, Floats]
) -> list[Finding]:
    """A wide band asks for a check of that load. Only all loads together spoil a run."""
    largest = np.sqrt(np.max([digest.variances for digest in model.offline], axis=0))
    findings, small, spoilt = [], [], 0
    for target, offline in zip(model.targets, largest[len(model.inputs) :], strict=True):
        load, error = _deviations(values[target], high[target])
        if error <= _ERROR_TO_CHECK * load:
            continue
        share = percent(error / max(load, error))
        if error <= _ERROR_TO_CHECK * _SMALL_LOAD * offline:
            small.append(f'{share} of "{target}"')
        else:
            message = f'The band of "{target}" is wide: expect an RMS error of about {share}.'
            findings.append(Finding("band", message))
            spoilt += error > _ERROR_UNRELIABLE * max(load, _SMALL_LOAD * offline)
    if spoilt == len(model.targets):
        return [replace(finding, severity="fault") for finding in findings]
    if small:
        message = (
            "Loads that are small in this run are estimated roughly: "
            f"expect an RMS error of about {listing(small, most=len(small))}."
        )
        findings.append(Finding("band", message, "note"))
    return findings


def _weak_model_findings(model: "Model", frames: Frames) -> Iterator[Finding]:
    """Without a band, the best guide is how the nearest condition's model did offline."""
    nearest = int(np.bincount(frames.nearest).argmax())
    for target, fit in zip(model.targets, model.half_fits[nearest], strict=True):
        if fit < _WEAK_FIT:
            message = (
                f'Even on "{model.conditions[nearest]}", the nearest offline condition, the '
                f'held-out FIT of "{target}" is only {fit_text(fit)}; try the adaptive method.'
            )
            yield Finding("weak model", message)


def _deviations(values: Floats, high: Floats) -> tuple[float, float]:
    """The RMS of the load's dynamic part, and that of the error which the band implies."""
    count, sums = 0, np.zeros(3)
    for start, stop in spans(len(values)):
        known = np.isfinite(values[start:stop])
        load = values[start:stop][known]
        width = high[start:stop][known] - load
        count, sums = count + len(load), sums + np.array([load.sum(), load @ load, width @ width])
        release(values)
        release(high)
    mean, square, width_square = sums / max(count, 1)
    return float(np.sqrt(max(square - mean**2, 0))), float(width_square**0.5 / _BAND_IN_DEVIATIONS)
