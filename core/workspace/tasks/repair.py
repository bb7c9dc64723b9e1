"""Make one repair in each of some runs. A run that cannot take it is named, and the rest go on."""

from pydantic import TypeAdapter

from ...errors import WheelforceError
from ...progress import Progress
from ..parts import Parts
from ..repairs import Request
from ..storage.records import Job


def work(workspace: Parts, job: Job, progress: Progress) -> list[str]:
    request = TypeAdapter(Request).validate_python(job.parameters["request"])
    runs = [run for key in job.parameters["runs"] if (run := workspace.runs.find(key))]
    done: list[str] = []
    refusals: list[WheelforceError] = []
    for place, run in enumerate(runs):
        progress(place / len(runs), f"Repairing {run.name}")
        try:
            done.append(workspace.repairs.apply(run.id, request, job.parameters["id"]).id)
        except WheelforceError as refusal:
            refusals.append(refusal)
    if refusals and not done:
        raise refusals[0]
    if refusals:
        more = f" {len(refusals) - 1:,} more runs are left as they are." if refusals[1:] else ""
        workspace.jobs.note(job.id, f"{refusals[0]}{more}")
    return done
