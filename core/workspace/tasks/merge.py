"""Merge matched runs into one."""

from ...progress import Progress
from ..parts import Parts
from ..recordings.merges import merge
from ..storage.records import Job


def work(workspace: Parts, job: Job, progress: Progress) -> list[str]:
    return [merge(workspace, job.parameters["runs"], job.parameters["name"], progress).id]
