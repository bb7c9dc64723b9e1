"""Finding the channels among a file's variables, which no standard arranges."""

import re
from dataclasses import replace

import numpy as np

from ...signals.arrays import Floats
from ..headings import bare_unit, split_heading, time_heading
from ..metadata import plain_key, single_number, stated_rate
from ..series import Series
from ..timebase.time_channels import at_rate, is_ramp, is_time, rises
from .exports import in_plain_form
from .variables import Struct, Variable

_CHANNEL = r"(?:channel|chan|ch|signal|sig|column|col|var|variable|data|y)?"
_NAMES = re.compile(rf"{_CHANNEL}(?:names?|labels?|headers?|headings?)|channels|columns|title")
_UNITS = re.compile(rf"{_CHANNEL}(?:units?|unitstring)|einheit(?:en)?")
_VALUES = re.compile(r"values?|data|y|ydata|signal|samples|measurement")
_START = re.compile(r"starts|t0|tstart|starttime|timeoffset")
_DAY_OF_1970 = 719529
_TIME = re.compile(r"tout|x|xdata|tt|tvec|.*time.*|t\d*")


def find_series(variables: Struct) -> list[Series]:
    series = _in_struct(variables, ())
    unnamed = {one for one in series if not one.name and not one.is_clock and one.group}
    if len({one.group for one in unnamed}) < 2 and len(unnamed) == sum(
        not s.is_clock for s in series
    ):
        return series
    # Beside other channels, the columns of a matrix are named after it.
    counts: dict[tuple[str, ...], int] = {}
    for i, one in enumerate(series):
        if one in unnamed:
            counts[one.group] = counts.get(one.group, 0) + 1
            name = f"{one.group[-1]}_{counts[one.group]}"
            series[i] = replace(one, name=name, group=one.group[:-1])
    return series


def _in_struct(struct: Struct, group: tuple[str, ...], label: str = "") -> list[Series]:
    """label: what the struct is called, which names its channel if it holds just one."""
    struct = in_plain_form(struct)
    arrays = {k: v for k, v in struct.items() if isinstance(v, np.ndarray) and v.size > 1}
    clocks = [key for key, table in arrays.items() if _is_clock(key, table)]
    signals = [key for key in arrays if key not in clocks]
    is_one_signal = bool(group) and len(signals) == 1 and _VALUES.fullmatch(plain_key(signals[0]))
    series: list[Series] = []
    for key, variable in struct.items():
        if key in clocks:
            series.append(
                Series(key, _unit_of(key, struct), arrays[key][0], group=group, is_clock=True)
            )
        elif key in arrays:
            name = label if is_one_signal else key
            series += _in_array(
                key, name, struct, group, is_alone=len(signals) == 1, is_timed=bool(clocks)
            )
        elif isinstance(variable, dict):
            series += _in_struct(variable, (*group, key), key)
        elif isinstance(variable, list):
            series += _in_list(key, variable, struct, group)
    series = _with_listed_units(series, struct)
    rate = next(filter(None, map(stated_rate, _settings(struct, series))), None)
    start = 0.0 if clocks and "start_s" not in struct else _stated_start(struct)
    if is_one_signal and not clocks:
        # The struct is the channel, so it lies beside what the struct lies beside.
        series = [replace(s, group=group[:-1]) if s.group == group else s for s in series]
    return [replace(one, start=one.start + start) for one in at_rate(series, rate)]


def _stated_start(struct: Struct) -> float:
    """In seconds. A date may be in MATLAB's days since the year 0."""
    starts = (single_number(v) for key, v in struct.items() if _START.fullmatch(plain_key(key)))
    start = next(filter(None, starts), 0.0)
    return (start - _DAY_OF_1970) * 86400 if 7.2e5 < start < 7.7e5 else start


def _is_clock(key: str, table: Floats) -> bool:
    if len(table) > 1:
        return False
    if time_heading(key) is not None:
        return is_time(key, "", table[0])
    if "time" in re.split(r"[\W_\d]+", key.casefold()):
        return rises(table[0])
    return _TIME.fullmatch(plain_key(key)) is not None and is_ramp(table[0])


def _settings(struct: Struct, series: list[Series]) -> list[Struct]:
    """The struct, then those in it that hold no long array, as `info` or `header` would not."""
    longest = max((len(one.values) for one in series), default=0)
    inner = (variable for variable in struct.values() if isinstance(variable, dict))
    return [struct, *(variable for variable in inner if _largest(variable) < longest / 2)]


