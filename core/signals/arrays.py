"""Long sample arrays in bounded memory: kept in temporary files, and visited block by block."""

import errno
import math
import mmap
import os
import shutil
import tempfile
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Floats = NDArray[np.floating[Any]]

BLOCK = 1 << 18
"""Samples of one channel that are worked on at a time."""

_IN_MEMORY_BYTES = 4 << 20


def allocate(shape: int | tuple[int, ...], dtype: DTypeLike = np.float64) -> Floats:
    """Zeros. Above a few megabytes they live in a temporary file that goes with the array."""
    size = math.prod(np.atleast_1d(shape).tolist()) * np.dtype(dtype).itemsize
    if size <= _IN_MEMORY_BYTES:
        return np.zeros(shape, dtype)
    # Reserving more than is free would fill the disk for everyone before it fails.
    if size > shutil.disk_usage(folder := tempfile.gettempdir()).free:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), folder)
    with tempfile.TemporaryFile() as file:
        file.truncate(size)
        if hasattr(os, "posix_fallocate"):
            # A full disk must be an OSError now, not a bus error on a later write.
            os.posix_fallocate(file.fileno(), 0, size)
        return np.ndarray(shape, dtype, buffer=mmap.mmap(file.fileno(), size))


def release(values: NDArray[Any]) -> None:
    """Hand a file-backed array's pages back to the system. The values stay readable."""
    owner: object = values
    while isinstance(owner, np.ndarray):
        if getattr(owner, "mode", None) == "c":
            return  # Changes to a copy-on-write map exist in memory only.
        owner = owner.base
    if isinstance(owner, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
        owner.madvise(mmap.MADV_DONTNEED)


def spans(length: int, size: int = BLOCK) -> Iterator[tuple[int, int]]:
    """Consecutive (start, stop) pairs that cover `length` samples."""
    for start in range(0, length, size):
        yield start, min(start + size, length)
