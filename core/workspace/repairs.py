"""The repairs of stored runs. They are lines in the catalogue: no file or sample ever changes."""

import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ..errors import WheelforceError
from ..signals.preparation import Preparation
from ..signals.repair import despiking, formulas, levels
from ..signals.repair.applying import Repair, changed_by, reported, with_repairs
from ..signals.repair.formulas import Formula, Operand
from ..signals.run import Run, name_key
from ..signals.statistics import summarise
from ..signals.units import propose_role
from .jobs import Jobs
from .runs import Runs, RunSource
from .steps import by_place, prepared_probe
from .storage.catalogue import Catalogue
from .storage.names import label, new_id
from .storage.records import AppliedRepair, Campaign, ChannelSummary, Job, RunRecord


@dataclass(frozen=True)
class Request:
    """A repair as a user asks for it, in the names and units that the campaign shows.

    amount: the offset to subtract, or for "level" the mean to reach.
    stretch: the seconds of the run that are to have that mean; by default all.
    formula, unit: of a new channel.
    """

    kind: Literal["spikes", "drift", "offset", "level", "formula"]
    channel: str
    amount: float = 0.0
    stretch: tuple[float, float] | None = None
    formula: str = ""
    unit: str = ""


class Repairs:
    def __init__(self, catalogue: Catalogue, runs: Runs, jobs: Jobs) -> None:
        self._catalogue, self._runs, self._jobs = catalogue, runs, jobs
        # Each repair builds on the ones before it, and takes too long for the catalogue's lock.
        self._in_turn = threading.Lock()

    def start(self, run_ids: Sequence[str], request: Request, repair_id: str = "") -> Job:
        """A job that repairs each run. A formula is checked at once, against the first."""
        first = self._runs.get(run_ids[0])
        if request.kind == "formula":
            self._formula(first, request)
        asked = {"id": repair_id or new_id(), "runs": list(run_ids), "request": vars(request)}
        return self._jobs.submit("repair", first.campaign, f"Repair {request.channel}", asked)

    def apply(self, run_id: str, request: Request, repair_id: str = "") -> RunRecord:
        """repair_id: shared by the runs that are repaired together. None gets it twice."""
        with self._in_turn:
            record = self._runs.get(run_id)
            if any(applied.id == repair_id for applied in record.repairs):
                return record
            made = self._formula if request.kind == "formula" else self._mending
            applied = AppliedRepair(repair_id or new_id(), time.time(), made(record, request))
            return self._store(record, (*record.repairs, applied))

    def take_back(self, run_id: str, repair_id: str) -> RunRecord:
        """A channel of a formula goes together with its own repairs."""
        with self._in_turn:
            record = self._runs.get(run_id)
            gone = changed_by(
                [
                    a.repair
                    for a in record.repairs
                    if a.id == repair_id and a.repair.kind == "formula"
                ]
            )
            kept = [a for a in record.repairs if a.id != repair_id and a.repair.channel not in gone]
            for repair in (applied.repair for applied in kept):
                used = repair.operands.values() if isinstance(repair, Formula) else ()
                if needed := [operand.channel for operand in used if operand.channel in gone]:
                    raise WheelforceError(
                        f'In "{record.name}", "{repair.channel}" is worked out from "{needed[0]}"; '
                        "take that formula back first."
                    )
            return self._store(record, tuple(kept)) if len(kept) < len(record.repairs) else record

    def sharing(self, campaign: str, repair_id: str) -> list[RunRecord]:
        runs = self._runs.all(campaign)
        return [run for run in runs if any(applied.id == repair_id for applied in run.repairs)]

    def _shown(self, record: RunRecord) -> tuple[Run, dict[str, Operand]]:
        """The run's channels as the pages name them, and the file's channel behind each."""
        probe = prepared_probe(record, self._catalogue.get(Campaign, record.campaign).preparation)
        return probe, {
            channel.name: Operand(record.channels[i].name, channel.unit, float(channel.values[0]))
            for i, channel in by_place(probe).items()
        }

    def _formula(self, record: RunRecord, request: Request) -> Repair:
        probe, behind = self._shown(record)
        name, unit = (
            label(request.channel, "channel's name"),
            label(request.unit, "unit", blank=True),
        )
        aliases = self._catalogue.get(Campaign, record.campaign).aliases
        if name_key(name) in map(name_key, aliases):
            raise WheelforceError(f'"{name}" has an alias in this campaign; choose another name.')
        made = formulas.formula(probe, name, request.formula, unit)
        if name_key(name) in (name_key(channel.name) for channel in record.channels):
            raise WheelforceError(
                f'"{record.name}" has a "{name}" in its file; rename the new one.'
            )
        return replace(made, operands={k: behind[one.channel] for k, one in made.operands.items()})

    def _mending(self, record: RunRecord, request: Request) -> Repair:
        """Worked out on the run as it is shown, and kept in the file's own name and scale."""
        run, name = self._runs.load(record.id), request.channel
        source = self._shown(record)[1][run[name].name]
        if request.kind == "spikes":
            return replace(despiking.spikes(run, name), channel=source.channel)
        if request.kind == "drift":
            level = levels.drift(run, name)
        elif request.kind == "offset":
            level = levels.offset(run, name, request.amount)
        else:
            part = run.trim(*request.stretch) if request.stretch else None
            level = levels.offset_to(run, name, request.amount, part)
        offset, slope = level.offset / source.scale, level.slope / source.scale
        return replace(level, channel=source.channel, offset=offset, slope=slope)

    def _store(self, record: RunRecord, applied: tuple[AppliedRepair, ...]) -> RunRecord:
        """The checks take time, so they run outside the lock, and the run must not change."""
        repairs = [one.repair for one in applied]
        source = RunSource(record, self._catalogue.folder(record), Preparation())
        run = replace(with_repairs(source.recorded(), repairs), findings=record.findings)
        changed = changed_by([*repairs, *(one.repair for one in record.repairs)])
        findings = reported(run, repairs, changed).findings
        channels = {channel.name: channel for channel in record.recorded_channels}
        for repair in (repair for repair in repairs if isinstance(repair, Formula)):
            clock, own = (
                channels[formulas.clock_of(run, repair).name],
                summarise(run[repair.channel]),
            )
            channels[repair.channel] = ChannelSummary(
                repair.channel,
                repair.unit,
                clock.rate,
                clock.start,
                own.min,
                own.max,
                own.mean,
                clock.slot,
            )
        with self._catalogue.lock:
            now = self._runs.get(record.id)
            if (now.trim, now.repairs) != (record.trim, record.repairs):
                raise WheelforceError(f'"{now.name}" has changed meanwhile; repair it again.')
            now = replace(
                now, channels=tuple(channels.values()), repairs=applied, findings=findings
            )
            self._catalogue.save(now, *self._without_loads_as_inputs(now))
            return self._runs.get(record.id)

    def _without_loads_as_inputs(self, record: RunRecord) -> list[Campaign]:
        """The campaign, if a channel worked out from a load must be kept from being proposed as
        an input: a model would read the load off it, and its scores would look perfect."""
        campaign = self._catalogue.get(Campaign, record.campaign)
        roles, behind = dict(campaign.roles), self._shown(record)[1]
        loads = {
            one.channel
            for name, one in behind.items()
            if roles.get(name, propose_role(one.unit)) == "target"
        }
        for repair in (applied.repair for applied in record.repairs):
            used = repair.operands.values() if isinstance(repair, Formula) else ()
            if repair.channel not in loads and any(one.channel in loads for one in used):
                roles.setdefault(repair.channel, "ignored")
                loads.add(repair.channel)
        return [] if roles == campaign.roles else [replace(campaign, roles=roles)]
