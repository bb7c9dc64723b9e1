"""The map of a recording's track, drawn from its own positions, and the campaign's gates."""

import json
from dataclasses import replace

import numpy as np
from dash import html
from dash.development.base_component import Component
from numpy.typing import NDArray

from components.actions import (
    action_button,
    buttons,
    dialog,
    dialog_button,
    download_button,
    form,
    marks,
)
from components.controls import segments, toolbar
from components.fields import file_field
from components.panels import card, hint, note, stack
from components.plots import plot
from components.tables import Column, for_ticked, grid
from core.charts import recording as charts
from core.charts.layers import Layer
from core.errors import WheelforceError
from core.formats.gates_file import gates_text, parse_gates
from core.signals.cutting.gates import Surface, gate_at, surfaces_of
from core.signals.cutting.spots import Spots
from core.signals.cutting.stretches import lettered
from core.signals.cutting.track import Track, track_of
from core.wording import count
from core.workspace.evidence import campaign_limits, estimate_key
from core.workspace.recordings import cuts, stretch_list
from core.workspace.recordings.damage_along import damage_per_metre, estimates_along
from core.workspace.recordings.surfaces import change_surfaces, recordings_with_position, surfaces
from core.workspace.storage.names import digest
from pages.context import Action, Form, Outcome, View
from pages.cut.recording import Recording
from pages.selection import chosen_model, chosen_target, running, target_picker

WIDTH = 400
"""Pixels, beside the time plot."""

_COLOURINGS = {"speed": "Speed", "condition": "Condition", "damage": "Damage"}
_COLUMNS = (
    Column("name", "Surface", editable=True),
    Column("width", "Gate width [m]", editable=True, numeric=True),
)
_FOLLOWED_POINTS = 3000


