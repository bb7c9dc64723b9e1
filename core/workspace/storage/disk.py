"""What the workspace needs of its disk, and what it says when the disk refuses."""

import errno
import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...errors import WheelforceError
from ...files import sync

PRIVATE_FILE, PRIVATE_FOLDER = 0o660, 0o770
"""Closed to the machine's other users, also in a workspace folder that was made open to them."""

_RESERVE = 8 << 20
"""Bytes that uploads and samples leave free, so that the catalogue can still be written."""
_SPARE = 1 << 20

_FULL = "The disk is full; empty the bin or free some space, then try again."
_READ_ONLY = "The workspace folder cannot be written to; give it write access, or use another."


class DiskError(WheelforceError):
    """The disk is at fault, not the user's file, so the same work can succeed later."""


@contextmanager
def disk_errors() -> Iterator[None]:
    """Turn a full or read-only disk into a sentence, also where a library has wrapped it."""
    try:
        yield
    except DiskError:
        raise
    except Exception as error:
        cause: BaseException | None = error
        while cause is not None:
            if sentence := _sentence(cause):
                raise DiskError(sentence) from error
            cause = cause.__cause__
        raise


def _sentence(error: BaseException) -> str:
    if isinstance(error, OSError):
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return _FULL
        if error.errno in (errno.EROFS, errno.EACCES, errno.EPERM):
            return _READ_ONLY
    if isinstance(error, sqlite3.OperationalError):
        code = error.sqlite_errorcode & 0xFF
        if code == sqlite3.SQLITE_FULL:
            return _FULL
        if code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PERM):
            return _READ_ONLY
        return f"The catalogue cannot be written ({error}); check the disk, then try again."
    return ""


def require_space(folder: Path, size: int, what: str) -> None:
    """Refuse before writing `size` bytes that would fill the disk."""
    free = max(shutil.disk_usage(folder).free - _RESERVE, 0)
    if size > free:
        raise DiskError(
            f"The disk is too full for {what}, which needs {size / 1e6:,.1f} MB of the "
            f"{free / 1e6:,.1f} MB left; empty the bin or free some space, then try again."
        )


def keep_spare(path: Path, *, freeing: bool = False) -> None:
    """Hold some bytes in a file while there is room, and give them up to record a deletion.

    Otherwise the bin could not be emptied on a disk that another program has filled.
    """
    with suppress(OSError):
        if shutil.disk_usage(path.parent).free < _RESERVE:
            if freeing:
                path.unlink()
        elif not path.exists():
            path.write_bytes(os.urandom(_SPARE))


def adopt(source: Path, target: Path) -> None:
    """Give a file that never changes a second place, without a copy where the disk allows."""
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        target.hardlink_to(source)
    except (OSError, NotImplementedError):
        copy(source, target)


def copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    require_space(target.parent, source.stat().st_size, target.name)
    shutil.copyfile(source, target)


def flush(folder: Path) -> None:
    """Put a folder's files on the disk, so that a power cut cannot empty them."""
    for path in (*folder.rglob("*"), folder, folder.parent):
        if path.is_file():
            sync(path)
        else:
            with suppress(OSError):  # Windows neither needs nor allows this for a folder.
                descriptor = os.open(path, os.O_RDONLY)
                try:
                    os.fsync(descriptor)
                finally:
                    os.close(descriptor)
