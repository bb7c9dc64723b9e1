"""What a run's zeros mean for its loads, in sentences."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...signals.findings import Finding
from ...signals.units import factor
from ...wording import listing, number
from .zeros import Levels, Zeros

_NEARLY_GRAVITY = 0.08
_WITNESSES = 6
"""With this many other accelerations, an offset in one is pinned down well enough for a note."""
_REMEDY = "give the readings at rest as zeros"


def level_findings(
    levels: Levels, zeros: Zeros, units: Mapping[str, str], names: Sequence[str], weighed: bool
) -> list[Finding]:
    """names: of the inputs. weighed: the user has given the static loads of this run."""
    in_g = np.array([factor(units[name], "g") or 0 for name in names])
    lost = [
        f'"{name}"' for name, own in zip(names, zeros.lost & levels.has_level, strict=True) if own
    ]
    if zeros.lost.all() or (lost and zeros.offsets[zeros.lost].any()):
        return [_fallback(levels, zeros, names)]
    findings = []
    if lost:
        message = (
            f"{listing(lost)}: the mean was taken off; "
            "the level that the other sensors bear out stands in for it."
        )
        findings.append(Finding("level", message, "note"))
    for index in np.flatnonzero(zeros.offsets).tolist():
        name, offset = names[index], zeros.offsets[index]
        way = "high" if offset > 0 else "low"
        reads = f'"{name}" reads {number(abs(offset), units[name], 2)} {way}'
        if abs(abs(offset * in_g[index]) - 1) < _NEARLY_GRAVITY:
            message = f"{reads}: gravity is counted otherwise than offline. That is allowed for."
            findings.append(Finding("gravity", message, "note", name))
        elif levels.metres[index] and np.count_nonzero(levels.metres) == 1:
            message = (
                f"{reads}, and one travel cannot tell a new zero from a payload. It is taken as a "
                "new zero; if the vehicle carries more or less, give its static load."
            )
            findings.append(Finding("offset", message, "note" if weighed else "warning", name))
        else:
            where = "at a standstill" if zeros.at_standstill else "beside the other sensors"
            is_sure = zeros.at_standstill or (in_g[index] and np.count_nonzero(in_g) > _WITNESSES)
            message = f"{reads} {where}, as if zeroed anew. That is taken off"
            message += "." if is_sure else f"; to be sure of the levels, {_REMEDY}."
            findings.append(Finding("offset", message, "note" if is_sure else "warning", name))
    if zeros.payload.any():
        findings.append(_payload(zeros, units, names, weighed))
    return findings


def _fallback(levels: Levels, zeros: Zeros, names: Sequence[str]) -> Finding:
    steady = "so each load averages to its static load, and a steady turn or a payload is not in it"
    if not levels.has_level.any():
        return Finding("level", f"The offline inputs had no levels, {steady}.", "note")
    off = [f'"{name}"' for name, offset in zip(names, zeros.offsets, strict=True) if offset]
    if not off:
        return Finding("level", f"The inputs have no levels, {steady}.", "note")
    message = f"Most sensors have other zeros than offline ({listing(off)}), {steady}; {_REMEDY}."
    return Finding("offset", message)


def _payload(
    zeros: Zeros, units: Mapping[str, str], names: Sequence[str], weighed: bool
) -> Finding:
    moved = np.flatnonzero(zeros.payload).tolist()
    size = np.mean([abs(zeros.payload[i]) * (factor(units[names[i]], "mm") or 0) for i in moved])
    stand = f"All travels stand about {number(float(size), 'mm', 2)} from where they did offline"
    if weighed:
        return Finding(
            "payload", f"{stand}. The static loads that were given allow for it.", "note"
        )
    message = (
        f"{stand}, as under another payload, and the levels do not allow for it. Adapt the model "
        f"to that state or, if the sensors were zeroed anew, {_REMEDY}."
    )
    return Finding("payload", message)
