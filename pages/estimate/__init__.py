"""The Estimate page: one run's loads and their verdict, then all runs, settings and export."""

from dash import Dash, html
from dash.development.base_component import Component

from components.actions import action_button, link_button
from components.controls import toolbar
from components.panels import empty_state
from core.wording import listing
from pages.context import Context, View
from pages.estimate import export, loads, overview, settings, timeline, trust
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


def register(app: Dash, context: Context) -> None:
    context.timelines["estimate"] = timeline.zoomed
    context.actions.update(estimate=settings.estimate, correct=trust.correct, export=export.export)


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
    return [bar, *jobs, *result, *others, settings.settings_card(view, choice)]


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
