"""From expected errors and findings to the status of each load and of the run.

Nothing here needs samples, so a stored verdict can be graded again when more is known.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ...signals.findings import Finding, Severity
from ..estimate import LoadVerdict, Status, Verdict

# Expected RMS errors, in % of the load's RMS. The first is the default durability limit.
ERROR_TO_CHECK = 20.0
ERROR_UNRELIABLE = 50.0
# The expected error of the mean, in % of the load's size.
LEVEL_TO_CHECK = 5.0

_STATUSES: tuple[Status, ...] = ("ok", "check", "unreliable")
_SEVERITIES: tuple[Severity, ...] = ("note", "warning", "fault")


def load_size(level: float, rms: float) -> float:
    """What the error of a mean is set against: the level of a load that is mostly static, as a
    vertical force is, and otherwise the range of ±2 RMS in which the load swings."""
    return abs(level) if abs(level) >= rms else 4 * rms


def worst(statuses: Iterable[Status]) -> Status:
    return max(statuses, key=_STATUSES.index, default="ok")


def gravest_first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    return tuple(sorted(findings, key=lambda finding: -_SEVERITIES.index(finding.severity)))


def status_of(findings: Iterable[Finding]) -> Status:
    return worst(_STATUSES[_SEVERITIES.index(finding.severity)] for finding in findings)


def run_status(loads: Mapping[str, LoadVerdict]) -> Status:
    """The worst of the loads that matter. Unseen ones count only where no other load does."""
    mattering = [load for load in loads.values() if load.matters] or list(loads.values())
    deciding = [load for load in mattering if not load.unseen] or mattering
    return worst(load.status for load in deciding)


def lowered(load: LoadVerdict, status: Status, reason: str) -> LoadVerdict:
    """The load at that status, for that reason, unless it is there or lower already."""
    if worst([load.status, status]) == load.status:
        return load
    return replace(load, status=status, reason=reason)


def graded(load: LoadVerdict, reason: str = "") -> LoadVerdict:
    """The load at the status that its expected errors allow, or a lower one that it has."""
    error = load.expected_error or 0.0
    if error > ERROR_TO_CHECK:
        # A nearly steady load, as in a long turn, is still good for its level.
        is_steady = error * load.rms < LEVEL_TO_CHECK * abs(load.mean)
        status: Status = "unreliable" if error > ERROR_UNRELIABLE and not is_steady else "check"
        load = lowered(load, status, reason or f"Expect an RMS error of about {error:.0f} %.")
    if 100 * load.level_error > LEVEL_TO_CHECK * load_size(load.mean, load.rms):
        load = lowered(load, "check", reason or "Its mean is uncertain.")
    return load


def with_doubt(
    verdict: Verdict,
    findings: Sequence[Finding],
    errors: Mapping[str, float] | None = None,
    level_errors: Mapping[str, float] | None = None,
    not_ok: Iterable[str] = (),
) -> Verdict:
    """The verdict with further findings, the first of which is the reason for what follows.

    errors: target → a further RMS error, as a share of the load's RMS.
    level_errors: target → a further error of the mean, in the load's unit.
    not_ok: targets that lose `ok` whatever their expected errors.
    """
    reason, barred = findings[0].message if findings else "", set(not_ok)
    loads = {}
    for target, load in verdict.loads.items():
        more, level = 100 * (errors or {}).get(target, 0.0), (level_errors or {}).get(target, 0.0)
        widened = replace(
            load,
            expected_error=None
            if load.expected_error is None
            else math.hypot(load.expected_error, more),
            level_error=math.hypot(load.level_error, level),
        )
        loads[target] = lowered(
            graded(widened, reason), "check" if target in barred else "ok", reason
        )
    return replace(
        verdict,
        status=worst([verdict.status, run_status(loads) if loads else status_of(findings)]),
        findings=gravest_first(dict.fromkeys((*findings, *verdict.findings))),
        loads=loads,
    )
