"""Compare the estimators over a campaign's runs. One that fails is noted; the others go on."""

from dataclasses import asdict, replace
from functools import partial

from ...evaluation.comparison.contenders import Contest, has_cheap_classifiers, prepare_contest
from ...evaluation.comparison.over_runs import compare_run, gather
from ...evaluation.comparison.quarter_car import study_quarter_car
from ...evaluation.comparison.results import RunComparison
from ...examples import quarter_car
from ...fleet.executor import run_each
from ...progress import Progress, part
from ..evidence import StoredComparison
from ..parts import Parts
from ..runs import RunSource
from ..storage.records import Job


def work(workspace: Parts, job: Job, progress: Progress) -> list[str]:
    model_id = job.parameters["model"]
    runs = [run.id for run in workspace.runs.all(job.campaign)]
    key = {"model": model_id}
    with workspace.results.create("comparison", job.campaign, key, [model_id, *runs]) as draft:
        model = workspace.models.load(model_id)
        sources = [workspace.runs.source(run, model_id) for run in runs]
        # The samples of a part of an offline run do not give it away, but its record does.
        fitted = workspace.models.get(model_id).fitted
        fitted_on = {s.record.id for s in sources if s.record.overlaps(fitted)}
        likeliest = sorted(sources, key=lambda source: source.record.id not in fitted_on)
        offline = (source.load() for source in likeliest)
        classifiers = job.parameters.get("classifiers") or has_cheap_classifiers(model)
        contest = prepare_contest(model, offline, part(progress, 0.0, 0.3), classifiers)
        results, errors = {}, []
        for outcome in run_each(
            partial(compare_source, contest=contest),
            sources,
            scheduler=workspace.scheduler,
            progress=lambda share, run: progress(0.3 + 0.7 * share, f"Comparing {run}"),
        ):
            if outcome.error:
                errors.append(outcome.error)
                workspace.jobs.note(job.id, str(outcome.error), "error")
                continue
            record, result = outcome.item.record, outcome.result()
            seen = result.fitted_on or record.id in fitted_on
            results[record.id] = replace(result, category=record.category, fitted_on=seen)
        if errors and not results:
            raise errors[0]
        built_in = workspace.campaigns.get(job.campaign).simulated
        stored = StoredComparison(
            gather(contest, list(results.values())),
            tuple(run for run, result in results.items() if result.fits),
            study_quarter_car() if built_in and model.targets == (quarter_car.TARGET,) else (),
        )
        draft.data = asdict(stored)
    return [draft.id]


def compare_source(source: RunSource, contest: Contest, progress: Progress) -> RunComparison:
    return compare_run(source.load(), contest, progress=progress)
