"""What each open tab asks for about once a second."""

from collections.abc import Sequence
from typing import Any

from components.jobs import ending_text, step_text
from core.workspace.storage.records import Job
from pages.context import View
from pages.jobs import download_url
from pages.notices import remarks


def revision(view: View) -> str:
    """Differs whenever a page may look different. A job leaves the list after it is stored."""
    return f"{view.workspace.revision}:{len(view.workspace.jobs.active())}"


def news(view: View, awaited: Sequence[str]) -> dict[str, Any]:
    """The workspace's revision, the jobs' progress, and how the tab's own jobs have ended."""
    jobs = view.workspace.jobs
    found = {job_id: jobs.find(job_id) for job_id in awaited}
    return {
        "revision": revision(view),
        "active": [{"id": j.id, "share": j.share, "step": step_text(j)} for j in jobs.active()],
        "ended": {
            job_id: _ending(view, job) if job else {}
            for job_id, job in found.items()
            if job is None or not job.active
        },
    }


def _ending(view: View, job: Job) -> dict[str, str]:
    """One of: an error to tell, a file to download, a campaign, a model or remarks to show."""
    if job.state != "done":
        return {} if job.state == "cancelled" else {"error": ending_text(job)}
    if url := download_url(view, job):
        return {"download": url}
    if job.kind == "merge" and view.page == "merge":
        return {"link": view.link("cut", run=job.outputs[0])}
    for output in job.outputs:
        if output != job.campaign and view.workspace.campaigns.find(output):
            return {"link": view.fresh_link("runs", output)}
    models = [output for output in job.outputs if view.workspace.models.find(output)]
    if models:
        return {"model": models[-1], "campaign": job.campaign}
    return {"reveal": f"job-{job.id}"} if job.kind == "import" and remarks(job) else {}
