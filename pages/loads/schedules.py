"""The campaign's test schedules: a column of repeats for each."""

from dash.development.base_component import Component

from components.actions import (
    action_button,
    buttons,
    dialog,
    dialog_button,
    download_button,
    form,
)
from components.controls import toolbar
from components.fields import number_field, text_field
from components.panels import card
from components.tables import Cell, Column, grid
from core.errors import WheelforceError
from core.wording import fixed
from core.workspace import design
from pages.context import Action, Form, Outcome, View
from pages.loads.choice import Choice

_FIELD = "repeats of "


def sections(choice: Choice) -> list[Component | None]:
    view, ids = choice.view, [run.run for run in choice.runs]
    names = design.schedule_names(view.campaign)
    columns = [Column("name", "Run"), Column("length", "Length [s]", numeric=True)]
    if any(run.loads.distance is not None for run in choice.runs):
        columns.append(Column("distance", "Distance [km]", numeric=True))
    columns += [Column(_FIELD + name, f"{name}: repeats", True, True) for name in names]
    repeats = {name: design.schedule_repeats(view.campaign, name, ids) for name in names}
    rows: list[dict[str, Cell | str]] = [
        {
            "id": run.run,
            "name": Cell(run.loads.name, link=view.link("estimate", run=run.run)),
            "length": Cell(run.loads.duration, fixed(run.loads.duration, 1)),
            "distance": Cell(run.loads.distance, fixed(run.loads.distance, 3)),
            **{_FIELD + name: Cell(of[place], f"{of[place]:.12g}") for name, of in repeats.items()},
        }
        for place, run in enumerate(choice.runs)
    ]
    delete = action_button(
        f"Delete {choice.schedule}",
        "delete_schedule",
        enabled=view.editor,
        confirm=f'Delete the schedule "{choice.schedule}"?',
        name=choice.schedule,
    )
    name = text_field("name", "Name", required=True, description="It starts as a copy of Main.")
    ticked = number_field("value", f"{choice.schedule}: repeats of the ticked runs", None, w=280)
    return [
        card(
            "Repeats",
            grid(
                "schedules",
                columns,
                rows,
                on_edit="schedule_repeats" * view.editor,
                selectable=view.editor,
            ),
            toolbar(
                form(
                    "repeat_ticked",
                    ticked,
                    submit="Set",
                    enabled=view.editor,
                    grid="schedules",
                    schedule=choice.schedule,
                )
            ),
            dialog("schedule", "Add a schedule", form("add_schedule", name, submit="Add")),
            hint="Click a number to change it; 0 leaves the run out. A schedule is driven in laps "
            "through all its runs. The Durability page and the report use Main.",
            aside=buttons(
                None if choice.schedule == design.MAIN_SCHEDULE else delete,
                dialog_button("Add a schedule…", "schedule", enabled=view.editor),
                download_button("CSV", choice.download("schedule")),
            ),
        )
    ]


def _add(view: View, form: Form) -> Outcome:
    design.add_schedule(view.workspace, view.campaign.id, form.text("name"))
    return Outcome()


def _set(view: View, form: Form) -> Outcome:
    repeats = {form.text("id"): form.required_number("value", "the repeats")}
    name = form.text("field").removeprefix(_FIELD)
    design.set_schedule(view.workspace, view.campaign.id, name, repeats)
    return Outcome()


def _set_ticked(view: View, form: Form) -> Outcome:
    if not form.texts("rows"):
        raise WheelforceError("Tick the runs first.")
    repeats = dict.fromkeys(form.texts("rows"), form.required_number("value", "the repeats"))
    design.set_schedule(view.workspace, view.campaign.id, form.text("schedule"), repeats)
    return Outcome()


def _delete(view: View, form: Form) -> Outcome:
    design.delete_schedule(view.workspace, view.campaign.id, form.text("name"))
    return Outcome(link=view.link(schedule=None))


ACTIONS: dict[str, Action] = {
    "add_schedule": _add,
    "schedule_repeats": _set,
    "repeat_ticked": _set_ticked,
    "delete_schedule": _delete,
}
