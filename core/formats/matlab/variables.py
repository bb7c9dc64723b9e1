"""MATLAB's variables as both versions of its file load them."""

import math
from collections.abc import Mapping, Sequence
from enum import Enum
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ...signals.arrays import Floats
from ..limits import LIMITS, check_counts, check_unpacked
from ..parsing import damaged, float_type, room_for

DEEPEST = 16
"""Structs and cells within each other."""

LONGEST_TEXT = 1 << 20

_SHARED_BYTES = 256 << 20
_IN_MEMORY_BYTES = 32 << 20
_PARTS_PER_CHANNEL = 50


class Unread(Enum):
    OBJECT = "an object of a class that is not read"
    ARRAY = "complex, sparse, or with three dimensions or more"


Variable: TypeAlias = Floats | str | list["Variable"] | dict[str, "Variable"] | Unread
"""Numbers are (columns, rows). A list is a cell array, a struct array or rows of text."""

Struct: TypeAlias = Mapping[str, Variable]


class Store:
    """Room for one file's arrays, whose number and size show only as they are read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.parts = self.samples = self.size = 0
        self.spare: NDArray[np.uint8] = np.zeros(0, np.uint8)

    def count_part(self, depth: int) -> None:
        self.parts += 1
        if depth > DEEPEST or self.parts > _PARTS_PER_CHANNEL * LIMITS.channels:
            raise damaged(self.path, "its structs and cells have no end")

    def take(self, shape: tuple[int, int], stored: DTypeLike) -> Floats:
        kind, count = float_type(stored), math.prod(shape)
        size = -(-count * kind.itemsize // 8) * 8
        self.samples, self.size = self.samples + count, self.size + size
        check_counts(self.path, min(shape), self.samples)
        check_unpacked(self.path, self.samples)
        if self.size <= _IN_MEMORY_BYTES or size < 1024:
            return np.zeros(shape, kind)
        if size > len(self.spare):
            (room,) = room_for(self.path, [max(size, _SHARED_BYTES) // 8], [np.float64])
            self.spare = room.view(np.uint8)
        taken, self.spare = self.spare[:size], self.spare[size:]
        return taken.view(kind)[:count].reshape(shape)

    def numbers(self, array: NDArray[Any]) -> Variable:
        """Durations and dates are in seconds, dates from the midnight before the first."""
        if not array.size or not (shape := matrix_shape(array.shape)):
            return Unread.ARRAY if array.size else ""
        if array.dtype.kind == "M":
            array = array - np.nanmin(array).astype("datetime64[D]")
        if array.dtype.kind == "m":
            array = array.astype("timedelta64[ns]") / np.timedelta64(1, "s")
        if array.dtype.kind not in "fiub":
            return Unread.ARRAY
        table = self.take(shape, array.dtype)
        table[...] = array.T.reshape(shape)
        return table


def matrix_shape(dimensions: Sequence[int]) -> tuple[int, int] | None:
    """(columns, rows) of an array that has at most two dimensions longer than 1."""
    long = [length for length in dimensions if length != 1]
    if len(long) > 2:
        return None
    rows, columns = [*long, 1, 1][:2]
    return columns, rows


def as_text(codes: NDArray[Any], rows: int) -> str | list[Variable]:
    """codes: UTF-16 or code points, column by column."""
    table = codes.astype("<u4").reshape(-1, max(rows, 1)).T
    lines = [row.tobytes().decode("utf-32-le", "surrogatepass") for row in table]
    whole = [
        line.encode("utf-16", "surrogatepass").decode("utf-16", "replace").strip("\0 ")
        for line in lines
    ]
    return list(whole) if rows > 1 else whole[0]


def unread_names(variable: Variable, kind: Unread, name: str = "") -> list[str]:
    if not isinstance(variable, dict | list):
        return [name] if variable is kind else []
    parts = variable.items() if isinstance(variable, dict) else ((name, v) for v in variable)
    return list(dict.fromkeys(found for key, v in parts for found in unread_names(v, kind, key)))