def map_card(view: View, recording: Recording) -> Component | None:
    """`assets/cut.js` links it to the time plot, and sets gates where it is clicked."""
    if (track := recording.track) is None:
        return None
    spots = view.cached(("spots", recording.stamp), lambda: Spots.of(track))
    colouring = view.choice("colour", _COLOURINGS, "condition" if recording.stretches else "speed")
    layers, beside = charts.speed_spots(track, spots), None
    if colouring == "condition":
        layers = charts.condition_spots(track, spots, recording.stretches, recording.colours)
    elif colouring == "damage":
        damage, beside = _damage(view, recording, track, spots)
        layers = damage or charts.condition_spots(track, spots, (), {})
    gates = surfaces(view.campaign)
    chart = charts.track_map(recording.run.name, track, layers, gates, recording.zoom)
    followed = slice(None, None, -(-len(track.time) // _FOLLOWED_POINTS))
    state = {"spots": _rows(track, spots.first), "course": _rows(track, followed)}
    figure = html.Div(
        plot("track", chart, 350, WIDTH),
        className="cutter",
        disable_n_clicks=True,
        **marks(map=json.dumps(state)),
    )
    setting = "Click where a surface starts, then where it ends: those gates cut every lap."
    return card(
        "Track",
        figure,
        beside or (hint(setting) if view.editor else None),
        aside=segments("colour", _COLOURINGS, colouring),
    )


def gates_card(view: View, recording: Recording) -> Component:
    gates = surfaces(view.campaign)
    if recording.track is None or not (gates or view.editor):
        return stack()
    text = "They belong to the campaign, and serve every recording that has a position."
    return card("Gates", *_gates(view, recording, gates), hint=text)


def gates_file(view: View) -> tuple[str, bytes]:
    return "gates.csv", gates_text(surfaces(view.campaign)).encode("utf-8-sig")


def _rows(track: Track, points: NDArray[np.intp] | slice) -> list[list[float]]:
    """[time, east, north] of those points that have a position."""
    table = np.column_stack([row[points] for row in (track.time, track.east, track.north)])
    return list(table[np.isfinite(table).all(axis=1)].round(2).tolist())


def _damage(
    view: View, recording: Recording, track: Track, spots: Spots
) -> tuple[list[Layer], Component]:
    """The coloured spots, or none and what it takes to get them."""
    workspace, model = view.workspace, chosen_model(view)
    if model is None:
        return [], note("Damage is that of an estimated load, so fit a model first.")
    estimates = estimates_along(workspace, recording.record, model.id)
    whole = action_button(
        "Estimate the whole recording",
        "estimate_recording",
        enabled=view.editor,
        run=recording.record.id,
        model=model.id,
    )
    if not estimates:
        missing = hint(f'"{model.name}" has not estimated this recording yet.')
        return [], stack(missing, buttons(whole), *running(view, "estimate"))
    target, slope = chosen_target(view, model), campaign_limits(view.campaign).slope
    keys = [estimate_key(workspace, record.id) for record in estimates]
    damage = view.cached(
        ("damage along", recording.stamp, target, slope, *keys),
        lambda: damage_per_metre(workspace, estimates, target, slope, track),
    )
    is_whole = any(record.run == recording.record.id for record in estimates)
    doubts = sum(record.verdict.of(target).status == "unreliable" for record in estimates)
    text = f"Pseudo-damage at a slope of {slope:g}, by {model.name}."
    text += f" This load is unreliable in {count(doubts, 'estimate')}." if doubts else ""
    controls = toolbar(target_picker(view, model), None if is_whole else whole, hint(text))
    return charts.damage_spots(track, spots, damage, target), controls


def _gates(view: View, recording: Recording, gates: list[Surface]) -> list[Component | None]:
    run = recording.record.id
    rows: list[dict[str, str | float]] = [
        {"id": _row_id(surface), "name": surface.name, "width": surface.width} for surface in gates
    ]
    edit = "edit_gates" if view.editor else ""
    table = grid("gates", _COLUMNS, rows, on_edit=edit, selectable=view.editor) if rows else None
    saved = download_button("Gates file", view.download("gates")) if gates else None
    if not view.editor:
        return [table, buttons(saved)]
    everywhere = [one.id for one in recordings_with_position(view.workspace, view.campaign)]
    every = action_button(
        f"Cut all {count(len(everywhere), 'recording')} by the gates",
        "propose_stretches",
        confirm="Cut every recording that has a position? Earlier cuts are replaced.",
        rows=everywhere,
        way="gates",
        cut="1",
    )
    reading = form(
        "read_gates", file_field("file", "Gates file", ".csv,.txt"), submit="Read", run=run
    )
    listed = any(stretch.kept for stretch in recording.stretches)
    return [
        table,
        buttons(
            action_button("Set gates at the stretches", "gates_from_list", enabled=listed, run=run),
            every if gates and len(everywhere) > 1 else None,
            dialog_button("Read a gates file…", "read-gates"),
            saved,
            for_ticked(action_button("Remove the ticked gates", "remove_gates", grid="gates")),
        ),
        dialog("read-gates", "Add the gates of a file", reading),
    ]


def _row_id(surface: Surface) -> str:
    return digest(repr((surface.entry, surface.exit)))


def _added(view: View, run: str, new: list[Surface]) -> Outcome:
    """Keep these gates beside the others, and list every pass through any."""
    change_surfaces(
        view.workspace,
        view.campaign.id,
        lambda old: list({_row_id(s): s for s in old + new}.values()),
    )
    return Outcome(job=cuts.start_proposal(view.workspace, [run], "gates"))


def _add(view: View, form: Form) -> Outcome:
    run = form.text("run")
    track = track_of(view.workspace.runs.load(run))
    entry, leaving = (
        gate_at(track, form.required_number(key, "a gate")) for key in ("start", "stop")
    )
    taken = {surface.name for surface in surfaces(view.campaign)}
    free = (name for n in range(len(taken) + 1) if (name := lettered("surface", n)) not in taken)
    return _added(
        view, run, [Surface(form.text("condition").strip() or next(free), entry, leaving)]
    )


def _from_list(view: View, form: Form) -> Outcome:
    record = view.workspace.runs.get(form.text("run"))
    listed = stretch_list.named(record, stretch_list.listed(view.workspace, record))
    track = track_of(view.workspace.runs.load(record.id))
    kept = [stretch for stretch in listed if stretch.kept]
    return _added(view, record.id, surfaces_of(track, kept, surfaces(view.campaign)))


def _read(view: View, form: Form) -> Outcome:
    run = form.text("run")
    if (content := form.file("file")) is None:
        raise WheelforceError("Choose a gates file first.")
    track = track_of(view.workspace.runs.load(run))
    return _added(view, run, parse_gates(content, "that file", track))


def _edit(view: View, form: Form) -> Outcome:
    def changed(surface: Surface) -> Surface:
        if _row_id(surface) != form.text("id"):
            return surface
        if form.text("field") == "width":
            return replace(surface, width=form.required_number("value", "the width"))
        return replace(surface, name=form.text("value"))

    change_surfaces(view.workspace, view.campaign.id, lambda old: list(map(changed, old)))
    return Outcome("By gates lists the passes again with this change.")


def _remove(view: View, form: Form) -> Outcome:
    gone = form.texts("rows")
    change_surfaces(
        view.workspace, view.campaign.id, lambda old: [s for s in old if _row_id(s) not in gone]
    )
    return Outcome()


def _estimate(view: View, form: Form) -> Outcome:
    return Outcome(job=view.workspace.estimates.start(form.text("model"), [form.text("run")]))


ACTIONS: dict[str, Action] = {
    "add_gates": _add,
    "gates_from_list": _from_list,
    "read_gates": _read,
    "edit_gates": _edit,
    "remove_gates": _remove,
    "estimate_recording": _estimate,
}
