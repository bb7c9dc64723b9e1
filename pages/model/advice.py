"""Four questions about a model, each answered by a job that fits and scores the alternatives."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from dash.development.base_component import Component
from pydantic import TypeAdapter

from components.actions import action_button, buttons, form, link_button
from components.controls import toolbar
from components.fields import number_field
from components.panels import card, columns, hint, note
from components.plots import HALF, plot
from components.tables import table
from core.charts.fitting import fit_curve, sensor_worth
from core.errors import WheelforceError
from core.evaluation.advice import ConditionAdvice, ConfusionAdvice, OrderAdvice, SensorAdvice
from core.wording import count, fit_text, listing, percent
from core.workspace.storage.records import ModelRecord
from pages.context import Form, Outcome, View
from pages.model.fitting import fresh_form, runs_with
from pages.selection import chosen_target

_USUAL_COUNT = 5
_MOST_CONFUSIONS = 12


def _conditions(view: View, target: str, data: Any) -> list[Component]:
    advice = TypeAdapter(ConditionAdvice).validate_python(data)
    runs = [run.id for run in runs_with(view, [target]) if run.condition in advice.proposed]
    steps = range(1, len(advice.fits) + 1)
    fits = [fits[target] for fits in advice.fits]
    added = [f"With {name}" for name in advice.ranked]
    return [
        note(
            f"Fit on {listing(advice.proposed, most=12)}.",
            "good",
            link_button("Use these", fresh_form(view, runs=runs)),
        ),
        plot(
            "advice-conditions",
            fit_curve("Conditions fitted on", steps, fits, len(advice.proposed), added),
            width=HALF,
        ),
        hint(
            f"Scored on {count(len(advice.scored), 'other condition')}: never fitted on, "
            "though they had a say in the choice."
        ),
    ]


def _sensors(view: View, target: str, data: Any) -> list[Component]:
    advice = TypeAdapter(SensorAdvice).validate_python(data)
    lost = {name: fits[target] for name, fits in advice.lost.items()}
    dearest, *_, cheapest = lost
    return [
        note(f"{dearest} matters most, and {cheapest} least.", "good"),
        plot("advice-sensors", sensor_worth(target, lost), width=HALF),
        hint(
            f"With every input the FIT is {fit_text(advice.fits[target])}. Sensors can stand in "
            "for each other, so leave out one at a time."
        ),
    ]


def _order(view: View, target: str, data: Any) -> list[Component]:
    advice = TypeAdapter(OrderAdvice).validate_python(data)
    fits = [fits[target] for fits in advice.fits]
    labels = [f"Order {order}" for order in advice.orders]
    use = link_button("Use it", fresh_form(view, order=advice.proposed))
    return [
        note(f"An order above {advice.proposed} gains next to nothing.", "good", use),
        plot(
            "advice-order",
            fit_curve("Order", advice.orders, fits, advice.proposed, labels),
            width=HALF,
        ),
        hint("Fitted on the first halves of the offline runs, and scored on the second."),
    ]


def _confusion(view: View, target: str, data: Any) -> list[Component]:
    confusions = TypeAdapter(ConfusionAdvice).validate_python(data).confusions
    if not confusions:
        return [note("No held-out window is taken for another condition.", "good")]
    rows = [
        [c.condition, c.taken_for, percent(c.share), fit_text(c.cost[target])]
        for c in confusions[:_MOST_CONFUSIONS]
    ]
    return [
        table(["Condition", "Taken for", "Windows", "FIT lost"], rows, numeric=(2, 3)),
        hint(f"{count(len(confusions), 'confusion')}, the dearest first. A cheap one is harmless."),
    ]


@dataclass(frozen=True)
class _Topic:
    title: str
    explanation: str
    show: Callable[[View, str, Any], list[Component]]


_TOPICS = {
    "conditions": _Topic(
        "Which conditions to fit on?",
        "Among all runs that have the load, those that best cover the rest.",
        _conditions,
    ),
    "sensors": _Topic("Which sensors matter?", "The FIT lost without each input.", _sensors),
    "order": _Topic("Which order?", "Held-out FIT against the order.", _order),
    "confusion": _Topic(
        "Which conditions are confused?",
        "What held-out windows are taken for, and what the wrong model costs.",
        _confusion,
    ),
}


def cards(view: View, model: ModelRecord) -> list[Component]:
    first, second, third, fourth = (_card(view, model, topic) for topic in _TOPICS)
    return [
        hint(f"For {chosen_target(view, model)}. Each answer takes several real fits."),
        columns(first, second),
        columns(third, fourth),
    ]


def start(view: View, form: Form) -> Outcome:
    model = view.workspace.models.get(form.text("model"))
    topic, wanted = form.choice("topic", _TOPICS), form.number("count", _USUAL_COUNT) or 0
    if wanted < 1 or wanted != int(wanted):
        raise WheelforceError(f"The number of conditions must be 1, 2, 3, …, not {wanted:g}.")
    target = form.choice("target", model.targets)
    asked = {"model": model.id, "target": target, "topic": topic, "count": int(wanted)}
    name = f"Advice on {topic} for {target}"
    return Outcome(job=view.workspace.jobs.submit("advice", model.campaign, name, asked))


def _card(view: View, model: ModelRecord, topic: str) -> Component:
    results, target = view.workspace.results, chosen_target(view, model)
    key = {"model": model.id, "target": target, "topic": topic}
    stored = results.lookup("advice", model.campaign, key)
    outdated = results.outdated(stored.id) if stored else ""
    parts: list[Component] = [note(f"Out of date. {outdated}", "warn")] if outdated else []
    if stored:
        parts += _TOPICS[topic].show(view, target, results.data(stored.id))
    if topic == "conditions":
        number = number_field("count", "How many", _USUAL_COUNT, w=100)
        parts.append(toolbar(form("advise", number, submit="Propose", enabled=view.editor, **key)))
    elif outdated or not stored:
        ask = action_button("Work it out", "advise", enabled=view.editor, primary=True, **key)
        parts.append(buttons(ask))
    return card(_TOPICS[topic].title, *parts, hint=_TOPICS[topic].explanation)
