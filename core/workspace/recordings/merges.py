"""Merging stored runs: finding their clocks, storing the merged run, and taking it back."""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from pydantic import TypeAdapter

from ...errors import WheelforceError
from ...progress import Progress, part
from ...signals.checks.quality import rechecked
from ...signals.merging.clock import Clock
from ...signals.merging.combining import combine
from ...signals.merging.placing import Placement, Wish, place
from ...signals.preparation import Preparation
from ...signals.run import Run, name_key
from ...signals.units import propose_role
from ...wording import listing
from ..intake import store_channels
from ..parts import Parts
from ..runs import ORIGINALS
from ..storage.disk import adopt, flush
from ..storage.names import label, unused
from ..storage.records import Campaign, Job, MergedPart, RunRecord
from .cuts import binned
from .stretch_list import cut_runs_of

_MATCH = "match"


@dataclass(frozen=True)
class StoredMatch:
    """One wish and one placement for each run, in their order."""

    wishes: tuple[Wish, ...]
    placements: tuple[Placement, ...]


def likely_loggers(runs: Sequence[RunRecord]) -> list[RunRecord]:
    """Whole runs that have mostly channels of their own."""
    found: list[RunRecord] = []
    seen: set[str] = set()
    for run in runs:
        names = {name_key(channel.name) for channel in run.channels}
        is_new = not seen or 2 * len(names & seen) < min(len(names), len(seen))
        if is_new and not (run.cut_from or run.merged):
            found.append(run)
            seen |= names
    return by_inputs(found)


def by_inputs(runs: Sequence[RunRecord]) -> list[RunRecord]:
    """The logger of the inputs first: its clock should rule, as later runs come from it alone."""
    return sorted(runs, key=lambda run: -_input_rate(run))


def start_match(workspace: Parts, run_ids: Sequence[str], wishes: Sequence[Wish] = ()) -> Job:
    runs = _chosen(workspace, run_ids)
    asked = [asdict(wish) for wish in wishes or [Wish()] * len(runs)]
    name = f"Match {listing([run.name for run in runs], most=3)}"
    parameters = {"runs": [run.id for run in runs], "wishes": asked}
    return workspace.jobs.submit(_MATCH, runs[0].campaign, name, parameters)


def match(workspace: Parts, ids: Sequence[str], wishes: Sequence[Wish], progress: Progress) -> str:
    """Place the runs, and store the outcome. Gives the result's id."""
    campaign = _chosen(workspace, ids)[0].campaign
    with workspace.results.create(_MATCH, campaign, list(ids), ids) as draft:
        placements = place([workspace.runs.load(run) for run in ids], wishes, progress)
        draft.data = asdict(StoredMatch(tuple(wishes), tuple(placements)))
    return draft.id


def stored_match(workspace: Parts, campaign: str, run_ids: Sequence[str]) -> StoredMatch | None:
    """None if these runs have not been matched in this order, or have changed since."""
    result = workspace.results.lookup(_MATCH, campaign, list(run_ids))
    if result is None or workspace.results.outdated(result.id):
        return None
    try:
        return TypeAdapter(StoredMatch).validate_python(workspace.results.data(result.id))
    except ValueError:
        return None


def start_merge(workspace: Parts, run_ids: Sequence[str], name: str) -> Job:
    runs = _chosen(workspace, run_ids)
    _placements(workspace, runs)
    parameters = {"runs": [run.id for run in runs], "name": label(name, "run's name")}
    return workspace.jobs.submit("merge", runs[0].campaign, f"Merge {name}", parameters)


