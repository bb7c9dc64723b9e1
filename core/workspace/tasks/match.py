"""Find the clock of each run that is to be merged."""

from pydantic import TypeAdapter

from ...progress import Progress
from ...signals.merging.placing import Wish
from ..parts import Parts
from ..recordings.merges import match
from ..storage.records import Job


def work(workspace: Parts, job: Job, progress: Progress) -> list[str]:
    wishes = TypeAdapter(list[Wish]).validate_python(job.parameters["wishes"])
    return [match(workspace, job.parameters["runs"], wishes, progress)]
