"""Advice on a model: which conditions, which sensors, which order, and what it confuses."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from ...errors import WheelforceError
from ...estimation.offline.plan import Plan
from ...evaluation import advice
from ...progress import Progress
from ...signals.run import Run
from ..parts import Parts
from ..steps import prepared_probe
from ..storage.records import Job, ModelRecord, RunRecord

_FROM_OFFLINE_RUNS: dict[str, Callable[[list[Run], Plan, Progress], Any]] = {
    "sensors": advice.advise_sensors,
    "order": advice.advise_order,
    "confusion": advice.advise_confusion,
}


def work(workspace: Parts, job: Job, progress: Progress) -> list[str]:
    asked = job.parameters
    key = {name: asked[name] for name in ("model", "target", "topic")}
    stored = workspace.models.get(asked["model"])
    offline_only = asked["topic"] in _FROM_OFFLINE_RUNS
    records = (
        workspace.models.offline_runs(stored.id)
        if offline_only
        else workspace.runs.all(job.campaign)
    )
    ids = [run.id for run in records if _has_channels(workspace, run, stored, asked["target"])]
    if not ids:
        raise WheelforceError(
            f'This advice needs the runs that were fitted on, with "{asked["target"]}"; '
            "add them to the campaign and fit a model here."
        )
    with workspace.results.create("advice", job.campaign, key, [stored.id, *ids]) as draft:
        model = workspace.models.load(stored.id)
        plan = model.plan.without(*(name for name in model.targets if name != asked["target"]))
        runs = [workspace.runs.load(run, stored.id) for run in ids]
        if offline_only:
            draft.data = asdict(_FROM_OFFLINE_RUNS[asked["topic"]](runs, plan, progress))
        else:
            draft.data = asdict(advice.advise_conditions(runs, plan, asked["count"], progress))
    return [draft.id]


def _has_channels(workspace: Parts, run: RunRecord, model: ModelRecord, target: str) -> bool:
    before = workspace.runs.source(run.id, model.id).preparation
    probe = prepared_probe(run, before, model.preparation)
    return all(probe.find(name) for name in (*model.inputs, target))
