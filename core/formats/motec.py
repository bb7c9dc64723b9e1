"""MoTeC .ld logs: a header, a chain of channel records, and each channel's samples in a row."""

import contextlib
import struct
from dataclasses import replace
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from ..progress import Progress
from ..signals.arrays import release, spans
from ..signals.findings import Finding
from ..signals.run import Run
from .limits import check_counts
from .options import ReadOptions
from .parsing import cut_short, damaged, decode, read_into, room_for
from .series import Series, assemble, left_out, quoted

_HEADER = struct.Struct("<8xI74xI")
_RECORD = struct.Struct("<4x3I2x3H4h32s8x12s")
_INTEGER, _FLOATING = 3, 7
_STORED = {
    (_INTEGER, 2): "<i2",
    (_INTEGER, 4): "<i4",
    (_FLOATING, 2): "<f2",
    (_FLOATING, 4): "<f4",
}
_DATE_AT = 94
_MOST_PLACES = 30


class _Record(NamedTuple):
    """following, position: where the next record lies, and this one's samples. width: in bytes."""

    following: int
    position: int
    samples: int
    kind: int
    width: int
    rate: int
    shift: int
    multiplier: int
    divisor: int
    places: int
    name: str
    unit: str

    @property
    def is_known(self) -> bool:
        return (self.kind, self.width) in _STORED

    @property
    def is_sound(self) -> bool:
        is_timed = self.rate > 0 or self.samples < 2
        return (
            is_timed
            and 0 not in (self.multiplier, self.divisor)
            and abs(self.places) < _MOST_PLACES
        )


def read(path: Path, options: ReadOptions, progress: Progress) -> Run:
    size = path.stat().st_size
    with path.open("rb") as file:
        records, findings = _read_records(path, file)
        kept = [record for record in records if record.is_known and record.is_sound]
        _check_apart(path, kept)
        held = [min(max(size - r.position, 0) // r.width, r.samples) for r in kept]
        if sum(held) < (claimed := sum(record.samples for record in kept)):
            findings.append(cut_short(path, sum(held), claimed))
        rooms = room_for(path, [record.samples for record in kept], [np.float64] * len(kept))
        series: list[Series] = []
        for record, values, present in zip(kept, rooms, held, strict=True):
            progress(len(series) / len(kept), f"Reading {path.name}")
            file.seek(record.position)
            scale = record.multiplier / record.divisor / 10.0**record.places
            stored = _STORED[record.kind, record.width]
            read_into(values[:present], file, stored, scale, record.shift)
            for start, stop in spans(record.samples - present):
                values[present + start : present + stop] = np.nan
                release(values)
            series.append(Series(record.name, record.unit, values, float(record.rate) or None))
        started = _started(file)
    return replace(assemble(path, series, [*findings, *_doubts(path, records)]), started=started)


def _started(file: BinaryIO) -> float | None:
    """By the logger's clock, in seconds since 1970."""
    file.seek(_DATE_AT)
    day, time = decode(file.read(32)[:16]), decode(file.read(16))
    for form in ("%d/%m/%Y %H:%M:%S", "%d/%m/%y %H:%M:%S"):
        with contextlib.suppress(ValueError):
            return datetime.strptime(f"{day} {time}", form).replace(tzinfo=UTC).timestamp()
    return None


def _read_records(path: Path, file: BinaryIO) -> tuple[list[_Record], list[Finding]]:
    header = file.read(_HEADER.size)
    if len(header) < _HEADER.size:
        raise damaged(path, "its header is cut short")
    position, claimed = _HEADER.unpack(header)
    records: dict[int, _Record] = {}
    while position:
        if position in records:
            raise damaged(path, "its list of channels runs in a circle")
        check_counts(path, len(records) + 1)
        file.seek(position)
        raw = file.read(_RECORD.size)
        if len(raw) < _RECORD.size:
            raise damaged(path, "its list of channels is cut short or altered")
        *numbers, name, unit = _RECORD.unpack(raw)
        records[position] = _Record._make([*numbers, decode(name), decode(unit)])
        position = records[position].following
    findings = (
        [cut_short(path, len(records), claimed, "channels")] if len(records) < claimed else []
    )
    return list(records.values()), findings


def _check_apart(path: Path, records: list[_Record]) -> None:
    """A wrong position or count would pass one channel's samples off as another's."""
    filled = sorted((r for r in records if r.samples), key=lambda record: record.position)
    for first, second in pairwise(filled):
        if first.position + first.samples * first.width > second.position:
            raise damaged(path, f'the samples of "{first.name}" and "{second.name}" overlap')


def _doubts(path: Path, records: list[_Record]) -> list[Finding]:
    """The format is unpublished: what no file has borne out is said, not passed over."""
    known = [record for record in records if record.is_known]
    unknown = [record.name for record in records if not record.is_known]
    unsound = [record.name for record in known if not record.is_sound]
    findings = [
        *left_out(path, unknown, "the kind of sample is unknown; export it from i2", matters=True),
        *left_out(path, unsound, "the rate or the scale is damaged", matters=True),
    ]
    unproven = {
        "floating-point samples": [r.name for r in known if r.is_sound and r.kind == _FLOATING],
        "a shift together with a multiplier": [
            r.name for r in known if r.is_sound and r.shift and r.multiplier != 1
        ],
    }
    for what, names in unproven.items():
        if names:
            message = (
                f"{path.name} stores {quoted(names)} with {what}, for which MoTeC's scaling is "
                "not confirmed; compare a value with what i2 shows."
            )
            findings.append(Finding("scaling", message, channel=None if names[1:] else names[0]))
    return findings
