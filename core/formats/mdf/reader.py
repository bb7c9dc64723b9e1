"""ASAM MDF 3 and 4, through asammdf: each group of channels has a master, usually time."""

import contextlib
import html
import logging
import re
import shutil
import stat
import tempfile
import traceback
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from asammdf import MDF
from asammdf.blocks import mdf_v3, mdf_v4, utils, v4_blocks
from numpy.typing import NDArray

from ...errors import AmbiguousFile, WheelforceError
from ...progress import Progress
from ...signals.arrays import Floats, release, spans
from ...signals.findings import Finding
from ...signals.run import Run
from ...signals.units import factor
from ..headings import time_heading
from ..limits import check_room, check_unpacked
from ..options import TIME_UNITS, ReadOptions
from ..parsing import BLOCK_BYTES, cut_short, damage_first, float_type, room_for
from ..series import Series, assemble, left_out
from ..timebase.time_channels import scale_in_place, with_clocks
from .conversions import UnknownFormula, physical
from .links import check_links

__all__ = ["MDF", "read"]

_WESTERN, _NOT_WESTERN = {"encoding": "cp1252"}, re.compile(rb"[\x80-\xff]{4}")

# It logs and prints what it also raises, and its speed; standard output is for results.
logging.getLogger("asammdf").setLevel(logging.CRITICAL)
for _module in (mdf_v3, mdf_v4, utils, v4_blocks):
    vars(_module)["print"] = lambda *text, **how: None
# For text that is not UTF-8 it guesses a code page, which fails on anything as short as "m/s²".
_guess = vars(utils)["detect"]
vars(utils)["detect"] = lambda raw: _guess(raw) if _NOT_WESTERN.search(raw) else _WESTERN

_VARIABLE_LENGTH, _SYNCHRONISATION, _VIRTUAL = 1, 4, 6
_OTHER_MASTERS = {2: "angle", 3: "distance"}
_INDEX_MASTER = 4
_ALL_INVALID, _PLAIN_BUS_EVENTS = 0b1, 0b100
_LAST_NUMBER_TYPE_4, _TEXT_TYPES_3 = 5, (7, 8)
_SLOWEST_STEP, _FASTEST_NANOSECOND_STEP = 900.0, 1e5


@dataclass(frozen=True)
class _Group:
    """channels: index → the type that holds its values. master: None where it is not time."""

    index: int
    count: int
    record_bytes: int
    channels: dict[int, np.dtype[Any]]
    master: int | None


def read(path: Path, options: ReadOptions, progress: Progress) -> Run:
    findings: list[Finding] = []
    with path.open("rb") as file:
        check_links(path, file)
        file.seek(0)
        identification = file.read(64)
        if identification[8:12] >= b"4.10" and any(identification[60:62]):
            message = f"{path.name} was not closed by its logger, so it may be cut short."
            findings.append(Finding("cut short", message, "note"))
        file.seek(0)
        # Given a name, asammdf maps the whole file; but only so does it mend an unclosed one.
        with _mended(path) if findings else _open(file) as mdf:
            groups = list(_find_groups(path, mdf, findings))
            series = _read_groups(path, mdf, groups, progress)
            opened = getattr(mdf.header, "abs_time", 0) / 1e9  # MDF 2 has none.
    with damage_first(findings):
        findings += _mend_time_unit(path, series, options)
    if all(one.time is not None for one in series):
        # A second clock, such as the time of day, is worth having, but after the signals.
        series.sort(key=lambda one: time_heading(one.name, one.unit) is not None)
        run = assemble(path, series, findings)
    else:
        run = with_clocks(path, series, options, findings)
    return replace(run, started=opened + (run.started or 0.0)) if opened else run


