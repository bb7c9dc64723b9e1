"""The one table of formats: how each is recognised, and which module reads or writes it."""

import re
import struct
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, cast

from ..errors import WheelforceError
from . import dac

HEAD_BYTES = 1 << 16

Test = Callable[[bytes, Path], bool]
"""Given a file's first bytes and its path: is it of this format?"""


@dataclass(frozen=True)
class Reader:
    """module.function: `(path, options, progress) -> Run`.

    suffixes: the usual ones; no file needs to have one.
    extra: the package that it needs from the "formats" extra.
    """

    name: str
    module: str
    suffixes: tuple[str, ...]
    recognises: Test
    function: str = "read"
    extra: str = ""


@dataclass(frozen=True)
class Writer:
    """module.function: `(run, path, progress) -> findings`. one_rate: all channels share it."""

    name: str
    suffix: str
    module: str
    one_rate: bool
    function: str = "write"
    extra: str = ""


def _starts(pattern: bytes) -> Test:
    return lambda head, path: re.match(pattern, head, re.DOTALL) is not None


def _zipped_names(head: bytes, path: Path) -> list[str]:
    if not head.startswith(b"PK\x03\x04"):
        return []
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, UnicodeDecodeError):
        return []


def _is_workbook(head: bytes, path: Path) -> bool:
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return path.suffix.lower() not in (".doc", ".ppt", ".msg", ".db")
    return b"opendocument.spreadsheet" in head[:100] or any(
        name.lower().startswith("xl/workbook.") for name in _zipped_names(head, path)
    )


def _is_dewesoft(head: bytes, path: Path) -> bool:
    zipped = head.startswith(b"PK") and path.suffix.lower() in (".dxz", ".d7z")
    return zipped or head.startswith(b"MULTI_STREAM_FILE")


def _is_catman(head: bytes, path: Path) -> bool:
    # Its version, 5006 and up, then where the samples start: text has no such bytes.
    return 5000 <= int.from_bytes(head[:2], "little") <= 5099 and b"\0" in head[2:8]


def _is_motec(head: bytes, path: Path) -> bool:
    """Its signature is only the number 64, so the first channel's place must make sense too."""
    marker, _, records, samples = struct.unpack_from("<4I", head.ljust(16))
    return bool(marker == 64 and 90 <= records < samples < 1 << 28)


def is_matlab_4(head: bytes, path: Path) -> bool:
    """It has no signature: a variable's type, rows, columns and complexity, then its name."""
    for order in "<>":
        kind, rows, columns, is_complex, length = struct.unpack_from(f"{order}5I", head.ljust(20))
        is_type = re.fullmatch(f"{int(order == '>')}0[0-5][01]", f"{kind:04}") and is_complex < 2
        if is_type and re.fullmatch(rb"[A-Za-z][ -~]*\0+", head[20 : 20 + length]):
            return bool(rows * columns < path.stat().st_size)
    return False


def _is_matlab(head: bytes, path: Path) -> bool:
    later = _starts(rb".{124}(\x00[\x01\x02]IM|[\x01\x02]\x00MI)")
    return later(head, path) or is_matlab_4(head, path)


def _is_text(head: bytes, path: Path) -> bool:
    from .text import looks_like_text

    # A zip or a tar that stores a table uncompressed is mostly text.
    is_packed = head.startswith(b"PK\x03\x04") or head[257:262] == b"ustar"
    return not is_packed and looks_like_text(head)


DAC = Reader("nCode DAC", "dac", (".dac",), lambda head, path: dac.byte_order(head) is not None)
TEXT = Reader("Text", "text", (".csv", ".tsv", ".txt", ".asc", ".lvm", ".dat"), _is_text)

READERS = (
    Reader(
        "RPC III",
        "rpc3.reader",
        (".rsp", ".rpc", ".tim", ".drv"),
        _starts(rb"(FORMAT|OFMRTA) *\0|FORMAT {26}(BINARY|ASCII)"),
    ),
    Reader("MDF", "mdf.reader", (".mf4", ".mdf"), _starts(rb"(MDF     |UnFinMF )\d")),
    Reader("TDMS", "tdms.reader", (".tdms",), _starts(rb"TDSm")),
    Reader("MATLAB", "matlab", (".mat",), _is_matlab),
    Reader(
        "UFF", "uff", (".uff", ".unv"), _starts(rb"(\xef\xbb\xbf)?\s*    -1 *\r?\n +\d{1,4}[bB]?\s")
    ),
    Reader("Parquet", "parquet", (".parquet",), _starts(rb"PAR1[^ -~]"), extra="pyarrow"),
    Reader("imc FAMOS", "native", (".raw",), _starts(rb"\|(CF|imc3),"), "read_imc", "imctermite3"),
    Reader(
        "Dewesoft",
        "native",
        (".dxd", ".d7d", ".dxz", ".d7z"),
        _is_dewesoft,
        "read_dewesoft",
        "dwdatareader",
    ),
    Reader("Excel", "excel", (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), _is_workbook),
    Reader("MoTeC", "motec", (".ld",), _is_motec),
    DAC,
    Reader("catman", "catman", (".bin",), _is_catman),
    TEXT,
)

WRITERS = {
    "csv": Writer("CSV", ".csv", "text.writer", one_rate=True),
    "rsp": Writer("RPC III", ".rsp", "rpc3.writer", one_rate=True),
    "rsp-float": Writer("RPC III, floating point", ".rsp", "rpc3.writer", True, "write_float"),
    "mf4": Writer("MDF 4", ".mf4", "mdf.writer", one_rate=False),
    "mat": Writer("MATLAB", ".mat", "matlab.writer", one_rate=False),
    "parquet": Writer("Parquet", ".parquet", "parquet", one_rate=True, extra="pyarrow"),
}

_WHEELS = {
    "imctermite3": " (the extra has it on x86 Windows and Linux with Python 3.11 to 3.13; "
    "elsewhere the first command builds it with a C++ compiler)"
}


def first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)


def recognise(head: bytes, path: Path) -> Reader | None:
    return next((reader for reader in READERS if reader.recognises(head, path)), None)


def load(entry: Reader | Writer, path: Path) -> Callable[..., Any]:
    """The format's function. Its libraries are heavy, and some come with an extra only."""
    # imctermite3 is imported as imctermite.
    if entry.extra and find_spec(entry.extra.removesuffix("3")) is None:
        raise WheelforceError(
            f'{path.name} needs the "formats" extra, which brings {entry.name}; run '
            f'`pip install {entry.extra}`, or `pip install ".[formats]"` in the Wheelforce folder'
            f"{_WHEELS.get(entry.extra, '')}."
        )
    module = import_module(f".{entry.module}", __package__)
    return cast(Callable[..., Any], getattr(module, entry.function))
