"""A model's own scores on all of a campaign's runs, whichever state they are in."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

from pydantic import TypeAdapter

from ..evaluation.comparison.two_models import ScoredRun
from .evidence import campaign_limits
from .parts import Parts
from .storage import stamps
from .storage.records import EstimateRecord, Job

KIND = "scores"

_STORED = TypeAdapter(dict[str, ScoredRun])


def start_scoring(workspace: Parts, model_ids: Sequence[str]) -> Job:
    models = [workspace.models.get(model) for model in model_ids]
    name = "Compare " + " with ".join(model.name for model in models)
    slope = campaign_limits(workspace.campaigns.get(models[0].campaign)).slope
    parameters = {"models": [model.id for model in models], "slope": slope}
    return workspace.jobs.submit(KIND, models[0].campaign, name, parameters)


def stored_scores(workspace: Parts, model_id: str, slope: float) -> dict[str, ScoredRun]:
    """By run id, of the runs that are as they were. A damaged result counts as none."""
    campaign = workspace.models.get(model_id).campaign
    result = workspace.results.lookup(KIND, campaign, {"model": model_id, "slope": slope})
    if result is None:
        return {}
    try:
        stored = _STORED.validate_python(workspace.results.data(result.id))
    except ValueError:
        return {}
    keys = {run.id: run_key(workspace, run.id) for run in workspace.runs.all(campaign)}
    return {run: stored[key] for run, key in keys.items() if key in stored}


def run_key(workspace: Parts, run_id: str) -> str:
    """Changes with the run's samples, and not with its labels."""
    run = workspace.runs.get(run_id)
    return f"{run_id} {stamps.stamp(workspace.catalogue, run, EstimateRecord)}"


def as_data(scored: Mapping[str, ScoredRun]) -> object:
    return {key: asdict(run) for key, run in scored.items()}
