"""Which run and load the Estimate page shows."""

from collections.abc import Mapping
from dataclasses import dataclass

from core.workspace.storage.records import EstimateRecord, ModelRecord
from pages.context import View
from pages.selection import chosen_target, colours, labels


@dataclass(frozen=True)
class Choice:
    """runs: id → name, with deleted runs whose estimate is left. present: the others' ids.

    estimates: run id → the model's estimate of it.
    """

    model: ModelRecord
    target: str
    run: str
    runs: Mapping[str, str]
    present: list[str]
    estimates: Mapping[str, EstimateRecord]
    colours: Mapping[str, str]

    @property
    def estimate(self) -> EstimateRecord | None:
        return self.estimates.get(self.run)


def choice_of(view: View, model: ModelRecord) -> Choice:
    """Unless the address names a run: the longest that the model was not fitted on."""
    records = view.workspace.runs.all(model.campaign)
    estimates = {e.run: e for e in view.workspace.estimates.all(model.campaign, model.id)}
    present = labels(records)
    gone = {run: f"{e.name} (deleted)" for run, e in estimates.items() if run not in present}
    offline = model.settings.runs if model.settings else ()
    ranked = sorted(records, key=lambda r: (r.id in offline, r.id not in estimates, -r.duration))
    runs = {**present, **gone}
    return Choice(
        model,
        chosen_target(view, model),
        view.choice("run", runs, ranked[0].id if ranked else ""),
        runs,
        list(present),
        estimates,
        colours(view, model.conditions),
    )
