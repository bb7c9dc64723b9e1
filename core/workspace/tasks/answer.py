"""Import files that were waiting, now that their question has an answer."""

from ...errors import WheelforceError
from ...progress import Progress, part
from ..intake import Arrival, outcome, take_in
from ..parts import Parts
from ..runs import ORIGINALS
from ..storage.disk import DiskError, disk_errors
from ..storage.records import Job, Question


def work(workspace: Parts, job: Job, progress: Progress) -> list[str]:
    """A file that the answer does not suit goes on waiting."""
    ids = job.parameters["questions"]
    outputs = []
    for i, question_id in enumerate(ids):
        question = workspace.catalogue.find(Question, question_id)
        if question is None:
            continue
        folder = workspace.catalogue.folder(question) / ORIGINALS
        arrival = Arrival(
            job.campaign,
            [folder / name for name in question.files],
            question.name,
            category=question.category,
            answers={**question.answers, job.parameters["option"]: job.parameters["value"]},
        )
        share = part(progress, i / len(ids), (i + 1) / len(ids))
        try:
            with disk_errors():
                record, new = take_in(workspace.catalogue, arrival, share, answered=question.id)
        except WheelforceError as error:
            if isinstance(error, DiskError) or len(ids) == 1:
                raise
            workspace.jobs.note(job.id, str(error), "error")
            continue
        level = "note" if isinstance(record, Question) else "done"
        workspace.jobs.note(job.id, outcome(question.files[0], record, new), level)  # type: ignore[arg-type]
        outputs.append(record.id)
    return outputs
