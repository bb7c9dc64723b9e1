"""The campaign's vehicles and load states: their runs, their models and their static loads."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from components.actions import buttons, dialog, dialog_button, form, link
from components.controls import toolbar
from components.fields import number_field, select_field, text_field
from components.panels import anchored, badge, card, hint
from components.tables import table
from core.wording import MISSING, listing, number
from core.workspace.storage.records import VehicleState
from pages.context import Action, Form, Outcome, View
from pages.selection import chosen_model, labels

_AUTOMATIC = "(automatic)"
_STATIC = "static:"


def states_card(view: View) -> Component:
    """Nothing while the campaign has one state."""
    states = view.workspace.states.all(view.campaign.id)
    if len(states) < 2:
        return anchored("states")
    units = _weighed_loads(view)
    rows: list[Sequence[str | Component | None]] = [
        [
            state.name,
            str(len(view.workspace.states.runs(view.campaign.id, state.name))),
            _model(view, state),
            listing([number(v, units.get(name, "")) for name, v in state.static.items()])
            or MISSING,
            buttons(dialog_button("Edit…", f"state-{place}")) if view.editor else None,
        ]
        for place, state in enumerate(states)
    ]
    editors = [
        dialog(f"state-{place}", f"The state {state.name}", _editor(view, state, units))
        for place, state in enumerate(states if view.editor else ())
    ]
    content = card(
        "Vehicles and load states",
        table(["State", "Runs", "Estimated by", "From the scales", ""], rows, numeric=(1,)),
        *editors,
        hint="Each run is estimated by its state's model. To move runs, tick and label them.",
    )
    return anchored("states", content)


def _weighed_loads(view: View) -> dict[str, str]:
    """The loads that scales can give → their units: the vertical forces, else every target."""
    channels = view.workspace.campaigns.channels(view.campaign.id)
    units = {channel.name: channel.unit for channel in channels if channel.role == "target"}
    if model := chosen_model(view):
        units = {target: units.get(target, "") for target in model.targets}
    vertical = view.workspace.corners.layout(view.campaign.id).only(units).select(component="Fz")
    return {name: units[name] for name in vertical or units}


def _model(view: View, state: VehicleState) -> str | Component:
    selected = chosen_model(view)
    if selected is None:
        return "No model yet"
    model = view.workspace.states.model_for(selected.id, state.name)
    name = link(model.name, view.link("model", model=model.id))
    if model.id == state.model or state.name in view.workspace.states.of_model(model):
        return name
    adapt = link("Adapt it", view.link("adapt", model=model.id, state=state.name))
    return html.Span([name, " ", badge("made for another state", "warn"), " ", adapt])


def _editor(view: View, state: VehicleState, units: dict[str, str]) -> Component:
    models = {_AUTOMATIC: "The one made for this state"}
    models |= labels(view.workspace.models.all(view.campaign.id))
    loads = [
        number_field(_STATIC + name, name, state.static.get(name), unit=unit, w=190)
        for name, unit in units.items()
    ]
    return form(
        "edit_state",
        text_field("name", "Name", state.name),
        select_field(
            "pinned", "Model", models, state.model if state.model in models else _AUTOMATIC
        ),
        toolbar(*loads),
        hint("The loads at rest, where the vehicle was weighed in this state."),
        state=state.name,
    )


def _edit(view: View, form: Form) -> Outcome:
    states, campaign, name = view.workspace.states, view.campaign.id, form.text("state")
    typed = {key.removeprefix(_STATIC): form.number(key) for key in form.values if _STATIC in key}
    loads = {**states.get(campaign, name).static, **typed}
    states.set_static(campaign, name, {k: load for k, load in loads.items() if load is not None})
    states.pin(campaign, name, form.text("pinned").replace(_AUTOMATIC, ""))
    states.rename(campaign, name, form.text("name"))
    return Outcome()


ACTIONS: dict[str, Action] = {"edit_state": _edit}
