"""Records on disk: a zip of versioned JSON and `.npy` arrays. Nothing in it is ever run."""

import io
import itertools
import json
import math
import tokenize
import zipfile
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ...errors import WheelforceError
from ...files import whole_file
from ...version import __version__
from .schema import Arrays, Kind, Mismatch

_HEADER = "wheelforce.json"
_MOST_UNPACKED_BYTES = 4 << 30
# What zipfile, json and NumPy raise on bytes that are not what they should be.
_UNREADABLE = (
    zipfile.BadZipFile,
    zlib.error,
    tokenize.TokenError,
    EOFError,
    KeyError,
    NotImplementedError,
    OSError,
    RuntimeError,
    ValueError,
)


@dataclass(frozen=True)
class Format:
    """noun: what the file holds. layout: of its content, in the newest version.

    migrations: each edits the content's JSON to the next version, from 1.
    """

    noun: str
    layout: Kind
    migrations: Sequence[Callable[[dict[str, Any]], None]] = ()

    @property
    def version(self) -> int:
        return len(self.migrations) + 1

    def write(self, path: Path, value: object) -> None:
        arrays: Arrays = []
        header = {
            "kind": self.noun,
            "format_version": self.version,
            "written_by": __version__,
            "content": self.layout.write(value, arrays),
        }
        try:
            with whole_file(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
                # A bare ZipInfo has a fixed date, so equal records give equal files.
                archive.writestr(zipfile.ZipInfo(_HEADER), json.dumps(header, indent=1))
                for index, array in enumerate(arrays):
                    with archive.open(zipfile.ZipInfo(_array_name(index)), "w") as entry:
                        npy.write_array(entry, array, version=(1, 0), allow_pickle=False)
        except OSError as error:
            raise WheelforceError(
                f"{path.name} cannot be written ({error.strerror}); "
                "free some space or choose another folder."
            ) from error

    def read(self, path: Path) -> Any:
        try:
            file = path.open("rb")
        except OSError as error:
            raise WheelforceError(
                f"{path.name} cannot be opened ({error.strerror}); check the path."
            ) from error
        try:
            with file:
                header, arrays = _unpacked(file)
            version, content = header.get("format_version"), header.get("content")
            if header.get("kind") != self.noun or type(version) is not int or version < 1:
                raise Mismatch("it is another kind of file")
            if version > self.version:
                raise WheelforceError(
                    f"{path.name} has format version {version}, and this Wheelforce reads up to "
                    f"{self.version}; update Wheelforce to open it."
                )
            if not isinstance(content, dict):
                raise Mismatch("it has no content")
            for step in self.migrations[version - 1 :]:
                step(content)
            return self.layout.read(content, arrays)
        except Mismatch as error:
            raise self.damaged(path) from error

    def damaged(self, path: Path) -> WheelforceError:
        return WheelforceError(
            f"{path.name} is damaged or is no Wheelforce {self.noun} file; "
            "use a copy of it or fit again."
        )


def _array_name(index: int) -> str:
    return f"arrays/{index}.npy"


def _unpacked(file: BinaryIO) -> tuple[dict[str, Any], Arrays]:
    try:
        with zipfile.ZipFile(file) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _MOST_UNPACKED_BYTES:
                raise Mismatch("it claims more than any record holds")
            header, held = json.loads(archive.read(_HEADER)), set(archive.namelist())
            names = itertools.takewhile(held.__contains__, map(_array_name, itertools.count()))
            arrays = [_array(archive.read(name)) for name in names]
    except _UNREADABLE as error:
        raise Mismatch("it is no zip of JSON and arrays") from error
    if not isinstance(header, dict):
        raise Mismatch("it has no header")
    return header, arrays


def _array(data: bytes) -> NDArray[Any]:
    """Unlike `numpy.load`, this takes no memory for a shape that the bytes do not fill."""
    file = io.BytesIO(data)
    npy.read_magic(file)
    shape, by_column, dtype = npy.read_array_header_1_0(file)
    if dtype.kind not in "biufc" or math.prod(shape) * dtype.itemsize != len(data) - file.tell():
        raise Mismatch("an array does not hold the numbers that it claims")
    values = np.frombuffer(data, dtype, offset=file.tell())
    return values.reshape(shape, order="F" if by_column else "C").copy(order="K")
