"""A campaign's limits and test schedule, and its stored comparisons and durability figures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from typing import Any, TypeVar, cast

from pydantic import TypeAdapter

from ..errors import WheelforceError
from ..evaluation.comparison.results import Comparison, Scenario
from ..evaluation.durability.figures import RunDurability, assess_run
from ..evaluation.durability.schedule import EQUIVALENT_CYCLES, check_cycles, check_repeats
from ..evaluation.limits import Limits
from .parts import Parts
from .storage.records import Campaign, EstimateRecord, Job

T = TypeVar("T")
Default = TypeVar("Default")

_AT_ONCE = 2_000_000
"""The most samples, of all loads together, that are assessed without a job: about half a second."""


@dataclass(frozen=True)
class StoredComparison:
    """run_ids: of `comparison.runs`. scenarios: the paper's study, for its built-in campaign.

    outdated: why it should be made again, or nothing.
    """

    comparison: Comparison
    run_ids: tuple[str, ...]
    scenarios: tuple[Scenario, ...]
    outdated: str = ""


@dataclass(frozen=True)
class AssessedRun:
    """estimate, run: ids."""

    estimate: str
    run: str
    figures: RunDurability
    state: str


def campaign_limits(campaign: Campaign) -> Limits:
    return _read(Limits, campaign.settings.get("limits"), Limits())


def campaign_repeats(campaign: Campaign, run_ids: Sequence[str]) -> list[float]:
    """A run is driven once until the user says otherwise."""
    repeats = _read(dict[str, float], campaign.settings.get("repeats"), {})
    return [repeats.get(run, 1.0) for run in run_ids]


def campaign_cycles(campaign: Campaign) -> float:
    return _read(float, campaign.settings.get("equivalent cycles"), EQUIVALENT_CYCLES)


def set_limits(workspace: Parts, campaign_id: str, limits: Limits) -> None:
    workspace.campaigns.set_setting(campaign_id, "limits", asdict(limits))


def set_repeats(workspace: Parts, campaign_id: str, repeats: Mapping[str, float]) -> None:
    """repeats: by run id. Other runs keep theirs."""
    with workspace.catalogue.lock:
        for run, times in repeats.items():
            check_repeats(times, f'"{workspace.runs.get(run).name}"')
        stored = workspace.campaigns.get(campaign_id).settings.get("repeats")
        earlier = _read(dict[str, float], stored, {})
        workspace.campaigns.set_setting(campaign_id, "repeats", {**earlier, **repeats})


def set_cycles(workspace: Parts, campaign_id: str, cycles: float) -> None:
    check_cycles(cycles)
    workspace.campaigns.set_setting(campaign_id, "equivalent cycles", cycles)


def start_comparison(workspace: Parts, model_id: str, classifiers: bool = False) -> Job:
    """Compare over all runs of the model's campaign. classifiers: even where they take long."""
    model = workspace.models.get(model_id)
    name = f"Compare {model.name}"
    parameters = {"model": model.id, "classifiers": classifiers}
    return workspace.jobs.submit("comparison", model.campaign, name, parameters)


def stored_comparison(workspace: Parts, model_id: str) -> StoredComparison | None:
    campaign = workspace.models.get(model_id).campaign
    result = workspace.results.lookup("comparison", campaign, {"model": model_id})
    stored = result and _read(StoredComparison, _data(workspace, result.id), None)
    if not (result and stored):
        return None
    added = any(run.id not in result.basis for run in workspace.runs.all(campaign))
    outdated = workspace.results.outdated(result.id) or "Runs have been added since." * added
    return replace(stored, outdated=outdated)


def start_assessment(workspace: Parts, model_id: str, *, estimate: bool = True) -> Job:
    """Assess the model's estimates at the campaign's slope. estimate: first make those it lacks."""
    model = workspace.models.get(model_id)
    slope = campaign_limits(workspace.campaigns.get(model.campaign)).slope
    parameters = {"model": model.id, "slope": slope, "estimate": estimate}
    return workspace.jobs.submit("durability", model.campaign, f"Assess {model.name}", parameters)


def state_estimates(workspace: Parts, model_id: str) -> dict[str, EstimateRecord]:
    """A run's id → its estimate by its state's model, in the order of the runs."""
    campaign = workspace.models.get(model_id).campaign
    made = {(record.model, record.run): record for record in workspace.estimates.all(campaign)}
    models = workspace.states.models_by_run(model_id)
    return {run: made[model.id, run] for run, model in models.items() if (model.id, run) in made}


def current_estimates(workspace: Parts, model_id: str) -> list[EstimateRecord]:
    """Those of `state_estimates` that are up to date."""
    records = state_estimates(workspace, model_id).values()
    return [record for record in records if not workspace.estimates.outdated(record.id)]


def stored_durability(workspace: Parts, model_id: str, slope: float) -> dict[str, RunDurability]:
    """The figures at that slope, by `estimate_key`."""
    campaign = workspace.models.get(model_id).campaign
    result = workspace.results.lookup("durability", campaign, {"model": model_id, "slope": slope})
    return _read(dict[str, RunDurability], result and _data(workspace, result.id), {})


def estimate_key(workspace: Parts, estimate_id: str) -> str:
    """Changes with the estimate's samples."""
    return f"{estimate_id} {workspace.estimates.stamp(estimate_id)}"


def assess_estimate(workspace: Parts, estimate_id: str, slope: float) -> RunDurability:
    return assess_run(workspace.estimates.load(estimate_id), slope)


def assessed_runs(
    workspace: Parts,
    model_id: str,
    slope: float,
    cached: Callable[[tuple[Any, ...], Callable[[], RunDurability]], RunDurability],
) -> list[AssessedRun]:
    """Of the current estimates: those that a job has assessed, and the rest if they are short."""
    stored = stored_durability(workspace, model_id, slope)
    keyed = {estimate_key(workspace, r.id): r for r in current_estimates(workspace, model_id)}
    rest = {key: record for key, record in keyed.items() if key not in stored}
    if sum(r.duration * r.rate * len(r.units) for r in rest.values()) <= _AT_ONCE:
        for key, record in rest.items():
            assess = partial(assess_estimate, workspace, record.id, slope)
            stored[key] = cached(("durability", key, slope), assess)
    return [
        AssessedRun(record.id, run.id, replace(stored[key], name=run.name), run.state)
        for key, record in keyed.items()
        if key in stored and (run := workspace.runs.get(record.run))
    ]


def _data(workspace: Parts, result_id: str) -> object:
    """A damaged result counts as none, so that the page offers to make it again."""
    try:
        return workspace.results.data(result_id)
    except WheelforceError:
        return None


_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


def _read(kind: type[T], data: object, default: Default) -> T | Default:
    try:
        return cast(T, _adapter(kind).validate_python(data))
    except ValueError:
        return default
