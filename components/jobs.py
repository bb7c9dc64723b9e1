"""A job as the user sees it. `assets/pulse.js` moves the bar between two drawings of a page."""

from dash import html
from dash.development.base_component import Component

from components.actions import action_button, marks
from components.panels import Tone, note, stack
from core.workspace.storage.records import Job

_NOTE_TONES: dict[str, Tone] = {"done": "good", "note": "neutral", "error": "bad"}
_MOST_NOTES = 8


def progress_bar(job: Job) -> Component:
    step = html.Span(step_text(job), className="step hint")
    return html.Div(
        [html.Progress(value=str(job.share), max="1"), step],
        className="progress",
        **marks(job=job.id),
    )


def step_text(job: Job) -> str:
    return "Waiting for its turn" if job.state == "queued" else job.step


def ending_text(job: Job) -> str:
    """Why a job that is over made nothing; "" where it is done."""
    endings = {
        "failed": job.error,
        "cancelled": f"{job.name} was cancelled.",
        "interrupted": f"{job.name} was interrupted when the server stopped.",
    }
    return endings.get(job.state, "")


def job_button(job: Job, editor: bool) -> Component | None:
    if job.state == "done" or not editor:
        return None
    label, action = ("Cancel", "cancel_job") if job.active else ("Run again", "rerun_job")
    return action_button(label, action, job=job.id)


def dismiss_button(job: Job, editor: bool) -> Component | None:
    """It also frees the files that the job holds."""
    return action_button("Dismiss", "dismiss_job", job=job.id) if editor else None


def job_card(job: Job, editor: bool) -> Component:
    """Progress while it runs; then what went wrong, until that is dismissed."""
    if job.active:
        parts = [html.Strong(job.name), progress_bar(job), job_button(job, editor)]
        return html.Div(parts, className="card job")
    dismiss = dismiss_button(job, editor)
    if job.state != "done":
        tone: Tone = "bad" if job.state == "failed" else "warn"
        return stack(note(ending_text(job), tone, job_button(job, editor), dismiss), job_notes(job))
    return html.Div([job_notes(job), dismiss], id=f"job-{job.id}", className="card job-notes")


def job_notes(job: Job) -> Component:
    """What the job had to say beyond its success or failure, errors first."""
    remarks = [n for n in job.notes if n.level != "done" and n.text != job.error]
    remarks.sort(key=lambda n: n.level != "error")
    style = "notes scrolls" if len(remarks) > _MOST_NOTES else "notes"
    return html.Div([note(n.text, _NOTE_TONES[n.level]) for n in remarks], className=style)
