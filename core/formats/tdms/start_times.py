"""When each channel starts, and starts again: any segment of a file may state a new time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from nptdms.reader import TdmsReader

from ...signals.findings import Finding
from ..series import Series
from ..timebase.stated_starts import at_stated_starts, with_pauses

_KEYS = ("wf_start_time", "wf_start_offset")
_EPOCH = np.datetime64("2000-01-01")
_EPOCH_SINCE_1970 = 946_684_800

Stated = list[tuple[int, dict[str, Any]]]
"""Each time that a channel's start properties are set: its samples until then, and those."""


def read_history(file: BinaryIO) -> dict[str, Stated]:
    """By channel path. npTDMS keeps only a property's last value, so its reader is watched."""
    history: dict[str, Stated] = {}

    class Watched(TdmsReader):  # type: ignore[misc]
        def _read_segment_metadata(self, *arguments: Any) -> Any:
            segment, properties = super()._read_segment_metadata(*arguments)
            for path, pairs in (properties or {}).items():
                if stated := {key: value for key, value in pairs if key in _KEYS}:
                    known, own = self.object_metadata.get(path), history.setdefault(path, [])
                    before = own[-1][1] if own else {}
                    own.append((known.num_values if known else 0, before | stated))
            return segment, properties

    file.seek(0)
    Watched(file).read_metadata()
    return history


def time_of_day(properties: Mapping[str, Any]) -> float | None:
    """In seconds since 2000, which keeps a microsecond."""
    stamp = properties.get("wf_start_time")
    if hasattr(stamp, "as_datetime64"):
        stamp = stamp.as_datetime64()  # type: ignore[union-attr]
    if not isinstance(stamp, np.datetime64) or not stamp >= np.datetime64("1971"):
        return None
    return float((stamp - _EPOCH) / np.timedelta64(1, "s"))


def start_offset(properties: Mapping[str, Any]) -> float:
    """In the unit of the waveform's axis."""
    offset = properties.get("wf_start_offset", 0.0)
    return offset if isinstance(offset, int | float) and abs(offset) < 1e12 else 0.0


def at_start_times(
    path: Path, series: Sequence[Series], stated: Sequence[Stated], seconds: Sequence[float]
) -> tuple[list[Series], list[Finding], float | None]:
    """The series in their places, and when the first starts, in seconds since 1970.

    seconds: in the unit of each one's axis.
    """
    instants, marks, offset = [], [], []
    for one, own, unit in zip(series, stated, seconds, strict=True):
        dated = [pair for pair in own if time_of_day(pair[1]) is not None] or own
        times = {n: (time_of_day(p) or 0.0) + start_offset(p) * unit for n, p in dated}
        first = dict(dated)[dated[0][0]]
        marks.append(tuple(times.items()))
        instants.append(time_of_day(first))
        offset.append(replace(one, start=start_offset(first) * unit if one.rate else 0.0))
    known = [instant for instant in instants if instant is not None]
    started = _EPOCH_SINCE_1970 + min(known) if known else None
    if any(one.is_clock for one in series):
        return offset, [], started
    placed, findings = at_stated_starts(path, offset, _in_step(series, instants))
    return with_pauses(placed, marks), findings, started


def _in_step(series: Sequence[Series], instants: Sequence[float | None]) -> list[float | None]:
    """Channels of one rate whose stamps are less than half a sample apart share their samples."""
    firsts: dict[float | None, list[float]] = {}
    result: list[float | None] = []
    for one, instant in zip(series, instants, strict=True):
        if instant is not None and one.rate:
            seen = firsts.setdefault(one.rate, [])
            alike = [other for other in seen if abs(other - instant) * one.rate < 0.5]
            seen += [] if alike else [instant]
            instant = alike[0] if alike else instant
        result.append(instant)
    return result
