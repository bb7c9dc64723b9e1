"""The Adapt page: whether a state's vehicle is still its model's, and making the model for it."""

from dash import Dash
from dash.development.base_component import Component

from components.controls import select, toolbar
from components.panels import problem
from core.errors import WheelforceError
from core.workspace.changes import state_change
from pages.adapt import result, steps
from pages.context import Context, View
from pages.selection import chosen_model, model_picker, no_model, no_runs, running


def register(app: Dash, context: Context) -> None:
    context.timelines["adapt"] = result.zoomed
    context.actions.update(adapt=steps.adapt, look_for_change=steps.look)


def layout(view: View) -> list[Component]:
    selected, jobs = chosen_model(view), running(view, "adapt", "estimate", "example")
    if selected is None:
        return [*jobs, no_model(view)]
    states = [state.name for state in view.workspace.states.all(view.campaign.id)]
    if not states:
        return [*jobs, no_runs(view)]
    state, model = result.chosen_state(view, selected)
    picker = select("state", "State", states, state, clears="run start stop")
    bar = toolbar(model_picker(view, selected), picker if len(states) > 1 else None)
    try:
        change, estimates = state_change(view.workspace, model.id, state)
        return [
            bar,
            *jobs,
            steps.change_card(view, model, state, change, estimates),
            *result.cards(view, model, state),
            steps.form_card(view, model, state, change, estimates),
        ]
    except WheelforceError as error:
        return [bar, *jobs, problem(str(error))]
