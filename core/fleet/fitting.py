"""Fitting on many files: workers read them and return their sums, which are kept for next time."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ..errors import WheelforceError
from ..estimation.offline.plan import Plan, plan_fit
from ..estimation.offline.summary import RunSummary, summarise_run
from ..estimation.storage.offline_layout import load_summary, save_summary
from ..progress import Progress, part, silent
from ..signals.band import check_band
from ..signals.checks.quality import check_run
from ..signals.findings import Finding
from ..signals.lining_up import apply_preparation
from ..signals.run import Run, name_key
from .executor import Outcome, run_each
from .receipts import receipt
from .sources import Source
from .steps import check_steps, unused_steps

_MOST_REFUSALS = 10
"""When this many runs give no plan, the fault is taken to be in the settings."""


@dataclass(frozen=True)
class SummedRun:
    """findings: what the checks on import say of the plan's channels, beyond the summary's own.

    spare: channels that would be inputs too, if the first run had them.
    skipped: the sums of an earlier command served.
    """

    summary: RunSummary
    findings: tuple[Finding, ...]
    spare: tuple[str, ...]
    skipped: bool


@dataclass(frozen=True)
class _Checked:
    """proposed: the inputs that this run would give, were it the first."""

    findings: tuple[Finding, ...]
    proposed: tuple[str, ...]


def plan_files(
    sources: Sequence[Source],
    planner: Callable[[Run], Plan],
    *,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Plan:
    """The plan from the first run that gives one. planner: `plan_fit` with the user's settings."""
    work = partial(_plan_file, planner=planner)
    refusals, unreadable = list[WheelforceError](), list[WheelforceError]()
    for source in sources:
        (outcome,) = run_each(work, [source], scheduler=scheduler, progress=progress)
        if isinstance(outcome.value, Plan):
            return outcome.value
        if outcome.value:
            refusals.append(outcome.value)
        elif outcome.error:
            unreadable.append(outcome.error)
        if len(refusals) == _MOST_REFUSALS:
            break
    raise (refusals + unreadable)[0]


def summarise_files(
    sources: Sequence[Source],
    plan: Plan,
    folder: Path,
    *,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> list[Outcome[Source, SummedRun]]:
    """Each run's sums: those kept below `folder`, which is absolute, where they still serve."""
    work = partial(_summarise_file, plan=plan, folder=folder)
    return list(run_each(work, sources, scheduler=scheduler, progress=progress))


def _plan_file(
    source: Source, *, planner: Callable[[Run], Plan], progress: Progress
) -> Plan | WheelforceError:
    """Raises where the file cannot be read, and returns the error where it gives no plan."""
    run = source.read(progress)
    try:
        plan = planner(run)
        renamed = apply_preparation(run, replace(plan.preparation, scales={}))
        check_steps(plan.preparation, renamed.names)
        check_band(plan.preparation.band, plan.rate)
    except WheelforceError as error:
        return error.with_traceback(None)
    return plan


def _summarise_file(source: Source, *, plan: Plan, folder: Path, progress: Progress) -> SummedRun:
    note = receipt(folder, "fit", source, None, _Checked)
    stored = note.path.with_suffix(".sums")
    if checked := note.recall():
        with contextlib.suppress(WheelforceError, OSError):
            if (summary := load_summary(stored)).serves(plan):
                summary = summary.labelled(source.name, source.condition or source.stem)
                return _summed(summary, checked, plan, skipped=True)
    run = source.read(part(progress, 0.0, 0.6))
    summary = summarise_run(replace(run, sha256=note.hashes[0]), plan)
    progress(0.8, "Checking")
    prepared = apply_preparation(run, plan.preparation)
    used = tuple(prepared[name] for name in plan.channels)
    unused = (Finding("step", message) for message in unused_steps(plan.preparation, run))
    findings = (*unused, *check_run(replace(prepared, channels=used)))
    checked = _Checked(findings, _proposed_inputs(prepared, plan))
    with contextlib.suppress(WheelforceError, OSError):
        stored.parent.mkdir(parents=True, exist_ok=True)
        save_summary(summary, stored)
        note.keep(checked, [stored])
    return _summed(summary, checked, plan, skipped=False)


def _proposed_inputs(run: Run, plan: Plan) -> tuple[str, ...]:
    try:
        return plan_fit(run, plan.targets, order=0).inputs
    except WheelforceError:
        return ()


def _summed(summary: RunSummary, checked: _Checked, plan: Plan, *, skipped: bool) -> SummedRun:
    findings = tuple(
        finding
        for finding in checked.findings
        if finding not in summary.findings and finding.channel in (None, *plan.channels)
    )
    used = set(map(name_key, (*plan.channels, *plan.left_out)))
    spare = [name for name in checked.proposed if name_key(name) not in used]
    return SummedRun(summary, findings, tuple(spare) if plan.inputs_proposed else (), skipped)
