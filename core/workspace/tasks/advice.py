"""Advice on a model: which conditions, which sensors, which order, and what it confuses."""

from collections.abc import Callable
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from ...errors import WheelforceError
from ...estimation.plan import Plan
from ...evaluation import advice
from ...progress import Progress
from ...signals.lining_up import apply_preparation
from ...signals.preparation import Preparation
from ...signals.run import Run
from ..records import Job

if TYPE_CHECKING:
    from ..workspace import Workspace

_FROM_OFFLINE_RUNS: dict[str, Callable[[list[Run], Plan, Progress], Any]] = {
    "sensors": advice.advise_sensors,
    "order": advice.advise_order,
    "confusion": advice.advise_confusion,
}


def work(workspace: "Workspace", job: Job, progress: Progress) -> list[str]:
    asked = job.parameters
    key = {name: asked[name] for name in ("model", "target", "topic")}
    model = workspace.models.load(asked["model"])
    plan = model.plan.without(*(name for name in model.targets if name != asked["target"]))
    offline_only = asked["topic"] in _FROM_OFFLINE_RUNS
    records = (
        workspace.models.offline_runs(asked["model"])
        if offline_only
        else workspace.runs.all(job.campaign)
    )
    loaded = {record.id: workspace.runs.load(record.id, asked["model"]) for record in records}
    runs = {run_id: run for run_id, run in loaded.items() if _has_channels(run, plan)}
    if not runs:
        raise WheelforceError(
            f'This advice needs the runs that were fitted on, with "{asked["target"]}"; '
            "add them to the campaign and fit a model here."
        )
    with workspace.results.create("advice", job.campaign, key, [asked["model"], *runs]) as draft:
        if offline_only:
            advise = _FROM_OFFLINE_RUNS[asked["topic"]]
            draft.data = asdict(advise(list(runs.values()), plan, progress))
        else:
            found = advice.advise_conditions(list(runs.values()), plan, asked["count"], progress)
            draft.data = asdict(found)
    return [draft.id]


def _has_channels(run: Run, plan: Plan) -> bool:
    # Names alone are in question, and scales would copy samples.
    named = apply_preparation(run, Preparation(plan.preparation.aliases))
    return all(named.find(name) for name in plan.channels)
