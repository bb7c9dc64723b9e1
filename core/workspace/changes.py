"""What a state's runs say of the vehicle together, and adapting a model to that state."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..errors import WheelforceError
from ..estimation.adaptation.noticing.change import Change
from .parts import Parts
from .storage.names import label, new_id
from .storage.records import EstimateRecord, Job, ModelRecord


def state_change(
    workspace: Parts, model_id: str, state: str
) -> tuple[Change, list[EstimateRecord]]:
    """From that model's current estimates of the state's runs; `Change.runs` points into them."""
    campaign = workspace.models.get(model_id).campaign
    runs = {run.id for run in workspace.states.runs(campaign, state)}
    records = [
        record
        for record in workspace.estimates.all(campaign, model_id)
        if record.run in runs and not workspace.estimates.outdated(record.id)
    ]
    alone = [record.alone or record.verdict for record in records]
    return workspace.models.load(model_id).change_over(alone), records


def grade_together(workspace: Parts, model_id: str) -> None:
    """Give the model's estimates the verdicts that follow from all runs of their state."""
    with workspace.catalogue.lock:
        for state in workspace.states.all(workspace.models.get(model_id).campaign):
            change, records = state_change(workspace, model_id, state.name)
            alone = [record.alone or record.verdict for record in records]
            graded = [
                replace(
                    record, verdict=new, alone=None if new == own else own, edition=new_id() * 2
                )
                for record, own, new in zip(records, alone, change.applied(alone), strict=True)
                if new != record.verdict
            ]
            if graded:
                workspace.catalogue.save(*graded)


def parent_of(workspace: Parts, model: ModelRecord) -> ModelRecord | None:
    """The model that this one was adapted from here, while it is not deleted."""
    return next(filter(None, map(workspace.models.find, model.basis)), None)


def start_adapting(
    workspace: Parts,
    model_id: str,
    state: str,
    run_ids: Sequence[str],
    with_transducer: Sequence[str],
    static: Mapping[str, float],
) -> Job:
    """The runs are put in that state, and the static loads on its record.

    with_transducer: the runs whose measured loads are learnt from. They need not be in `run_ids`.
    """
    model, state = workspace.models.get(model_id), label(state, "state's name")
    runs = [workspace.runs.get(run) for run in dict.fromkeys((*with_transducer, *run_ids))]
    if not runs or any(run.campaign != model.campaign for run in runs):
        raise WheelforceError("Adapting needs runs of the changed vehicle; choose at least one.")
    if state.casefold() in map(str.casefold, workspace.states.of_model(model)):
        raise WheelforceError(
            f'"{model.name}" is the model of the state "{state}"; '
            "give the changed vehicle's state a name of its own, such as Laden."
        )
    offline = {run.id for run in workspace.models.offline_runs(model.id)}
    if fitted := [run.name for run in runs if run.id in offline]:
        raise WheelforceError(f'"{model.name}" was fitted on "{fitted[0]}"; leave that run out.')
    workspace.models.load(model.id).static_loads(static)
    parameters = {
        "model": model.id,
        "state": state,
        "runs": [run.id for run in runs],
        "with_transducer": list(with_transducer),
        "static": dict(static),
    }
    return workspace.jobs.submit("adapt", model.campaign, f"Adapt to {state}", parameters)
