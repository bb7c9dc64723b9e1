"""Which of the jobs that have ended a page still tells of. The Jobs page keeps them all."""

import time
from collections.abc import Sequence
from dataclasses import replace

from core.workspace.intake import NONE_READ
from core.workspace.storage.records import Job, Note, Record, RunRecord
from pages.context import View

_MOST_JOBS = 3
_KEPT_SECONDS = 24 * 3600
"""Long enough for whoever left a job to run overnight."""
_DROP_REMARK_SECONDS = 600
"""That a file was there already is news only to whoever has just dropped it."""
_DROPS = ("import", "answer")


def still_news(view: View, ended: Sequence[Job]) -> list[Job]:
    """ended: newest first. Each comes back with only those of its notes that still hold."""
    recent = [job for job in ended[:_MOST_JOBS] if _age(job) < _KEPT_SECONDS]
    told = []
    for place, job in enumerate(recent):
        if job.kind in _DROPS:
            kept = _of_a_drop(view, job, is_last=place == 0)
            told += [kept] if kept else []
        elif place == 0 and (job.state != "done" or remarks(job)):
            told.append(job)
    return told


def remarks(job: Job) -> list[Note]:
    return [note for note in job.notes if note.level != "done"]


def _of_a_drop(view: View, job: Job, is_last: bool) -> Job | None:
    """A later drop supersedes the news that a file was left out only if it brought that file."""
    if not is_last and (job.state == "cancelled" or job.kind == "answer"):
        return None
    catalogue = view.workspace.catalogue
    later = (run for run in catalogue.all(RunRecord, job.campaign) if run.created > _end(job))
    mended = tuple(f"{name} " for run in later for name in run.files)
    is_fresh = _age(job) < _DROP_REMARK_SECONDS and all(
        catalogue.find(Record, output) for output in job.outputs
    )
    notes = tuple(
        note
        for note in remarks(job)
        if (not note.text.startswith(mended) if note.level == "error" else is_fresh)
    )
    errors = [note.text for note in job.notes if note.level == "error"]
    failed_by_files = job.state == "failed" and job.error in (*errors, NONE_READ)
    is_settled = job.state == "done" or failed_by_files
    return None if is_settled and not notes else replace(job, notes=notes)


def _end(job: Job) -> float:
    return job.finished or job.created


def _age(job: Job) -> float:
    return time.time() - _end(job)