def _largest(variable: Variable) -> int:
    if isinstance(variable, dict | list):
        parts = variable.values() if isinstance(variable, dict) else variable
        return max(map(_largest, parts), default=0)
    return variable.size if isinstance(variable, np.ndarray) else 0


def _texts(struct: Struct, pattern: re.Pattern[str], counts: tuple[int, ...]) -> list[str] | None:
    """The first list of texts under such a key that has one of those lengths."""
    for key, variable in struct.items():
        texts = variable if isinstance(variable, list) else [variable]
        if pattern.fullmatch(plain_key(key)) and len(texts) in counts:
            strings = [text for text in texts if isinstance(text, str)]
            if len(strings) == len(texts) and any(strings):
                return strings
    return None


def _unit_of(key: str, struct: Struct) -> str:
    """From `Fz_unit`, `unit_Fz` or `units.Fz`."""
    own = plain_key(key)
    for other, variable in struct.items():
        if isinstance(variable, dict) and _UNITS.fullmatch(plain_key(other)):
            variable, other = variable.get(key, []), f"{key}unit"
        if isinstance(variable, str) and re.fullmatch(
            rf"{re.escape(own)}units?|units?{re.escape(own)}", plain_key(other)
        ):
            return bare_unit(variable)
    return ""


def _in_array(
    key: str, name: str, struct: Struct, group: tuple[str, ...], *, is_alone: bool, is_timed: bool
) -> list[Series]:
    """A vector is a channel; a matrix has one along its longer side for each name or column."""
    table = struct[key]
    assert isinstance(table, np.ndarray)
    if len(table) == 1:
        names = (
            _texts(struct, _NAMES, (1,)) if is_alone and _VALUES.fullmatch(plain_key(key)) else None
        )
        units = _texts(struct, _UNITS, (1,)) if is_alone else None
        name, unit = split_heading(names[0]) if names else (name, _unit_of(key, struct))
        if isinstance(exact := struct.get("exact_name"), str):
            name = exact
        return [Series(name, bare_unit(units[0]) if units else unit, table[0], group=group)]
    rows = table if table.shape[0] <= table.shape[1] else table.T
    with_time = not is_timed and is_ramp(rows[0])
    counts = (len(rows), len(rows) - with_time)
    names, units = _texts(struct, _NAMES, counts), _texts(struct, _UNITS, (*counts, 1))
    if units and len(units) == 1:
        units *= len(rows) - with_time
    headings = [split_heading(text) for text in _padded(names, len(rows))]
    stated = _padded(units, len(rows))
    with_time &= not headings[0][0]
    place = group if names else (*group[: len(group) - (name != key)], name)
    return [
        Series(
            own, bare_unit(stated[i]) or unit, rows[i], group=place, is_clock=with_time and not i
        )
        for i, (own, unit) in enumerate(headings)
    ]


def _padded(texts: list[str] | None, count: int) -> list[str]:
    """Where the time column has no text, or none has."""
    return [""] * (count - len(texts or ())) + (texts or [])


def _in_list(
    key: str, parts: list[Variable], struct: Struct, group: tuple[str, ...]
) -> list[Series]:
    """A struct array, or a cell array of structs or of vectors."""
    names, units = (_texts(struct, pattern, (len(parts),)) for pattern in (_NAMES, _UNITS))
    series = []
    for i, part in enumerate(parts):
        label = f"{key}_{i + 1}" if parts[1:] else key
        if isinstance(part, np.ndarray):
            part = {
                "values": part,
                "name": names[i] if names else "",
                "unit": units[i] if units else "",
            }
        if isinstance(part, dict):
            series += _in_struct(part, (*group, label), label)
        elif isinstance(part, list):
            series += _in_list(label, part, {}, group)
    return series


def _with_listed_units(series: list[Series], struct: Struct) -> list[Series]:
    """Separate vectors take their units from a list of units beside a list of their names."""
    for count in {len(v) for v in struct.values() if isinstance(v, list)}:
        names, units = _texts(struct, _NAMES, (count,)), _texts(struct, _UNITS, (count,))
        if names and units:
            known = dict(zip(names, map(bare_unit, units), strict=True))
            series = [replace(s, unit=s.unit or known.get(s.name, "")) for s in series]
    return series