@contextlib.contextmanager
def _mended(path: Path) -> Iterator[Any]:
    """asammdf writes to a copy that has the original's permissions, and may leave it behind."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        state = path.stat()
        is_writable = bool(state.st_mode & stat.S_IWUSR)
        check_room(path, state.st_size * (1 if is_writable else 2), Path(folder))
        source = path if is_writable else shutil.copyfile(path, Path(folder, path.name))
        with _open(source, folder) as mdf:
            yield mdf


def _open(source: Path | BinaryIO, scratch: str | None = None) -> Any:
    how: Any = {"process_bus_logging": False, "use_display_names": False}
    try:
        return MDF(source, temporary_folder=scratch, **how)  # type: ignore[arg-type]
    except Exception as error:
        # Left to itself, the half-made object prints a traceback when it is collected.
        for frame, _ in traceback.walk_tb(error.__traceback__):
            if type(half_made := frame.f_locals.get("self")).__name__ in ("MDF2", "MDF3", "MDF4"):
                with contextlib.suppress(AttributeError):
                    half_made.close()  # type: ignore[union-attr]
        raise


def _find_groups(path: Path, mdf: Any, findings: list[Finding]) -> Iterator[_Group]:
    not_numbers: list[str] = []
    not_over_time: list[str] = []
    not_scaled: list[str] = []
    empty: list[str] = []
    unpacked = found = 0
    for index, group in enumerate(mdf.groups):
        layout = group.channel_group
        record_bytes = layout.samples_byte_nr + getattr(layout, "invalidation_bytes_nr", 0)
        if not (group.channels and layout.cycles_nr and record_bytes):
            if not _holds_bus_frames(mdf, group):
                master = mdf.masters_db.get(index)
                empty += [c.name for i, c in enumerate(group.channels) if i != master]
            continue
        held = sum(block.original_size for block in group.data_blocks)
        if mdf.version < "4" and group.data_location == 0:
            held = min(held, path.stat().st_size - group.data_group.data_block_addr)
        check_unpacked(path, unpacked := unpacked + held)
        count = min(layout.cycles_nr, held // record_bytes)
        if count < layout.cycles_nr:
            findings.append(
                cut_short(path, count, layout.cycles_nr, f"records of group {index + 1}")
            )
        leader = mdf.virtual_groups_map[index]
        master = mdf.masters_db.get(leader)
        kind = 0 if master is None else getattr(mdf.groups[leader].channels[master], "sync_type", 1)
        own = [i for i in range(len(group.channels)) if (index, i) != (leader, master)]
        if kind in _OTHER_MASTERS:
            not_over_time += [group.channels[i].name for i in own]
            continue
        unknown = [i for i in own if _has_unknown_formula(group.channels[i])]
        not_scaled += [group.channels[i].name for i in unknown]
        own = [i for i in own if i not in unknown]
        plain = [i for i in own if _is_plain(mdf, group, i)]
        first = zip(plain, _window(mdf, index, plain, 0, 1)[1], strict=True) if plain else ()
        channels = {
            i: float_type(np.float64 if group.channels[i].conversion else values.dtype)
            for i, (values, _) in first
            if values.ndim == 1 and values.dtype.kind in "fiub"
        }
        not_numbers += [group.channels[i].name for i in own if i not in channels]
        if channels:
            found += 1
            master = None if kind == _INDEX_MASTER else master
            yield _Group(index, count, record_bytes, channels, master)
    if not_over_time and not found:
        raise WheelforceError(
            f"{path.name} is sampled over angle or distance, not time; export it on a time base."
        )
    if not_scaled and not found:
        raise WheelforceError(
            f"{path.name} scales its channels by formulas that are not plain arithmetic; "
            "export their physical values."
        )
    if not found and any(_holds_bus_frames(mdf, group) for group in mdf.groups):
        raise WheelforceError(
            f"{path.name} holds undecoded bus messages only; decode them with the bus's "
            "database, as asammdf or CANape does, and export the signals."
        )
    findings += left_out(path, empty, "they hold no samples")
    findings += left_out(path, not_numbers, "only plain numbers are")
    findings += left_out(
        path, not_scaled, "the formula that scales them is not plain arithmetic", matters=True
    )
    findings += left_out(
        path, not_over_time, "they are sampled over angle or distance", matters=True
    )


def _has_unknown_formula(channel: Any) -> bool:
    try:
        if channel.conversion:
            physical(channel.conversion, np.ones(1))
    except UnknownFormula:
        return True
    return False


def _is_plain(mdf: Any, group: Any, index: int) -> bool:
    """Not text, bytes, an array, a structure or a bus frame's part."""
    channel = group.channels[index]
    if group.channel_dependencies[index]:
        return False
    if mdf.version < "4":
        return channel.data_type not in _TEXT_TYPES_3
    is_number = channel.data_type <= _LAST_NUMBER_TYPE_4
    has_values = channel.channel_type not in (_VARIABLE_LENGTH, _SYNCHRONISATION)
    return is_number and has_values and not _holds_bus_frames(mdf, group)


