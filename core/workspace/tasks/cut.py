"""Find the stretches of recordings, cut them into runs, or both."""

from dataclasses import replace

from ...errors import WheelforceError
from ...progress import Progress, part
from ...signals.cutting.gates import by_gates
from ...signals.cutting.marker import by_marker
from ...signals.cutting.standstills import by_standstills
from ...signals.cutting.stretches import Proposal
from ...signals.cutting.track import track_of
from ...signals.cutting.unaided import unaided
from ..parts import Parts
from ..recordings import stretch_list
from ..recordings.cuts import cut
from ..recordings.surfaces import surfaces
from ..storage.disk import DiskError
from ..storage.records import Job


def work(workspace: Parts, job: Job, progress: Progress) -> list[str]:
    """A recording that cannot be cut does not stop the others."""
    ids, outputs = job.parameters["runs"], []
    for done, run_id in enumerate(ids):
        share = part(progress, done / len(ids), (done + 1) / len(ids))
        try:
            if job.parameters["way"]:
                _fill_list(workspace, job, run_id, part(share, 0.0, 0.5))
            if job.parameters["cut"]:
                outputs += [run.id for run in cut(workspace, run_id, part(share, 0.5, 1.0))]
        except WheelforceError as error:
            if isinstance(error, DiskError) or len(ids) == 1:
                raise
            workspace.jobs.note(job.id, str(error), "error")
    return outputs


def _fill_list(workspace: Parts, job: Job, run_id: str, progress: Progress) -> None:
    found = _proposal(workspace, job, run_id, progress)
    unnamed = [replace(stretch, name="") for stretch in found.stretches]
    stretch_list.change(workspace, run_id, lambda _: unnamed)
    where = f"{workspace.runs.get(run_id).name}: " * (len(job.parameters["runs"]) > 1)
    for note in found.notes:
        workspace.jobs.note(job.id, where + note)


def _proposal(workspace: Parts, job: Job, run_id: str, progress: Progress) -> Proposal:
    run, way = workspace.runs.load(run_id), job.parameters["way"]
    progress(0.0, f"Looking at {run.name}")
    if way == "marker":
        found = by_marker(run, job.parameters["channel"])
        with workspace.catalogue.lock:
            roles = workspace.campaigns.get(job.campaign).roles
            workspace.campaigns.update(
                job.campaign, roles={job.parameters["channel"]: "ignored", **roles}
            )
        return found
    if way == "standstills":
        return by_standstills(run, job.parameters["channel"])
    if way == "unaided":
        return unaided(run, progress)
    found = by_gates(run, track_of(run), surfaces(workspace.campaigns.get(job.campaign)))
    if not found.kept:
        raise WheelforceError(
            f'"{run.name}" passes through no pair of the gates; set them on its map, or widen them.'
        )
    return found
