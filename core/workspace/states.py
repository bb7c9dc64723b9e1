"""A campaign's vehicles and load states, and the model that estimates the runs of each."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from ..errors import WheelforceError
from .storage.catalogue import Catalogue
from .storage.names import label
from .storage.records import (
    BASE_STATE,
    Campaign,
    ModelRecord,
    Record,
    RunRecord,
    VehicleState,
    in_use,
)


def first_state(catalogue: Catalogue, campaign: str) -> str:
    """The state of the campaign's oldest run, which a new run starts in."""
    return next((run.state for run in catalogue.all(RunRecord, campaign)), BASE_STATE)


def fitted_conditions(runs: Sequence[RunRecord]) -> dict[str, str]:
    """Run id → its condition in a fit on these runs. Each state's conditions are its own."""
    return {
        run.id: run.condition if run.state == runs[0].state else f"{run.condition} · {run.state}"
        for run in runs
    }


class States:
    """A state is a label on runs. It is there for as long as a run has it."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue

    def all(self, campaign: str) -> list[VehicleState]:
        """In the order of their first runs."""
        names = dict.fromkeys(run.state for run in self._in_use(campaign))
        return [self.get(campaign, name) for name in names]

    def get(self, campaign: str, name: str) -> VehicleState:
        kept = self._catalogue.get(Campaign, campaign).states
        return next((state for state in kept if state.name == name), VehicleState(name))

    def runs(self, campaign: str, name: str) -> list[RunRecord]:
        return [run for run in self._in_use(campaign) if run.state == name]

    def assign(self, run_ids: Sequence[str], name: str) -> None:
        """A name that differs from a known state's only in letter case means that state."""
        name = label(name, "state's name")
        with self._catalogue.lock:
            runs = [self._catalogue.get(RunRecord, run) for run in run_ids]
            known = {s.name.casefold(): s.name for r in runs[:1] for s in self.all(r.campaign)}
            name = known.get(name.casefold(), name)
            self._catalogue.save(*(replace(run, state=name) for run in runs))
            if runs:
                self._match_conditions(runs[0].campaign)

    def _match_conditions(self, campaign: str) -> None:
        """Files of one name are the same condition where they are of different states.

        On arrival the later ones were numbered. Those that a model was fitted on stay so.
        """
        runs = self._catalogue.all(RunRecord, campaign)
        taken = {(run.state, run.condition) for run in runs}
        fitted = {
            run for model in self._catalogue.all(ModelRecord, campaign) for run in model.basis
        }
        for run in runs:
            stem = PurePath(run.file_name).stem
            numbered = run.condition == run.name and run.name.startswith(f"{stem} (")
            if numbered and run.id not in fitted and (run.state, stem) not in taken:
                taken.add((run.state, stem))
                self._catalogue.save(replace(run, condition=stem))

    def rename(self, campaign: str, old: str, new: str) -> None:
        """Its runs and models go with it, also those in the bin."""
        new = label(new, "state's name")
        with self._catalogue.lock:
            if new != old and self.runs(campaign, new):
                raise WheelforceError(f'There is a state "{new}" already; choose another name.')
            changed: list[Record] = [self._with(campaign, old, name=new)]
            for record in self._catalogue.records.values():
                if record.campaign != campaign:
                    continue
                if isinstance(record, RunRecord) and record.state == old:
                    changed.append(replace(record, state=new))
                elif isinstance(record, ModelRecord) and old in record.states:
                    states = tuple(new if state == old else state for state in record.states)
                    changed.append(replace(record, states=states))
            self._catalogue.save(*changed)

    def set_static(self, campaign: str, name: str, loads: Mapping[str, float]) -> None:
        """loads: target → its load at rest, from the scales, in the target's unit."""
        for target, load in loads.items():
            if not math.isfinite(load):
                raise WheelforceError(f'The static load of "{target}" must be a number.')
        with self._catalogue.lock:
            self._catalogue.save(self._with(campaign, name, static=dict(loads)))

    def static_loads(self, run: RunRecord, model: ModelRecord) -> dict[str, float]:
        """Those of the run's state that are loads of the model."""
        weighed = self.get(run.campaign, run.state).static
        return {target: weighed[target] for target in model.targets if target in weighed}

    def pin(self, campaign: str, name: str, model_id: str) -> None:
        """Estimate the state's runs with that model; a blank leaves the choice to `model_for`."""
        with self._catalogue.lock:
            if model_id and self._catalogue.get(ModelRecord, model_id).campaign != campaign:
                raise WheelforceError("That model is another campaign's; choose one of this one.")
            self._catalogue.save(self._with(campaign, name, model=model_id))

    def of_model(self, model: ModelRecord) -> tuple[str, ...]:
        """The states that it is made for: as stated, else its offline runs', else the first."""
        offline = model.settings.runs if model.settings else ()
        runs = (self._catalogue.records.get(run) for run in offline)
        fitted = tuple(dict.fromkeys(run.state for run in runs if isinstance(run, RunRecord)))
        return model.states or fitted or (first_state(self._catalogue, model.campaign),)

    def model_for(self, model_id: str, state: str) -> ModelRecord:
        """The model that estimates a state's runs while `model_id` is the selected one.

        That is the state's pinned model, else the selected one if it is made for the state, else
        the newest that is. A model of other loads never stands in, and failing all these the
        selected one serves, or the one that it was adapted from: another state's payload or
        dampers must not get into these loads.
        """
        selected = self._catalogue.get(ModelRecord, model_id)
        newest_first = reversed(self._catalogue.all(ModelRecord, selected.campaign))
        alike = [selected, *(m for m in newest_first if set(m.targets) == set(selected.targets))]
        pin = self.get(selected.campaign, state).model
        pinned = [model for model in alike if model.id == pin]
        if own := pinned or [model for model in alike if state in self.of_model(model)]:
            return own[0]
        parent = next((model for model in alike if model.id in selected.basis), None)
        return self.model_for(parent.id, state) if parent else selected

    def models_by_run(self, model_id: str) -> dict[str, ModelRecord]:
        """The id of each of the campaign's runs → `model_for` its state."""
        runs = self._in_use(self._catalogue.get(ModelRecord, model_id).campaign)
        models = {state: self.model_for(model_id, state) for state in {run.state for run in runs}}
        return {run.id: models[run.state] for run in runs}

    def _in_use(self, campaign: str) -> list[RunRecord]:
        return in_use(self._catalogue.all(RunRecord, campaign))

    def _with(self, campaign: str, state: str, /, **changes: Any) -> Campaign:
        record = self._catalogue.get(Campaign, campaign)
        changed = replace(self.get(campaign, state), **changes)
        others = (each for each in record.states if each.name not in (state, changed.name))
        return replace(record, states=(*others, changed))
