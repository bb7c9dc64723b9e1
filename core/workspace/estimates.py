"""Stored estimates: one for each model and run."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ..errors import WheelforceError
from ..estimation.estimate import Estimate
from ..estimation.finishing import with_held_start
from ..export import write_estimate
from ..export.channels import Export
from ..export.shaping import profiled
from ..formats.names import safe_stem
from ..formats.writing import writer_for
from ..progress import Progress, silent
from ..signals.arrays import Floats
from ..signals.findings import Finding
from ..wording import count
from .jobs import Jobs
from .models import Models
from .runs import Runs
from .shelf import Shelf
from .steps import as_file_steps
from .storage.catalogue import Catalogue
from .storage.records import AppliedCorrection, EstimateRecord, Job
from .storage.samples import open_samples

PARTS = ("values", "low", "high", "measured")

_STEM_BYTES = 160
"""Leaves room for a mark within what `safe_stem` keeps."""


class Estimates(Shelf[EstimateRecord]):
    kind = EstimateRecord

    def __init__(self, catalogue: Catalogue, runs: Runs, models: Models, jobs: Jobs) -> None:
        super().__init__(catalogue)
        self._runs = runs
        self._models = models
        self._jobs = jobs

    def all(self, campaign: str | None = None, model: str | None = None) -> list[EstimateRecord]:
        # One that comes back from the bin gives way to one that was made in the meantime.
        newest = {(record.model, record.run): record for record in super().all(campaign)}
        return [record for record in newest.values() if model in (None, record.model)]

    def of(self, model_id: str, run_id: str) -> EstimateRecord | None:
        newest_first = reversed(super().all())
        return next((r for r in newest_first if r.run == run_id and r.model == model_id), None)

    def start(
        self,
        model_id: str,
        run_ids: Sequence[str],
        *,
        window: float = 1.0,
        static: Mapping[str, float] | None = None,
    ) -> Job:
        """Each run by its state's model. Estimates that are up to date are kept.

        static: in place of the state's or the model's. With None, each run keeps what it had.
        """
        model = self._models.get(model_id)
        runs = [self._runs.get(run) for run in dict.fromkeys(run_ids)]
        if not runs or any(run.campaign != model.campaign for run in runs):
            raise WheelforceError("An estimate needs runs of the model's campaign; choose one.")
        if not 0 <= window < math.inf:
            raise WheelforceError(f"The window must be 0 or more seconds, not {window:g}.")
        name = f"Estimate {runs[0].name if len(runs) == 1 else count(len(runs), 'run')}"
        parameters = {
            "model": model.id,
            "runs": [run.id for run in runs],
            "window": window,
            "static": None if static is None else dict(static),
        }
        return self._jobs.submit("estimate", model.campaign, name, parameters)

    def load(self, estimate_id: str) -> Estimate:
        """By memory map. It needs neither its run nor its model."""
        # A job that replaces the estimate deletes its files, so they are opened under the lock.
        with self._catalogue.lock:
            record = self.get(estimate_id)
            places = [(part, target) for part in PARTS for target in record.arrays[part]]
            slots = [record.posterior, *(record.arrays[part][target] for part, target in places)]
            posterior, *arrays = open_samples(self._catalogue.folder(record), slots, record.name)
        run = self._runs.find(record.run)
        parts: dict[str, dict[str, Floats]] = {part: {} for part in PARTS}
        for (part, target), values in zip(places, arrays, strict=True):
            # Release 0.1.0 stored loads whose first samples could hold a false peak.
            unsure = not record.verdict.loads and part != "measured"
            parts[part][target] = with_held_start(values, record.order) if unsure else values
        return Estimate(
            name=(run or record).name,
            rate=record.rate,
            order=record.order,
            window=record.window_samples,
            conditions=record.conditions,
            posterior=posterior.reshape(-1, len(record.conditions)),
            units=record.units,
            static=record.static,
            fitted_on=record.fitted_on,
            judge=lambda: record.verdict,
            **parts,
        )

    def correct(self, estimate_id: str) -> Job:
        """Put the correction that the verdict offers on the run's record, and estimate again."""
        with self._catalogue.lock:
            record = self.get(estimate_id)
            correction = record.verdict.correction
            # A second click finds the estimate out of date, and so cannot undo a flip.
            if correction is None or self.outdated(estimate_id):
                raise WheelforceError(
                    f'There is no current correction for "{record.name}"; estimate it again.'
                )
            source = self._runs.source(record.run, record.model)
            usual = self._models.get(record.model).preparation
            steps = as_file_steps(source.record, source.preparation, usual, correction.preparation)
            applied = AppliedCorrection(correction.description, time.time(), steps)
            run = replace(source.record, corrections=(*source.record.corrections, applied))
            self._catalogue.save(run)
        return self.start(record.model, [run.id], window=record.window, static=record.given_static)

    def file_stem(self, estimate_id: str) -> str:
        """The run's name, and any reason not to use the loads, which then travels with the file."""
        record = self.get(estimate_id)
        stem = safe_stem((self._runs.find(record.run) or record).name)
        mark = " (unreliable)" * (record.verdict.status == "unreliable")
        mark = " (out of date)" if self.outdated(estimate_id) else mark
        return stem.encode()[:_STEM_BYTES].decode(errors="ignore") + mark

    def write(
        self,
        estimate_id: str,
        folder: Path,
        format: str,
        *,
        stem: str = "",
        beside: bool = False,
        export: Export | None = None,
        progress: Progress = silent,
    ) -> tuple[list[Path], list[Finding]]:
        """The files of the loads and the posterior, and what the format could not hold."""
        # Read together, so that the name and the run's channels are those of these very loads.
        with self._catalogue.lock:
            estimate, stem = self.load(estimate_id), stem or self.file_stem(estimate_id)
            if beside and (reason := self.outdated(estimate_id)):
                raise WheelforceError(
                    f"{reason} Estimate again, or export the loads without the run's own channels."
                )
            source = self._runs.source(self.get(estimate_id).run) if beside else None
        run = source.load() if source else None
        file = profiled(estimate, export)
        findings = list(file.findings)
        paths = write_estimate(
            estimate,
            folder,
            stem,
            format,
            run,
            profiled=file.run,
            progress=progress,
            notify=findings.append,
        )
        return paths, findings

    def export(
        self, ids: Sequence[str], format: str, *, beside: bool = False, profile: str = ""
    ) -> Job:
        """A job whose result is one zip of all these estimates. profile: by its name."""
        records = [self.get(estimate_id) for estimate_id in dict.fromkeys(ids)]
        if not records:
            raise WheelforceError("There is no estimate to export; estimate a run first.")
        name = f"Export {count(len(records), 'run')} as {writer_for(format).name}"
        parameters = {"estimates": [r.id for r in records], "format": format, "beside": beside}
        parameters |= {"profile": profile} if profile else {}
        return self._jobs.submit("export", records[0].campaign, name, parameters)
