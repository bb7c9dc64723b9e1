"""The MATLAB 7.3 file, which is HDF5: a struct is a group, and a cell holds references."""

import math
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ...progress import Progress
from ...signals.arrays import release, spans
from ..limits import check_unpacked
from ..parsing import BLOCK_BYTES, damaged, decode
from .variables import LONGEST_TEXT, Store, Unread, Variable, as_text, matrix_shape

_NUMBERS = {"", "double", "single", "logical"}
_NUMBERS |= {f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)}


def load(path: Path, progress: Progress) -> dict[str, Variable]:
    with h5py.File(path, "r", locking=False) as file:
        return _Parser(file, Store(path), progress).fields(file, 0)


def check_whole(path: Path) -> None:
    """Before a library reads the objects: it follows any link, and takes what an array claims."""
    links: dict[str, Any] = {}
    with h5py.File(path, "r", locking=False) as file:
        file.visititems_links(links.__setitem__)
        own = [file[name] for name, link in links.items() if isinstance(link, h5py.HardLink)]
        arrays = [node for node in own if isinstance(node, h5py.Dataset)]
        if len(own) < len(links) or any(node.external or node.is_virtual for node in arrays):
            raise damaged(path, "it refers to other files")
        check_unpacked(path, sum(node.nbytes for node in arrays))


class _Parser:
    def __init__(self, file: Any, store: Store, progress: Progress) -> None:
        self.file, self.store, self.progress, self.done = file, store, progress, 0

    def fields(self, group: Any, depth: int) -> dict[str, Variable]:
        """In MATLAB's order where the file has it. Links to other files are not followed."""
        names = group.attrs.get("MATLAB_fields", ())
        if isinstance(names, h5py.Reference):  # Some 500 fields no longer fit into an attribute.
            names = self.file[names]
            check_unpacked(self.store.path, names.size * 100)
        listed = [decode(np.asarray(name).tobytes()) for name in names[:]]
        keys = [key for key in dict.fromkeys([*listed, *group]) if not key.startswith("#")]
        return {
            key: self.variable(group[key], depth + 1)
            for key in keys
            if isinstance(group.get(key, getlink=True), h5py.HardLink)
        }

    def variable(self, node: Any, depth: int) -> Variable:
        self.store.count_part(depth)
        kind = _class_of(node)
        if "MATLAB_sparse" in node.attrs:
            return Unread.ARRAY
        if isinstance(node, h5py.Group):
            return self.struct(node, depth) if kind in ("", "struct") else Unread.OBJECT
        if node.external or node.is_virtual:
            raise damaged(self.store.path, "it refers to other files")
        if node.attrs.get("MATLAB_empty", 0) or not node.size:
            return ""
        if node.dtype == h5py.ref_dtype:
            check_unpacked(self.store.path, node.size * 100)
            return [self.variable(self.file[link], depth + 1) for link in np.ravel(node[()])]
        if kind == "char":
            rows = node.shape[-1] if node.ndim == 2 else 1
            return as_text(np.ravel(node[()]), rows) if node.size <= LONGEST_TEXT else ""
        if kind not in _NUMBERS:
            return Unread.OBJECT
        shape = matrix_shape(node.shape[::-1])
        return self.numbers(node, shape) if shape and node.dtype.kind in "fiub" else Unread.ARRAY

    def struct(self, group: Any, depth: int) -> Variable:
        """In a struct array, each field is a list of references without a class."""
        fields = self.fields(group, depth)
        lists = {k: v for k, v in fields.items() if isinstance(v, list) and not _class_of(group[k])}
        if not lists or len(lists) < len(fields):
            return fields
        return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]

    def numbers(self, node: Any, shape: tuple[int, int]) -> Variable:
        table = self.store.take(shape, node.dtype)
        values, axis = table.reshape(node.shape), int(np.argmax(node.shape or (1,)))
        if not node.ndim:
            values[...] = node[()]
            return table
        # Whole chunks along the longest axis, so that none is inflated twice.
        chunk = node.chunks[axis] if node.chunks else 1
        across = math.prod(node.shape) // node.shape[axis]
        for start, stop in spans(
            node.shape[axis], max(BLOCK_BYTES // (8 * across * chunk), 1) * chunk
        ):
            part = (slice(None),) * axis + (slice(start, stop),)
            values[part] = node[part]
            release(values)
            self.done += node.id.get_storage_size() * (stop - start) // node.shape[axis]
            path = self.store.path
            self.progress(min(self.done / path.stat().st_size, 1.0), f"Reading {path.name}")
        return table


def _class_of(node: Any) -> str:
    kind = node.attrs.get("MATLAB_class", "")
    return decode(kind) if isinstance(kind, bytes) else str(kind)
