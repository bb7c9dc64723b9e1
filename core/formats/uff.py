"""Universal files: each dataset 58 or 58b is one function, and time histories are channels."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..errors import WheelforceError
from ..progress import Progress
from ..signals.arrays import Floats, release, spans
from ..signals.findings import Finding
from ..signals.run import Run
from ..signals.units import factor
from .headings import split_heading, time_heading
from .limits import check_counts
from .options import ReadOptions
from .parsing import cut_short, damaged, decode, rate_of_step, read_numbers, room_for
from .series import Series, assemble, left_out

_DELIMITER = re.compile(rb"\n {0,5}-1[ \t]*(?=[\r\n])")
_HEADER_LINES, _LONGEST_LINE, _TEXT_AT_ONCE = 11, 1000, 1 << 20
_GENERAL, _TIME_RESPONSE = 0, 1
_UNKNOWN_AXIS, _GENERAL_AXIS, _TIME_AXIS = 0, 1, 17
_REAL = {2: "f4", 4: "f8"}
_DIRECTIONS = ("", "X", "Y", "Z", "RX", "RY", "RZ")


@dataclass(frozen=True)
class _Function:
    """names: from the usual place for one to the last resort. step: None for uneven spacing.

    record: of one sample in a binary dataset; None for text. place: its bytes in the file.
    """

    names: tuple[str, ...]
    unit: str
    is_history: bool
    count: int
    start: float
    step: float | None
    seconds: float
    record: np.dtype[Any] | None
    place: range


def read(path: Path, options: ReadOptions, progress: Progress) -> Run:
    findings: list[Finding] = []
    with path.open("rb") as file:
        functions = list(_find_functions(path, file, findings))
        histories = [f for f in functions if f.is_history and f.count]
        if not histories:
            held = "spectra or other functions, but " if functions else ""
            raise WheelforceError(
                f"{path.name} holds {held}no time history; export the time data as dataset 58."
            )
        rooms = _room(path, histories)
        series = []
        for done, (function, name) in enumerate(zip(histories, _names(histories), strict=True)):
            progress(done / len(histories), f"Reading {path.name}")
            values, time = next(rooms), next(rooms) if function.step is None else None
            count = _read_samples(path, file, function, values, time)
            if count < function.count:
                findings[:] = [cut_short(path, count, function.count, f'samples of "{name}"')]
            series.append(_as_series(path, function, name, values[:count], time))
    others = [function.names[0] for function in functions if not function.is_history]
    findings += left_out(path, others, "only time histories are")
    empty = [f.names[0] for f in functions if f.is_history and not f.count]
    findings += left_out(path, empty, "they hold no samples")
    return assemble(path, _sharing_stamps(series), findings)


def _find_functions(path: Path, file: BinaryIO, findings: list[Finding]) -> Iterator[_Function]:
    size, found = path.stat().st_size, 0
    while opening := file.readline(_LONGEST_LINE):
        if opening.removeprefix(b"\xef\xbb\xbf").strip() != b"-1":
            continue
        title = file.readline(_LONGEST_LINE).lower().split()
        kind = title[0] if title else b""
        is_binary = kind.endswith(b"b")
        lines = [
            file.readline(_LONGEST_LINE) for _ in range(_HEADER_LINES * (kind in (b"58", b"58b")))
        ]
        start, function = file.tell(), None
        if lines and start < size:
            function = _parse(path, title, lines, start)
            check_counts(path, found := found + 1)
        if is_binary:
            # Writers miscount the bytes of a function, whose header gives them too.
            known = function and function.record is not None and function.is_history
            length = len(function.place) if function and known else _integer(title, 4)
            file.seek(min(start + max(length, 0), size))
        end = _skip_to_end(file)
        if function:
            stop = min(function.place.stop, size) if is_binary else size if end is None else end
            yield replace(function, place=range(start, stop))
        if end is None:
            message = f"{path.name} is cut short inside a dataset; copy it again to get the rest."
            findings.append(Finding("cut short", message))
            return


def _skip_to_end(file: BinaryIO) -> int | None:
    """Move past the delimiter that closes a dataset and return its position, if there is one."""
    # After binary samples the delimiter may follow without a line end.
    position, text, size = file.tell() - 1, b"\n", 4096
    while True:
        more = file.read(size)
        text += more or b"\n"
        if match := _DELIMITER.search(text):
            file.seek(position + match.end())
            return position + match.start() + 1
        if not more:
            return None
        position, text = position + max(len(text) - 128, 0), text[-128:]
        size = min(2 * size, _TEXT_AT_ONCE)


def _integer(fields: list[bytes], index: int) -> int:
    is_number = index < len(fields) and re.fullmatch(rb"[-+]?\d{1,18}", fields[index])
    return int(fields[index]) if is_number else 0


def _numbers(path: Path, text: bytes) -> NDArray[np.float64]:
    """Fortran fields: D may stand for E, and a negative number may touch the one before it."""
    spaced = text.upper().replace(b"D", b"E").replace(b"-", b" -").replace(b"E -", b"E-")
    try:
        return np.array(spaced.replace(b",", b".").split(), np.float64)
    except ValueError:
        raise damaged(path, "it has text among its numbers") from None


def _parse(path: Path, title: list[bytes], lines: list[bytes], start: int) -> _Function:
    form = _numbers(path, lines[6])
    if len(form) < 5 or not np.isfinite(form[:5]).all() or not 0 <= form[1] < 1e10:
        raise damaged(path, "a function does not say how it is stored")
    precision, count, is_even = _REAL.get(int(form[0])), int(form[1]), form[2] != 0
    identity, axis, ordinate = (_columns(lines[i]) for i in (5, 7, 8))
    kind, axis_kind = _integer(lines[5].split(), 0), _integer(lines[7].split(), 0)
    axis_name, axis_unit = split_heading(_label(axis[47:]))
    axis_unit = axis_unit or ("" if time_heading(axis_name) == "" else axis_name)
    seconds = factor(axis_unit, "s")
    is_vague = axis_kind in (_UNKNOWN_AXIS, _GENERAL_AXIS)
    over_time = axis_kind == _TIME_AXIS or (
        is_vague and (seconds is not None or (kind == _TIME_RESPONSE and not axis_unit))
    )
    is_history = precision is not None and kind in (_GENERAL, _TIME_RESPONSE) and over_time
    record = None
    if title[0] == b"58b" and is_history:
        record = _record(path, title, str(precision), is_even, count)
    direction = _integer(identity[51:55].encode().split(), 0)
    along = "+-"[direction < 0] + _DIRECTIONS[abs(direction)] if 0 < abs(direction) < 7 else ""
    entity = _label(identity[31:41])
    point = ":".join(filter(None, (entity, identity[41:51].strip(), along)))
    return _Function(
        names=(decode(lines[0]), entity, _label(ordinate[26:46]), point, decode(lines[1])),
        unit=_label(ordinate[47:]),
        is_history=is_history,
        count=count,
        start=float(form[3]),
        step=float(form[4]) if is_even else None,
        seconds=seconds or 1.0,
        record=record,
        place=range(start, start + (count * record.itemsize if record is not None else 0)),
    )


def _columns(line: bytes) -> str:
    """The line as text, with its leading blanks, since its fields have fixed columns."""
    return decode(b"|" + line)[1:]


def _label(text: str) -> str:
    return "" if text.strip().upper() == "NONE" else text.strip()


def _record(
    path: Path, title: list[bytes], precision: str, is_even: bool, count: int
) -> np.dtype[Any]:
    order = {1: "<", 2: ">"}.get(_integer(title, 1))
    if order is None or _integer(title, 2) != 2:
        raise WheelforceError(
            f"{path.name} has binary numbers that are not IEEE; export it as text, dataset 58."
        )
    if is_even:
        return np.dtype([("value", order + precision)])
    # Beside double values the standard has single stamps, and some programs double ones.
    stamp = "f4" if precision == "f4" or _integer(title, 4) == 12 * count else "f8"
    return np.dtype([("time", order + stamp), ("value", order + precision)])


def _room(path: Path, histories: list[_Function]) -> Iterator[Floats]:
    """For each function its values, then its stamps if it has any."""
    lengths = []
    for function in histories:
        columns = 2 if function.step is None else 1
        least = 2 * columns if function.record is None else function.record.itemsize
        if (most := len(function.place) // least) < function.count:
            cut_short(path, most, function.count, f'samples of "{function.names[0]}"')
        lengths += [function.count] * columns
    return iter(room_for(path, lengths, [np.float64] * len(lengths)))


def _read_samples(
    path: Path, file: BinaryIO, function: _Function, values: Floats, time: Floats | None
) -> int:
    """Returns how many there were."""
    file.seek(function.place.start)
    done = 0
    blocks = _text_blocks if function.record is None else _binary_blocks
    for block in blocks(path, file, function):
        block = block[: function.count - done]
        values[done : done + len(block)] = block[:, -1]
        if time is not None:
            time[done : done + len(block)] = block[:, 0] * function.seconds
        done += len(block)
        release(values)
    return done


def _binary_blocks(path: Path, file: BinaryIO, function: _Function) -> Iterator[Floats]:
    assert function.record is not None
    for start, stop in spans(function.count):
        records = read_numbers(file, function.record, stop - start)
        yield np.column_stack([records[field] for field in function.record.names or ()])


def _text_blocks(path: Path, file: BinaryIO, function: _Function) -> Iterator[Floats]:
    """(samples, 1 or 2). A last line without its end may stop inside a number, and is dropped."""
    columns, rest, spare = 2 if function.step is None else 1, b"", np.zeros(0)
    for start, stop in spans(len(function.place), _TEXT_AT_ONCE):
        lines, _, rest = (rest[-_TEXT_AT_ONCE:] + file.read(stop - start)).rpartition(b"\n")
        numbers = np.concatenate([spare, _numbers(path, lines)])
        whole = len(numbers) - len(numbers) % columns
        spare = numbers[whole:]
        yield numbers[:whole].reshape(-1, columns)


def _as_series(
    path: Path, function: _Function, name: str, values: Floats, time: Floats | None
) -> Series:
    if time is not None:
        return Series(name, function.unit, values, time=time[: len(values)])
    rate = rate_of_step(path, (function.step or 0.0) * function.seconds, digits=6)
    return Series(name, function.unit, values, rate, function.start * function.seconds)


def _names(histories: list[_Function]) -> tuple[str, ...]:
    """The first of the header's texts that tells the channels apart."""
    choices = list(zip(*(function.names for function in histories), strict=True))
    telling = (names for names in choices if all(names) and len(set(names)) == len(names))
    if len(set(choices[0])) > len(histories) / 2 and all(choices[0]):
        return choices[0]
    return next(telling, choices[0])


def _sharing_stamps(series: list[Series]) -> list[Series]:
    """Each function repeats its stamps; neighbours with the same ones are treated as one table."""
    for i in range(1, len(series)):
        before, time = series[i - 1].time, series[i].time
        if before is not None and time is not None and len(before) == len(time):
            if all(np.array_equal(before[a:b], time[a:b]) for a, b in spans(len(time))):
                series[i] = replace(series[i], time=before)
            release(time)
    return series
