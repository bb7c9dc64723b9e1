"""Writing a file whole or not at all, and telling files apart by content."""

import hashlib
import os
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import WheelforceError

_PAUSES = (0.01, 0.03, 0.1, 0.3, 0.6, 1.0, 1.0)
"""Seconds between tries. A virus scanner holds a new file for a moment; a viewer for good."""
_ACCESS_DENIED = 5
"""Windows says this of a forbidden file, and also of an open one that is to be replaced."""


class FileInUse(WheelforceError):
    """Another program holds the file, so the same work can succeed later."""


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Yield a temporary path with the same suffix; it becomes `path` once it is on the disk."""
    temporary = path.with_name(f".partial-{uuid.uuid4().hex}{path.suffix}")
    try:
        yield temporary
        sync(temporary, path)
        move(temporary, path)
    finally:
        with suppress(PermissionError):
            _patiently(lambda: temporary.unlink(missing_ok=True))


def sync(path: Path, known_as: Path | None = None) -> None:
    """Put a file that was just written on the disk."""

    def write_through() -> None:
        with path.open("rb+") as file:
            os.fsync(file.fileno())

    try:
        _patiently(write_through)
    except PermissionError:
        if not os.access(path, os.W_OK):
            raise
        raise _held(known_as or path) from None


def move(source: Path, target: Path) -> Path:
    """Rename a file that was just written, over any that has the name."""
    try:
        _patiently(lambda: source.replace(target))
    except PermissionError as error:
        if not (code := getattr(error, "winerror", None)):
            raise
        if code != _ACCESS_DENIED or not target.exists():
            raise _held(target) from None
        if _is_forbidden(target):
            raise
        raise FileInUse(
            f"{target.name} is open in another program; close it there, or choose another name."
        ) from None
    return target


def _held(path: Path) -> FileInUse:
    return FileInUse(
        f"{path.name} cannot be written while another program, such as a virus scanner or a "
        "viewer, holds it; close that or wait a moment, then try again."
    )


def _is_forbidden(path: Path) -> bool:
    """Renaming a file to its own name changes nothing, and fails differently if it is open."""
    try:
        path.rename(path)
    except OSError as error:
        return getattr(error, "winerror", None) == _ACCESS_DENIED
    return path.is_dir() or not os.access(path, os.W_OK)


def _patiently(step: Callable[[], object]) -> None:
    for pause in _PAUSES:
        with suppress(PermissionError):
            step()
            return
        time.sleep(pause)
    step()


def file_hash(path: Path) -> str:
    """SHA-256 of the file's bytes, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
