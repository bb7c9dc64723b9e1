"""What the address selects on the Loads page: a model, a state, a schedule and a corner."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from core.errors import WheelforceError
from core.evaluation.design.loads import DesignLoad, DesignLoads
from core.evaluation.design.planes import Plane
from core.workspace import design
from core.workspace.design import SummarisedRun
from core.workspace.evidence import campaign_limits
from core.workspace.storage.records import ModelRecord, RunRecord
from pages.context import View
from pages.selection import chosen_model

ALL_STATES = "*"
NO_CORNER = "other"

_AROUND = 1.0
"""Seconds that are shown on either side of a peak."""


@dataclass(frozen=True)
class Choice:
    """everything: the campaign's runs that have their figures. states: value → label."""

    view: View
    model: ModelRecord
    slope: float
    everything: Sequence[SummarisedRun]
    states: dict[str, str]
    state: str
    schedule: str

    @cached_property
    def runs(self) -> list[SummarisedRun]:
        return [run for run in self.everything if self.state in (ALL_STATES, run.loads.state)]

    @cached_property
    def lacking(self) -> list[RunRecord]:
        """The state's runs that the schedule drives and that have no figures."""
        done = {run.run for run in self.runs}
        runs = self.view.workspace.runs.all(self.view.campaign.id)
        rest = [run for run in runs if run.id not in done and self.state in (ALL_STATES, run.state)]
        repeats = design.schedule_repeats(self.view.campaign, self.schedule, [r.id for r in rest])
        return [run for run, times in zip(rest, repeats, strict=True) if times]

    @cached_property
    def design(self) -> DesignLoads:
        names = [self.states[self.state]] * (len(self.states) > 1)
        names += [self.schedule] * (self.schedule != design.MAIN_SCHEDULE)
        return design.campaign_design(
            self.view.campaign, self.runs, self.schedule, ", ".join(names)
        )

    @cached_property
    def corner(self) -> str:
        """Blank for the loads of no corner."""
        followed = self.design.loads.get(self.view.text("target"))
        options = [corner or NO_CORNER for corner in self.design.corners]
        chosen = self.view.choice("corner", options, followed.corner if followed else "")
        return "" if chosen == NO_CORNER else chosen

    @property
    def targets(self) -> tuple[str, ...]:
        return self.design.corners[self.corner]

    @property
    def main(self) -> DesignLoad:
        """The load that the page's answer is about: the corner's vertical force, or its first."""
        loads = [self.design.loads[target] for target in self.targets]
        return next((load for load in loads if load.component == "Fz"), loads[0])

    @cached_property
    def planes(self) -> tuple[Plane, ...]:
        runs = [(run.key, run.loads.state) for run in self.runs]
        key = ("planes", runs, self.slope, self.design.repeats, self.design.cycles, self.targets)
        return self.view.cached(key, lambda: self.design.planes_of(self.targets))

    def moment(self, place: int, target: str, time: float) -> str:
        """The Estimate page, at that time of the run at that place."""
        start, stop = round(max(time - _AROUND, 0), 3), round(time + _AROUND, 3)
        return self.view.link(
            "estimate", run=self.runs[place].run, target=target, start=start, stop=stop
        )

    def download(self, table: str) -> str:
        return self.view.download("loads", model=self.model.id, table=table)


def choose(view: View) -> Choice:
    model = chosen_model(view)
    if model is None:
        raise WheelforceError("This campaign has no model; fit one on the Model page.")
    workspace, slope = view.workspace, campaign_limits(view.campaign).slope
    states = {state.name: state.name for state in workspace.states.all(view.campaign.id)}
    if len(states) != 1:
        states[ALL_STATES] = "All states"
    return Choice(
        view=view,
        model=model,
        slope=slope,
        everything=design.summarised_runs(workspace, model.id, slope, view.cached),
        states=states,
        state=view.choice("state", states, workspace.states.of_model(model)[0]),
        schedule=view.choice("schedule", design.schedule_names(view.campaign)),
    )
