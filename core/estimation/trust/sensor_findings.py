"""Sensor faults in words, and the correction that undoes them."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ...signals.findings import Finding
from ...signals.preparation import Preparation
from ...signals.run import Run, name_key
from ...signals.units import GRAVITY, quantity
from ...wording import listing
from ..estimate import Correction
from ..offline.plan import Plan
from .faults import Fault

# What one unit is of another that it gets confused with.
_UNIT_FACTORS = {
    "acceleration": (GRAVITY, 1000 / GRAVITY, 1000.0),
    "length": (10.0, 25.4, 100.0, 1000.0),
}
_OTHER_FACTORS = (GRAVITY, 25.4, 100.0, 1000.0)
_FACTOR_TOLERANCE = 1.5

# Sound runs of an unseen condition stay well under this gain.
_CERTAIN_GAIN = 0.25


def fault_finding(fault: Fault, plan: Plan) -> Finding:
    remedy = "check the sensor" if fault.kind == "dead" else "check the sensor and its set-up"
    rival = f", or else {_described(fault.rival, plan)}" if fault.rival else ""
    doubt = "" if fault.explains else ", unless the run is just unlike every offline condition"
    message = f"{_described(fault, plan)}{rival}{doubt}; {remedy}."
    certain = fault.explains and fault.gain >= _CERTAIN_GAIN
    channel = plan.inputs[fault.channels[0]]
    return Finding(fault.kind, message, "fault" if certain else "warning", channel)


def correction_for(
    faults: Sequence[Fault], plan: Plan, run: Run, applied: Preparation
) -> Correction | None:
    """None unless every fault has one known cause. applied: the run's steps so far."""
    names, steps = plan.inputs, plan.preparation.then(applied)
    sources, scales = list(names), [steps.scale_of(name) for name in names]
    words = []
    for fault in faults:
        quoted = listing([f'"{names[channel]}"' for channel in fault.channels])
        factor = _known_factor(fault, plan)
        if not fault.explains or fault.rival or fault.kind == "dead" or factor is None:
            return None
        if fault.kind == "swapped":
            a, b = fault.channels
            if plan.units[names[a]] != plan.units[names[b]]:
                return None
            sources[a], sources[b], scales[a], scales[b] = (
                sources[b],
                sources[a],
                scales[b],
                scales[a],
            )
            words.append(f"swap {quoted}")
            continue
        for channel in fault.channels:
            scales[channel] /= factor
        verb, amount = ("divide", factor) if abs(factor) > 1 else ("multiply", 1 / factor)
        words.append(
            f"flip {quoted}" if factor == -1 else f"{verb} {quoted} by {_rounded(amount, 3)}"
        )
    if not words:
        return None
    in_run = {name_key(new): old for old, new in steps.aliases.items() if run.find(old)}
    moved = {in_run.get(name_key(s), s): n for s, n in zip(sources, names, strict=True) if s != n}
    own = {n: s / plan.preparation.scale_of(n) for n, s in zip(names, scales, strict=True)}
    own |= {name: applied.scale_of(name) for name in plan.targets}
    preparation = replace(
        applied.then(Preparation(aliases=moved)),
        scales={name: scale for name, scale in own.items() if scale != 1},
    )
    description = ", then ".join(words)
    return Correction(description[0].upper() + description[1:], preparation)


def _described(fault: Fault, plan: Plan) -> str:
    quoted = listing([f'"{plan.inputs[channel]}"' for channel in fault.channels], most=12)
    if fault.kind == "swapped":
        return f"{quoted} seem swapped"
    if fault.kind == "dead":
        return f"{quoted} seems dead, as it holds only noise"
    if fault.kind == "inverted":
        return f"{quoted} seems inverted"
    known = _known_factor(fault, plan)
    factor = abs(known or fault.factor)
    times = max(factor, 1 / factor)
    amount = _rounded(times, 3) if known else f"about {_rounded(times, 2)}"
    return (
        f"{quoted} {'seems' if len(fault.channels) == 1 else 'seem'} "
        f"{'inverted and ' if fault.factor < 0 else ''}scaled wrongly, "
        f"too {'large' if factor > 1 else 'small'} by a factor of {amount}"
    )


def _rounded(value: float, digits: int) -> str:
    return f"{float(f'{value:.{digits}g}'):g}"


def _known_factor(fault: Fault, plan: Plan) -> float | None:
    """The mix-up of units, with its sign, that the estimated factor stands for."""
    if fault.kind != "scaled":
        return fault.factor
    unit = plan.units[plan.inputs[fault.channels[0]]]
    known = _UNIT_FACTORS.get(quantity(unit) or "", _OTHER_FACTORS)
    size = math.log(abs(fault.factor))
    nearest = min((*known, *(1 / f for f in known)), key=lambda f: abs(math.log(f) - size))
    close = abs(math.log(nearest) - size) < math.log(_FACTOR_TOLERANCE)
    return math.copysign(nearest, fault.factor) if close else None
