"""The Runs page: files come in, are checked, and get their conditions and channel roles."""

from collections.abc import Sequence

from dash import Dash, html
from dash.development.base_component import Component

from components.actions import buttons, icon, upload_button, upload_zone
from components.findings import all_clear, gravest_tone
from components.panels import KeyNumber, empty_state, hint, verdict
from core.wording import count, duration_text, listing
from core.workspace.storage.records import RunRecord
from pages.context import Context, View
from pages.runs import channels, corners, details, questions, recordings, states, table
from pages.selection import running

_FORMATS = "RPC III, MDF, TDMS, MATLAB, UFF, catman, MoTeC, DAC, Excel, CSV and other text"


def register(app: Dash, context: Context) -> None:
    for part in (channels, corners, details, questions, recordings, states, table):
        context.actions.update(part.ACTIONS)


def layout(view: View) -> list[Component]:
    runs = view.workspace.runs.all(view.campaign.id)
    arriving = [*running(view, "import", "answer", "example", "cut"), questions.waiting_files(view)]
    if runs:
        parts = [
            _verdict(view, runs),
            *arriving,
            _slim_zone(view.campaign.simulated) if view.editor else html.Div(hidden=True),
            recordings.next_step(view, runs),
            table.runs_card(view, runs),
            details.details_card(view, runs),
            recordings.recordings_card(view),
            states.states_card(view),
            channels.channels_card(view, runs),
            corners.corners_card(view),
        ]
    elif view.editor:
        parts = [*arriving, _first_zone()]
    else:
        parts = [*arriving, empty_state("No runs yet", "They show as soon as an editor adds some.")]
    # Real runs go to a new campaign, so that they are never labelled as simulated.
    destination = "" if view.campaign.simulated else view.campaign.id
    return [upload_zone(destination, *parts, style="stack")] if view.editor else parts


def _verdict(view: View, runs: Sequence[RunRecord]) -> Component:
    doubtful = [run.name for run in runs if gravest_tone(run.findings) != "good"]
    waiting = len(view.workspace.uploads.questions(view.campaign.id))
    findings = [finding for run in runs for finding in run.findings]
    tone = gravest_tone(findings)
    if doubtful:
        headline = f"Findings in {len(doubtful)} of {count(len(runs), 'run')}"
        detail = f"Look at {listing(doubtful, most=3)}."
    else:
        headline = "All runs look sound" if len(runs) > 1 else "The run looks sound"
        detail = all_clear(findings)
    if waiting:
        detail += f" An answer is needed for {count(waiting, 'more file')}."
    numbers = [
        KeyNumber("Runs", str(len(runs))),
        KeyNumber("Conditions", str(len({run.condition for run in runs}))),
        KeyNumber("Recorded", duration_text(sum(run.duration for run in runs))),
    ]
    return verdict("warn" if waiting and tone == "good" else tone, headline, detail, numbers)


def _pickers(primary: bool) -> Component:
    return buttons(
        upload_button("Choose files", "files", primary=primary),
        upload_button("Choose a folder", "folder"),
    )


def _first_zone() -> Component:
    text = (
        "Files, folders or zips, as the logger wrote them. Start with a few runs that have the "
        "transducer's channels: the model is fitted on those."
    )
    parts = [icon("upload"), html.H2("Drop your runs here"), html.P(text), _pickers(True)]
    return html.Div([*parts, hint(_FORMATS)], className="card empty drop-zone")


def _slim_zone(simulated: bool) -> Component:
    invitation = (
        "These runs are simulated. Drop your own here, and they start a new campaign"
        if simulated
        else "Drop files, folders or zips anywhere on this page"
    )
    words = [html.Strong(invitation), hint(_FORMATS)]
    parts = [icon("upload"), html.Div(words, className="grows"), _pickers(False)]
    return html.Div(parts, className="card drop-zone slim")
