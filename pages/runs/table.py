"""The table of runs, in which conditions and categories are edited."""

from collections.abc import Mapping, Sequence

from dash.development.base_component import Component

from components.actions import action_button, buttons, dialog, dialog_button, form, link_button
from components.fields import text_field
from components.findings import grave_kinds, gravest_tone
from components.panels import card, hint
from components.tables import Cell, Column, for_ticked, grid
from core.errors import WheelforceError
from core.signals.cutting.stretches import Stretch
from core.signals.findings import told
from core.wording import duration_text, listing, rate_text
from core.workspace.evidence import state_estimates
from core.workspace.storage.records import RunRecord
from pages.context import Action, Form, Outcome, View
from pages.selection import chosen_model, colours

_COLUMNS = (
    Column("name", "Run"),
    Column("condition", "Condition", editable=True),
    Column("category", "Category", editable=True),
    Column("state", "State", editable=True),
    Column("length", "Length", numeric=True),
    Column("rate", "Rate", numeric=True),
    Column("channels", "Channels", numeric=True),
    Column("findings", "Findings"),
)


def runs_card(view: View, runs: Sequence[RunRecord]) -> Component:
    palette = colours(view)
    several_states = len({run.state for run in runs}) > 1
    ticked = for_ticked(
        dialog_button("Label…", "label-runs"),
        action_button("Merge…", "match_runs", grid="runs"),
        action_button("Delete", "delete", confirm="Move the ticked runs to the bin?", grid="runs"),
    )
    labels = form(
        "label_runs",
        hint("Runs of one condition are fitted as one. A blank field changes nothing."),
        text_field("condition", "Condition"),
        text_field("category", "Category"),
        text_field(
            "state", "State", description="Another payload or vehicle, such as Laden or Sister."
        ),
        grid="runs",
    )
    return card(
        "Runs",
        grid(
            "runs",
            [column for column in _COLUMNS if several_states or column.field != "state"],
            [_row(view, run, palette) for run in runs],
            on_edit="edit_run" if view.editor else "",
            selectable=view.editor,
        ),
        dialog("label-runs", "Label the ticked runs", labels) if view.editor else None,
        hint="Click a condition or a category to change it, and a run to cut, trim or split it."
        if view.editor
        else "Click a run for its details.",
        aside=buttons(ticked, _next_step(view, runs)) if view.editor else None,
    )


def _next_step(view: View, runs: Sequence[RunRecord]) -> Component | None:
    model = chosen_model(view)
    if model is None:
        return link_button("Next: fit a model", view.link("model"), primary=True)
    done = set(state_estimates(view.workspace, model.id))
    done.update(model.settings.runs if model.settings else ())
    new = next((run.id for run in runs if run.id not in done), None)
    if new is None:
        return None
    return link_button("Next: estimate", view.link("estimate", run=new), primary=True)


def _row(view: View, run: RunRecord, palette: Mapping[str, str]) -> dict[str, Cell | str | float]:
    details = view.link(run=run.id) + "#run-details"
    findings = run.findings
    grave = grave_kinds(findings)
    kinds = grave or list(dict.fromkeys(finding.kind for finding in findings))
    tone = gravest_tone(findings) if grave or not findings else "neutral"
    tip = "\n".join(told(findings))
    part = f"{Stretch(*run.trim).where} of its recording" if run.trim else ""
    return {
        "id": run.id,
        "name": Cell(run.name, link=details),
        "condition": Cell(run.condition, colour=palette[run.condition]),
        "category": run.category,
        "state": run.state,
        "length": Cell(run.duration, duration_text(run.duration), tip=part),
        "rate": Cell(run.rate, rate_text(round(run.rate, 1)), tip=rate_text(run.rate)),
        "channels": len(run.channels),
        "findings": Cell(len(grave), listing(kinds, 2) or "none", details, tone, tip=tip),
    }


def _edit(view: View, form: Form) -> Outcome:
    field = form.choice("field", ("condition", "category", "state"))
    if field == "state":
        view.workspace.states.assign([form.text("id")], form.text("value"))
        return Outcome()
    view.workspace.runs.update(form.text("id"), **{field: form.text("value")})
    return Outcome()


def _label(view: View, form: Form) -> Outcome:
    condition, category = (form.text(key).strip() or None for key in ("condition", "category"))
    state = form.text("state").strip()
    if not (condition or category or state):
        raise WheelforceError("Type a condition, a category or a state.")
    if state:
        view.workspace.states.assign(form.texts("rows"), state)
    for run in form.texts("rows"):
        view.workspace.runs.update(run, condition=condition, category=category)
    return Outcome()


ACTIONS: dict[str, Action] = {"edit_run": _edit, "label_runs": _label}
