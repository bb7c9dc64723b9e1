"""Score models on every run of their campaign. One that fails is noted; the others go on."""

from functools import partial

from ...estimation.model import Model
from ...evaluation.comparison.two_models import ScoredRun
from ...evaluation.scores import score
from ...fleet.executor import run_each
from ...progress import Progress, part
from ..parts import Parts
from ..runs import RunSource
from ..scoring import KIND, as_data, run_key, stored_scores
from ..storage.records import Job, ModelRecord

_NOT_SCORED = ScoredRun(0.0, False, {})


def work(workspace: Parts, job: Job, progress: Progress) -> list[str]:
    models = job.parameters["models"]
    return [
        _score(
            workspace, job, model, part(progress, place / len(models), (place + 1) / len(models))
        )
        for place, model in enumerate(models)
    ]


def _score(workspace: Parts, job: Job, model_id: str, progress: Progress) -> str:
    slope, record = job.parameters["slope"], workspace.models.get(model_id)
    asked = {"model": model_id, "slope": slope}
    with workspace.results.create(KIND, job.campaign, asked, [model_id]) as draft:
        with workspace.catalogue.lock:
            keys = {run.id: run_key(workspace, run.id) for run in workspace.runs.all(job.campaign)}
            scored = stored_scores(workspace, model_id, slope)
            sources = [workspace.runs.source(run, model_id) for run in keys if run not in scored]
        for outcome in run_each(
            partial(
                score_source, model=workspace.models.load(model_id), record=record, slope=slope
            ),
            sources,
            scheduler=workspace.scheduler,
            progress=lambda share, run: progress(share, f"Scoring {run}"),
        ):
            if outcome.error:
                workspace.jobs.note(job.id, f"{record.name}: {outcome.error}", "error")
            scored[outcome.item.record.id] = outcome.value or _NOT_SCORED
        draft.data = as_data({keys[run]: scores for run, scores in scored.items()})
    return draft.id


def score_source(
    source: RunSource, model: Model, record: ModelRecord, slope: float, progress: Progress
) -> ScoredRun:
    run = source.load()
    names = {*model.targets, *model.preparation.aliases}
    if not any(run.find(name) for name in names):
        return _NOT_SCORED
    estimate = model.estimate(run, offsets=source.record.zeros_of(model.inputs), progress=progress)
    fitted_on = estimate.fitted_on or source.record.overlaps(record.fitted)
    return ScoredRun(estimate.samples / estimate.rate, fitted_on, score(estimate, slope))
