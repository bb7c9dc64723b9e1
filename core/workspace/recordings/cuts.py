"""Cutting a recording into runs that share its samples, and taking a cut back."""

import time
from collections.abc import Sequence
from dataclasses import replace

from ...errors import WheelforceError
from ...progress import Progress, part
from ...signals.checks.quality import rechecked
from ...signals.cutting.marker import marker_channels
from ...signals.cutting.stretches import Stretch, within
from ...signals.preparation import Preparation
from ...signals.repair.applying import repaired
from ...wording import count
from ..parts import Parts
from ..runs import RunSource
from ..storage.names import LONGEST_LABEL, new_id, unused
from ..storage.records import BinEntry, Job, Record, RunRecord
from .stretch_list import cut_runs_of, listed, named

WAYS = ("marker", "standstills", "gates", "unaided")


def start_proposal(
    workspace: Parts, run_ids: Sequence[str], way: str, channel: str = "", *, cut: bool = False
) -> Job:
    """A job that fills each recording's list in one of the `WAYS`, and with `cut` also cuts it."""
    runs = [workspace.runs.get(run) for run in run_ids]
    if not runs or way not in WAYS:
        raise WheelforceError("Choose a recording, and a way to cut it.")
    what = runs[0].name if len(runs) == 1 else count(len(runs), "recording")
    name = f"Cut {what}" if cut else f"Find the stretches of {what}"
    parameters = {"runs": [run.id for run in runs], "way": way, "channel": channel, "cut": cut}
    return workspace.jobs.submit("cut", runs[0].campaign, name, parameters)


def start_cut(workspace: Parts, run_id: str) -> Job:
    """A job that makes the recording's list into runs."""
    recording = workspace.runs.get(run_id)
    _kept(workspace, recording)
    parameters = {"runs": [recording.id], "way": "", "channel": "", "cut": True}
    return workspace.jobs.submit("cut", recording.campaign, f"Cut {recording.name}", parameters)


def cut(workspace: Parts, run_id: str, progress: Progress) -> list[RunRecord]:
    """Make the runs of the list, all at once or none.

    A run of an earlier cut whose times are unchanged stays, with its estimates; the others go to
    the bin.
    """
    catalogue, recording = workspace.catalogue, workspace.runs.get(run_id)
    stretches = _kept(workspace, recording)
    standing = {run.span for run in cut_runs_of(workspace, recording)}
    switches, fresh = marker_channels(workspace.runs.source(run_id).recorded()), {}
    for done, stretch in enumerate(stretches):
        share = part(progress, done / len(stretches), (done + 1) / len(stretches))
        share(0.0, f"Checking {stretch.name}")
        if (span := (stretch.start, stretch.stop)) not in standing:
            fresh[span] = _new_run(workspace, recording, span, switches, share)
    with catalogue.lock:
        now = workspace.runs.get(run_id)
        earlier = cut_runs_of(workspace, now)
        if now != recording or {run.span for run in earlier} != standing:
            raise WheelforceError(f'"{recording.name}" changed while it was cut; cut it again.')
        others = catalogue.all(RunRecord, recording.campaign)
        taken, runs = {run.name for run in others if run not in earlier}, []
        for stretch in stretches:
            span = (stretch.start, stretch.stop)
            if run := next((run for run in earlier if run.span == span), None):
                earlier.remove(run)
            name = unused(stretch.name[:LONGEST_LABEL], taken)
            taken.add(name)
            runs.append(replace(run or fresh[span], name=name, condition=stretch.condition or name))
        catalogue.save(
            replace(recording, stretches=None, stretches_before=None),
            *runs,
            *binned(earlier, f'{count(len(earlier), "run")} of an earlier cut of "{now.name}"'),
        )
    return runs


def undo_cut(workspace: Parts, run_id: str) -> str:
    """Its runs go to the bin and back into its list. Gives the bin's entry."""
    with workspace.catalogue.lock:
        recording = workspace.runs.get(run_id)
        if not (runs := cut_runs_of(workspace, recording)):
            raise WheelforceError(f'"{recording.name}" is not cut, so there is nothing to undo.')
        gone = binned(runs, f'{count(len(runs), "run")} cut from "{recording.name}"')
        workspace.catalogue.save(replace(recording, stretches=listed(workspace, recording)), *gone)
    return gone[0].id


def binned(runs: Sequence[RunRecord], name: str) -> list[Record]:
    """A bin entry and these runs in it, to be saved in one step with what replaces them."""
    entry = BinEntry(campaign="", name=name)
    return [entry, *(replace(run, binned=entry.id) for run in runs)] if runs else []


def _kept(workspace: Parts, recording: RunRecord) -> list[Stretch]:
    """Each stretch that is to be a run, once, and within the recording as it is trimmed."""
    kept = {
        (stretch.start, stretch.stop): within(stretch, f'"{recording.name}"', *recording.span)
        for stretch in named(recording, listed(workspace, recording))
        if stretch.kept
    }
    if not kept:
        raise WheelforceError(f'The list of "{recording.name}" has no stretch to keep; add one.')
    return list(kept.values())


def _new_run(
    workspace: Parts,
    recording: RunRecord,
    span: tuple[float, float],
    switches: Sequence[str],
    progress: Progress,
) -> RunRecord:
    record = replace(
        recording,
        id=new_id(),
        edition=new_id() * 2,
        created=time.time(),
        trim=span,
        cut_from=recording.id,
        stretches=None,
        stretches_before=None,
    )
    source = RunSource(record, workspace.catalogue.folder(record), Preparation())
    run = repaired(source.recorded(), source.repairs)
    # A marker is constant within each of its stretches, which is no fault.
    findings = (f for f in rechecked(run, progress).findings if f.channel not in switches)
    return replace(record, duration=run.duration, findings=tuple(findings))
