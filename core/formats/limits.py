"""What a file may hold. Readers check its claims here before they take memory."""

import math
import os
import re
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ..errors import WheelforceError

SETTINGS = {
    "file_bytes": "max-file-size",
    "channels": "max-channels",
    "samples": "max-samples",
    "unpacked_bytes": "max-unpacked-size",
    "archive_entries": "max-zip-entries",
    "packing": "max-packing",
}
"""A limit → its flag of `wheelforce serve`. Its environment variable counts for every command."""

_SCALES = {"": 1, "b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12}


@dataclass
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

    def follow(self, environment: Mapping[str, str]) -> None:
        for limit in SETTINGS:
            if text := environment.get(variable_of(limit), "").strip():
                setattr(self, limit, _amount(limit, text))


def variable_of(limit: str) -> str:
    return "WHEELFORCE_" + SETTINGS[limit].upper().replace("-", "_")


def or_raise(limit: str) -> str:
    """How a refusal ends, after its first remedy."""
    return f", or raise {variable_of(limit)}."


def _amount(limit: str, text: str) -> int:
    """A size needs its unit: a bare 100 is more likely meant as gigabytes than as bytes."""
    is_size = limit.endswith("_bytes")
    match = re.fullmatch(r"(\d+\.?\d*(?:e\+?\d+)?) *([kmgt]?b)?", text.lower(), re.A)
    amount = float(match[1]) * _SCALES[match[2] or ""] if match else 0.0
    if not (match and is_size == bool(match[2]) and 1 <= amount < math.inf):
        like = "a size with its unit, such as 100GB" if is_size else "a number, such as 50000"
        raise WheelforceError(
            f'--{SETTINGS[limit]} or {variable_of(limit)} must be {like}, not "{text}".'
        )
    return round(amount)


LIMITS = Limits()
LIMITS.follow(os.environ)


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
    check_file_bytes(path.name, size)


def check_file_bytes(name: str, size: int) -> None:
    if not 0 <= size <= LIMITS.file_bytes:
        raise WheelforceError(
            f"{name} has {size:,} bytes, over the limit of {size_text(LIMITS.file_bytes)} "
            "for one file; export it in parts" + or_raise("file_bytes")
        )


def check_counts(path: Path, channels: int, samples: int = 0) -> None:
    """samples: over all channels."""
    if channels > LIMITS.channels:
        raise WheelforceError(
            f"{path.name} claims {channels:,} channels, over the limit of {LIMITS.channels:,}; "
            "export only the channels that you need" + or_raise("channels")
        )
    if samples > LIMITS.samples:
        raise WheelforceError(
            f"{path.name} claims {samples:,} samples, over the limit of {LIMITS.samples:,} "
            "for one run; export it in parts" + or_raise("samples")
        )


def check_unpacked(path: Path, size: int, before: int = 0) -> None:
    """size: the bytes that the archive or compressed file at `path` claims to unpack to.

    before: what the archives around it have unpacked to.
    """
    if before + size > LIMITS.unpacked_bytes:
        raise WheelforceError(
            f"{path.name} claims to unpack to {size_text(size)}, over the limit of "
            f"{size_text(LIMITS.unpacked_bytes)}; pack or export it in parts"
            + or_raise("unpacked_bytes")
        )
    packed = path.stat().st_size
    if size > max(LIMITS.free_packing_bytes, LIMITS.packing * packed):
        raise WheelforceError(
            f"{path.name} claims to unpack from {size_text(packed)} to {size_text(size)}, over the "
            f"limit of {LIMITS.packing} times its size; if it is sound, store it uncompressed"
            + or_raise("packing")
        )


def check_room(path: Path, size: int, folder: Path) -> None:
    """Refuse a file whose `size` bytes of contents would not fit into `folder`."""
    free = shutil.disk_usage(folder).free
    if size > free:
        raise WheelforceError(
            f"{path.name} needs {size_text(size)} of disk space and {folder} has "
            f"{size_text(free)} left; free some space there."
        )
