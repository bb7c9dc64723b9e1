"""The Cut page: a long recording, the ways to find its stretches, and the runs that they become."""

import json
from collections.abc import Sequence

from dash import Dash, html
from dash.development.base_component import Component

from components.actions import (
    action_button,
    buttons,
    dialog,
    dialog_button,
    form,
    labelled,
    link_button,
    marks,
)
from components.controls import multi_select, segments, toolbar
from components.fields import select_field
from components.panels import KeyNumber, card, hint, verdict
from components.plots import FULL, timeline_plot, whole_run
from core.charts.chart import Chart
from core.charts.recording import stretches_over_time
from core.signals.cutting.marker import marker_channels
from core.signals.cutting.standstills import speed_channels
from core.signals.units import quantity
from core.wording import count, duration_text
from core.workspace.recordings import cuts
from core.workspace.recordings.stretch_list import cut_runs_of
from core.workspace.recordings.surfaces import surfaces
from pages.context import Context, Form, Outcome, View
from pages.cut import stretches, track
from pages.cut.recording import Recording, recordings
from pages.selection import labels, no_runs, run_picker, running

_MOST_CHANNELS = 6
_DRAGGING = {"cut": "Mark a stretch", "zoom": "Zoom"}
_MOUSE = "Drag to mark a stretch, drag an edge to move it, or Shift-drag to zoom."
_KEYS = (
    "By keys: the arrows move a cursor (Shift: further, Ctrl: finer), "
    "Enter sets the start and then the end, and Page Up or Page Down takes hold of an edge."
)


def register(app: Dash, context: Context) -> None:
    context.timelines["cut"] = lambda view: _chart(view, Recording.of(view))
    context.actions.update(stretches.ACTIONS | track.ACTIONS)
    context.actions.update(propose_stretches=_propose, cut_recording=_cut, undo_cut=_undo)
    context.downloads["gates"] = track.gates_file


def layout(view: View) -> list[Component]:
    if not (choices := labels(recordings(view))):
        return [no_runs(view)]
    recording = Recording.of(view)
    shown = _channels(view, recording)
    return [
        toolbar(
            run_picker(view, choices, recording.record.id, "start", "stop", "channels"),
            multi_select(
                "channels", "Channels", recording.run.names, shown, maxValues=_MOST_CHANNELS
            ),
        ),
        _verdict(view, recording),
        html.Div(
            [_time_card(view, recording), track.map_card(view, recording)], className="cut-plots"
        ),
        *running(view, "cut"),
        stretches.list_card(view, recording),
        track.gates_card(view, recording),
    ]


def _verdict(view: View, recording: Recording) -> Component:
    record, kept = recording.record, [s for s in recording.stretches if s.kept]
    runs = cut_runs_of(view.workspace, record)
    busy = any(job.kind == "cut" for job in view.workspace.jobs.active(record.campaign))
    able = view.editor and not busy
    numbers = [
        KeyNumber("Stretches", str(len(kept))),
        KeyNumber("Conditions", str(len({s.condition or s.name for s in kept}))),
        KeyNumber("Kept", duration_text(sum(s.duration for s in kept))),
    ]
    undo = action_button("Undo the cut", "undo_cut", enabled=able, run=record.id) if runs else None
    if runs and record.stretches is None:
        onward = link_button("Next: fit a model", view.link("model", run=None), primary=True)
        steps = buttons(onward, link_button("See the runs", view.link("runs", run=None)), undo)
        text = "They share its samples and keep its time. Change the list to cut it differently."
        headline = f"Cut into {count(len(runs), 'run')}"
        return verdict("good", headline, text, numbers, _ways(view, recording, able, steps))
    label = f"Make {count(len(kept), 'run')}"
    make = action_button(label, "cut_recording", enabled=able, primary=True, run=record.id)
    ways = _ways(view, recording, able, buttons(make, undo) if kept else buttons(undo))
    if not kept:
        text = "Choose a way to find them, or drag over the time history."
        return verdict("neutral", "No stretches yet", text, (), ways)
    text = f"They replace the {count(len(runs), 'run')} of the last cut. " if runs else ""
    text += "Name their conditions in the list, and move any edge."
    return verdict("neutral", "Ready to cut", text, numbers, ways)


