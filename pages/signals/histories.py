"""The first tab of the Signals page: a run's findings, time histories and spectra."""

from dash.development.base_component import Component

from components.actions import action_button, buttons, link_button
from components.findings import all_clear, findings_list, grave_kinds, gravest_tone
from components.panels import KeyNumber, card, verdict
from components.plots import timeline_plot, whole_run
from core.charts.chart import Chart
from core.charts.histories import time_histories
from core.errors import WheelforceError
from core.wording import count, duration_text, rate_text
from pages.context import Form, Outcome, View
from pages.selection import signal_link
from pages.signals.choice import Choice, channel_picker, chosen
from pages.signals.spectra import spectra_cards


def controls(view: View, choice: Choice) -> list[Component]:
    return [channel_picker(choice)]


def cards(view: View, choice: Choice) -> list[Component]:
    trim = action_button(
        "Trim to this view",
        "trim_to_view",
        enabled=view.editor,
        confirm="Keep only the part in view? The Runs page can bring the rest back.",
        run=choice.record.id,
    )
    return [
        _verdict(view, choice),
        card(
            "Time histories",
            timeline_plot(chart(view, choice)),
            hint="Drag to zoom, down to single samples. Every peak shows at every zoom.",
            aside=buttons(trim, whole_run()),
        ),
        *spectra_cards(view, choice.record, choice.run, choice.channels),
    ]


def chart(view: View, choice: Choice) -> Chart:
    return time_histories(choice.run, choice.channels, choice.span)


def _verdict(view: View, choice: Choice) -> Component:
    record, findings = choice.record, choice.run.findings
    grave = grave_kinds(findings)
    faulty = next((f.channel for f in findings if f.kind in ("spike", "drift")), None)
    repair = link_button("Repair…", view.link(tab="repair", channel=faulty))
    return verdict(
        gravest_tone(findings),
        f"{count(len(grave), 'kind')} of finding in this run" if grave else "This run looks sound",
        "They are marked on the plots." if grave else all_clear(findings),
        [
            KeyNumber("Length", duration_text(record.duration)),
            KeyNumber("Rate", rate_text(round(record.rate, 1))),
            KeyNumber("Channels", str(len(record.channels))),
        ],
        findings_list(findings, lambda finding: signal_link(view, record, finding)),
        buttons(repair) if faulty else None,
    )


def trim_to_view(view: View, form: Form) -> Outcome:
    choice = chosen(view.context.view(view.link(run=view.workspace.runs.get(form.text("run")).id)))
    if choice.stretch is None:
        raise WheelforceError("The whole run is in view; first drag over the part to keep.")
    trimmed = view.workspace.runs.trim(form.text("run"), *choice.stretch)
    message = f'"{trimmed.name}" now lasts {duration_text(trimmed.duration)}.'
    return Outcome(message, view.link(start=None, stop=None))
