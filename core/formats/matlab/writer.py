"""Writing MATLAB 5: a column vector for each channel, and `channels`, which describes them."""

import re
import struct
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

import numpy as np
from scipy.io import savemat

from ...errors import WheelforceError
from ...progress import Progress
from ...signals.arrays import Floats, spans
from ...signals.findings import Finding
from ...signals.run import Run
from ..names import distinct
from ..parsing import copied
from .level5 import MATRIX

_LONGEST = (2**31 - 256) // 8
_KEYWORDS = "break case catch classdef continue else elseif end for function global if otherwise"
_KEYWORDS += " parfor persistent return spmd switch try while"
_INT8, _INT32, _UINT32, _DOUBLE, _DOUBLE_CLASS = 1, 5, 6, 9, 6


def write(run: Run, path: Path, progress: Progress) -> list[Finding]:
    """`time` and `rate` are those of the first channel, and of all that are sampled like it."""
    first = run.channels[0]
    if max(len(channel.values) for channel in run.channels) > _LONGEST:
        raise WheelforceError(
            f"{run.label} has over {_LONGEST:,} samples in a channel, more than a MATLAB 5 file "
            "holds; export it as MDF 4."
        )
    taken = {"time", "rate", "channels", *_KEYWORDS.split()}
    variables = [distinct(_identifier(channel.name), taken) for channel in run.channels]
    fields = [(field, object) for field in ("name", "unit", "variable", "rate_hz", "start_s")]
    rows = [
        (c.name, c.unit, variable, float(c.rate), float(run.origin + c.start))
        for c, variable in zip(run.channels, variables, strict=True)
    ]
    with path.open("wb") as file:
        savemat(file, {"rate": float(first.rate), "channels": np.array(rows, fields)})
        begin = run.origin + first.start
        stamps = (begin + np.arange(*span) / first.rate for span in spans(len(first.values)))
        _write_vector(file, "time", len(first.values), stamps)
        for done, (channel, variable) in enumerate(zip(run.channels, variables, strict=True)):
            progress(done / len(variables), "Writing MATLAB")
            blocks = (copied(channel.values, *span) for span in spans(len(channel.values)))
            _write_vector(file, variable, len(channel.values), blocks)
    return []


def _identifier(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    words = re.sub(r"\W+", "_", plain).strip("_")
    return (words if words[:1].isalpha() else f"ch_{words}".rstrip("_"))[:56]


def _write_vector(file: BinaryIO, name: str, length: int, blocks: Iterable[Floats]) -> None:
    """In blocks, where SciPy would hold the whole vector in memory. Its byte order is native."""
    description = (
        struct.pack("=4I", _UINT32, 8, _DOUBLE_CLASS, 0)
        + struct.pack("=4I", _INT32, 8, length, 1)
        + struct.pack("=2I", _INT8, len(name))
        + name.encode().ljust(len(name) + -len(name) % 8, b"\0")
        + struct.pack("=2I", _DOUBLE, 8 * length)
    )
    file.write(struct.pack("=2I", MATRIX, len(description) + 8 * length) + description)
    file.writelines(np.ascontiguousarray(block, np.float64).data for block in blocks)
