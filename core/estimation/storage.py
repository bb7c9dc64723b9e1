"""Records on disk: a zip of versioned JSON and `.npy` arrays. Nothing in it is ever run.

A record is a frozen dataclass. Its type hints say how to read it back, so a file can only ever
give the types that the reader asked for.
"""

import dataclasses
import io
import json
import math
import types
import typing
import zipfile
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from .. import __version__
from ..errors import WheelforceError
from ..files import whole_file

Record = TypeVar("Record")

MIGRATIONS: list[Callable[[dict[str, Any]], None]] = []
"""Each edits a file's JSON to the next format version, from 1. Adding one raises the version."""

_HEADER = "wheelforce.json"
_MOST_UNPACKED_BYTES = 4 << 30
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    NotImplementedError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
)


def format_version() -> int:
    return len(MIGRATIONS) + 1


def write_record(path: Path, kind: str, record: object) -> None:
    arrays: list[NDArray[Any]] = []
    header = {
        "kind": kind,
        "format_version": format_version(),
        "written_by": __version__,
        "content": _encode(record, arrays),
    }
    try:
        with whole_file(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
            # A bare ZipInfo has a fixed date, so equal records give equal files.
            archive.writestr(zipfile.ZipInfo(_HEADER), json.dumps(header, indent=1))
            for index, array in enumerate(arrays):
                with archive.open(zipfile.ZipInfo(f"arrays/{index}.npy"), "w") as entry:
                    npy.write_array(entry, array, version=(1, 0), allow_pickle=False)
    except OSError as error:
        raise WheelforceError(
            f"{path.name} cannot be written ({error.strerror}); "
            "free some space or choose another folder."
        ) from error


def read_record(path: Path, kind: str, record_type: type[Record]) -> Record:
    try:
        file = path.open("rb")
    except OSError as error:
        raise WheelforceError(
            f"{path.name} cannot be opened ({error.strerror}); check the path."
        ) from error
    try:
        with file, zipfile.ZipFile(file) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _MOST_UNPACKED_BYTES:
                raise ValueError("it claims more than any record holds")
            header = json.loads(archive.read(_HEADER))
            version = header["format_version"]
            if version > format_version():
                raise WheelforceError(
                    f"{path.name} has format version {version}, and this Wheelforce reads up to "
                    f"{format_version()}; update Wheelforce to open it."
                )
            if header["kind"] != kind or version < 1:
                raise ValueError("it is another kind of record")
            for step in MIGRATIONS[version - 1 :]:
                step(header)
            return typing.cast(Record, _decode(header["content"], record_type, archive))
    except WheelforceError:
        raise
    except _DAMAGE as error:
        raise damaged(path, kind) from error


def damaged(path: Path, kind: str) -> WheelforceError:
    return WheelforceError(
        f"{path.name} is damaged or is no Wheelforce {kind} file; use a copy of it or fit again."
    )


def _encode(value: object, arrays: list[NDArray[Any]]) -> object:
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return {"array": len(arrays) - 1}
    if dataclasses.is_dataclass(value):
        return {f.name: _encode(getattr(value, f.name), arrays) for f in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {key: _encode(item, arrays) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_encode(item, arrays) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _decode(value: Any, hint: Any, archive: zipfile.ZipFile) -> object:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        (other,) = (argument for argument in arguments if argument is not types.NoneType)
        return None if value is None else _decode(value, other, archive)
    if origin is np.ndarray:
        return _array(archive.read(f"arrays/{_checked(value['array'], int)}.npy"))
    if origin is Literal:
        return arguments[arguments.index(value)]
    if origin is tuple:
        items = _checked(value, list)
        hints = arguments[:1] * len(items) if arguments[-1] is Ellipsis else arguments
        return tuple(_decode(*pair, archive) for pair in zip(items, hints, strict=True))
    if origin in (Mapping, dict):
        return {k: _decode(v, arguments[1], archive) for k, v in _checked(value, dict).items()}
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        fields = typing.get_type_hints(hint)
        return hint(**{k: _decode(v, fields[k], archive) for k, v in _checked(value, dict).items()})
    return float(value) if hint is float and isinstance(value, int) else _checked(value, hint)


def _checked(value: object, expected: type[Record]) -> Record:
    if not isinstance(value, expected):
        raise TypeError(f"expected {expected.__name__}, found {type(value).__name__}")
    return value


def _array(data: bytes) -> NDArray[Any]:
    """Unlike `numpy.load`, this takes no memory for a shape that the bytes do not fill."""
    file = io.BytesIO(data)
    npy.read_magic(file)
    shape, by_column, dtype = npy.read_array_header_1_0(file)
    if dtype.kind not in "biufc" or math.prod(shape) * dtype.itemsize != len(data) - file.tell():
        raise ValueError("an array does not hold the numbers that it claims")
    values = np.frombuffer(data, dtype, offset=file.tell())
    return values.reshape(shape, order="F" if by_column else "C").copy(order="K")
