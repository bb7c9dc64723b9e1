"""The time figure of the Estimate page, and its controls."""

from dataclasses import replace

from dash.development.base_component import Component

from components.actions import labelled
from components.controls import multi_select, switch, toolbar
from components.panels import card
from components.plots import timeline_plot, whole_run
from core.charts.chart import Chart
from core.charts.timeline import Levels, load_timeline
from core.errors import WheelforceError
from core.estimation.estimate import Estimate
from core.signals.arrays import Floats
from core.wording import number
from core.workspace.storage.records import EstimateRecord
from pages.context import View
from pages.estimate.choice import Choice, choice_of
from pages.estimate.loads import load_summary
from pages.selection import chosen_model, colours, time_span

_MOST_SINGLES = 6


def timeline_card(view: View, choice: Choice, record: EstimateRecord) -> Component:
    estimate = view.workspace.estimates.load(record.id)
    chosen = _single_conditions(view, record)
    singles = multi_select(
        "singles",
        "",
        estimate.conditions,
        chosen,
        200,
        placeholder="" if chosen else "Add single models",
        maxValues=_MOST_SINGLES,
        disabled=bool(view.workspace.estimates.outdated(record.id)),
        **labelled("Single models"),
    )
    return card(
        "Loads over time",
        timeline_plot(_chart(view, record, estimate, choice.target)),
        hint=_caption(view, record, estimate, choice.target),
        aside=toolbar(
            switch("dynamic", "Dynamic part", view.flag("dynamic")),
            singles,
            whole_run(),
        ),
    )


def zoomed(view: View) -> Chart:
    model = chosen_model(view)
    choice = choice_of(view, model) if model else None
    if choice is None or choice.estimate is None:
        raise WheelforceError("That estimate is no longer here.")
    estimate = view.workspace.estimates.load(choice.estimate.id)
    return _chart(view, choice.estimate, estimate, choice.target)


def _chart(view: View, record: EstimateRecord, estimate: Estimate, target: str) -> Chart:
    levels = {target: _means(view, record, estimate, target)} if view.flag("dynamic") else None
    singles = {
        name: _single(view, record, name, target) for name in _single_conditions(view, record)
    }
    span, palette = time_span(view, record.duration), colours(view, estimate.conditions)
    return load_timeline(estimate, [target], span, palette, levels=levels, singles=singles)


def _caption(view: View, record: EstimateRecord, estimate: Estimate, target: str) -> str:
    if target not in estimate.measured:
        return "Drag to zoom, down to single samples."
    means, unit = _means(view, record, estimate, target), estimate.units[target]
    estimated, measured = number(means.estimated, unit), number(means.measured, unit)
    return f"Drag to zoom. The mean is {measured} measured and {estimated} estimated."


def _means(view: View, record: EstimateRecord, estimate: Estimate, target: str) -> Levels:
    estimated = load_summary(view, record, target).mean or 0.0
    if target not in estimate.measured:
        return Levels(estimated)
    return Levels(estimated, load_summary(view, record, target, measured=True).mean or 0.0)


def _single_conditions(view: View, record: EstimateRecord) -> list[str]:
    """None beside an estimate whose run or model has changed: they would not be comparable."""
    if view.workspace.estimates.outdated(record.id):
        return []
    return view.choices("singles", record.conditions, ())[:_MOST_SINGLES]


def _single(view: View, record: EstimateRecord, condition: str, target: str) -> Floats:
    """With the estimate's own static load."""

    def compute() -> Floats:
        model = replace(view.workspace.models.load(record.model), static=record.static)
        run = view.workspace.runs.load(record.run, record.model)
        return model.single_estimates(run, [condition])[condition][target].astype("float32")

    return view.cached(("single", record.edition, condition, target), compute)
