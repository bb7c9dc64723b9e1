"""The Estimate page: one run's loads and their verdict, then all runs, settings and export."""

from collections.abc import Mapping

from dash import Dash, html
from dash.development.base_component import Component

from components.actions import action_button, form
from components.controls import select, toolbar
from components.fields import number_field, select_field
from components.panels import STATUS_TONES, card, empty_state, folded, hint
from components.tables import Cell, Column, grid
from core.wording import count, fit_text, ratio_text
from core.workspace.records import EstimateRecord, ModelRecord
from pages.context import Context, Form, Outcome, View
from pages.estimate import export, timeline, trust
from pages.estimate.choice import Choice, choice_of
from pages.selection import chosen_model, model_picker, no_model, no_runs, running, target_picker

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
        select("run", "Run", choice.runs, choice.run, 260, clears="start stop"),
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
        ]
    others = [_runs_card(view, choice)] if choice.estimates else []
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

    return empty_state(
        f"No estimate of {choice.runs[choice.run]} yet",
        "A run needs only the model's inputs. Where it has the transducer too, it is scored.",
        start("Estimate all runs", choice.present, True),
        start("Only this run", [choice.run], False),
    )


def _runs_card(view: View, choice: Choice) -> Component:
    heads = [
        Column("run", "Run"),
        Column("status", "Verdict", width=120),
        Column("fit", "FIT", numeric=True, width=80),
        Column("damage", "Damage ratio", numeric=True, width=120),
        Column("chosen", "Mostly chosen"),
        Column("remark", "Remark", width=210),
    ]

    def place(run: str) -> tuple[bool, bool]:
        estimate = choice.estimates.get(run)
        return estimate is None, bool(estimate and estimate.fitted_on)

    rows = [_row(view, choice, run) for run in sorted(choice.runs, key=place)]
    stale = [
        run
        for run in choice.present
        if run not in choice.estimates
        or view.workspace.estimates.outdated(choice.estimates[run].id)
    ]
    rest = action_button(
        f"Estimate {count(len(stale), 'remaining run')}",
        "estimate",
        model=choice.model.id,
        runs=stale,
    )
    return card(
        "All runs",
        grid("estimates", heads, rows),
        hint=f"Scores are for {choice.target}. Click a heading to sort, and a run to open it.",
        aside=rest if stale and view.editor else None,
    )


def _row(view: View, choice: Choice, run: str) -> Mapping[str, Cell | str]:
    address = view.link(run=run, start=None, stop=None) + "#page-estimate"
    row: dict[str, Cell | str] = {"id": run, "run": Cell(choice.runs[run], link=address)}
    estimate = choice.estimates.get(run)
    if estimate is None:
        return {**row, "remark": "not estimated"}
    status, score = estimate.verdict.status, estimate.scores.get(choice.target)
    fit, ratio = (score.fit, score.damage_ratio) if score else (None, None)
    outdated = view.workspace.estimates.outdated(estimate.id)
    remark = "fitted on: scores flatter" if estimate.fitted_on else ""
    return {
        **row,
        "status": Cell(status, tone=STATUS_TONES[status]),
        "fit": Cell(fit, fit_text(fit)),
        "damage": Cell(ratio, ratio_text(ratio)),
        "chosen": Cell(estimate.chosen, colour=choice.colours.get(estimate.chosen, "")),
        "remark": Cell("out of date", tone="warn", tip=outdated) if outdated else remark,
    }


def _settings_card(view: View, choice: Choice) -> Component:
    window, static = _settings_in_use(view, choice.model, choice.estimate)
    units = choice.estimate.units if choice.estimate else {}
    loads = [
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
        toolbar(*loads),
        hint("Static loads. The inputs give only the dynamic part; these are added to it."),
        submit="Estimate",
        enabled=view.editor,
        model=choice.model.id,
        run=choice.run,
    )
    return html.Section(folded("settings", "Window and static loads", fields), className="card")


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
    return Outcome(link=view.link() + "#page-estimate", job=job)
