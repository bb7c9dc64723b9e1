"""Starting an estimate, and its settings: the window, the static loads and the sensors' zeros."""

from collections.abc import Mapping

from dash.development.base_component import Component

from components.actions import form
from components.controls import toolbar
from components.fields import number_field, select_field
from components.panels import anchored, folded, folded_card, hint, stack
from core.errors import WheelforceError
from core.wording import number
from core.workspace.evidence import state_estimates
from core.workspace.storage.records import ModelRecord
from pages.context import Form, Outcome, View
from pages.estimate.choice import Choice, choice_of

_STATIC, _ZERO = "static:", "zero:"


def settings_card(view: View, choice: Choice) -> Component:
    run, model = view.workspace.runs.find(choice.run), choice.serving
    if run is None:
        return anchored("settings")
    static = view.workspace.states.static_loads(run, model)
    static |= choice.estimate.given_static if choice.estimate else {}
    try:
        loaded = view.workspace.models.load(model.id)
        units, usual = loaded.units, {name: number(load) for name, load in loaded.static.items()}
    except WheelforceError:
        units, usual = {}, {}  # The estimates of a damaged model still show.
    layout = view.workspace.corners.layout(model.campaign)

    def fields(prefix: str, names: tuple[str, ...], values: Mapping[str, float]) -> Component:
        """A row for each corner."""
        rows = [
            [
                number_field(
                    prefix + name,
                    name,
                    values.get(name),
                    unit=units.get(name, ""),
                    placeholder=usual.get(name, "As found"),
                    w=128,
                )
                for name in row
            ]
            for row in layout.only(names).by_corner().values()
        ]
        return stack(*(toolbar(*row) for row in rows))

    scopes = {"all": f"All runs of {run.state}" if choice.several_states else "All runs"}
    content = form(
        "estimate",
        toolbar(
            number_field("window", "Window", _window(view, choice.model, run.id), unit="s", w=128),
            select_field("scope", "Apply to", scopes | {"this": "This run"}, "all", w=268),
        ),
        hint("A condition is chosen for each window; 0 makes each run one window."),
        fields(_STATIC, model.targets, static),
        hint("Static loads: each load at rest, from the scales. A blank keeps the model's."),
        folded(
            "zeros",
            f"Sensor zeros ({len(run.zeros)} given)" if run.zeros else "Sensor zeros",
            hint("What each sensor read with the vehicle at rest. A blank is found from the run."),
            fields(_ZERO, model.inputs, run.zeros),
        ),
        submit="Estimate",
        enabled=view.editor,
        model=choice.model.id,
        run=choice.run,
    )
    return anchored("settings", folded_card("settings", "Window, static loads and zeros", content))


def estimate(view: View, form: Form) -> Outcome:
    """From the settings' form, or from a button, which goes on with the settings in use."""
    model = view.workspace.models.get(form.text("model"))
    if form.text("scope"):
        window = form.required_number("window", "the window")
        runs, static = _keep_settings(view, form)
    else:
        runs, static = form.texts("runs"), None
        window = _window(view, model, runs[0] if runs else "")
    job = view.workspace.estimates.start(model.id, runs, window=window, static=static)
    # Named in the address, the shown run stays while the estimates of others come in.
    return Outcome(link=view.link(run=choice_of(view, model).run) + "#page-estimate", job=job)


def _keep_settings(view: View, form: Form) -> tuple[list[str], dict[str, float] | None]:
    """The runs to estimate, and the static loads that are this run's alone."""
    workspace = view.workspace
    run = workspace.runs.get(form.text("run"))
    static, zeros = _typed(form, _STATIC, {}), _typed(form, _ZERO, run.zeros)
    alone = form.text("scope") != "all"
    runs = [
        each.id for each in ([run] if alone else workspace.states.runs(run.campaign, run.state))
    ]
    # Zeros that were left as they are must not replace those of other days' runs.
    if zeros != run.zeros:
        workspace.runs.set_zeros(runs, zeros)
    kept = workspace.states.get(run.campaign, run.state).static
    if alone:
        return runs, {name: load for name, load in static.items() if kept.get(name) != load}
    workspace.states.set_static(run.campaign, run.state, _typed(form, _STATIC, kept))
    return runs, {}


def _typed(form: Form, prefix: str, earlier: Mapping[str, float]) -> dict[str, float]:
    """`earlier`, with the form's fields in their place; a blank one removes its value."""
    typed = {k.removeprefix(prefix): form.number(k) for k in form.values if k.startswith(prefix)}
    return {name: value for name, value in {**earlier, **typed}.items() if value is not None}


def _window(view: View, model: ModelRecord, run: str) -> float:
    """That of the run's estimate, else of the latest one."""
    estimates = state_estimates(view.workspace, model.id)
    latest = max(estimates.values(), key=lambda other: other.created, default=None)
    source = estimates.get(run, latest)
    return source.window if source else 1.0
