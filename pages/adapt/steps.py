"""What the runs say of the vehicle, and the form that adapts the model to it."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from components.actions import action_button, buttons, form
from components.controls import toolbar
from components.fields import multi_field, number_field, text_field
from components.panels import KeyNumber, Tone, card, folded_card, verdict
from core.estimation.adaptation.noticing.change import Change
from core.signals.run import name_key
from core.wording import count, number, percent
from core.workspace.changes import parent_of, start_adapting
from core.workspace.storage.records import EstimateRecord, ModelRecord
from pages.context import Form, Outcome, View
from pages.selection import labels

_STATIC = "static:"
_RUNS = "Only their inputs are used. A minute on rough roads will do."
_SCALES = "2. For a payload, each wheel's load from the scales"
_LENT = "15 s on a rough road will do. A run that is learnt from is not scored as unseen."


def change_card(
    view: View, model: ModelRecord, state: str, change: Change, estimates: Sequence[EstimateRecord]
) -> Component:
    done = {estimate.run for estimate in estimates}
    offline = {run.id for run in view.workspace.models.offline_runs(model.id)}
    runs = view.workspace.states.runs(view.campaign.id, state)
    left = [run.id for run in runs if run.id not in done | offline]
    look = action_button(
        f"Look at {count(len(left), 'more run' if done else 'run')}",
        "look_for_change",
        enabled=view.editor,
        primary=not done,
        model=model.id,
        runs=left,
    )
    tone: Tone = "warn" if change.findings else "neutral"
    witnesses = view.workspace.models.load(model.id).witnesses
    if witnesses is None:
        headline = "This model cannot see a change of the vehicle"
        detail = (
            "That takes an adaptive model with a suspension travel and a vertical accelerometer "
            "on the body. It can still be adapted, with static loads or a transducer run."
        )
        return verdict(tone, headline, detail)
    if not estimates:
        headline, detail = "Not looked at yet", "Estimating the runs shows whether it has changed."
    elif change.findings:
        headline = (
            "This is not the vehicle that the model knows"
            if change.changed
            else "Check the sensors first"
        )
        detail = change.findings[0].message
    else:
        tone, headline = "good", "The vehicle is as the model knows it"
        detail = f'The body moves as the suspension of "{model.name}" says that it should.'
        if not witnesses.sensors.whole:
            detail += " With fewer than four corners only a large change shows."
    return verdict(
        tone, headline, detail, _numbers(change, len(estimates)), buttons(look) if left else None
    )


def _numbers(change: Change, runs: int) -> list[KeyNumber]:
    found = change.diagnosis
    ratios = {"Body mass": found.mass, "Dampers": found.dampers, "Springs": found.springs}
    numbers = [
        KeyNumber(name, percent(round(20 * (ratio - 1)) / 20, signed=True), "about")
        for name, ratio in ratios.items()
        if ratio != 1
    ]
    if change.changed:
        return [*numbers, KeyNumber("Runs", f"{len(change.runs)} of {runs}", "show it")]
    return [KeyNumber("Runs", str(runs), "looked at")] if runs else []


def form_card(
    view: View, model: ModelRecord, state: str, change: Change, estimates: Sequence[EstimateRecord]
) -> Component:
    """For a state that has its adapted model, the form starts from that model's parent again."""
    workspace, campaign = view.workspace, view.campaign.id
    own_state = state in workspace.states.of_model(model)
    parent = parent_of(workspace, model) if own_state and not change.changed else None
    start, new_state = parent or model, own_state and parent is None
    fitted = workspace.models.load(start.id)
    offline = {run.id for run in workspace.models.offline_runs(start.id)}
    runs = [run for run in workspace.states.runs(campaign, state) if run.id not in offline]
    changed = {estimates[place].run for place in change.runs}
    chosen = [run.id for run in runs if run.id in changed or not new_state]
    loads = set(map(name_key, start.targets))
    measured = [run for run in runs if any(name_key(c.name) in loads for c in run.channels)]
    layout = workspace.corners.layout(campaign).only(start.targets)
    scales = {} if new_state else workspace.states.get(campaign, state).static
    static = [
        number_field(
            _STATIC + name,
            name,
            scales.get(name),
            unit=fitted.units[name],
            placeholder=f"was {number(fitted.static[name])}",
            w=150,
        )
        for name in layout.select(component="Fz") or [fitted.main_target]
    ]
    name = ("Laden" if change.diagnosis.mass > 1 else "Sister") if new_state else state
    fields = form(
        "adapt",
        multi_field(
            "runs", "1. Runs of the changed vehicle", labels(runs), chosen, description=_RUNS
        ),
        html.Div([html.Div(_SCALES, className="field-label"), toolbar(*static)]),
        multi_field(
            "lent", "3. Runs with the transducer, if any", labels(measured), [], description=_LENT
        )
        if measured
        else None,
        text_field("state", "Name of the state", name, w=310),
        submit="Adapt the model",
        enabled=view.editor,
        model=start.id,
    )
    title = f'Adapt "{start.name}"' + " again" * bool(parent)
    if change.changed or not own_state:
        return card(title, fields, hint="The new model estimates that state. The old one stays.")
    return folded_card("adapt", title if parent else f"{title} to a changed vehicle", fields)


def look(view: View, form: Form) -> Outcome:
    return Outcome(job=view.workspace.estimates.start(form.text("model"), form.texts("runs")))


def adapt(view: View, form: Form) -> Outcome:
    typed = {key.removeprefix(_STATIC): form.number(key) for key in form.values if _STATIC in key}
    static = {name: load for name, load in typed.items() if load is not None}
    job = start_adapting(
        view.workspace,
        form.text("model"),
        form.text("state"),
        form.texts("runs"),
        form.texts("lent"),
        static,
    )
    address = view.link(state=job.parameters["state"], run=None, start=None, stop=None)
    return Outcome(link=f"{address}#page-adapt", job=job)
