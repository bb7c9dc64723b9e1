"""What the formats' modules have in common: text, rates, blocks, room and missing bytes."""

import contextlib
import math
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..errors import WheelforceError
from ..signals.arrays import Floats, allocate, release, spans
from ..signals.findings import Finding
from ..signals.units import quantity
from .limits import check_counts, check_room

BLOCK_BYTES = 16 << 20
"""How much of a file is held at a time."""


def decode(raw: bytes) -> str:
    """A header's text up to its first NUL: UTF-8 where it can be, else Windows' Western page."""
    return decode_whole(raw.partition(b"\0")[0]).strip()


def decode_whole(raw: bytes) -> str:
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")


def respelled(text: str) -> str:
    """Text whose bytes a library took for Latin-1, as `decode` would have read them."""
    return decode_whole(text.encode("latin-1")) if max(text, default="") <= "\xff" else text


def respelled_unit(unit: str) -> str:
    """Old programs write ² and ° in DOS's code page, which only a unit gives away."""
    unit = respelled(unit)
    in_dos = unit.encode("cp1252", "replace").decode("cp850")
    is_known = quantity(in_dos) is not None or in_dos in ("°C", "°F")
    return in_dos if is_known and not quantity(unit) else unit


def unquoted(text: str) -> str:
    return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] == '"' else text


def damaged(path: Path, cause: str) -> WheelforceError:
    return WheelforceError(f"{path.name} is damaged ({cause}); copy or export it again.")


def cut_short(path: Path, held: int, claimed: int, what: str = "samples") -> Finding:
    """The warning for a file that lacks its end. One that lacks half or more is refused."""
    account = f"{path.name} is cut short: it holds {max(held, 0):,} of the {claimed:,} {what}"
    if 2 * held <= claimed:
        raise WheelforceError(f"{account} that it claims; copy or export it again.")
    return Finding("cut short", f"{account} that it claims; copy it again to get the rest.")


@contextlib.contextmanager
def damage_first(findings: Sequence[Finding]) -> Iterator[None]:
    """A question or a refusal starts by saying that the file is cut short, the likelier cause."""
    try:
        yield
    except WheelforceError as error:
        cut = next((finding for finding in findings if finding.kind == "cut short"), None)
        if cut and "cut short" not in str(error):
            error.args = (f"{cut.message} As it is, {error}",)
        raise


def rate_of_step(path: Path, step: float, digits: int = 15) -> float:
    """The rate in Hz of a step in seconds that was stored with `digits` significant digits.

    A rounder rate that would have been stored alike is taken: 4.882813e-3 s means 204.8 Hz.
    """
    if not 1e-12 < step < 1e12:
        raise damaged(path, f"its time step is {step:g} s")
    slack = 0.51 * 10.0 ** (math.floor(math.log10(step)) + 1 - digits)
    for kept in range(1, min(digits, 8)):
        rate = float(f"{1 / step:.{kept}g}")
        if abs(1 / rate - step) <= slack:
            return rate
    return 1 / step


def float_type(stored: DTypeLike) -> np.dtype[Any]:
    """Single precision where it holds every value of the stored type, else double."""
    return np.dtype(np.float32 if np.can_cast(np.dtype(stored), np.float32) else np.float64)


def room_for(path: Path, lengths: Sequence[int], types: Sequence[DTypeLike]) -> list[Floats]:
    """An array for each channel, within the limits. They share one temporary file."""
    check_counts(path, len(lengths), sum(lengths))
    sizes = [n * np.dtype(kind).itemsize for n, kind in zip(lengths, types, strict=True)]
    check_room(path, sum(sizes), Path(tempfile.gettempdir()))
    words = [-(-size // 8) for size in sizes]
    store = allocate(sum(words))
    starts = np.cumsum([0, *words])
    return [
        store[start : start + count].view(kind)[:length]
        for start, count, kind, length in zip(starts, words, types, lengths, strict=False)
    ]


def read_numbers(file: BinaryIO, stored: DTypeLike, count: int) -> NDArray[Any]:
    """The next `count` numbers of the file, or as many as it has left."""
    size = np.dtype(stored).itemsize
    raw = file.read(count * size)
    return np.frombuffer(raw, stored, len(raw) // size)


def read_into(
    values: Floats, file: BinaryIO, stored: DTypeLike, scale: float = 1.0, offset: float = 0.0
) -> None:
    """Fill `values` from the file's position on, with stored number × scale + offset."""
    for start, stop in spans(len(values), BLOCK_BYTES // 8):
        block = read_numbers(file, stored, stop - start)
        values[start:stop] = (
            block if (scale, offset) == (1, 0) else block * np.float64(scale) + offset
        )
        release(values)


def copied(values: Floats, start: int, stop: int) -> Floats:
    """A block in memory. The pages that the system mapped around it are handed back at once,
    since over a thousand channels they add up to far more than the blocks."""
    block = np.array(values[start:stop])
    release(values)
    return block
