"""Estimate runs, each by its state's model. A run that fails is noted, and the others go on."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from ...errors import WheelforceError
from ...estimation.model import Model
from ...evaluation.scores import score
from ...fleet.executor import run_each
from ...progress import Progress, part
from ..changes import grade_together
from ..estimates import PARTS
from ..parts import Parts
from ..runs import RunSource
from ..steps import redefined
from ..storage import stamps
from ..storage.disk import DiskError, disk_errors, flush
from ..storage.records import EstimateRecord, Job, ModelRecord, StoredScore
from ..storage.samples import write_samples


@dataclass(frozen=True)
class Order:
    """One run to estimate, and the data folder for its loads.

    weighed: its state's static loads. given_static: those that a user gave for this estimate.
    """

    source: RunSource
    model: ModelRecord
    basis: Mapping[str, str]
    folder: Path
    weighed: Mapping[str, float]
    given_static: Mapping[str, float]

    def __str__(self) -> str:
        return str(self.source)


def work(workspace: Parts, job: Job, progress: Progress) -> list[str]:
    asked = job.parameters
    return estimate_by_state(
        workspace, job, asked["model"], asked["runs"], progress, asked["window"], asked["static"]
    )


def estimate_by_state(
    workspace: Parts,
    job: Job,
    model_id: str,
    run_ids: Sequence[str],
    progress: Progress,
    window: float = 1.0,
    static: Mapping[str, float] | None = None,
) -> list[str]:
    """As `estimate_runs`, state by state, and each state with its own model."""
    groups: dict[str, list[str]] = {}
    for run in filter(None, map(workspace.runs.find, run_ids)):
        groups.setdefault(run.state, []).append(run.id)
    made: list[str] = []
    errors = [WheelforceError("The runs have been deleted; choose others.")]
    for place, (state, runs) in enumerate(groups.items()):
        model = workspace.states.model_for(model_id, state)
        share = part(progress, place / len(groups), (place + 1) / len(groups))
        try:
            made += estimate_runs(workspace, job, model.id, runs, share, window, static)
        except DiskError:
            raise
        except WheelforceError as error:
            errors.append(error)
            # Of several runs, each that failed has been noted already.
            if len(runs) == 1 < len(groups):
                workspace.jobs.note(job.id, str(error), "error")
    if not made:
        raise errors[-1]
    return made


def estimate_runs(
    workspace: Parts,
    job: Job,
    model_id: str,
    run_ids: Sequence[str],
    progress: Progress,
    window: float = 1.0,
    static: Mapping[str, float] | None = None,
) -> list[str]:
    """The ids of the runs' estimates, whether new or still up to date. job: takes the notes."""
    catalogue, estimates = workspace.catalogue, workspace.estimates
    model_basis = stamps.basis(catalogue, [model_id], EstimateRecord)
    stored, model = workspace.models.get(model_id), workspace.models.load(model_id)
    earlier_static = {e.run: e.given_static for e in estimates.all(model=model_id)}
    _note_other_steps(workspace, job, stored)
    current = {
        record.run: record.id
        for record in estimates.all(model=model_id)
        if record.window == window
        and static in (None, record.given_static)
        and _sound(workspace, record)
    }
    errors: list[WheelforceError] = []
    with ExitStack() as stack:
        with catalogue.lock:
            orders = [
                Order(
                    workspace.runs.source(run, model_id),
                    stored,
                    model_basis | stamps.basis(catalogue, [run], EstimateRecord),
                    stack.enter_context(catalogue.new_folder()),
                    workspace.states.static_loads(workspace.runs.get(run), stored),
                    earlier_static.get(run, {}) if static is None else static,
                )
                for run in run_ids
                if run not in current and workspace.runs.find(run)
            ]
        outcomes = run_each(
            partial(estimate_one, model=model, window=window),
            orders,
            scheduler=workspace.scheduler,
            progress=lambda share, run: progress(share, f"Estimating {run}"),
        )
        for outcome in outcomes:
            if outcome.error and not isinstance(outcome.error, DiskError):
                errors.append(outcome.error)
                if len(run_ids) > 1:
                    workspace.jobs.note(job.id, str(outcome.error), "error")
                continue
            record = outcome.result()
            with catalogue.lock:
                earlier = estimates.of(model_id, record.run)
                record = replace(record, id=(earlier or record).id)
                catalogue.save(record)
            current[record.run] = record.id
    made = [current[run] for run in run_ids if run in current]
    if not made:
        raise errors[0] if errors else WheelforceError("The runs have been deleted; choose others.")
    grade_together(workspace, model_id)
    return made


def estimate_one(order: Order, model: Model, window: float, progress: Progress) -> EstimateRecord:
    """Write one run's loads into its folder, and return their record."""
    run = order.source.record
    with disk_errors():
        estimate = model.estimate(
            order.source.load(),
            window,
            static={**order.weighed, **order.given_static},
            offsets=run.zeros_of(model.inputs),
            progress=part(progress, 0.0, 0.7),
        )
        parts = [getattr(estimate, name) for name in PARTS]
        arrays = [estimate.posterior.ravel(), *(a for loads in parts for a in loads.values())]
        slots = iter(write_samples(order.folder, arrays, run.name, part(progress, 0.7, 0.8)))
        flush(order.folder)
        return EstimateRecord(
            campaign=run.campaign,
            name=run.name,
            folder=order.folder.name,
            basis=order.basis,
            model=order.model.id,
            run=run.id,
            window=window,
            window_samples=estimate.window,
            rate=estimate.rate,
            order=estimate.order,
            conditions=estimate.conditions,
            static=estimate.static,
            given_static=order.given_static,
            units=estimate.units,
            verdict=estimate.verdict,
            scores={
                t: StoredScore(s.fit, s.damage_ratio, s.peak_error, s.mean_error)
                for t, s in score(estimate).items()
            },
            # The model knows a whole offline run again, but not one trimmed or split since.
            fitted_on=estimate.fitted_on or run.overlaps(order.model.fitted),
            duration=estimate.samples / estimate.rate,
            chosen=estimate.conditions[int(np.bincount(estimate.chosen).argmax())],
            posterior=next(slots),
            arrays={
                name: {target: next(slots) for target in loads}
                for name, loads in zip(PARTS, parts, strict=True)
            },
        )


def _sound(workspace: Parts, record: EstimateRecord) -> bool:
    try:
        workspace.estimates.load(record.id)
        return not workspace.estimates.outdated(record.id)
    except WheelforceError:
        return False


def _note_other_steps(workspace: Parts, job: Job, model: ModelRecord) -> None:
    campaign = workspace.campaigns.get(model.campaign)
    scales, own = campaign.scales, model.preparation.scales
    if reason := redefined(model, campaign):
        workspace.jobs.note(job.id, reason, "error")
    elif model.settings and any(scales.get(name) != own.get(name) for name in model.inputs):
        workspace.jobs.note(
            job.id,
            f'"{model.name}" keeps the channel scales that it was fitted with; '
            "fit it again to use the campaign's present ones.",
        )
