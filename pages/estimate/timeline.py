"""The time figure of the Estimate page, and its controls."""

from dataclasses import replace

from dash.development.base_component import Component

from components.actions import labelled
from components.controls import multi_select, switch, toolbar
from components.estimate_figure import Levels, estimate_figure
from components.figures import Figure
from components.panels import card
from components.spectra import legend
from components.timelines import timeline_graph, whole_run
from core.errors import WheelforceError
from core.estimation.estimate import Estimate
from core.evaluation.timeline import chosen_shares, load_curve
from core.palette import condition_colours
from core.signals.arrays import Floats
from core.wording import number, percent
from core.workspace.storage.records import EstimateRecord
from pages.context import View
from pages.estimate.choice import Choice, choice_of
from pages.estimate.loads import load_summary
from pages.selection import chosen_model, time_span

_MOST_SINGLES = 6
_NAMED_UP_TO = 10


def timeline_card(view: View, choice: Choice, record: EstimateRecord) -> Component:
    estimate = view.workspace.estimates.load(record.id)
    colours = condition_colours(estimate.conditions)
    shares = chosen_shares(estimate)
    key = {
        f"{name}: {percent(share)}": colours[name]
        for name, share in shares.items()
        if share or len(shares) <= _NAMED_UP_TO
    }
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
        timeline_graph(_figure(view, record, estimate, choice.target)),
        legend(key),
        hint=_caption(view, record, estimate, choice.target),
        aside=toolbar(
            switch("dynamic", "Dynamic part", _dynamic(view, estimate, choice.target)),
            singles,
            whole_run(),
        ),
    )


def zoomed(view: View) -> Figure:
    model = chosen_model(view)
    choice = choice_of(view, model) if model else None
    if choice is None or choice.estimate is None:
        raise WheelforceError("That estimate is no longer here.")
    estimate = view.workspace.estimates.load(choice.estimate.id)
    return _figure(view, choice.estimate, estimate, choice.target)


def _figure(view: View, record: EstimateRecord, estimate: Estimate, target: str) -> Figure:
    span = time_span(view, record.duration)
    dynamic = _dynamic(view, estimate, target)
    levels = _means(view, record, estimate, target) if dynamic else Levels()
    singles = {
        name: load_curve(_single(view, record, name, target), record.rate, *span, levels.estimated)
        for name in _single_conditions(view, record)
    }
    return estimate_figure(estimate, target, span, levels, singles)


def _dynamic(view: View, estimate: Estimate, target: str) -> bool:
    """Beside a measured load it is the default, for the band and the scores are about that part."""
    return view.flag("dynamic") if view.text("dynamic") else target in estimate.measured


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
