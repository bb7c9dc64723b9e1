"""NI TDMS, through npTDMS: groups of channels, timed by waveform properties or a time channel."""

import io
import logging
import math
import re
import struct
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from nptdms import TdmsFile, types
from nptdms.log import log_manager
from nptdms.scaling import get_scaling
from numpy.typing import NDArray

from ...errors import WheelforceError
from ...progress import Progress
from ...signals.arrays import release
from ...signals.findings import Finding
from ...signals.run import Run
from ...signals.units import factor
from ..headings import bare_unit, split_heading
from ..limits import check_counts
from ..metadata import stated_rate, stated_unit
from ..options import ReadOptions
from ..parsing import (
    BLOCK_BYTES,
    cut_short,
    damaged,
    decode_whole,
    float_type,
    rate_of_step,
    room_for,
)
from ..series import Series, left_out, quoted, told_apart
from ..timebase.time_channels import with_clocks
from .start_times import at_start_times, read_history, time_of_day

# It logs to standard error what is reported here as a finding.
log_manager.set_level(logging.CRITICAL)
# LabVIEW writes text in Windows' code page, whose ² and ° the library would drop.
types.String._decode = staticmethod(decode_whole)

_LEAD_IN = 28
_SAMPLES, _INTERLEAVED, _BIG_ENDIAN, _DAQMX = 1 << 3, 1 << 5, 1 << 6, 1 << 7
_NEVER_CLOSED = 2**64 - 1
_SETTING = re.compile(r"wf_increment|unit_string|NI_Scale\[.*")
_SECOND = np.timedelta64(1, "s")


def read(path: Path, options: ReadOptions, progress: Progress) -> Run:
    # Given a name, npTDMS would trust the .tdms_index beside it, which may be out of date.
    with path.open("rb") as file:
        has_large_blocks, first_sample, findings = _walk_segments(path, file)
        file.seek(0)
        opening = (
            TdmsFile.read_metadata(io.BytesIO(file.read(first_sample))) if first_sample else None
        )
        file.seek(0)
        with TdmsFile.open(file) as tdms:
            listed = [channel for group in tdms.groups() for channel in group.channels()]
            check_counts(path, len(listed))
            empty = [channel.name for channel in listed if not len(channel)]
            listed = [channel for channel in listed if len(channel)]
            findings = findings or _short_last_chunk(path, tdms)
            if (claimed := sum(map(len, listed))) > 8 * path.stat().st_size:
                raise damaged(path, f"it claims {claimed:,} samples, more than it can hold")
            listed = _with_known_scales(path, tdms, listed, findings)
            channels = [c for c in listed if c.dtype.kind in "fiubM" and _axis_seconds(c)]
            series = _read_channels(path, tdms, channels, has_large_blocks, progress)
        history = read_history(file) if _restates_start(file, first_sample) else {}
    others = [channel.name for channel in listed if channel not in channels]
    findings += left_out(path, others, "only numbers over time are")
    findings += _changed_settings(path, opening, channels) if opening is not None else []
    findings += left_out(path, empty, "they hold no samples")
    stated = [history.get(c.path) or [(0, c.properties)] for c in channels]
    seconds = [_axis_seconds(channel) or 1.0 for channel in channels]
    series, late, started = at_start_times(path, series, stated, seconds)
    run = with_clocks(path, told_apart(series, "/"), options, findings + late)
    return replace(run, started=started or run.started)


def _walk_segments(path: Path, file: BinaryIO) -> tuple[bool, int, list[Finding]]:
    """Whether some segment is best read channel by channel, the byte at which the first samples
    start, and whether the last segment is whole."""
    size, position, first, has_large_blocks = path.stat().st_size, 0, 0, False
    while position < size:
        file.seek(position)
        lead_in = file.read(_LEAD_IN)
        if len(lead_in) < _LEAD_IN:
            return has_large_blocks, first, [cut_short(path, size, position + _LEAD_IN, "bytes")]
        contents, length, described = _sizes(lead_in)
        if lead_in[:4] != b"TDSm" or described > min(length, 1 << 30):
            raise damaged(path, f"it has no sound segment at byte {position:,}")
        if contents & _SAMPLES and not first:
            first = min(position + _LEAD_IN + described, size)
        is_by_channel = not contents & (_INTERLEAVED | _DAQMX)
        has_large_blocks |= is_by_channel and min(length, size - position) > 4 * BLOCK_BYTES
        if length == _NEVER_CLOSED:
            message = f"{path.name} was not closed by its logger, so it may be cut short."
            return has_large_blocks, first, [Finding("cut short", message)]
        position += _LEAD_IN + length
    findings = [cut_short(path, size, position, "bytes")] if position > size else []
    return has_large_blocks, first, findings


def _restates_start(file: BinaryIO, first_sample: int) -> bool:
    """Whether a segment after the first samples mentions a start. Most files are spared a look."""
    position = 0
    while file.seek(position) == position and len(lead_in := file.read(_LEAD_IN)) == _LEAD_IN:
        _, length, described = _sizes(lead_in)
        if position >= first_sample and b"wf_start_" in file.read(described):
            return True
        position = min(position + _LEAD_IN + length, 1 << 42)
    return False


def _sizes(lead_in: bytes) -> tuple[int, int, int]:
    """What a segment contains, its length and that of its description."""
    (contents,) = struct.unpack_from("<I", lead_in, 4)
    length, described = struct.unpack_from(">2Q" if contents & _BIG_ENDIAN else "<2Q", lead_in, 12)
    return contents, length, described


