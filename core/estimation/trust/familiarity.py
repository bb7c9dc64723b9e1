"""Where a run is unlike the offline runs or beyond their range, as stretches and in words."""

from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...signals.arrays import Floats
from ...signals.findings import Finding, Severity
from ...signals.places import true_places
from ...wording import duration_text
from ..estimate import Stretch
from .monitor import Frames
from .reference import Reference

# A longer run of a fitted condition passes the offline extremes by a little, by chance.
_BEYOND_RANGE = 1.15
# Up to here the expected error grows with the distance. Beyond it no held-out run vouches for it.
_FAR_BEYOND_RANGE = 2.5
_WELL_BEYOND_RANGE = 1.5
_SHARE_TO_CHECK = 0.5
# Sound runs seldom pass this for more than a moment; a failing sensor goes far past.
_VERY_STRANGE = 4.0
_VERY_STRANGE_FRAMES = 3
# A quarter of the inputs this far out for a quarter of the run is no driving of this vehicle.
_WILD = 3.0
_WILD_SHARE = 0.25


def unfamiliar(
    reference: Reference, frames: Frames, samples: int
) -> tuple[list[Finding], tuple[Stretch, ...]]:
    strangeness = reference.monitor.strangeness(frames)
    beyond = frames.reach.max(axis=1) > _BEYOND_RANGE
    strange = (strangeness > 1) & ~beyond
    seconds, end = (count / reference.plan.rate for count in (reference.monitor.frame, samples))
    stretches = [
        *_stretches(beyond, "out of range", seconds, end),
        *_stretches(strange, "unfamiliar", seconds, end),
    ]
    findings = [_range_finding(reference, frames, seconds)] if beyond.any() else []
    if strange.any():
        findings.append(_strange_finding(reference, frames, strangeness * ~beyond, seconds))
    return findings, tuple(sorted(stretches, key=lambda stretch: stretch.start))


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
    if ((frames.reach > _WILD).mean(axis=1) >= _WILD_SHARE).mean() >= _WILD_SHARE:
        return replace(finding, severity="fault")
    if reach[worst] > _FAR_BEYOND_RANGE or (reach > _WELL_BEYOND_RANGE).mean() >= _SHARE_TO_CHECK:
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
