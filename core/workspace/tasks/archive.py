"""Pack a campaign into one file."""

from ...progress import Progress
from ..archive import ARCHIVE_SUFFIX, export_archive
from ..parts import Parts
from ..storage.names import file_name
from ..storage.records import Job


def work(workspace: Parts, job: Job, progress: Progress) -> list[str]:
    name = workspace.campaigns.get(job.campaign).name
    with workspace.results.create("archive", job.campaign, {}, name=f"Archive of {name}") as draft:
        path = draft.folder / file_name(name + ARCHIVE_SUFFIX)
        export_archive(workspace.catalogue, job.campaign, path, progress)
    return [draft.id]
