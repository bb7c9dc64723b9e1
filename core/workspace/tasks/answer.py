"""Import files that were waiting, now that their question has an answer."""

from ...errors import WheelforceError
from ...progress import Progress, part
from ..intake import Arrival, outcome, take_in
from ..parts import Parts
from ..runs import ORIGINALS
from ..sidecar import Sidecar
from ..storage.disk import DiskError, disk_errors
from ..storage.records import Job, Question


def work(workspace: Parts, job: Job, progress: Progress) -> list[str]:
    """A file that the answer does not suit goes on waiting."""
    found = (workspace.catalogue.find(Question, key) for key in job.parameters["questions"])
    arrivals = {question.id: _arrival(workspace, job, question) for question in found if question}
    size = sum(path.stat().st_size for arrival in arrivals.values() for path in arrival.files)
    outputs = []
    with Sidecar(size) as sidecar:
        for i, (question_id, arrival) in enumerate(arrivals.items()):
            if not workspace.catalogue.find(Question, question_id):
                continue  # It was answered or deleted meanwhile.
            share = part(progress, i / len(arrivals), (i + 1) / len(arrivals))
            try:
                with disk_errors():
                    record, new = take_in(workspace.catalogue, arrival, share, question_id, sidecar)
            except WheelforceError as error:
                if isinstance(error, DiskError) or len(arrivals) == 1:
                    raise
                workspace.jobs.note(job.id, str(error), "error")
                continue
            workspace.jobs.note(job.id, *outcome(arrival.files[0].name, record, new))
            outputs.append(record.id)
    return outputs


def _arrival(workspace: Parts, job: Job, question: Question) -> Arrival:
    folder = workspace.catalogue.folder(question) / ORIGINALS
    return Arrival(
        job.campaign,
        [folder / name for name in question.files],
        question.name,
        category=question.category,
        answers={**question.answers, job.parameters["option"]: job.parameters["value"]},
    )