def _with_known_scales(
    path: Path, tdms: Any, channels: list[Any], findings: list[Finding]
) -> list[Any]:
    """For a scale that it does not know, npTDMS gives the raw numbers."""

    def is_raw(channel: Any) -> bool:
        owners = channel.properties, tdms[channel.group_name].properties, tdms.properties
        is_due = any(
            any(key.endswith("]_Scale_Type") for key in properties)
            and properties.get("NI_Scaling_Status") != "scaled"
            and properties.get("NI_Number_Of_Scales") != 0
            for properties in owners
        )
        return is_due and get_scaling(*owners) is None

    raw = [channel for channel in channels if is_raw(channel)]
    if raw and len(raw) == len(channels):
        raise WheelforceError(
            f"{path.name} holds raw numbers with an NI scale of unknown type; save scaled data."
        )
    reason = "their NI scale is of an unknown type"
    findings += left_out(path, [channel.name for channel in raw], reason, matters=True)
    return [channel for channel in channels if channel not in raw]


def _changed_settings(path: Path, opening: Any, channels: list[Any]) -> list[Finding]:
    """A recording that is added to a file overwrites the properties of those before it."""
    first = {c.path: c.properties for group in opening.groups() for c in group.channels()}

    def differs(key: str, before: object, after: object) -> bool:
        if isinstance(before, float) and isinstance(after, float):
            is_default = key == "wf_increment" and before == 1
            return not (is_default or math.isclose(before, after, rel_tol=1e-3))
        return bool(before) and before != after

    changed = [
        channel.name
        for channel in channels
        if any(
            _SETTING.fullmatch(key) and differs(key, before, channel.properties.get(key))
            for key, before in first.get(channel.path, {}).items()
        )
    ]
    message = (
        f"{path.name} changes the rate, unit or scale of {quoted(changed)} after its first "
        "samples, and the last setting is applied to all; save each recording on its own."
    )
    return [Finding("header", message)] if changed else []


def _short_last_chunk(path: Path, tdms: Any) -> list[Finding]:
    """npTDMS shares out what a segment holds where its channels claim more."""
    statuses = (tdms.file_status.channel_statuses or {}).values()
    lacking = sum(status.expected_length - status.read_length for status in statuses)
    held = sum(len(channel) for group in tdms.groups() for channel in group.channels())
    return [cut_short(path, held, held + lacking)] if lacking > 0 else []


def _axis_seconds(channel: Any) -> float | None:
    """Seconds in the unit of its waveform's axis; None for a spectrum."""
    name, unit = (str(channel.properties.get(key, "")) for key in ("wf_xname", "wf_xunit_string"))
    return factor(unit.strip() or ("Hz" if name.casefold().startswith("freq") else "s"), "s")


def _blocks(tdms: Any, channels: list[Any], by_channel: bool) -> Iterator[tuple[int, NDArray[Any]]]:
    """The index of a channel and its next samples."""
    if by_channel:
        for index, channel in enumerate(channels):
            yield from ((index, chunk[:]) for chunk in channel.data_chunks())
        return
    for chunk in tdms.data_chunks():
        for index, channel in enumerate(channels):
            if len(part := chunk[channel.group_name][channel.name]):
                yield index, part[:]


def _read_channels(
    path: Path, tdms: Any, channels: list[Any], by_channel: bool, progress: Progress
) -> list[Series]:
    lengths = [len(channel) for channel in channels]
    kinds = [np.float64 if c.dtype.kind == "M" else float_type(c.dtype) for c in channels]
    rooms, filled, total = room_for(path, lengths, kinds), [0] * len(channels), sum(lengths)
    first_stamp, done, released = None, 0, 0
    for index, block in _blocks(tdms, channels, by_channel):
        if block.dtype.kind == "M" and len(block):
            first_stamp = block[0] if first_stamp is None else first_stamp
            block = (block - first_stamp) / _SECOND
        block = block[: lengths[index] - filled[index]]
        rooms[index][filled[index] : filled[index] + len(block)] = block
        filled[index] += len(block)
        if (done := done + len(block)) - released > BLOCK_BYTES // 8:
            progress(done / total, f"Reading {path.name}")
            release(rooms[index])
            released = done
    series = []
    for channel, values, count in zip(channels, rooms, filled, strict=True):
        is_clock, unit = channel.dtype.kind == "M", stated_unit(channel.properties)
        name, unit = (channel.name, bare_unit(unit)) if unit else split_heading(channel.name)
        inherited = tdms[channel.group_name].properties, tdms.properties
        rate = _rate(path, channel, inherited)
        unit = "s" if is_clock else unit
        group = (channel.group_name,)
        series.append(Series(name, unit, values[:count], rate, 0.0, None, group, is_clock))
    return series


def _rate(path: Path, channel: Any, inherited: tuple[Mapping[str, Any], ...]) -> float | None:
    properties, seconds = channel.properties, _axis_seconds(channel) or 1.0
    step = properties.get("wf_increment")
    # LabVIEW gives plain numbers a step of 1 and no time of day.
    is_plain = time_of_day(properties) is None and "wf_xunit_string" not in properties
    if isinstance(step, int | float) and step > 0 and not (step == 1 and is_plain):
        return rate_of_step(path, step * seconds, digits=7)
    return next(filter(None, map(stated_rate, (properties, *inherited))), None)