def _holds_bus_frames(mdf: Any, group: Any) -> bool:
    return bool(mdf.version >= "4" and group.channel_group.flags & _PLAIN_BUS_EVENTS)


def _window(
    mdf: Any, group: int, indexes: list[int], start: int, stop: int
) -> tuple[Floats, Iterator[tuple[NDArray[Any], NDArray[np.bool] | None]]]:
    """Those records' stamps, and each channel's physical values and invalid places."""
    # On a mapped file, `select` itself would read all records for each window.
    signals = getattr(mdf, "_select_fallback", mdf.select)(
        [(None, group, index) for index in indexes],
        record_offset=start,
        record_count=stop - start,
        raw=True,
        copy_master=False,
    )

    def converted(index: int, signal: Any) -> tuple[NDArray[Any], NDArray[np.bool] | None]:
        channel = mdf.groups[group].channels[index]
        values = np.arange(start, stop) if channel.channel_type == _VIRTUAL else signal.samples
        if channel.conversion:
            values = physical(channel.conversion, values)
        if mdf.version >= "4" and channel.flags & _ALL_INVALID:
            return values, np.ones(len(values), bool)
        return values, signal.invalidation_bits

    return signals[0].timestamps, map(converted, indexes, signals)


def _read_groups(path: Path, mdf: Any, groups: list[_Group], progress: Progress) -> list[Series]:
    lengths = [g.count for g in groups for _ in range(len(g.channels) + 1)]
    types = [kind for g in groups for kind in (np.dtype(np.float64), *g.channels.values())]
    rooms, series, done = iter(room_for(path, lengths, types)), [], 0
    for group in groups:
        time, columns = next(rooms), [next(rooms) for _ in group.channels]
        for start, stop in spans(group.count, max(BLOCK_BYTES // max(group.record_bytes, 8), 1)):
            progress(done / sum(lengths), f"Reading {path.name}")
            time[start:stop], parts = _window(mdf, group.index, list(group.channels), start, stop)
            for column, (values, invalid) in zip(columns, parts, strict=True):
                column[start:stop] = values if values.dtype.kind in "fiub" else np.nan
                if invalid is not None:
                    column[start:stop][np.asarray(invalid, bool)] = np.nan
            release(time)
            done += (stop - start) * (len(columns) + 1)
        stamps = None if group.master is None else time
        if stamps is not None:
            master = mdf.groups[mdf.virtual_groups_map[group.index]].channels[group.master]
            scale_in_place(stamps, factor(_unit(master), "s") or 1.0)
        for index, values in zip(group.channels, columns, strict=True):
            channel = mdf.groups[group.index].channels[index]
            series.append(
                Series(channel.name, _unit(channel), values, time=stamps, group=(str(group.index),))
            )
    return series


def _unit(channel: Any) -> str:
    """By the standard the channel's unit overrides its conversion's; asammdf has it reversed."""
    conversion = channel.conversion
    nested = (conversion.referenced_blocks or {}).values() if conversion else ()
    units = (getattr(block, "unit", "").strip() for block in (channel, conversion, *nested))
    unit = next(filter(None, units), "")
    # Version 4 may wrap it in XML.
    text = re.search(r"<TX>(.*?)</TX>|$", unit, re.DOTALL) if unit.startswith("<") else None
    return html.unescape(text[1] or "").strip() if text else unit


def _mend_time_unit(path: Path, series: list[Series], options: ReadOptions) -> list[Finding]:
    """By the standard a master is in seconds, but some loggers count nanoseconds in it."""
    clocks = list({id(s.time): s.time for s in series if s.time is not None}.values())
    steps = [float(np.median(np.diff(time[:1000]))) for time in clocks if len(time) > 1]
    step = min((step for step in steps if step > 0), default=0.0)
    if step < _SLOWEST_STEP:
        return []
    if options.time_unit is None and step < _FASTEST_NANOSECOND_STEP:
        raise AmbiguousFile(
            f"{path.name} has time steps of {step:g}, labelled as seconds; "
            "give their real unit with --time-unit.",
            "time_unit",
            TIME_UNITS,
        )
    for time in clocks:
        scale_in_place(time, factor(options.time_unit or "ns", "s") or 1.0)
    if options.time_unit:
        return []
    message = (
        f"{path.name} has time steps of {step:,.0f}, labelled as seconds; they are taken as "
        "nanoseconds, unless --time-unit says otherwise."
    )
    return [Finding("time unit", message)]
