"""catman binary files, of version 4.5 and later: headers, then each channel's samples in a row."""

import re
import struct
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..errors import WheelforceError
from ..progress import Progress
from ..signals.arrays import Floats, release, spans
from ..signals.run import Run
from ..signals.units import factor
from .headings import time_heading
from .limits import check_counts
from .options import ReadOptions
from .parsing import cut_short, damaged, decode, rate_of_step, read_into, room_for
from .series import Series, left_out
from .timebase.stated_starts import at_stated_starts
from .timebase.time_channels import is_ramp, rises, with_clocks

_INVALID = -1e6
_NUMERIC = 0
_STORAGE_AT = 140
_STORED = {0: "<f8", 1: "<f4", 2: "<u2"}
_FULL_SCALE = 32767
_DAY_OF_1970 = 25569


@dataclass(frozen=True)
class _Header:
    """step: in seconds; 0 where the channel states none. size: the bytes of its samples.

    started: its first sample's time, in seconds since 1970.
    """

    name: str
    unit: str
    count: int
    step: float
    stored: np.dtype[Any] | None
    size: int
    started: float | None = None


class _Fields:
    """The fields of the headers, one after the other."""

    def __init__(self, path: Path, file: BinaryIO) -> None:
        self.path, self.file, self.size = path, file, path.stat().st_size

    def take(self, size: int) -> bytes:
        if not 0 <= size <= min(self.size - self.file.tell(), 1 << 24):
            raise damaged(self.path, "its headers are cut short or altered")
        return self.file.read(size)

    def number(self, code: str) -> int:
        return int(struct.unpack(f"<{code}", self.take(struct.calcsize(f"<{code}")))[0])

    def sized(self, code: str = "H") -> bytes:
        return self.take(self.number(code))


def read(path: Path, options: ReadOptions, progress: Progress) -> Run:
    with path.open("rb") as file:
        position, headers = _read_headers(_Fields(path, file))
        held, claimed = path.stat().st_size - position, sum(header.size for header in headers)
        findings = [cut_short(path, held, claimed, "bytes of samples")] if held < claimed else []
        numeric = [h for h in headers if h.stored is not None and h.count]
        types = [np.float32 if header.stored == "<f4" else np.float64 for header in numeric]
        rooms = iter(room_for(path, [header.count for header in numeric], types))
        series = []
        for done, header in enumerate(headers):
            progress(done / len(headers), f"Reading {path.name}")
            file.seek(position)
            if header.stored is not None and header.count:
                values = next(rooms)
                _read_samples(file, header, values, path.stat().st_size - position)
                rate = rate_of_step(path, header.step, digits=7) if header.step else None
                series.append(Series(header.name, header.unit, values, rate))
            position += header.size
    findings += left_out(path, [h.name for h in headers if h.stored is None], "only numbers are")
    empty = [h.name for h in headers if h.stored is not None and not h.count]
    findings += left_out(path, empty, "they hold no samples")
    series, late = at_stated_starts(path, series, [header.started for header in numeric])
    return with_clocks(path, _without_spare_clocks(path, series, numeric), options, findings + late)


def _read_headers(fields: _Fields) -> tuple[int, list[_Header]]:
    """Where the samples start, and each channel's header."""
    version, position = fields.number("h"), fields.number("I")
    if version < 5010:
        raise WheelforceError(
            f"{fields.path.name} is from a catman older than 4.5; save it again with a newer one."
        )
    for _ in range(33 if version >= 5011 else 1):  # The comment, then reserved texts.
        fields.sized()
    channels = fields.number("H")
    check_counts(fields.path, channels)
    fields.take(4 + 4 * channels + 4)  # The longest channel, header positions, reduction.
    headers = [_read_channel_header(fields, version) for _ in range(channels)]
    if position < fields.file.tell():
        raise damaged(fields.path, "its samples start inside its headers")
    return position, headers


def _read_channel_header(fields: _Fields, version: int) -> _Header:
    fields.number("h")
    count = fields.number("I")
    name, unit, _comment = (decode(fields.sized()) for _ in range(3))
    kind, width = fields.number("h"), fields.number("H")
    fields.take(8)  # The date.
    extended = fields.sized("i")
    fields.take(2)  # Linearisation and user scale, which the samples already include.
    fields.take(8 * fields.number("B") + 2)
    fields.sized()  # The formula of a computed channel.
    if version >= 5012:
        fields.sized("i")  # The sensor's description.
    if kind != _NUMERIC:
        return _Header(name, unit, count, 0.0, None, count * width)
    step = struct.unpack_from("<d", extended, 8)[0] / 1e3 if len(extended) >= 16 else 0.0
    day = struct.unpack_from("<d", extended)[0] if len(extended) >= 8 else 0.0
    started = (day - _DAY_OF_1970) * 86400 if _DAY_OF_1970 < day < 1e5 else None
    storage = extended[_STORAGE_AT] if len(extended) > _STORAGE_AT else 0
    stored = np.dtype(_STORED.get(storage, "<f8"))
    size = count * stored.itemsize + (16 if stored.kind == "u" and count else 0)
    return _Header(name, unit, count, step if 1e-9 < step < 1e6 else 0.0, stored, size, started)


def _read_samples(file: BinaryIO, header: _Header, values: Floats, held: int) -> None:
    """held: the bytes that the file has left. What it lacks, or marks as invalid, is NaN."""
    assert header.stored is not None
    low, step = 0.0, 1.0
    if header.stored.kind == "u":
        low, high = struct.unpack("<2d", file.read(16).ljust(16, b"\0"))
        step, held = (high - low) / _FULL_SCALE, held - 16
    present = min(max(held, 0) // header.stored.itemsize, header.count)
    read_into(values[:present], file, header.stored, step, low)
    for start, stop in spans(len(values)):
        block = values[start:stop]
        block[(block == _INVALID) | (np.arange(start, stop) >= present)] = np.nan
        release(values)


def _is_time(one: Series) -> bool:
    """For a channel in a unit of time: is it a clock, and not a period or a lap time?"""
    if time_heading(one.name, one.unit) is not None or is_ramp(one.values):
        return True
    has_the_word = re.search(r"\b(time|zeit)\b|hardwarezeit", one.name, re.IGNORECASE)
    return bool(has_the_word and (np.diff(one.values[:: len(one.values) // 1000 + 1]) >= 0).all())


def _without_spare_clocks(path: Path, series: list[Series], headers: list[_Header]) -> list[Series]:
    """Time channels say no more than the stated step, unless storing paused or was thinned out.

    Stored in 2 or 4 bytes they are much coarser than it, so they are used only in that case.
    """
    kept: list[Series] = []
    settled: set[int] = set()
    for one, header in zip(series, headers, strict=True):
        seconds = factor(one.unit, "s")
        if not (seconds and _is_time(one)):
            kept.append(one)
            continue
        span = (float(one.values[-1]) - float(one.values[0])) * seconds
        stated = header.step * (header.count - 1)
        slack = header.step / 2 + stated * (1e-4 if header.stored == "<u2" else 3e-7)
        if header.count not in settled and abs(span - stated) > slack and span:
            if not rises(one.values):
                raise damaged(path, f'"{one.name}" does not run as time does')
            kept.append(replace(one, is_clock=True))
        settled.add(header.count)
    rates = {len(one.values): one.rate for one in reversed(series) if one.rate}
    # Computed channels state no step of their own.
    return [replace(one, rate=one.rate or rates.get(len(one.values))) for one in kept]
