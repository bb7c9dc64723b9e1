"""The Estimate page: one run's loads and their verdict, then all runs, settings and export."""

from collections.abc import Mapping

from dash import Dash, html
from dash.development.base_component import Component

from components.actions import action_button, form, link_button
from components.controls import toolbar
from components.fields import number_field, select_field
from components.panels import empty_state, folded_card, hint
from core.wording import listing
from core.workspace.storage.records import EstimateRecord, ModelRecord
from pages.context import Context, Form, Outcome, View
from pages.estimate import export, loads, overview, timeline, trust
from pages.estimate.choice import Choice, choice_of
from pages.selection import (
    chosen_model,
    model_picker,
    no_model,
    no_runs,
    run_picker,
    running,
    target_picker,
)

_STATIC = "static:"


def register(app: Dash, context: Context) -> None:
    context.timelines["estimate"] = timeline.zoomed
    context.actions.update(estimate=_estimate, correct=trust.correct, export=export.export)


def layout(view: View) -> list[Component]:
    model = chosen_model(view)
    jobs = running(view, "estimate", "export", "example")
    if model is None:
        return [*jobs, no_model(view)]
    choice = choice_of(view, model)
    if not choice.runs:
        return [*jobs, no_runs(view)]
    bar = toolbar(
        model_picker(view, model),
        run_picker(view, choice.runs, choice.run, "start", "stop"),
        target_picker(view, model),
        html.Div(className="spacer"),
        *(export.export_dialog(view, choice, choice.estimate) if choice.estimate else ()),
    )
    if choice.estimate is None:
        result = [_not_yet(view, choice)]
    else:
        result = [
            trust.verdict_card(view, choice, choice.estimate),
            timeline.timeline_card(view, choice, choice.estimate),
            trust.reasons_card(view, choice, choice.estimate),
            *([loads.loads_cards(view, choice, choice.estimate)] * (len(model.targets) > 1)),
        ]
    others = [overview.runs_card(view, choice)] if choice.estimates else []
    return [bar, *jobs, *result, *others, _settings_card(view, choice)]


def _not_yet(view: View, choice: Choice) -> Component:
    def start(label: str, runs: list[str], primary: bool) -> Component:
        return action_button(
            label,
            "estimate",
            enabled=view.editor,
            primary=primary,
            model=choice.model.id,
            runs=runs,
        )

    if lacking := _lacking_inputs(view, choice):
        return empty_state(
            f"{choice.runs[choice.run]} lacks {listing(lacking)}",
            "A run needs all the model's inputs. Where it has one under another name, give both "
            "channels one name. Else fit a model on the inputs that it has.",
            link_button("Match the channels", view.link("runs") + "#channels", primary=True),
            link_button("Fit another model", view.link("model", tab="fit")),
            start("Estimate the other runs", choice.present, False)
            if len(choice.present) > 1
            else None,
        )
    return empty_state(
        f"No estimate of {choice.runs[choice.run]} yet",
        "A run needs only the model's inputs. Where it has the transducer too, it is scored.",
        start("Estimate all runs", choice.present, True),
        start("Only this run", [choice.run], False),
    )


def _lacking_inputs(view: View, choice: Choice) -> list[str]:
    """An input that one of the model's own aliases could supply is left to the estimate."""
    run, aliased = view.workspace.runs.load(choice.run), choice.serving.preparation.aliases.values()
    return [name for name in choice.serving.inputs if not run.find(name) and name not in aliased]


def _settings_card(view: View, choice: Choice) -> Component:
    window, static = _settings_in_use(view, choice.model, choice.estimate)
    units = choice.estimate.units if choice.estimate else {}
    static_loads = [
        number_field(
            _STATIC + name,
            name,
            static.get(name),
            unit=units.get(name, ""),
            placeholder="Offline mean",
            w=150,
        )
        for name in choice.model.targets
    ]
    scopes = {"all": "All runs", "this": "This run"}
    fields = form(
        "estimate",
        toolbar(
            number_field("window", "Window", window, unit="s", w=150),
            select_field("scope", "Apply to", scopes, "all", w=150),
        ),
        hint("A condition is chosen for each window; 0 makes each run one window."),
        toolbar(*static_loads),
        hint("Static loads. The inputs give only the dynamic part; these are added to it."),
        submit="Estimate",
        enabled=view.editor,
        model=choice.model.id,
        run=choice.run,
    )
    return folded_card("settings", "Window and static loads", fields)


def _settings_in_use(
    view: View, model: ModelRecord, estimate: EstimateRecord | None
) -> tuple[float, Mapping[str, float]]:
    """The window and the user's own static loads: this estimate's, else the model's latest."""
    latest = max(
        view.workspace.estimates.all(model.campaign, model.id),
        key=lambda other: other.created,
        default=None,
    )
    source = estimate or latest
    return (source.window, source.given_static) if source else (1.0, {})


def _estimate(view: View, form: Form) -> Outcome:
    """From the settings' form, or from a button, which goes on with the settings in use."""
    model = view.workspace.models.get(form.text("model"))
    if scope := form.text("scope"):
        all_runs = [run.id for run in view.workspace.runs.all(model.campaign)]
        runs = all_runs if scope == "all" else [form.text("run")]
        window = form.required_number("window", "the window")
        given = {name: form.number(_STATIC + name) for name in model.targets}
        static: Mapping[str, float] = {k: v for k, v in given.items() if v is not None}
    else:
        runs = form.texts("runs")
        earlier = view.workspace.estimates.of(model.id, runs[0]) if runs else None
        window, static = _settings_in_use(view, model, earlier)
    job = view.workspace.estimates.start(model.id, runs, window=window, static=static)
    # Named in the address, the shown run stays while the estimates of others come in.
    return Outcome(link=view.link(run=choice_of(view, model).run) + "#page-estimate", job=job)
