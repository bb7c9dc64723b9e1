"""The one list in which every way of cutting ends, and its edits."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from dash.development.base_component import Component

from components.actions import action_button, buttons, dialog, dialog_button, form
from components.controls import toolbar
from components.fields import number_field, text_field
from components.panels import card
from components.tables import Cell, Column, for_ticked, grid
from core.errors import WheelforceError
from core.signals.cutting.stretches import Stretch
from core.wording import duration_text, fixed
from core.workspace.recordings import stretch_list
from pages.context import Action, Form, Outcome, View
from pages.cut.recording import Recording

_KEEP = ("keep", "leave out")
_COLUMNS = (
    Column("condition", "Condition", editable=True),
    Column("name", "Run", editable=True),
    Column("start", "Start [s]", editable=True, numeric=True),
    Column("stop", "End [s]", editable=True, numeric=True),
    Column("length", "Length", numeric=True),
    Column("kept", "In the cut", choices=_KEEP),
)


def list_card(view: View, recording: Recording) -> Component:
    run, able = recording.record.id, view.editor
    rows = [_row(view, recording, place) for place in range(len(recording.stretches))]
    adding = form(
        "add_stretch",
        number_field("start", "Start", None, unit="s", w=130),
        number_field("stop", "End", None, unit="s", w=130),
        text_field("condition", "Condition", placeholder="Optional", w=220),
        submit="Add",
        run=run,
    )
    labelling = form("label_stretches", text_field("condition", "Condition"), grid="stretches")
    ticked = for_ticked(
        dialog_button("Label…", "label-stretches"),
        action_button("Join", "join_stretches", grid="stretches"),
        action_button("Remove", "remove_stretches", grid="stretches"),
    )
    undoable = recording.record.stretches_before is not None
    undo = action_button("Undo the last change", "undo_stretches", enabled=undoable, run=run)
    return card(
        "Stretches",
        grid("stretches", _COLUMNS, rows, on_edit="edit_stretch" if able else "", selectable=able)
        if rows
        else None,
        toolbar(adding) if able else None,
        dialog("label-stretches", "Label the ticked stretches", labelling) if able else None,
        hint="Click a cell to change it. Naming a proposed group names all its passes."
        if able and rows
        else "",
        aside=buttons(ticked, undo) if able else None,
    )


def _row(view: View, recording: Recording, place: int) -> dict[str, Cell | str | float]:
    stretch = recording.stretches[place]
    margin = 0.2 * stretch.duration
    around = view.link(start=round(stretch.start - margin, 2), stop=round(stretch.stop + margin, 2))
    colour = recording.colours[stretch.condition or stretch.name] if stretch.kept else ""
    return {
        "id": row_id(recording.record.id, stretch),
        "condition": Cell(stretch.condition, colour=colour),
        "name": stretch.name,
        "start": Cell(round(stretch.start, 3), fixed(stretch.start, 2)),
        "stop": Cell(round(stretch.stop, 3), fixed(stretch.stop, 2)),
        "length": Cell(stretch.duration, duration_text(stretch.duration), around, tip="Zoom to it"),
        "kept": _KEEP[not stretch.kept],
    }


def row_id(run: str, stretch: Stretch) -> str:
    """By its times and not its place, so that a tick or an edit never lands on its neighbour."""
    return f"{run}:{stretch.start!r}:{stretch.stop!r}"


def _change(
    view: View, keys: Sequence[str], edit: Callable[[list[Stretch], list[int]], Sequence[Stretch]]
) -> Outcome:
    """Apply `edit` to the list that these rows are of, and to their places in it."""
    if not keys:
        raise WheelforceError("No stretch is ticked; tick those that you mean.")
    run = keys[0].partition(":")[0]

    def checked(stretches: list[Stretch]) -> Sequence[Stretch]:
        places = [i for i, stretch in enumerate(stretches) if row_id(run, stretch) in keys]
        if len(places) != len(set(keys)):
            raise WheelforceError("The list has changed meanwhile; make your change again.")
        return edit(stretches, places)

    stretch_list.change(view.workspace, run, checked)
    return Outcome()


def _edit(view: View, form: Form) -> Outcome:
    def changed(stretch: Stretch) -> Stretch:
        match form.choice("field", [column.field for column in _COLUMNS]):
            case "start":
                return replace(stretch, start=form.required_number("value", "the start"))
            case "stop":
                return replace(stretch, stop=form.required_number("value", "the end"))
            case "name":
                return replace(stretch, name=form.text("value"))
            case "kept":
                return replace(stretch, kept=form.text("value") == _KEEP[0])
        return replace(stretch, condition=form.text("value").strip())

    return _change(
        view, form.texts("id"), lambda old, at: stretch_list.edited(old, at[0], changed(old[at[0]]))
    )


def _add(view: View, form: Form) -> Outcome:
    start, stop = (
        form.required_number("start", "the start"),
        form.required_number("stop", "the end"),
    )
    added = Stretch(start, stop, condition=form.text("condition"))
    stretch_list.change(view.workspace, form.text("run"), lambda old: [*old, added])
    return Outcome()


def _label(view: View, form: Form) -> Outcome:
    condition = form.text("condition")
    return _change(
        view,
        form.texts("rows"),
        lambda old, at: [
            replace(s, condition=condition) if i in at else s for i, s in enumerate(old)
        ],
    )


def _join(view: View, form: Form) -> Outcome:
    return _change(view, form.texts("rows"), stretch_list.joined)


def _remove(view: View, form: Form) -> Outcome:
    rows = form.texts("rows")
    return _change(view, rows, lambda old, at: [s for i, s in enumerate(old) if i not in at])


def _undo(view: View, form: Form) -> Outcome:
    stretch_list.undo_change(view.workspace, form.text("run"))
    return Outcome()


ACTIONS: dict[str, Action] = {
    "add_stretch": _add,
    "edit_stretch": _edit,
    "label_stretches": _label,
    "join_stretches": _join,
    "remove_stretches": _remove,
    "undo_stretches": _undo,
}
