"""The Signals page: a run's time histories, and spectra across conditions."""

from dash import Dash
from dash.development.base_component import Component

from components.actions import action_button, buttons
from components.controls import multi_select, toolbar
from components.findings import all_clear, findings_list, grave_kinds, gravest_tone
from components.panels import KeyNumber, card, verdict
from components.plots import timeline_plot, whole_run
from core.charts.chart import Chart
from core.charts.histories import time_histories
from core.errors import WheelforceError
from core.signals.findings import grouped
from core.signals.run import Channel, Run
from core.wording import count, duration_text, rate_text
from core.workspace.storage.records import RunRecord
from pages.context import Context, Form, Outcome, View
from pages.selection import (
    chosen_model,
    chosen_target,
    labels,
    no_runs,
    run_picker,
    signal_link,
    time_span,
)
from pages.signals.spectra import spectra_cards

_MOST_CHANNELS = 12
_ALL_UP_TO = 6
_PROPOSED = 4


def register(app: Dash, context: Context) -> None:
    context.timelines["signals"] = _zoomed
    context.actions["trim_to_view"] = _trim_to_view


def layout(view: View) -> list[Component]:
    runs = labels(view.workspace.runs.all(view.campaign.id))
    if not runs:
        return [no_runs(view)]
    record, run, channels = _selection(view)
    shown = [channel.name for channel in channels]
    trim = action_button(
        "Trim to this view",
        "trim_to_view",
        enabled=view.editor,
        confirm="Keep only the part in view? The Runs page can bring the rest back.",
        run=record.id,
    )
    return [
        toolbar(
            run_picker(view, runs, record.id, "start", "stop"),
            multi_select("channels", "Channels", run.names, shown, maxValues=_MOST_CHANNELS),
        ),
        _verdict(view, record, run),
        card(
            "Time histories",
            timeline_plot(_chart(view, run, channels)),
            hint="Drag to zoom, down to single samples. Every peak shows at every zoom.",
            aside=buttons(trim, whole_run()),
        ),
        *spectra_cards(view, record, run, channels),
    ]


def _selection(view: View) -> tuple[RunRecord, Run, list[Channel]]:
    runs = {run.id: run for run in view.workspace.runs.all(view.campaign.id)}
    record = view.workspace.runs.get(view.choice("run", runs))
    run = view.workspace.runs.load(record.id)
    # A link to a finding may name the channel as the file does.
    asked = [run.find(view.campaign.aliases.get(name, name)) for name in view.texts("channels")]
    channels = list(dict.fromkeys(filter(None, asked))) or _proposed(view, run)
    return record, run, channels[:_MOST_CHANNELS]


def _proposed(view: View, run: Run) -> list[Channel]:
    """Those with findings, then a few inputs and a target."""
    if len(run.channels) <= _ALL_UP_TO:
        return list(run.channels)
    roles = {c.name: c.role for c in view.workspace.campaigns.channels(view.campaign.id)}
    flagged = [g.findings[0].channel for g in grouped(run.findings) if g.severity != "note"]
    model = chosen_model(view)
    load = chosen_target(view, model) if model else view.text("target")
    targets = [name for name in (load, *run.names) if roles.get(name) == "target"]
    inputs = [name for name in run.names if roles.get(name) == "input"]
    wanted = dict.fromkeys([*flagged, *targets[:1], *inputs, *run.names])
    first = [name for name in wanted if name in run.names][:_PROPOSED]
    return [channel for channel in run.channels if channel.name in first]


def _verdict(view: View, record: RunRecord, run: Run) -> Component:
    tone = gravest_tone(run.findings)
    grave = grave_kinds(run.findings)
    return verdict(
        tone,
        f"{count(len(grave), 'finding')} in this run" if grave else "This run looks sound",
        "They are marked on the plots." if grave else all_clear(run.findings),
        [
            KeyNumber("Length", duration_text(record.duration)),
            KeyNumber("Rate", rate_text(round(record.rate, 1))),
            KeyNumber("Channels", str(len(record.channels))),
        ],
        findings_list(run.findings, lambda finding: signal_link(view, record, finding)),
    )


def _zoomed(view: View) -> Chart:
    return _chart(view, *_selection(view)[1:])


def _chart(view: View, run: Run, channels: list[Channel]) -> Chart:
    return time_histories(run, channels, time_span(view, run.duration))


def _trim_to_view(view: View, form: Form) -> Outcome:
    run = view.workspace.runs.get(form.text("run"))
    start, stop = time_span(view, run.duration)
    if start <= 0 and stop >= run.duration:
        raise WheelforceError("The whole run is in view; first drag over the part to keep.")
    trimmed = view.workspace.runs.trim(run.id, max(start, 0), stop)
    message = f'"{run.name}" now lasts {duration_text(trimmed.duration)}.'
    return Outcome(message, view.link(start=None, stop=None))
