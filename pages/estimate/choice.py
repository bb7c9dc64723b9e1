"""Which run and load the Estimate page shows."""

from collections.abc import Mapping
from dataclasses import dataclass

from core.evaluation.limits import Limits
from core.signals.corners import Layout
from core.workspace.evidence import campaign_limits, state_estimates
from core.workspace.storage.records import EstimateRecord, ModelRecord
from pages.context import View
from pages.selection import chosen_target, colours, load_layout, run_labels


@dataclass(frozen=True)
class Choice:
    """model: the selected one. serving: the one that estimates this run's state.

    runs: id → name, with deleted runs whose estimate is left. states: the others' ids → state.
    estimates: run id → its estimate by its state's model.
    """

    model: ModelRecord
    serving: ModelRecord
    target: str
    run: str
    runs: Mapping[str, str]
    states: Mapping[str, str]
    estimates: Mapping[str, EstimateRecord]
    colours: Mapping[str, str]
    layout: Layout
    limits: Limits

    @property
    def estimate(self) -> EstimateRecord | None:
        return self.estimates.get(self.run)

    @property
    def present(self) -> list[str]:
        return list(self.states)

    @property
    def several_states(self) -> bool:
        return len(set(self.states.values())) > 1


def choice_of(view: View, model: ModelRecord) -> Choice:
    """Unless the address names a run: the longest that the model was not fitted on."""
    workspace = view.workspace
    records = workspace.runs.all(model.campaign)
    present = run_labels(records)
    own = workspace.estimates.all(model.campaign, model.id)
    left = {estimate.run: estimate for estimate in own if estimate.run not in present}
    estimates = state_estimates(workspace, model.id) | left
    serving = workspace.states.models_by_run(model.id)
    offline = model.settings.runs if model.settings else ()
    ranked = sorted(
        records,
        key=lambda r: (
            serving.get(r.id) != model,
            r.id in offline,
            r.id not in estimates,
            -r.duration,
        ),
    )
    runs = present | {run: f"{estimate.name} (deleted)" for run, estimate in left.items()}
    run = view.choice("run", runs, ranked[0].id if ranked else "")
    conditions = (name for each in (model, *serving.values()) for name in each.conditions)
    return Choice(
        model=model,
        serving=serving.get(run, model),
        target=chosen_target(view, model),
        run=run,
        runs=runs,
        states={record.id: record.state for record in records},
        estimates=estimates,
        colours=colours(view, list(dict.fromkeys(conditions))),
        layout=load_layout(view, model),
        limits=campaign_limits(view.campaign),
    )
