"""One run: its file and findings, and how to rename, trim and split it."""

from collections.abc import Sequence

from dash.development.base_component import Component

from components.actions import (
    action_button,
    buttons,
    dialog,
    dialog_button,
    download_button,
    form,
    link_button,
)
from components.controls import toolbar
from components.fields import number_field, text_field
from components.findings import findings_list
from components.panels import anchored, card, facts, hint, note
from core.formats.limits import size_text
from core.wording import duration_text, listing, rate_text
from core.workspace.storage.records import RunRecord
from pages.context import Action, Form, Outcome, View
from pages.runs.recordings import cutting_buttons, merged_note
from pages.selection import corrections_note, signal_link


def details_card(view: View, runs: Sequence[RunRecord]) -> Component:
    run = next((run for run in runs if run.id == view.text("run")), None)
    if run is None:
        return anchored("run-details")
    rates = sorted({channel.rate for channel in run.channels})
    summary = {
        "File": f"{listing(run.files, most=3)} ({run.format}, {size_text(run.size)})",
        "Length": duration_text(run.duration),
        "Rate": listing([rate_text(rate) for rate in rates]),
        "Channels": listing([channel.name for channel in run.channels], most=16),
    }
    looking = buttons(
        link_button("Look at its signals", view.link("signals", run=run.id)),
        download_button("File as it came", view.url(f"download/runs/{run.id}")),
    )
    content = card(
        run.name,
        facts(summary),
        findings_list(run.findings, lambda finding: signal_link(view, run, finding)),
        _trim_note(view, run),
        merged_note(view, run),
        corrections_note(view, run),
        *(_editing(view, run) if view.editor else ()),
        aside=looking,
    )
    return anchored("run-details", content)


def _trim_note(view: View, run: RunRecord) -> Component | None:
    if run.trim is None:
        return None
    text = f"This run is the part from {run.trim[0]:g} to {run.trim[1]:g} s of its recording."
    if view.workspace.runs.find(run.cut_from):
        return note(text, "neutral", link_button("Open the cut", view.link("cut", run=run.id)))
    whole = action_button("Use the whole recording", "untrim_run", enabled=view.editor, run=run.id)
    return note(text, "neutral", whole)


def _editing(view: View, run: RunRecord) -> list[Component]:
    trim = form(
        "trim_run",
        hint("The file stays whole. You can also zoom on the Signals page and trim to the view."),
        toolbar(
            number_field("from", "From", 0, unit="s", w=200),
            number_field("to", "To", round(run.duration, 6), unit="s", w=200),
        ),
        submit="Trim",
        run=run.id,
    )
    split = form(
        "split_run",
        hint("You get a fitting part and a validation part of the same condition."),
        number_field("at", "Split at", round(run.duration / 2, 3), unit="s"),
        submit="Split",
        run=run.id,
    )
    rename = form("rename_run", text_field("name", "Name", run.name), submit="Rename", run=run.id)
    question = f'Move "{run.name}" to the bin?'
    return [
        buttons(
            *cutting_buttons(view, run),
            dialog_button("Trim…", "trim-run"),
            dialog_button("Split…", "split-run"),
            dialog_button("Rename…", "rename-run"),
            action_button("Delete this run", "delete", confirm=question, rows=[run.id]),
        ),
        dialog("trim-run", "Keep a part of the run", trim),
        dialog("split-run", "Split the run in two", split),
        dialog("rename-run", "Rename the run", rename),
    ]


def _trim(view: View, form: Form) -> Outcome:
    start, stop = form.number("from") or 0.0, form.required_number("to", "the end of the part")
    view.workspace.runs.trim(form.text("run"), start, stop)
    return Outcome()


def _untrim(view: View, form: Form) -> Outcome:
    view.workspace.runs.untrim(form.text("run"))
    return Outcome()


def _split(view: View, form: Form) -> Outcome:
    at = form.required_number("at", "the time of the split")
    first, second = view.workspace.runs.split(form.text("run"), at)
    return Outcome(f'There are now "{first.name}" and "{second.name}".')


def _rename(view: View, form: Form) -> Outcome:
    view.workspace.runs.rename(form.text("run"), form.text("name"))
    return Outcome()


def _clear_corrections(view: View, form: Form) -> Outcome:
    view.workspace.runs.clear_corrections(form.text("run"))
    return Outcome("The run is as recorded again.")


ACTIONS: dict[str, Action] = {
    "trim_run": _trim,
    "untrim_run": _untrim,
    "split_run": _split,
    "rename_run": _rename,
    "clear_corrections": _clear_corrections,
}
