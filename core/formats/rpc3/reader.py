"""RPC III time histories: a header of 128-byte records, then groups of samples by channel."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ...errors import WheelforceError
from ...progress import Progress
from ...signals.arrays import Floats, release, spans
from ...signals.findings import Finding
from ...signals.run import Channel, Run
from ..limits import LIMITS, check_counts
from ..options import ReadOptions
from ..parsing import (
    BLOCK_BYTES,
    cut_short,
    damaged,
    decode,
    float_type,
    rate_of_step,
    read_numbers,
    room_for,
    unquoted,
)

KEY_BYTES, RECORD_BYTES, HEADER_BLOCK_BYTES = 32, 128, 512

_BYTE_ORDERS = {"BINARY": "<", "BINARY_IEEE_LITTLE_END": "<", "BINARY_IEEE_BIG_END": ">"}
_DATA_TYPES = {"SHORT_INTEGER": "i2", "FLOATING_POINT": "f4", "DOUBLE_PRECISION": "f8"}
_TIME_TYPES = {"DRIVE", "RESPONSE", "1", "2"}
_RECORDS_PER_CHANNEL = 32
_STEP_CONTEXT = 64


@dataclass(frozen=True)
class _Header:
    path: Path
    records: dict[str, str]
    swapped: bool

    def text(self, key: str, default: str = "") -> str:
        return self.records.get(key) or default

    def number(self, key: str, default: float | None = None) -> float:
        if not self.text(key):
            if default is None:
                raise damaged(self.path, f"its header has no {key}")
            return default
        try:
            # Fortran writes D for E, and some programs follow the locale's decimal comma.
            value = float(self.text(key).upper().replace("D", "E").replace(",", "."))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise damaged(self.path, f'{key} is "{self.text(key)}"')
        return value

    def count(self, key: str) -> int:
        value = self.number(key)
        if value < 1 or not value.is_integer():
            raise damaged(self.path, f"{key} is {value:g}")
        return int(value)


@dataclass(frozen=True)
class _Layout:
    """group: samples of one channel in a row. first, stop: the stored samples that are the run."""

    stored: np.dtype[Any]
    channels: int
    group: int
    first: int
    stop: int

    @property
    def size(self) -> int:
        return -(-self.stop // self.group) * self.group * self.channels * self.stored.itemsize


def read(path: Path, options: ReadOptions, progress: Progress) -> Run:
    with path.open("rb") as file:
        header = _read_header(path, file)
        _check_kind(header)
        rate = rate_of_step(path, header.number("DELTA_T"), digits=7)
        layout, findings = _lay_out(header, path.stat().st_size - file.tell())
        numbers = range(1, layout.channels + 1)
        is_integer = layout.stored.kind == "i"
        scales = [header.number(f"SCALE.CHAN_{n}") if is_integer else 1.0 for n in numbers]
        values = _read_samples(path, file, layout, scales, progress)
    channels = tuple(
        Channel(unquoted(header.text(f"DESC.CHAN_{n}")), _unit(header, n), rate, row)
        for n, row in zip(numbers, values, strict=True)
    )
    findings += _unapplied_keys(header, channels, is_integer)
    if "SAMPLES" not in header.records:
        findings += _zero_padding(path, values, header.count("PTS_PER_FRAME"), rate)
    return Run(path.stem, channels, findings=tuple(findings))


def _read_header(path: Path, file: BinaryIO) -> _Header:
    swapped = file.read(2) == b"OF"

    def first_records(count: int) -> _Header:
        file.seek(0)
        raw = read_numbers(file, "u2", count * RECORD_BYTES // 2)
        text = (raw.byteswap() if swapped else raw).tobytes()
        rows = (text[i : i + RECORD_BYTES] for i in range(0, len(text), RECORD_BYTES))
        records = {decode(row[:KEY_BYTES]).upper(): decode(row[KEY_BYTES:]) for row in rows}
        return _Header(path, records, swapped)

    size = path.stat().st_size
    if size < HEADER_BLOCK_BYTES or size <= (
        end := first_records(3).count("NUM_HEADER_BLOCKS") * HEADER_BLOCK_BYTES
    ):
        raise damaged(path, "it is cut short before its first sample")
    # Writers miscount NUM_PARAMS, and spare records are blank, so all are read.
    header = first_records(min(end // RECORD_BYTES, LIMITS.channels * _RECORDS_PER_CHANNEL))
    file.seek(end)
    return header


def _check_kind(header: _Header) -> None:
    for key, default, allowed in (
        ("FILE_TYPE", "TIME_HISTORY", {"TIME_HISTORY"}),
        ("TIME_TYPE", "RESPONSE", _TIME_TYPES),
        ("FORMAT", "BINARY", _BYTE_ORDERS),
        ("DATA_TYPE", "SHORT_INTEGER", _DATA_TYPES),
    ):
        if header.text(key, default).upper() not in allowed:
            raise WheelforceError(
                f"{header.path.name} is an RPC III file with {key} {header.text(key)}, which is "
                "not read; export a binary time history of responses or drives."
            )


def _lay_out(header: _Header, held: int) -> tuple[_Layout, list[Finding]]:
    """held: the bytes that follow the header."""
    path, findings = header.path, []
    stored = np.dtype(
        _BYTE_ORDERS[header.text("FORMAT", "BINARY").upper()]
        + _DATA_TYPES[header.text("DATA_TYPE", "SHORT_INTEGER").upper()]
    )
    frame = header.count("PTS_PER_FRAME")
    layout = _Layout(
        stored.newbyteorder() if header.swapped else stored,
        header.count("CHANNELS"),
        header.count("PTS_PER_GROUP"),
        0,
        header.count("FRAMES") * frame,
    )
    check_counts(path, layout.channels)
    if not header.text("DATA_TYPE") and held == 2 * layout.size:
        layout = replace(layout, stored=np.dtype("f4").newbyteorder(layout.stored.byteorder))
        message = f"{path.name} names no DATA_TYPE; by its size it was read as floating point."
        findings.append(Finding("header", message))
    longer = replace(layout, stop=layout.stop + frame)
    if header.number("HALF_FRAMES", 0):
        if held >= longer.size:
            layout = replace(layout, first=frame // 2, stop=layout.stop + frame // 2)
        done = "left out" if layout.first else "kept"
        message = f"{path.name} declares an empty half frame at each end; they were {done}."
        findings.append(Finding("header", message))
    if held >= (longer if layout.first else layout).size + HEADER_BLOCK_BYTES:
        message = (
            f"{path.name} holds {held - layout.size:,} bytes more than its header describes; "
            "they were not read, so check the run's length."
        )
        findings.append(Finding("header", message))
    is_short = held < layout.size
    if 1 <= (samples := int(header.number("SAMPLES", 0))) <= layout.stop - layout.first:
        layout = replace(layout, stop=layout.first + samples)
    if is_short:
        groups, rest = divmod(held // layout.stored.itemsize, layout.channels * layout.group)
        whole = groups * layout.group + max(rest - (layout.channels - 1) * layout.group, 0)
        if whole < layout.stop:
            findings.append(cut_short(path, whole - layout.first, layout.stop - layout.first))
            layout = replace(layout, stop=whole)
        else:
            message = f"{path.name} is cut short, but only the padding after its samples is lost."
            findings.append(Finding("cut short", message))
    return layout, findings


def _read_samples(
    path: Path, file: BinaryIO, layout: _Layout, scales: list[float], progress: Progress
) -> Floats:
    """(channels, samples), in each channel's unit."""
    length, group, width = layout.stop - layout.first, layout.group, layout.stored.itemsize
    (store,) = room_for(path, [layout.channels * length], [float_type(layout.stored)])
    values, origin = store.reshape(layout.channels, length), file.tell()
    groups_at_once = BLOCK_BYTES // (layout.channels * group * width)
    factors = np.array(scales)[:, None]

    def put(rows: slice, start: int, block: Floats) -> None:
        first, stop = max(start, layout.first), min(start + block.shape[1], layout.stop)
        if first < stop:
            target = values[rows, first - layout.first : stop - layout.first]
            np.multiply(block[:, first - start : stop - start], factors[rows], out=target)
            release(values)

    step = max(groups_at_once, 1) * group
    for start, stop in spans(layout.stop, step):
        progress(start / layout.stop, f"Reading {path.name}")
        if groups_at_once:
            block = np.zeros((-(-(stop - start) // group), layout.channels, group), layout.stored)
            file.readinto(block.data)  # type: ignore[attr-defined]
            put(slice(None), start, block.swapaxes(0, 1).reshape(layout.channels, -1))
            continue
        # Some writers make the whole run one group.
        for row in range(layout.channels):
            file.seek(origin + (start * layout.channels + row * group) * width)
            for first, last in spans(stop - start, BLOCK_BYTES // width):
                piece = read_numbers(file, layout.stored, last - first)
                put(slice(row, row + 1), start + first, piece[None])
    return values


def _unit(header: _Header, number: int) -> str:
    unit = unquoted(header.text(f"UNITS.CHAN_{number}"))
    return "" if unit.upper() == "UNKNOWN" else unit


def _unapplied_keys(
    header: _Header, channels: tuple[Channel, ...], is_integer: bool
) -> list[Finding]:
    """Keys on whose meaning programs disagree, where they would make a difference."""
    neutral = {"MULT": 1.0, "CONST": 0.0} | ({} if is_integer else {"SCALE": 1.0})
    keys = [
        f"{key}.CHAN_{n}"
        for n in range(1, len(channels) + 1)
        for key, value in neutral.items()
        if header.number(f"{key}.CHAN_{n}", value) != value
    ]
    if header.number("PARTITIONS", 1) > 1:
        keys.append("PARTITIONS")
    if not keys:
        return []
    more = f" and {len(keys) - 1} more such keys" if keys[1:] else ""
    message = (
        f"{header.path.name} has {keys[0]} = {header.text(keys[0])}{more}, which programs read "
        "differently; it was not applied, so check the values."
    )
    return [Finding("header", message)]


def _zero_padding(path: Path, values: Floats, frame: int, rate: float) -> list[Finding]:
    """The header has no true length, and the last frame is filled up.

    A held value does no harm, but zeros after a static load are a step, and a false load cycle.
    """
    tail = np.array(values[:, -2 * frame :])
    release(values)
    moving = np.flatnonzero(tail.any(axis=0))
    zeros = tail.shape[1] - 1 - int(moving[-1]) if len(moving) else 0
    before = tail[:, : tail.shape[1] - zeros][:, -_STEP_CONTEXT:]
    pace = np.abs(np.diff(before)).sum(axis=1) / before.shape[1]
    if zeros < 2 or not (np.abs(before[:, -1]) > 10 * pace).any():
        return []
    end = values.shape[1] / rate
    message = (
        f"{path.name} ends with a step to {zeros:,} zeros in every channel, which only fill its "
        f"last frame; trim it at {end - zeros / rate:.6g} s."
    )
    return [Finding("padding", message, "warning", None, end - zeros / rate, end)]
