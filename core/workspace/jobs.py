"""Long work: queued with a bound, reporting its progress, and remembered across a restart."""

import gc
import json
import logging
import os
import pkgutil
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from ..errors import WheelforceError
from ..progress import Progress
from . import tasks
from .results import Results
from .shelf import Shelf
from .storage.catalogue import Catalogue, require_editor
from .storage.disk import disk_errors
from .storage.names import printable
from .storage.records import Campaign, Job, JobState, Note, NoteLevel

QUEUE_LIMIT = 50
"""Jobs that may wait or run at one time."""

_REMEMBERED = 200
_PARCEL_SECONDS = 7 * 24 * 3600
_AT_ONCE = min(max(os.cpu_count() or 1, 2), 4)
_INTERRUPTED = "Wheelforce was stopped during this job; run it again."

Perform = Callable[[Job, Progress], Iterable[str]]
"""Does a job's work, and gives the ids of what it made."""

log = logging.getLogger("wheelforce.jobs")


class _Stopped(BaseException):
    """Raised from a job's progress. Not an Exception, so that no handler on the way takes it."""


class Jobs(Shelf[Job]):
    """A job's state is stored; its progress, which changes too often for that, is in memory."""

    kind = Job

    def __init__(self, catalogue: Catalogue, results: Results, perform: Perform) -> None:
        super().__init__(catalogue)
        self._results = results
        self._perform = perform
        self._live: dict[str, Job] = {}
        self._stop: dict[str, JobState] = {}
        self._futures: dict[str, Future[None]] = {}
        self._threads = ThreadPoolExecutor(_AT_ONCE, thread_name_prefix="job")
        for job in self._catalogue.records.values():
            if isinstance(job, Job) and job.active:
                self._finish(replace(job, state="interrupted", error=_INTERRUPTED))

    def find(self, record_id: str | None) -> Job | None:
        live = self._live.get(record_id) if isinstance(record_id, str) else None
        stored = super().find(record_id)
        return stored and (live or stored)

    def get(self, record_id: str | None) -> Job:
        return self.find(record_id) or super().get(record_id)

    def all(self, campaign: str | None = None) -> list[Job]:
        """Newest first."""
        live = dict(self._live)
        jobs = [live.get(job.id, job) for job in super().all(campaign)]
        return sorted(jobs, key=lambda job: job.created)[::-1]

    def active(self, campaign: str | None = None) -> list[Job]:
        return [job for job in self.all(campaign) if job.active]

    def latest(
        self, kind: str, campaign: str, parameters: Mapping[str, Any] | None = None
    ) -> Job | None:
        wanted = json.loads(json.dumps(parameters))
        jobs = (job for job in self.all(campaign) if job.kind == kind)
        return next((job for job in jobs if wanted in (None, job.parameters)), None)

    def submit(
        self, kind: str, campaign: str, name: str, parameters: Mapping[str, Any], folder: str = ""
    ) -> Job:
        """The same work is not queued twice. folder: a data folder, kept until the job is done."""
        if kind not in {module.name for module in pkgutil.iter_modules(tasks.__path__)}:
            raise WheelforceError(f'There is no kind of job "{kind}"; update Wheelforce.')
        with self._catalogue.lock:
            self._catalogue.get(Campaign, campaign)
            same = self.latest(kind, campaign, parameters)
            if same and same.active and same.id not in self._stop and not folder:
                return same
            return self._queue(
                Job(
                    campaign=campaign,
                    name=printable(name),
                    kind=kind,
                    parameters=parameters,
                    folder=folder,
                )
            )

    def rerun(self, job_id: str) -> Job:
        with self._catalogue.lock:
            job = self.get(job_id)
            if job.active or job.state == "done":
                return job
            fresh: dict[str, Any] = {"share": 0.0, "step": "", "error": "", "notes": ()}
            return self._queue(
                replace(job, state="queued", created=time.time(), finished=None, **fresh)
            )

    def cancel(self, job_id: str) -> None:
        require_editor()
        self._halt(self.get(job_id).id, "cancelled")

    def cancel_all(self, campaign: str) -> None:
        for job in list(self._live.values()):
            if job.campaign == campaign:
                self._halt(job.id, "cancelled")

    def dismiss(self, job_id: str) -> None:
        """Forget a job that has ended, with the dropped files or the download that it holds."""
        with self._catalogue.lock:
            if self.get(job_id).active:
                raise WheelforceError("That job is still at work; cancel it first.")
            self._catalogue.save(remove=self._with_parcels(self.get(job_id)))
            self._live.pop(job_id, None)

    def wait(self, job_id: str, timeout: float = 600.0) -> Job:
        """The job once it has ended, or as it is after `timeout` seconds."""
        deadline = time.monotonic() + timeout
        while (job := self.get(job_id)).active and time.monotonic() < deadline:
            time.sleep(0.01)
        return job

    def note(self, job_id: str, text: str, level: NoteLevel = "note") -> None:
        """For a job's own thread: add a sentence to what it reports."""
        job = self._live[job_id]
        self._live[job_id] = replace(job, notes=(*job.notes, Note(printable(text), level)))
        log.log(logging.WARNING if level == "error" else logging.INFO, "%s: %r", job_id, text)

    def close(self) -> None:
        for job_id in list(self._live):
            self._halt(job_id, "interrupted")
        self._threads.shutdown()

    def require_room(self) -> None:
        if sum(other.active for other in list(self._live.values())) >= QUEUE_LIMIT:
            raise WheelforceError(
                f"{QUEUE_LIMIT} jobs are waiting already; try again when some have finished."
            )

    def _queue(self, job: Job) -> Job:
        self.require_room()
        # A job that still holds dropped files is forgotten only when a user says so.
        old = [j for j in self.all()[_REMEMBERED:] if not (j.active or j.folder or j.id == job.id)]
        expired = time.time() - _PARCEL_SECONDS
        gone = [r.id for r in self._results.all() if r.is_parcel and r.created < expired]
        self._catalogue.save(job, remove=gone + [key for j in old for key in self._with_parcels(j)])
        self._live[job.id] = job = super().get(job.id)
        self._futures[job.id] = self._threads.submit(self._run, job.id)
        return job

    def _with_parcels(self, job: Job) -> list[str]:
        results = map(self._results.find, job.outputs)
        return [job.id, *(result.id for result in results if result and result.is_parcel)]

    def _halt(self, job_id: str, state: JobState) -> None:
        with self._catalogue.lock:
            if job_id in self._futures:
                self._stop[job_id] = state
                if self._futures[job_id].cancel():
                    self._finish(self._stopped(job_id))

    def _stopped(self, job_id: str) -> Job:
        state = self._stop[job_id]
        return replace(self._live[job_id], state=state, error=_INTERRUPTED * (state != "cancelled"))

    def _run(self, job_id: str) -> None:
        own_thread = threading.current_thread()

        def progress(share: float, step: str) -> None:
            if job_id in self._stop:
                raise _Stopped
            if threading.current_thread() is own_thread:
                share = min(max(float(share), 0.0), 1.0)
                job = self._live[job_id]
                self._live[job_id] = replace(job, share=share, step=printable(step) or job.step)

        with self._catalogue.lock:
            self._live[job_id] = job = replace(self._live[job_id], state="running")
            self._catalogue.revision += 1
        try:
            with disk_errors():
                outputs = tuple(self._perform(job, progress))
            job = replace(self._live[job_id], state="done", share=1.0, outputs=outputs, folder="")
        except _Stopped:
            job = self._stopped(job_id)
        except BaseException as error:  # A panic in a compiled library is no Exception.
            job = replace(self._live[job_id], state="failed", error=explain(error, job.name))
        if job.state != "done":
            gc.collect()  # A traceback's cycle would keep the job's temporary files on the disk.
        self._finish(job)

    def _finish(self, job: Job) -> None:
        job = replace(job, step="", finished=time.time())
        took = time.time() - job.created
        log.info(
            "%s: %s %r %s after %.1f s %s", job.id, job.kind, job.name, job.state, took, job.error
        )
        with self._catalogue.lock:
            self._futures.pop(job.id, None)
            self._stop.pop(job.id, None)
            try:
                self._catalogue.save(job)
                self._live.pop(job.id, None)
            except WheelforceError:
                # With a full disk the user must still learn how the job ended.
                self._live[job.id] = job
            self._catalogue.revision += 1


def explain(error: BaseException, name: str) -> str:
    """The sentence for a failure. One that was not foreseen goes to the log in full."""
    if isinstance(error, WheelforceError):
        return printable(str(error))
    if isinstance(error, MemoryError):
        return f"{name}: there is not enough memory; try again with fewer runs or channels."
    log.error("%r failed", name, exc_info=error)
    return f"{name} failed unexpectedly ({type(error).__name__}); the server's log has the details."
