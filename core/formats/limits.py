"""What a file may hold. Readers check its claims here before they take memory."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from ..errors import WheelforceError


@dataclass(frozen=True)
class Limits:
    """samples: in one run, over all its channels.

    packing: how many times its packed size an archive or a compressed file may unpack to,
    once that is over `free_packing_bytes`.
    """

    file_bytes: int = 32 * 10**9
    channels: int = 20_000
    samples: int = 16 * 10**9
    unpacked_bytes: int = 64 * 10**9
    archive_entries: int = 50_000
    packing: int = 200
    free_packing_bytes: int = 500 * 10**6


LIMITS = Limits()


def size_text(size: float) -> str:
    """A number of bytes as people say it."""
    for unit, scale in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if size >= scale:
            return f"{size / scale:,.1f}".removesuffix(".0") + f" {unit}"
    return f"{size:.0f} bytes"


def check_size(path: Path) -> None:
    size = path.stat().st_size
    if size == 0:
        raise WheelforceError(f"{path.name} is empty; copy or export it again.")
    if size > LIMITS.file_bytes:
        raise WheelforceError(
            f"{path.name} has {size:,} bytes, over the limit of {size_text(LIMITS.file_bytes)} "
            "for one file; export it in parts."
        )


def check_counts(path: Path, channels: int, samples: int = 0) -> None:
    """samples: over all channels."""
    if channels > LIMITS.channels:
        raise WheelforceError(
            f"{path.name} claims {channels:,} channels, over the limit of {LIMITS.channels:,}; "
            "export only the channels that you need."
        )
    if samples > LIMITS.samples:
        raise WheelforceError(
            f"{path.name} claims {samples:,} samples, over the limit of {LIMITS.samples:,} "
            "for one run; export it in parts."
        )


def check_unpacked(path: Path, size: int, before: int = 0) -> None:
    """size: the bytes that the archive or compressed file at `path` claims to unpack to.

    before: what the archives around it have unpacked to.
    """
    if before + size > LIMITS.unpacked_bytes:
        raise WheelforceError(
            f"{path.name} claims to unpack to {size_text(size)}, over the limit of "
            f"{size_text(LIMITS.unpacked_bytes)}; pack or export it in parts."
        )
    packed = path.stat().st_size
    if size > max(LIMITS.free_packing_bytes, LIMITS.packing * packed):
        raise WheelforceError(
            f"{path.name} claims to unpack from {size_text(packed)} to {size_text(size)}, over the "
            f"limit of {LIMITS.packing} times its size; if it is sound, store it uncompressed."
        )


def check_room(path: Path, size: int, folder: Path) -> None:
    """Refuse a file whose `size` bytes of contents would not fit into `folder`."""
    free = shutil.disk_usage(folder).free
    if size > free:
        raise WheelforceError(
            f"{path.name} needs {size_text(size)} of disk space and {folder} has "
            f"{size_text(free)} left; free some space there."
        )
