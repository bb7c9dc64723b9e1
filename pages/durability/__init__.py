"""Durability: whether the estimated loads do the damage that the measured ones do."""

from dash import Dash
from dash.development.base_component import Component

from components.actions import action_button
from components.controls import select, toolbar
from components.panels import empty_state, note, stack, tabs
from core.wording import count, listing
from core.workspace.evidence import assessed_runs, campaign_limits, start_assessment
from core.workspace.storage.records import ModelRecord
from pages.context import Context, Form, Outcome, View
from pages.durability import limits, one_run, overview, schedule
from pages.selection import (
    chosen_model,
    chosen_target,
    model_picker,
    no_model,
    run_labels,
    run_picker,
    running,
    target_picker,
)

_ALL_STATES = "All states"
_PARTS = {"all": "All runs", "run": "One run", "schedule": "Test schedule"}


def layout(view: View) -> list[Component]:
    model = chosen_model(view)
    if model is None:
        return [no_model(view)]
    chosen = campaign_limits(view.campaign)
    runs = assessed_runs(view.workspace, model.id, chosen.slope, view.cached)
    jobs = running(view, "durability")
    settings = limits.editor(view, model, chosen)
    if not runs:
        invitation = empty_state(
            "Not assessed yet",
            "Estimate every run and count its load cycles. Runs without a transducer get all "
            "that needs no measurement.",
            _button(view, model, "Assess all runs"),
        )
        return [toolbar(model_picker(view, model)), *jobs, invitation, settings]
    target = chosen_target(view, model)
    part = view.choice("part", _PARTS)
    rest = _the_rest(view, model, {run.run for run in runs}, part)
    states = list(dict.fromkeys(run.state for run in runs))
    state = view.choice("state", [_ALL_STATES, *states])
    picker = select("state", "State", [_ALL_STATES, *states], state, 160) if states[1:] else None
    if part != "run" and state != _ALL_STATES:
        runs = [run for run in runs if run.state == state]
    if part == "run":
        run = one_run.chosen_run(view, runs, target)
        names = run_labels([view.workspace.runs.get(each.run) for each in runs])
        picker = run_picker(view, names, run.run, "at")
        body = one_run.sections(view, model, run, target, chosen)
    elif part == "schedule":
        body = schedule.sections(view, runs, target, chosen)
    else:
        body = overview.sections(view, runs, model, target, chosen)
    return [
        toolbar(model_picker(view, model), target_picker(view, model), picker),
        *jobs,
        tabs({title: view.link(part=name) for name, title in _PARTS.items()}, _PARTS[part]),
        stack(rest),
        stack(*body),
        settings,
    ]


def register(app: Dash, context: Context) -> None:
    context.actions |= {"assess": _start, "limits": limits.save, **schedule.ACTIONS}


def _start(view: View, form: Form) -> Outcome:
    return Outcome(job=start_assessment(view.workspace, form.text("model")))


def _button(view: View, model: ModelRecord, label: str) -> Component:
    return action_button(label, "assess", enabled=view.editor, primary=True, model=model.id)


def _the_rest(view: View, model: ModelRecord, assessed: set[str], part: str) -> Component | None:
    if part != "schedule" and model.settings:
        assessed = assessed | set(model.settings.runs)  # They would not count in the verdict.
    rest = [run for run in view.workspace.runs.all(view.campaign.id) if run.id not in assessed]
    if not rest:
        return None
    names = listing([run.name for run in rest], most=3)
    text = f"Not assessed yet, or changed since: {count(len(rest), 'run')} ({names})."
    return note(text, "neutral", _button(view, model, "Assess all runs"))
