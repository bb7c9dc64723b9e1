"""The time figure of the Estimate page, and its controls."""

from dash.development.base_component import Component

from components.actions import labelled
from components.controls import multi_select, segments, switch, toolbar
from components.panels import card
from components.plots import timeline_plot, whole_run
from core.charts.chart import Chart
from core.charts.timeline import Levels, load_timeline
from core.errors import WheelforceError
from core.estimation.estimate import Estimate
from core.estimation.levels.levelling import LevelSource
from core.signals.arrays import Floats
from core.workspace.storage.records import EstimateRecord
from pages.context import View
from pages.estimate.choice import Choice, choice_of
from pages.estimate.loads import load_summary
from pages.selection import chosen_model, colours, time_span

_MOST_SINGLES = 6
_MOST_LOADS = 6
_LEVELS: dict[LevelSource, str] = {
    "sensors": "Level from the sensors' offline zeros.",
    "standstill": "Level from a standstill in the run.",
    "given zeros": "Level from your zeros.",
    "static load": "Level set to the static load.",
}
_ONE_LOAD_HEIGHT = 0.65
"""With the verdict above it, the whole figure is then in sight in a window 800 pixels high."""


def timeline_card(view: View, choice: Choice, record: EstimateRecord) -> Component:
    estimate = view.workspace.estimates.load(record.id)
    chosen = _single_conditions(view, record)
    singles = multi_select(
        "singles",
        "",
        estimate.conditions,
        chosen,
        150,
        placeholder="" if chosen else "Single models",
        maxValues=_MOST_SINGLES,
        disabled=bool(view.workspace.estimates.outdated(record.id)),
        **labelled("Single models"),
    )
    groups = _groups(choice)
    shown = view.choice("show", groups)
    return card(
        "Loads over time",
        timeline_plot(_chart(view, choice, record, estimate)),
        hint=_caption(view, choice, record),
        aside=toolbar(
            segments("show", {key: title for key, (title, _) in groups.items()}, shown)
            if len(groups) > 1
            else None,
            switch("dynamic", "Dynamic part", view.flag("dynamic")),
            singles if shown == "one" else None,
            whole_run(),
        ),
    )


def zoomed(view: View) -> Chart:
    model = chosen_model(view)
    choice = choice_of(view, model) if model else None
    if choice is None or choice.estimate is None:
        raise WheelforceError("That estimate is no longer here.")
    estimate = view.workspace.estimates.load(choice.estimate.id)
    return _chart(view, choice, choice.estimate, estimate)


def _groups(choice: Choice) -> dict[str, tuple[str, tuple[str, ...]]]:
    """What can share the time axis, with its title: the load, its wheel's, its like on each."""
    at = choice.layout[choice.target]
    wheel = choice.layout.select(corner=at.corner)
    alike = choice.layout.select(component=at.component) if at.corner and at.component else ()
    together = {
        "wheel": ("Wheel" if choice.layout.several_corners else "All loads", wheel),
        "alike": (f"Each {at.component}", alike),
    }
    fitting = {key: group for key, group in together.items() if 1 < len(group[1]) <= _MOST_LOADS}
    return {"one": ("One load", (choice.target,)), **fitting}


def _chart(view: View, choice: Choice, record: EstimateRecord, estimate: Estimate) -> Chart:
    groups = _groups(choice)
    _, targets = groups[view.choice("show", groups)]
    levels = {t: _means(view, record, estimate, t) for t in targets if view.flag("dynamic")}
    conditions = _single_conditions(view, record) if len(targets) == 1 else []
    singles = {name: _single(view, record, name, choice.target) for name in conditions}
    span, palette = time_span(view, record.duration), colours(view, estimate.conditions)
    height = _ONE_LOAD_HEIGHT if len(targets) == 1 else max(1.0, 0.25 * len(targets))
    return load_timeline(
        estimate, targets, span, palette, levels=levels, singles=singles, height=height
    )


def _caption(view: View, choice: Choice, record: EstimateRecord) -> str:
    run = view.workspace.runs.find(record.run)
    late = run and run.trim and run.trim[0]
    start = f" 0 s is {round(late, 3):.10g} s of the recording." if late else ""
    model = "" if choice.serving == choice.model else f'By "{choice.serving.name}". '
    return f"{model}{_LEVELS[record.verdict.level_source]}{start}"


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
    """With the estimate's own static loads and zeros."""

    def compute() -> Floats:
        model = view.workspace.models.load(record.model)
        run = view.workspace.runs.load(record.run, record.model)
        zeros = view.workspace.runs.get(record.run).zeros_of(model.inputs)
        singles = model.single_estimates(run, [condition], static=record.static, offsets=zeros)
        return singles[condition][target].astype("float32")

    return view.cached(("single", record.edition, condition, target), compute)
