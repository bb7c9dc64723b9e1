"""On the Runs page: the way from a day's files to runs, and the recordings that were cut."""

from collections.abc import Sequence

from dash.development.base_component import Component

from components.actions import action_button, buttons, link_button
from components.panels import card, note, stack
from components.tables import table
from core.signals.cutting.standstills import speed_channels
from core.wording import count, duration_text, fixed, listing
from core.workspace.recordings import merges
from core.workspace.recordings.stretch_list import cut_runs_of
from core.workspace.steps import prepared_probe
from core.workspace.storage.records import RunRecord
from pages.context import Action, Form, Outcome, View

_LONG = 180.0
"""Seconds. A recording of one condition is seldom longer."""


def next_step(view: View, runs: Sequence[RunRecord]) -> Component:
    """Until a model is fitted: an offer to merge several loggers, or to cut a long recording."""
    if not view.editor or view.workspace.models.all(view.campaign.id):
        return stack()
    if len(loggers := merges.likely_loggers(runs)) > 1:
        names = listing([run.name for run in loggers], most=3)
        rows = [run.id for run in loggers]
        merge = action_button("Merge them", "match_runs", primary=True, rows=rows)
        text = f"{names} have different channels. Are they the loggers of one drive?"
        return stack(note(text, "neutral", merge))
    long = [run for run in runs if not run.cut_from and (run.merged or run.duration > _LONG)]
    if not long:
        return stack()
    run = max(long, key=lambda run: run.duration)
    text = (
        f"{run.name} lasts {duration_text(run.duration)}. A model needs a run for each condition."
    )
    return stack(note(text, "neutral", *cutting_buttons(view, run)))


def cutting_buttons(view: View, run: RunRecord) -> list[Component]:
    page = link_button("Cut…", view.link("cut", run=run.id))
    speeds = speed_channels(prepared_probe(run, view.campaign.preparation))
    if view.workspace.runs.find(run.cut_from):
        return []
    if not speeds:
        return [page]
    at_once = action_button(
        "Cut at its standstills",
        "propose_stretches",
        rows=[run.id],
        way="standstills",
        channel=speeds[0],
        cut="1",
    )
    return [at_once, page]


def merged_note(view: View, run: RunRecord) -> Component | None:
    """What a merged run was made of, with each file's clock."""
    if not run.merged:
        return None
    first, *others = run.merged
    placed = [
        f"{part.name} starts at {fixed(part.offset, 4)} s with a drift of "
        f"{fixed(part.drift, 1)} ppm ({part.basis})."
        for part in others
    ]
    undo = [] if run.cut_from else [_undo_merge_button(view, run)]
    return note(" ".join([f"Merged on the clock of {first.name}.", *placed]), "neutral", *undo)


def recordings_card(view: View) -> Component:
    rows: list[list[str | Component | None]] = []
    for recording in view.workspace.runs.set_aside(view.campaign.id):
        if runs := cut_runs_of(view.workspace, recording):
            steps = buttons(
                link_button("Open the cut", view.link("cut", run=recording.id)),
                action_button("Undo the cut", "undo_cut", enabled=view.editor, run=recording.id),
                _undo_merge_button(view, recording) if recording.merged else None,
            )
            files = listing(recording.files, most=3)
            length = duration_text(recording.duration)
            rows.append([recording.name, files, length, count(len(runs), "run"), steps])
    if not rows:
        return stack()
    return card(
        "Recordings",
        table(("Recording", "Files", "Length", "Cut into", ""), rows),
        hint="Their runs stand for them, so that no drive is fitted on or counted twice.",
    )


def _undo_merge_button(view: View, run: RunRecord) -> Component:
    question = f'Move "{run.name}" and any runs cut from it to the bin? Its files are runs again.'
    return action_button(
        "Undo the merge", "undo_merge", enabled=view.editor, confirm=question, run=run.id
    )


def _undo_merge(view: View, form: Form) -> Outcome:
    entry = merges.undo_merge(view.workspace, form.text("run"))
    return Outcome("The loggers' files are separate runs again.", undo=entry)


ACTIONS: dict[str, Action] = {"undo_merge": _undo_merge}
