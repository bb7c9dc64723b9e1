"""Loads: what a design team needs of the estimates, with or without a transducer."""

from dash import Dash, html
from dash.development.base_component import Component

from components.actions import action_button, download_button
from components.controls import segments, select, toolbar
from components.panels import empty_state, note, stack, tabs
from core.wording import count, listing
from core.workspace import design
from core.workspace.evidence import campaign_limits
from pages.context import Context, Form, Outcome, View
from pages.loads import damage, downloads, files, peaks, profile_form, schedules, side_by_side
from pages.loads.choice import NO_CORNER, Choice, choose
from pages.selection import chosen_model, model_picker, no_model, running

_PARTS = {
    "peaks": ("Peak load cases", peaks.sections),
    "planes": ("Envelopes and directions", damage.planes),
    "damage": ("Damage", damage.damage),
    "beside": ("Side by side", side_by_side.sections),
    "schedule": ("Test schedules", schedules.sections),
    "files": ("Load files", files.sections),
}


def layout(view: View) -> list[Component | None]:
    if chosen_model(view) is None:
        return [no_model(view)]
    choice, part = choose(view), view.choice("part", _PARTS)
    jobs = running(view, design.KIND, "export")
    if not choice.runs:
        invitation = empty_state(
            "No design loads yet",
            "Estimate every run and find its peaks, envelopes and damage. No transducer is needed.",
            _button(choice),
        )
        return [toolbar(*_pickers(choice)), *jobs, invitation]
    driven = any(
        design.schedule_repeats(view.campaign, choice.schedule, [r.run for r in choice.runs])
    )
    part = part if driven or part == "files" else "schedule"
    title, sections = _PARTS[part]
    workbook = download_button("Excel workbook", choice.download(downloads.WORKBOOK), primary=True)
    right = (
        [
            _corners(choice) if part not in ("schedule", "files") else None,
            html.Div(className="spacer"),
            workbook,
        ]
        if driven
        else []
    )
    return [
        toolbar(*_pickers(choice), *right),
        *jobs,
        tabs({text: view.link(part=name) for name, (text, _) in _PARTS.items()}, title),
        stack(
            _lacking(choice),
            None if driven else note("This schedule drives no run. Give one some repeats.", "warn"),
        ),
        stack(*sections(choice)),
    ]


def register(app: Dash, context: Context) -> None:
    context.actions |= {"design_loads": _start}
    context.actions |= schedules.ACTIONS | files.ACTIONS | profile_form.ACTIONS
    context.downloads |= {"loads": downloads.download, "profile": files.download}


def _pickers(choice: Choice) -> list[Component | None]:
    names = design.schedule_names(choice.view.campaign)
    return [
        model_picker(choice.view, choice.model),
        select("state", "State", choice.states, choice.state, 150)
        if len(choice.states) > 1
        else None,
        select("schedule", "Schedule", names, choice.schedule, 150) if len(names) > 1 else None,
    ]


def _corners(choice: Choice) -> Component | None:
    options = {corner or NO_CORNER: corner or "Other" for corner in choice.design.corners}
    chosen = choice.corner or NO_CORNER
    return segments("corner", options, chosen, "Corner") if len(options) > 1 else None


def _lacking(choice: Choice) -> Component | None:
    if not choice.lacking:
        return None
    names = listing([run.name for run in choice.lacking], most=3)
    text = f"These loads lack {count(len(choice.lacking), 'run')}, new or changed: {names}."
    return note(text, "warn", _button(choice))


def _button(choice: Choice) -> Component:
    editor, model = choice.view.editor, choice.model.id
    return action_button(
        "Work out the loads", "design_loads", enabled=editor, primary=True, model=model
    )


def _start(view: View, form: Form) -> Outcome:
    slope = campaign_limits(view.campaign).slope
    return Outcome(job=design.start_summaries(view.workspace, form.text("model"), slope))
