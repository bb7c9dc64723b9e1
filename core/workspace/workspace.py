"""Opening a workspace folder."""

import os
import secrets
from importlib import import_module
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from ..errors import WheelforceError
from ..files import whole_file
from ..progress import Progress
from . import tasks
from .parts import Parts
from .storage.catalogue import FILE_NAME, Catalogue, check_version
from .storage.disk import DiskError, disk_errors, require_space
from .storage.records import Job


class Workspace(Parts):
    """Everything that the dashboard stores. One process holds it; any thread may use it.

    scheduler: the address of a Dask scheduler for the jobs' work on each run.
    """

    def __init__(self, folder: str | os.PathLike[str], scheduler: str | None = None) -> None:
        self.root = Path(folder).expanduser().resolve()
        # The system drops this lock with the process, so a crash leaves nothing to clear up.
        self._lock = FileLock(self.root / "workspace.lock", thread_local=False)
        try:
            with disk_errors():
                check_version(self.root)
                self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._lock.acquire(timeout=0)
                super().__init__(Catalogue(self.root), scheduler, self._perform)
        except Timeout:
            raise WheelforceError(
                f"Another Wheelforce has the workspace {self.root} open; "
                "use or stop that one, or choose another folder with --workspace."
            ) from None
        except BaseException as error:
            self._lock.release()
            if isinstance(error, DiskError):
                raise DiskError(f"{self.root}: {error}") from error
            if isinstance(error, OSError):
                raise WheelforceError(
                    f"{self.root} cannot be a workspace ({error.strerror}); choose another folder."
                ) from error
            raise

    def _perform(self, job: Job, progress: Progress) -> list[str]:
        # Imported on first use, so that a start does not wait for every task's libraries.
        return list(import_module(f".{job.kind}", tasks.__name__).work(self, job, progress))

    @property
    def revision(self) -> int:
        """Rises with every change, a job's progress excepted."""
        return self.catalogue.revision

    def trouble(self) -> str:
        """What would stop the next upload, in a few words, or nothing."""
        try:
            with disk_errors():
                require_space(self.root, 1, "anything")
        except (DiskError, OSError):
            return "disk full or gone"
        return "" if os.access(self.root / FILE_NAME, os.W_OK) else "workspace not writable"

    def secret(self, name: str) -> str:
        """A random key that is made on first use and kept, readable by its owner only."""
        path = self.root / f"{name}.key"
        with self.catalogue.lock, disk_errors():
            if not path.is_file() or len(path.read_bytes().strip()) < 32:
                with whole_file(path) as temporary:
                    temporary.touch(mode=0o600)
                    temporary.write_text(secrets.token_urlsafe(32), encoding="ascii")
            return path.read_text(encoding="latin-1").strip()

    def close(self) -> None:
        """Stop the jobs, which can then be run again, and let another process open the folder."""
        self.jobs.close()
        self.catalogue.close()
        self._lock.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
