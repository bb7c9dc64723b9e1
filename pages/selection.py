"""What several pages choose from the address, and show, in the same way."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from components.actions import action_button, link_button
from components.controls import select, stepper
from components.jobs import job_card
from components.panels import empty_state, moment, note, stack
from components.vehicle import plan
from core.errors import WheelforceError
from core.palette import condition_colours
from core.signals.corners import Layout
from core.signals.findings import Finding
from core.signals.repair.applying import REPAIR
from core.workspace.states import first_state
from core.workspace.storage.records import Campaign, ModelRecord, RunRecord
from pages.context import View
from pages.notices import still_news

POOR_FIT = 50.0
"""Below it a page warns: the error is then over half of the load."""

FITTED_ON = "The model was fitted on this run, so its scores are optimistic."


def labels(records: Sequence[Campaign | ModelRecord | RunRecord]) -> dict[str, str]:
    """Id → name. Names that repeat are numbered."""
    seen: Counter[str] = Counter()
    named = {}
    for record in records:
        seen[record.name] += 1
        place = seen[record.name]
        named[record.id] = record.name if place == 1 else f"{record.name} ({place})"
    return named


def run_labels(runs: Sequence[RunRecord]) -> dict[str, str]:
    """Id → name, with its state unless that is the first run's or the name says it."""
    names = labels(runs)
    for run in runs:
        if run.state != runs[0].state and run.state.casefold() not in run.name.casefold():
            names[run.id] += f" · {run.state}"
    return names


def chosen_model(view: View) -> ModelRecord | None:
    """The address's model, else the campaign's newest, or the one that serves its first state."""
    workspace, campaign = view.workspace, view.campaign.id
    models = {model.id: model for model in reversed(workspace.models.all(campaign))}
    if not models or view.text("model") in models:
        return models.get(view.text("model"))
    state = first_state(workspace.catalogue, campaign)
    return workspace.states.model_for(next(iter(models)), state)


def model_picker(view: View, model: ModelRecord) -> Component:
    return select(
        "model", "Model", labels(view.workspace.models.all(view.campaign.id)), model.id, 240
    )


def run_picker(view: View, runs: Mapping[str, str], chosen: str, *clears: str) -> Component:
    """runs: id → name. clears: the keys of the address that belong to one run."""
    order = [None, *runs, None]
    place = order.index(chosen)
    before, after = (
        run and view.link(run=run, **dict.fromkeys(clears))
        for run in (order[place - 1], order[place + 1])
    )
    picker = select("run", "Run", runs, chosen, 240, clears=" ".join(clears))
    return stepper(picker, "run", before, after)


def chosen_target(view: View, model: ModelRecord) -> str:
    try:
        main = view.workspace.models.load(model.id).main_target
    except WheelforceError:
        main = ""  # The stored results of a damaged model still show.
    layout = load_layout(view, model)
    if layout.several_corners and layout[main].component:
        main = next(iter(layout.select(component=layout[main].component)))
    return view.choice("target", model.targets, main)


def load_layout(view: View, model: ModelRecord) -> Layout:
    return view.workspace.corners.layout(model.campaign).only(model.targets)


def target_picker(view: View, model: ModelRecord) -> Component:
    """Of several corners, with a plan that leads to the same load of another wheel."""
    target, layout = chosen_target(view, model), load_layout(view, model)
    picker = select("target", "Load", model.targets, target, 160)
    if not layout.several_corners:
        return picker

    def counterpart(corner: str) -> str:
        alike = layout.select(corner=corner, component=layout[target].component)
        return (alike or layout.select(corner=corner))[0]

    links: dict[str, str] = {c: view.link(target=counterpart(c)) for c in layout.corners}
    return html.Div([picker, plan(links, layout[target].corner)], className="picker")


def colours(view: View, conditions: Sequence[str] = ()) -> dict[str, str]:
    """Condition → its colour on every page. conditions: a model's, which may have no run here."""
    return condition_colours([*view.workspace.campaigns.conditions(view.campaign.id), *conditions])


def no_runs(view: View) -> Component:
    return empty_state(
        "No runs yet",
        "Everything starts from recordings. Drop your files on the Runs page.",
        link_button("Add runs", view.link("runs"), primary=True),
    )


def no_model(view: View) -> Component:
    if not view.workspace.runs.all(view.campaign.id):
        return no_runs(view)
    return empty_state(
        "No model yet",
        "Fit one on the runs that were recorded with the transducer. The defaults will do.",
        link_button("Fit a model", view.link("model"), primary=True),
    )


def running(view: View, *kinds: str) -> list[Component]:
    """The campaign's jobs of those kinds that are under way, or lately ended with a remark."""
    jobs = [job for job in view.workspace.jobs.all(view.campaign.id) if job.kind in kinds]
    shown = [job for job in jobs if job.active]
    shown += still_news(view, [job for job in jobs if not job.active])
    # Always one component, so that what follows keeps its place and its state.
    return [stack(*(job_card(job, view.editor) for job in shown))]


def time_span(view: View, end: float, begin: float = 0.0) -> tuple[float, float]:
    """The seconds that the address has zoomed to, or the whole run where it misses the run."""
    start, stop = view.number("start"), view.number("stop")
    start, stop = begin if start is None else start, end if stop is None else stop
    return (start, stop) if max(start, begin) < min(stop, end) else (begin, end)


def around(finding: Finding, origin: float = 0.0) -> dict[str, Any]:
    """The keys that zoom to a finding, on a plot where the run starts at `origin` seconds."""
    if finding.start is None or finding.stop is None:
        return {"start": None, "stop": None}
    margin = max(finding.stop - finding.start, 0.5)
    return {
        "start": round(origin + max(finding.start - margin, 0), 3),
        "stop": round(origin + finding.stop + margin, 3),
    }


def signal_link(view: View, run: RunRecord, finding: Finding) -> str:
    """The Signals page at a finding; "" where it has neither a channel nor a time."""
    if finding.channel is None and finding.start is None:
        return ""
    if finding.kind == REPAIR:
        return view.link("signals", run=run.id, tab="repair", channel=finding.channel)
    zoom = around(finding, run.trim[0] if run.trim else 0.0)
    return view.link("signals", run=run.id, channels=finding.channel, **zoom)


def corrections_note(view: View, run: RunRecord) -> Component | None:
    if not run.corrections:
        return None
    record = " ".join(
        f"Corrected on {moment(c.applied)}: {c.description.rstrip('.')}." for c in run.corrections
    )
    undo = action_button("Take back", "clear_corrections", enabled=view.editor, run=run.id)
    return note(record, "neutral", undo)
