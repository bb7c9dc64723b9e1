"""The Bin page, and the action by which every page deletes."""

from dash import Dash
from dash.development.base_component import Component

from components.actions import action_button, buttons
from components.panels import card, empty_state, moment
from components.tables import table
from core.errors import WheelforceError
from pages.context import Context, Form, Outcome, View


def register(app: Dash, context: Context) -> None:
    context.actions.update(delete=_delete, restore=_restore, purge=_purge, empty_bin=_empty)


def layout(view: View) -> list[Component]:
    entries = sorted(view.workspace.bin.all(), key=lambda entry: -entry.created)
    if not entries:
        text = "Deleted campaigns, runs and models wait here until you restore or remove them."
        return [empty_state("The bin is empty", text)]
    rows: list[list[str | Component | None]] = [
        [entry.name, moment(entry.created), _buttons(entry.id, entry.name) if view.editor else None]
        for entry in entries
    ]
    empty = action_button(
        "Empty the bin",
        "empty_bin",
        enabled=view.editor,
        confirm="Remove everything in the bin for good? This cannot be undone.",
    )
    listing = table(["What", "Deleted", ""], rows, scrolls=False)
    return [card("Deleted", listing, hint="Nothing here is removed until you say so.", aside=empty)]


def _buttons(entry: str, name: str) -> Component:
    question = f"Remove {name} for good? This cannot be undone."
    return buttons(
        action_button("Restore", "restore", entry=entry),
        action_button("Remove for good", "purge", confirm=question, entry=entry),
    )


def _delete(view: View, form: Form) -> Outcome:
    if not form.texts("rows"):
        raise WheelforceError("Tick what you want to delete first.")
    entry = view.workspace.bin.delete(form.texts("rows"))
    return Outcome(f"Moved to the bin: {entry.name}", undo=entry.id)


def _restore(view: View, form: Form) -> Outcome:
    view.workspace.bin.restore(form.text("entry"))
    return Outcome("Restored.")


def _purge(view: View, form: Form) -> Outcome:
    view.workspace.bin.purge(form.text("entry"))
    return Outcome()


def _empty(view: View, form: Form) -> Outcome:
    view.workspace.bin.empty()
    return Outcome()