def merge(workspace: Parts, ids: Sequence[str], name: str, progress: Progress) -> RunRecord:
    """Store the matched runs as one, with their files as they came. They are then set aside."""
    catalogue, records = workspace.catalogue, _chosen(workspace, ids)
    placements = _placements(workspace, records)
    clocks = [placement.clock for placement in placements if placement.clock]
    # The campaign's aliases and scales apply to the merged run, and must not apply twice.
    runs = [replace(workspace.runs.source(run), preparation=Preparation()).load() for run in ids]
    parts = [one for each in zip(records, runs, placements, strict=True) for one in _parts(*each)]
    told = repr([(one.sha256, one.start, one.stop, one.offset, one.drift) for one in parts])
    sha256 = hashlib.sha256(told.encode()).hexdigest()
    with catalogue.new_folder() as folder:
        merged = replace(combine(runs, clocks, name, part(progress, 0.0, 0.5)), origin=0.0)
        merged, channels = store_channels(folder, merged, name, part(progress, 0.5, 0.7))
        findings = rechecked(merged, part(progress, 0.7, 1.0)).findings
        files = _adopt_originals(workspace, records, folder)
        flush(folder)
        with catalogue.lock:
            here = catalogue.all(RunRecord, records[0].campaign)
            if same := next((r for r in here if r.sha256 == sha256 and not r.cut_from), None):
                return same
            name = unused(name, {run.name for run in here})
            record = RunRecord(
                campaign=records[0].campaign,
                name=name,
                folder=folder.name,
                condition=name,
                category=records[0].category,
                state=records[0].state,
                format="Merged",
                duration=merged.duration,
                channels=channels,
                findings=findings,
                file_findings=findings,
                files=files,
                sha256=sha256,
                size=sum(one.size for one in records),
                started=merged.started,
                merged=tuple(parts),
            )
            campaign = workspace.campaigns.get(record.campaign)
            catalogue.save(record, _without_twins(campaign, records, placements))
    return record


def undo_merge(workspace: Parts, run_id: str) -> str:
    """The merged run goes to the bin with the runs cut from it. Gives the bin's entry."""
    with workspace.catalogue.lock:
        run = workspace.runs.get(run_id)
        if not run.merged or run.cut_from:
            raise WheelforceError(f'"{run.name}" was not merged, so there is nothing to undo.')
        gone = binned([run, *cut_runs_of(workspace, run)], f'The merged run "{run.name}"')
        workspace.catalogue.save(*gone)
    return gone[0].id


def _input_rate(run: RunRecord) -> float:
    return sum(c.rate for c in run.channels if propose_role(c.unit) == "input")


def _chosen(workspace: Parts, run_ids: Sequence[str]) -> list[RunRecord]:
    runs = [workspace.runs.get(run) for run in dict.fromkeys(run_ids)]
    if len(runs) < max(len(run_ids), 2) or len({run.campaign for run in runs}) > 1:
        raise WheelforceError("A merge needs two runs or more of one campaign; choose them.")
    return runs


def _placements(workspace: Parts, runs: Sequence[RunRecord]) -> tuple[Placement, ...]:
    found = stored_match(workspace, runs[0].campaign, [run.id for run in runs])
    if found is None:
        raise WheelforceError("These runs have changed since they were matched; match them again.")
    for placement in found.placements:
        if placement.clock is None:
            raise WheelforceError(f"{placement.question}; answer that first.")
    return found.placements


def _parts(record: RunRecord, run: Run, placement: Placement) -> list[MergedPart]:
    """The run and what it was merged from, each with its recording's clock against the new one."""
    placed = placement.clock or Clock()
    clock = Clock(placed.ruling(-run.origin), placed.drift)
    parts = [
        MergedPart(
            record.id,
            record.name,
            record.sha256,
            *record.span,
            clock.offset,
            clock.drift,
            placement.basis,
        )
    ]
    for inner in record.merged:
        through = Clock(inner.offset, inner.drift).through(clock)
        parts.append(replace(inner, offset=through.offset, drift=through.drift))
    return parts


def _adopt_originals(workspace: Parts, runs: Sequence[RunRecord], folder: Path) -> tuple[str, ...]:
    names: dict[str, str] = {}
    for path in dict.fromkeys(path for run in runs for path in workspace.runs.originals(run.id)):
        name = path.name
        while name.casefold() in names:
            name = f"{len(names) + 1}_{name}"
        names[name.casefold()] = name
        adopt(path, folder / ORIGINALS / name)
    return tuple(names.values())


def _without_twins(
    campaign: Campaign, runs: Sequence[RunRecord], placements: Sequence[Placement]
) -> Campaign:
    """The second sensor of a shared signal is no input: later runs come without its logger."""
    roles = dict(campaign.roles)
    for run, placement in zip(runs, placements, strict=True):
        if (found := placement.match) and name_key(found.first) != name_key(found.second):
            is_main = _input_rate(run) > _input_rate(runs[placement.against])
            twin, logger = (
                (found.first, runs[placement.against]) if is_main else (found.second, run)
            )
            if any(c.name == twin and propose_role(c.unit) == "input" for c in logger.channels):
                roles.setdefault(twin, "ignored")
    return replace(campaign, roles=roles)
