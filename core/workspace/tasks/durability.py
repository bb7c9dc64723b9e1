"""Estimate a campaign's runs where they need it, and store the durability figures of each."""

import statistics
from collections import defaultdict
from dataclasses import asdict

from ...errors import WheelforceError
from ...fleet.executor import run_each
from ...progress import Progress, part
from ..evidence import (
    assess_estimate,
    current_estimates,
    estimate_key,
    state_estimates,
    stored_durability,
)
from ..parts import Parts
from ..storage.disk import DiskError
from ..storage.records import Job
from .estimate import estimate_by_state


def work(workspace: Parts, job: Job, progress: Progress) -> list[str]:
    model_id, slope = job.parameters["model"], job.parameters["slope"]
    if job.parameters["estimate"]:
        estimate_the_rest(workspace, job, model_id, part(progress, 0.0, 0.7))
        progress = part(progress, 0.7, 1.0)
    records = {estimate_key(workspace, r.id): r for r in current_estimates(workspace, model_id)}
    stored = stored_durability(workspace, model_id, slope)
    figures = {key: stored[key] for key in records if key in stored}
    # The loads are at hand here; sending them to a cluster would take longer than counting them.
    for outcome in run_each(
        lambda key, progress: assess_estimate(workspace, records[key].id, slope),
        [key for key in records if key not in figures],
        progress=lambda share, key: progress(share, f"Counting {records[key].name}"),
    ):
        if outcome.error:
            workspace.jobs.note(job.id, str(outcome.error), "error")
        else:
            figures[outcome.item] = outcome.result()
    asked = {"model": model_id, "slope": slope}
    with workspace.results.create("durability", job.campaign, asked, [model_id]) as draft:
        draft.data = {key: asdict(run) for key, run in figures.items()}
    return [draft.id]


def estimate_the_rest(workspace: Parts, job: Job, model_id: str, progress: Progress) -> None:
    """A run that was estimated before keeps its window and static load."""
    done = {record.run for record in current_estimates(workspace, model_id)}
    earlier = state_estimates(workspace, model_id)
    usual = statistics.mode([record.window for record in earlier.values()] or [1.0])
    groups = defaultdict(list)
    for run in workspace.runs.all(job.campaign):
        if run.id not in done:
            own = earlier.get(run.id)
            settings = (own.window, tuple(own.given_static.items())) if own else (usual, ())
            groups[settings].append(run.id)
    for place, ((window, static), runs) in enumerate(groups.items()):
        share = part(progress, place / len(groups), (place + 1) / len(groups))
        try:
            estimate_by_state(workspace, job, model_id, runs, share, window, dict(static))
        except DiskError:
            raise
        except WheelforceError as error:
            # Of several runs, each that failed has been noted already.
            if len(runs) == 1:
                workspace.jobs.note(job.id, str(error), "error")
