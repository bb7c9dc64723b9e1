"""nCode DAC: a 512-byte header, then one channel of float32 samples."""

import math
import struct
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import WheelforceError
from ..progress import Progress
from ..signals.run import Channel, Run
from .options import ReadOptions
from .parsing import cut_short, decode, read_into, room_for

_HEADER_BYTES = 512


@dataclass(frozen=True)
class Header:
    count: int
    rate: float
    start: float
    name: str
    unit: str
    axis_unit: str


def byte_order(head: bytes) -> str | None:
    """The order, "<" or ">", in which the count, rate and step make sense; None if in neither.

    The format has no signature.
    """
    if len(head) < _HEADER_BYTES:
        return None
    for order in "<>":
        count, rate, _, step = struct.unpack_from(f"{order}4f", head)
        (machine,) = struct.unpack_from(f"{order}H", head, 130)
        plausible = count >= 1 and count.is_integer() and 1e-6 < rate < 1e9 and machine < 256
        if plausible and (abs(rate * step - 1) < 1e-3 or (step == 0 and machine > 0)):
            return order
    return None


def parse_header(head: bytes) -> Header:
    order = byte_order(head)
    count, rate, start = struct.unpack_from(f"{order}3f", head)
    # float32 counts exactly to 2²⁴ only, so later versions repeat the count as an integer.
    (exact,) = struct.unpack_from(f"{order}i", head, 124)
    return Header(
        count=exact if math.isclose(exact, count, rel_tol=2e-7) else int(count),
        rate=float(str(np.float32(rate))),
        start=start if abs(start) < 1e9 else 0.0,
        name=decode(head[356:380]),
        unit=decode(head[432:448]),
        axis_unit=decode(head[448:464]),
    )


def read(path: Path, options: ReadOptions, progress: Progress) -> Run:
    with path.open("rb") as file:
        head = file.read(_HEADER_BYTES)
        header = parse_header(head)
        if header.axis_unit.lower().rstrip(".") in ("hz", "hertz"):
            raise WheelforceError(f"{path.name} holds a spectrum; export the time history instead.")
        count = min(header.count, (path.stat().st_size - _HEADER_BYTES) // 4)
        findings = (cut_short(path, count, header.count),) if count < header.count else ()
        (values,) = room_for(path, [count], [np.float32])
        progress(0.0, f"Reading {path.name}")
        read_into(values, file, f"{byte_order(head)}f4")
    channel = Channel(header.name or path.stem, header.unit, header.rate, values, header.start)
    return Run(path.stem, (channel,), findings=findings)
