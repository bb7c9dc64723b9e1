"""Estimate a campaign's runs where they need it, and store what the design loads need of each."""

from ...fleet.executor import run_each
from ...progress import Progress, part
from ..design import KIND, as_data, keyed_estimates, stored_summaries, summarise
from ..parts import Parts
from ..storage.records import Job
from .durability import estimate_the_rest


def work(workspace: Parts, job: Job, progress: Progress) -> list[str]:
    model_id, slope = job.parameters["model"], job.parameters["slope"]
    estimate_the_rest(workspace, job, model_id, part(progress, 0.0, 0.5))
    return [store_summaries(workspace, job, model_id, slope, part(progress, 0.5, 1.0))]


def store_summaries(
    workspace: Parts, job: Job, model_id: str, slope: float, progress: Progress
) -> str:
    """Of the estimates that there are. Returns the result's id."""
    layout = workspace.corners.layout(job.campaign)
    records = keyed_estimates(workspace, model_id, layout)
    stored = stored_summaries(workspace, model_id, slope)
    summaries = {key: stored[key] for key in records if key in stored}
    for outcome in run_each(
        lambda key, progress: summarise(workspace, records[key], slope, layout),
        [key for key in records if key not in summaries],
        progress=lambda share, key: progress(share, f"Counting {records[key].name}"),
    ):
        if outcome.error:
            workspace.jobs.note(job.id, str(outcome.error), "error")
        else:
            summaries[outcome.item] = outcome.result()
    asked = {"model": model_id, "slope": slope}
    with workspace.results.create(KIND, job.campaign, asked, [model_id]) as draft:
        draft.data = as_data(summaries)
    return draft.id
