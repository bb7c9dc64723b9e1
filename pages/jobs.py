"""The Jobs page: all work of the workspace, with its progress, to cancel or run again."""

from urllib.parse import quote

from dash import Dash, html
from dash.development.base_component import Component

from components.actions import buttons, download_button, link
from components.jobs import dismiss_button, ending_text, job_button, job_notes, progress_bar
from components.panels import Tone, badge, card, empty_state, hint, moment, stack
from components.tables import table
from core.workspace.storage.records import Job
from pages.context import Context, Form, Outcome, View

_TONES: dict[str, Tone] = {"done": "good", "failed": "bad", "interrupted": "warn"}
_MOST_SHOWN = 40
_EXPORTS = (".wfc", ".zip")


def register(app: Dash, context: Context) -> None:
    context.actions.update(cancel_job=_cancel, rerun_job=_rerun, dismiss_job=_dismiss)


def layout(view: View) -> list[Component]:
    jobs = sorted(view.workspace.jobs.all(), key=lambda job: not job.active)[:_MOST_SHOWN]
    if not jobs:
        text = "Imports, fits, estimates and reports show here. They go on when you close the tab."
        return [empty_state("No jobs yet", text)]
    header = ["Job", "Campaign", "Started", "State", "Details", ""]
    return [card("Latest jobs", table(header, [_row(view, job) for job in jobs], scrolls=False))]


def download_url(view: View, job: Job) -> str:
    """Where the archive or zip that a job packed can be had; "" where it made none."""
    for output in job.outputs[:1]:
        result = view.workspace.results.find(output)
        for name in result.files if result else ():
            if name.endswith(_EXPORTS):
                return view.url(f"download/results/{output}/{quote(name, safe='')}")
    return ""


def _row(view: View, job: Job) -> list[str | Component | None]:
    campaign = view.workspace.campaigns.find(job.campaign)
    url = download_url(view, job)
    return [
        html.Div(job.name, className="name"),
        link(campaign.name, view.fresh_link("runs", campaign.id)) if campaign else "",
        html.Time(moment(job.created)),
        badge(job.state, _TONES.get(job.state, "neutral")),
        progress_bar(job) if job.active else stack(hint(ending_text(job)), job_notes(job)),
        buttons(
            job_button(job, view.editor),
            download_button("Download", url) if url else None,
            dismiss_button(job, view.editor) if url or ending_text(job) else None,
        ),
    ]


def _cancel(view: View, form: Form) -> Outcome:
    view.workspace.jobs.cancel(form.text("job"))
    return Outcome()


def _rerun(view: View, form: Form) -> Outcome:
    return Outcome(job=view.workspace.jobs.rerun(form.text("job")))


def _dismiss(view: View, form: Form) -> Outcome:
    view.workspace.jobs.dismiss(form.text("job"))
    return Outcome()
