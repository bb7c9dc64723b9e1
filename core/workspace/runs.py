"""Stored runs: their labels, trims and corrections, and their samples by memory map."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import WheelforceError
from ..signals.lining_up import apply_preparation
from ..signals.preparation import Preparation
from ..signals.repair.applying import Repair, repaired, with_repairs
from ..signals.run import Channel, Run
from .shelf import Shelf
from .steps import steps_before
from .storage.names import label, new_id, unused
from .storage.records import Campaign, ModelRecord, RunRecord, in_use
from .storage.samples import open_samples

ORIGINALS = "original"
"""The part of a data folder that holds the upload as it came."""


@dataclass(frozen=True)
class RunSource:
    """All that a worker needs to open a run; small enough to send to a cluster."""

    record: RunRecord
    folder: Path
    preparation: Preparation

    def __str__(self) -> str:
        return self.record.name

    def load(self) -> Run:
        return self.prepared(with_repairs(self.recorded(), self.repairs))

    @property
    def repairs(self) -> list[Repair]:
        return [applied.repair for applied in self.record.repairs]

    def recorded(self) -> Run:
        """Trimmed, and otherwise as its file has it."""
        record, stored = self.record, self.record.recorded_channels
        arrays = open_samples(self.folder, [c.slot for c in stored], record.name)
        channels = tuple(
            Channel(c.name, c.unit, c.rate, values, c.start)
            for c, values in zip(stored, arrays, strict=True)
        )
        run = Run(
            record.name,
            channels,
            record.condition,
            record.format,
            findings=record.file_findings,
            sha256=record.sha256,
            started=record.started,
        )
        return run.trim(*record.trim) if record.trim else run

    def prepared(self, run: Run) -> Run:
        """With the record's findings, its corrections and the campaign's steps."""
        run = replace(run, findings=self.record.findings)
        for step in (*(c.preparation for c in self.record.corrections), self.preparation):
            run = apply_preparation(run, step)
        return run


class Runs(Shelf[RunRecord]):
    kind = RunRecord

    def all(self, campaign: str | None = None) -> list[RunRecord]:
        """Oldest first, without the recordings that were cut or merged into other runs."""
        return in_use(super().all(campaign))

    def set_aside(self, campaign: str) -> list[RunRecord]:
        """Those recordings. Each is a run again once nothing that was made from it is left."""
        used = {run.id for run in self.all(campaign)}
        return [run for run in super().all(campaign) if run.id not in used]

    def source(self, run_id: str, model: str | None = None) -> RunSource:
        record = self.get(run_id)
        campaign = self._catalogue.get(Campaign, record.campaign)
        preparation = campaign.preparation
        if model is not None:
            preparation = steps_before(self._catalogue.get(ModelRecord, model), record, campaign)
        return RunSource(record, self._catalogue.folder(record), preparation)

    def load(self, run_id: str, model: str | None = None) -> Run:
        """Trimmed, repaired, corrected, and with the campaign's aliases, units and scales.

        model: leave out the steps that this model applies itself.
        """
        return self.source(run_id, model).load()

    def originals(self, run_id: str) -> list[Path]:
        record = self.get(run_id)
        return [self._catalogue.folder(record) / ORIGINALS / name for name in record.files]

    def update(
        self,
        run_id: str,
        *,
        name: str | None = None,
        condition: str | None = None,
        category: str | None = None,
    ) -> RunRecord:
        """A blank condition makes the run a condition of its own again."""
        with self._catalogue.lock:
            run = self.get(run_id)
            name = run.name if name is None else label(name, "run's name")
            if name != run.name and name in self._names(run.campaign):
                raise WheelforceError(f'There is a run "{name}" already; choose another name.')
            condition = run.condition if condition is None else condition
            category = run.category if category is None else category
            return self._change(
                run_id,
                name=name,
                condition=label(condition, "condition", blank=True) or name,
                category=label(category, "category", blank=True),
            )

    def rename(self, record_id: str, name: str) -> RunRecord:
        return self.update(record_id, name=name)

    def trim(self, run_id: str, start: float, stop: float) -> RunRecord:
        """Keep these seconds of the run as it is now. The recording stays whole."""
        with self._catalogue.lock:
            self._catalogue.save(self._part(self.get(run_id), start, stop))
            return self.get(run_id)

    def untrim(self, run_id: str) -> RunRecord:
        with self._catalogue.lock:
            self._catalogue.save(self._trimmed(self.get(run_id), None))
            return self.get(run_id)

    def split(self, run_id: str, at: float) -> tuple[RunRecord, RunRecord]:
        """A fitting part up to `at` seconds and a validation part after it, of one condition."""
        with self._catalogue.lock:
            run = self.get(run_id)
            if not 0 < at < run.duration:
                raise WheelforceError(
                    f'"{run.name}" lasts {run.duration:g} s, so it cannot be split at {at:g} s; '
                    "choose a time within it."
                )
            taken = self._names(run.campaign)
            first = replace(self._part(run, 0, at), name=unused(f"{run.name} fitting", taken))
            second = replace(
                self._part(run, at, run.duration),
                id=new_id(),
                name=unused(f"{run.name} validation", taken),
                created=time.time(),
            )
            self._catalogue.save(first, second)
            return self.get(first.id), self.get(second.id)

    def set_zeros(self, run_ids: Sequence[str], zeros: Mapping[str, float]) -> None:
        """zeros: input → its reading at rest in these runs."""
        with self._catalogue.lock:
            self._catalogue.save(*(replace(self.get(run), zeros=dict(zeros)) for run in run_ids))

    def clear_corrections(self, run_id: str) -> RunRecord:
        return self._change(run_id, corrections=())

    def _names(self, campaign: str) -> set[str]:
        return {run.name for run in super().all(campaign)}

    def _part(self, run: RunRecord, start: float, stop: float) -> RunRecord:
        if not (math.isfinite(stop) and 0 <= start < min(stop, run.duration)):
            raise WheelforceError(
                f'"{run.name}" has no samples from {start:g} to {stop:g} s; '
                f"choose a part within 0 to {run.duration:g} s."
            )
        offset = run.trim[0] if run.trim else 0.0
        return self._trimmed(run, (offset + start, offset + min(stop, run.duration)))

    def _trimmed(self, run: RunRecord, trim: tuple[float, float] | None) -> RunRecord:
        source = RunSource(replace(run, trim=trim), self._catalogue.folder(run), Preparation())
        part = repaired(source.recorded(), source.repairs) if run.repairs else source.recorded()
        return replace(run, trim=trim, duration=part.duration, findings=part.findings)
