"""A campaign's design loads: each run's stored figures, and its further test schedules."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from typing import Any

from pydantic import TypeAdapter

from ..errors import WheelforceError
from ..evaluation.design.loads import DesignLoads, design_loads
from ..evaluation.design.run_loads import RunLoads, summarise_loads
from ..evaluation.durability.schedule import check_repeats
from ..signals.corners import Layout
from .evidence import (
    campaign_cycles,
    campaign_limits,
    campaign_repeats,
    current_estimates,
    estimate_key,
    set_repeats,
)
from .parts import Parts
from .results import Results
from .storage.names import label
from .storage.records import Campaign, EstimateRecord, Job

KIND = "loads"
MAIN_SCHEDULE = "Main"
"""The campaign's own repeats, which the Durability page and the report use."""

_AT_ONCE = 400_000
"""The most samples, of all loads together, that are summarised without a job: under a second."""

_SCHEDULES = TypeAdapter(dict[str, dict[str, float]])

Cached = Callable[[tuple[Any, ...], Callable[[], RunLoads]], RunLoads]


@dataclass(frozen=True)
class SummarisedRun:
    """run: its id. key: changes with the figures."""

    run: str
    key: str
    loads: RunLoads


def start_summaries(workspace: Parts, model_id: str, slope: float) -> Job:
    """Estimate the campaign's runs where they need it, and store their figures at that slope."""
    model = workspace.models.get(model_id)
    parameters = {"model": model.id, "slope": slope}
    return workspace.jobs.submit(KIND, model.campaign, f"Loads by {model.name}", parameters)


def keyed_estimates(workspace: Parts, model_id: str, layout: Layout) -> dict[str, EstimateRecord]:
    """The current estimates, each under a key that says all that its figures depend on."""

    def key(record: EstimateRecord) -> str:
        places = (layout[target].corner + layout[target].component for target in record.units)
        return f"{estimate_key(workspace, record.id)} {','.join(places)}"

    return {key(record): record for record in current_estimates(workspace, model_id)}


def summarise(workspace: Parts, record: EstimateRecord, slope: float, layout: Layout) -> RunLoads:
    estimate, run = workspace.estimates.load(record.id), workspace.runs.load(record.run)
    return summarise_loads(estimate, slope, run, layout=layout)


def stored_summaries(workspace: Parts, model_id: str, slope: float) -> Mapping[str, RunLoads]:
    campaign = workspace.models.get(model_id).campaign
    result = workspace.results.lookup(KIND, campaign, {"model": model_id, "slope": slope})
    return _read(workspace.results, result.id) if result else {}


def as_data(summaries: Mapping[str, RunLoads]) -> object:
    return _adapter().dump_python(dict(summaries), mode="json")


def summarised_runs(
    workspace: Parts, model_id: str, slope: float, cached: Cached
) -> list[SummarisedRun]:
    """Of the current estimates: those that a job has summarised, and the rest if they are short."""
    layout = workspace.corners.layout(workspace.models.get(model_id).campaign)
    found = dict(stored_summaries(workspace, model_id, slope))
    keyed = keyed_estimates(workspace, model_id, layout)
    rest = {key: record for key, record in keyed.items() if key not in found}
    if sum(r.duration * r.rate * len(r.units) for r in rest.values()) <= _AT_ONCE:
        for key, record in rest.items():
            found[key] = cached(
                (KIND, key, slope), partial(summarise, workspace, record, slope, layout)
            )
    runs = []
    for key, record in keyed.items():
        if key in found:
            run = workspace.runs.get(record.run)
            loads = replace(
                found[key].judged(record.verdict),
                name=run.name,
                condition=run.condition,
                category=run.category,
                state=run.state,
            )
            runs.append(SummarisedRun(run.id, key, loads))
    return runs


def campaign_design(
    campaign: Campaign, runs: Sequence[SummarisedRun], schedule: str = MAIN_SCHEDULE, name: str = ""
) -> DesignLoads:
    repeats = schedule_repeats(campaign, schedule, [run.run for run in runs])
    cycles, limits = campaign_cycles(campaign), campaign_limits(campaign)
    return design_loads([run.loads for run in runs], repeats, cycles, name, limits)


def schedule_names(campaign: Campaign) -> list[str]:
    return [MAIN_SCHEDULE, *_further(campaign)]


def schedule_repeats(campaign: Campaign, schedule: str, run_ids: Sequence[str]) -> list[float]:
    if schedule == MAIN_SCHEDULE:
        return campaign_repeats(campaign, run_ids)
    repeats = _further(campaign).get(schedule, {})
    return [repeats.get(run, 1.0) for run in run_ids]


def add_schedule(workspace: Parts, campaign_id: str, name: str) -> str:
    """It starts as a copy of the main one. Returns its name as it is kept."""
    name = label(name, "schedule's name")
    with workspace.catalogue.lock:
        campaign = workspace.campaigns.get(campaign_id)
        if name.casefold() in map(str.casefold, schedule_names(campaign)):
            raise WheelforceError(f'There is a schedule "{name}" already; choose another name.')
        runs = [run.id for run in workspace.runs.all(campaign_id)]
        repeats = dict(zip(runs, campaign_repeats(campaign, runs), strict=True))
        workspace.campaigns.set_setting(
            campaign_id, "schedules", _further(campaign) | {name: repeats}
        )
    return name


def set_schedule(
    workspace: Parts, campaign_id: str, name: str, repeats: Mapping[str, float]
) -> None:
    """repeats: by run id. Other runs keep theirs."""
    if name == MAIN_SCHEDULE:
        set_repeats(workspace, campaign_id, repeats)
        return
    with workspace.catalogue.lock:
        for run, times in repeats.items():
            check_repeats(times, f'"{workspace.runs.get(run).name}"')
        schedules = _further(workspace.campaigns.get(campaign_id))
        if name not in schedules:
            raise WheelforceError(f'The schedule "{name}" has been deleted; add it again.')
        schedules[name] |= repeats
        workspace.campaigns.set_setting(campaign_id, "schedules", schedules)


def delete_schedule(workspace: Parts, campaign_id: str, name: str) -> None:
    with workspace.catalogue.lock:
        schedules = _further(workspace.campaigns.get(campaign_id))
        schedules.pop(name, None)
        workspace.campaigns.set_setting(campaign_id, "schedules", schedules)


def _further(campaign: Campaign) -> dict[str, dict[str, float]]:
    try:
        return _SCHEDULES.validate_python(campaign.settings.get("schedules"))
    except ValueError:
        return {}


@cache
def _adapter() -> TypeAdapter[dict[str, RunLoads]]:
    return TypeAdapter(dict[str, RunLoads])


@lru_cache(maxsize=3)
def _read(results: Results, result_id: str) -> Mapping[str, RunLoads]:
    """Kept, as a result never changes and is megabytes long. A damaged one counts as none."""
    try:
        return _adapter().validate_python(results.data(result_id))
    except ValueError:
        return {}
