"""The MATLAB 5 to 7 file, read as a stream: SciPy holds a variable whole, and several times."""

import io
import math
import struct
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ...progress import Progress
from ...signals.arrays import release, spans
from ..parsing import BLOCK_BYTES, damaged, decode, decode_whole
from .variables import LONGEST_TEXT, Store, Unread, Variable, as_text, matrix_shape

HEADER_BYTES = 128
MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8"}
_TYPES |= {13: "u8", 17: "u2", 18: "u4"}
_CELL, _STRUCT, _TEXT, _SPARSE, _OPAQUE = 1, 2, 4, 5, 17
_NUMBERS = range(6, 16)
_COMPLEX = 0x800
_MOST_PACKING = 1100


class _Source:
    """The bytes of one top-level variable, inflated if need be."""

    def __init__(self, path: Path, file: BinaryIO, size: int, is_compressed: bool) -> None:
        self.path, self.file, self.left = path, file, size
        self.inflater = zlib.decompressobj() if is_compressed else None
        self.most = size * (_MOST_PACKING if is_compressed else 1)
        self.position = 0
        self.ready = io.BytesIO()

    def claim(self, size: int) -> None:
        if not 0 <= size <= self.most - self.position:
            raise damaged(self.path, "a variable claims more than it holds")

    def read(self, size: int) -> bytes:
        self.claim(size)
        self.position += size
        parts = [self.ready.read(size)]
        while size := size - len(parts[-1]):
            if not (more := self._more()):
                raise damaged(self.path, "a variable claims more than it holds")
            self.ready = io.BytesIO(more)
            parts.append(self.ready.read(size))
        return b"".join(parts)

    def skip_to(self, position: int) -> None:
        self.claim(position - self.position)
        for start, stop in spans(position - self.position, BLOCK_BYTES):
            self.read(stop - start)

    def finish(self) -> None:
        """The checksum of a compressed variable is at its very end."""
        while self.inflater and self._more():
            pass

    def _more(self) -> bytes:
        while True:
            raw = self.inflater.unconsumed_tail if self.inflater else b""
            if not raw:
                raw = self.file.read(min(self.left, 1 << 20))
                self.left -= len(raw)
            try:
                more = self.inflater.decompress(raw, 1 << 20) if self.inflater else raw
            except zlib.error as error:
                raise damaged(self.path, "a compressed variable is altered") from error
            if more or not raw or (self.inflater and self.inflater.eof):
                return more


class _Parser:
    def __init__(
        self, source: _Source, order: str, store: Store, report: Callable[[], None]
    ) -> None:
        self.source, self.order, self.store, self.report = source, order, store, report

    def tag(self) -> tuple[int, int, int]:
        """An element's type, its size, and where the next one starts."""
        (kind,) = struct.unpack(f"{self.order}I", self.source.read(4))
        if kind >> 16:  # Up to four bytes share their eight with the tag.
            return kind & 0xFFFF, min(kind >> 16, 4), self.source.position + 4
        (size,) = struct.unpack(f"{self.order}I", self.source.read(4))
        self.source.claim(size)
        return kind, size, min(self.source.position + size + -size % 8, self.source.most)

    def stored(self, kind: int) -> np.dtype[Any]:
        if kind not in _TYPES:
            raise damaged(self.source.path, f"it has numbers of the unknown type {kind}")
        return np.dtype(self.order + _TYPES[kind])

    def small(self) -> NDArray[Any]:
        """An element that is part of a description, or text as its code points."""
        kind, size, end = self.tag()
        raw = self.source.read(size) if size <= 4 * LONGEST_TEXT else b""
        self.source.skip_to(end)
        if kind == _UTF8:
            return np.frombuffer(decode_whole(raw).encode("utf-32-le"), "<u4")
        return np.frombuffer(raw, self.stored(kind), len(raw) // self.stored(kind).itemsize)

    def matrix(self, size: int, depth: int) -> tuple[str, Variable]:
        self.store.count_part(depth)
        if not size:
            return "", ""
        flags = self.small()
        if not len(flags):
            raise damaged(self.source.path, "a variable has no class")
        kind, is_complex = int(flags[0]) & 0xFF, int(flags[0]) & _COMPLEX
        dimensions = [1, 1] if kind == _OPAQUE else [int(length) for length in self.small()]
        name = decode(self.small().astype(np.uint8).tobytes())
        if min(dimensions, default=-1) < 0:
            raise damaged(self.source.path, "a variable has no size")
        count, shape = math.prod(dimensions), matrix_shape(dimensions)
        if not count:
            return name, ""
        if kind == _CELL:
            return name, [self.child(depth) for _ in range(count)]
        if kind == _STRUCT:
            return name, self.structs(count, depth)
        if kind == _TEXT:
            codes = self.small()
            return name, as_text(codes, dimensions[0] if len(codes) == count else 1)
        if kind in _NUMBERS and shape and not is_complex:
            return name, self.numbers(shape)
        return name, Unread.ARRAY if kind in _NUMBERS or kind == _SPARSE else Unread.OBJECT

    def child(self, depth: int) -> Variable:
        kind, size, end = self.tag()
        if kind != MATRIX:
            raise damaged(self.source.path, "a cell or a field holds no variable")
        _, variable = self.matrix(size, depth + 1)
        self.source.skip_to(end)
        return variable

    def structs(self, count: int, depth: int) -> Variable:
        width, text = int(self.small().sum()), self.small().tobytes()
        keys = [decode(text[i : i + width]) for i in range(0, len(text), max(width, 1))]
        structs: list[Variable] = [
            {key: self.child(depth) for key in keys} for _ in range(count if keys else 1)
        ]
        return structs if structs[1:] else structs[0]

    def numbers(self, shape: tuple[int, int]) -> Variable:
        kind, size, _ = self.tag()
        stored = self.stored(kind)
        if size != math.prod(shape) * stored.itemsize:
            raise damaged(self.source.path, "a variable's size and its numbers do not agree")
        table = self.store.take(shape, stored)
        values = table.reshape(-1)
        for start, stop in spans(len(values), BLOCK_BYTES // 8):
            raw = self.source.read((stop - start) * stored.itemsize)
            values[start:stop] = np.frombuffer(raw, stored)
            release(values)
            self.report()
        return table


def load(path: Path, progress: Progress) -> dict[str, Variable]:
    variables: dict[str, Variable] = {}
    size, store = path.stat().st_size, Store(path)
    with path.open("rb") as file:
        order = "<" if file.read(HEADER_BYTES).endswith(b"IM") else ">"

        def report() -> None:
            progress(file.tell() / size, f"Reading {path.name}")

        while file.tell() < size:
            kind, length = struct.unpack(f"{order}2I", file.read(8).ljust(8, b"\xff"))
            if (end := file.tell() + length) > size:
                # Names, units and the rate may be in what is lost, so nothing can be trusted.
                raise damaged(path, "it is cut short")
            parser = _Parser(_Source(path, file, length, kind == _COMPRESSED), order, store, report)
            if kind == _COMPRESSED:
                kind, length, _ = parser.tag()
            if kind == MATRIX:
                name, variable = parser.matrix(length, 0)
                parser.source.finish()
                # The variable without a name holds the insides of objects.
                variables |= {name: variable} if name else {}
            elif kind or length:
                raise damaged(path, "it holds something other than variables")
            file.seek(end)
    return variables