def _ways(view: View, recording: Recording, able: bool, steps: Component) -> Component:
    run, run_id = recording.run, recording.record.id
    markers = view.cached(("markers", recording.stamp), lambda: marker_channels(run))

    def by(label: str, way: str, channel: str = "") -> Component:
        return action_button(
            label, "propose_stretches", enabled=able, rows=[run_id], way=way, channel=channel
        )

    def by_channel(label: str, way: str, likely: Sequence[str]) -> list[Component]:
        """With one likely channel it takes a click. Else the channel is asked for."""
        if len(likely) == 1:
            return [by(label, way, likely[0])]
        options = list(dict.fromkeys([*likely, *run.names]))
        field = select_field("channel", "Channel", options, next(iter(likely), None))
        asking = form(
            "propose_stretches", field, submit="Find the stretches", rows=[run_id], way=way
        )
        return [dialog_button(f"{label}…", way, enabled=able), dialog(way, label, asking)]

    has_gates = recording.track is not None and surfaces(view.campaign)
    ways = buttons(
        *by_channel("By marker", "marker", markers),
        *by_channel("By standstills", "standstills", speed_channels(run)),
        by("By gates", "gates") if has_gates else None,
        by("Unaided", "unaided"),
    )
    return toolbar(ways, html.Div(className="spacer"), steps)


def _time_card(view: View, recording: Recording) -> Component:
    """`assets/cut.js` lets the pointer and the keys mark stretches and move their edges."""
    dragging = view.choice("drag", _DRAGGING) if view.editor else "zoom"
    state = {
        "run": recording.record.id,
        "span": recording.record.span,
        "stretches": [
            [s.start, s.stop, stretches.row_id(recording.record.id, s)] for s in recording.stretches
        ],
        "dragging": dragging,
        "editor": view.editor,
    }
    figure = html.Div(
        timeline_plot(_chart(view, recording)),
        className="cutter",
        tabIndex=0,
        role="application",
        disable_n_clicks=True,
        **labelled("Time history, to mark stretches on"),
        **marks(cut=json.dumps(state), follows_zoom=""),
    )
    return card(
        "Time history",
        figure,
        hint(f"{_MOUSE} {_KEYS}" if dragging == "cut" else "Drag to zoom."),
        aside=buttons(segments("drag", _DRAGGING, dragging) if view.editor else None, whole_run()),
    )


def _channels(view: View, recording: Recording) -> list[str]:
    """By default the speed, and the sensor that feels the road most."""
    run = recording.run
    by_unit = [c for c in run.channels if quantity(c.unit) == "acceleration"]
    by_unit = by_unit or [c for c in run.channels if quantity(c.unit) == "length"]
    swings = {c.name: (c.maximum or 0) - (c.minimum or 0) for c in recording.record.channels}
    alike = [c.name for c in by_unit if c.unit == by_unit[0].unit]
    road = sorted(alike, key=lambda name: -swings.get(name, 0))[:1]
    usual = [*speed_channels(run)[:1], *road] or list(run.names[:2])
    return view.choices("channels", run.names, usual)[:_MOST_CHANNELS] or usual


def _chart(view: View, recording: Recording) -> Chart:
    run = recording.run
    channels = [run[name] for name in _channels(view, recording)]
    span = recording.zoom or recording.record.span
    width = FULL if recording.track is None else FULL - track.WIDTH
    return stretches_over_time(run, channels, span, recording.stretches, recording.colours, width)


def _propose(view: View, form: Form) -> Outcome:
    way, channel = form.text("way"), form.text("channel")
    ids, cut = form.texts("rows"), form.flag("cut")
    return Outcome(job=cuts.start_proposal(view.workspace, ids, way, channel, cut=cut))


def _cut(view: View, form: Form) -> Outcome:
    return Outcome(job=cuts.start_cut(view.workspace, form.text("run")))


def _undo(view: View, form: Form) -> Outcome:
    entry = cuts.undo_cut(view.workspace, form.text("run"))
    return Outcome("The recording is whole again. Its stretches are still listed.", undo=entry)
