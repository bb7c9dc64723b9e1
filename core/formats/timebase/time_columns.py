"""Telling which columns of a table hold its time, and in what unit."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ...errors import WheelforceError
from ...signals.arrays import Floats, release, spans
from ...signals.findings import Finding
from ...signals.run import name_key
from ...signals.units import factor, quantity
from ..headings import is_unit, time_heading
from ..options import TIME_UNITS, ReadOptions
from ..text.layout import Field, Layout
from .even_samples import NoTimeBase
from .steady_clock import some_steps
from .time_channels import is_ramp, scale_in_place, seconds_by_size, seconds_by_span, span_of
from .wrapped_counters import unwrapped

_COUNTER = re.compile(
    r"|#|n|i|k|x|no\.?|nr\.?|num(?:ber)?|id|idx|index|row|line|zeile|frame|scan|record|point|count(?:er)?|"
    r"samples?(?:no\.?|nr\.?|number|index|#)?|unnamed:0|level0|column1"
)
_PLACEHOLDER = re.compile(r"|x|x-?axis|0|(?:channel|signal)?(?:names?)?:?|(?:column|var|v|col)1")
_MENTIONS_TIME = re.compile(r"time|zeit|temps\b|^t[ _]|[ _]t$", re.IGNORECASE)


def filled_length(values: Floats) -> int:
    """The number of rows up to the column's last value."""
    for start, stop in reversed(list(spans(len(values), 1 << 14))):
        if len(valid := np.flatnonzero(np.isfinite(values[start:stop]))):
            return start + int(valid[-1]) + 1
    return 0


def _pace(values: Floats) -> float | None:
    """The usual step of a column that runs one way at a steady pace, as time does."""
    length = filled_length(values)
    rows = np.unique(np.linspace(0, length - 1, 41).astype(int)) if length else np.arange(0)
    rows = rows[np.isfinite(values[rows])]
    if len(rows) < 2:
        return None
    paces, steps = np.diff(values[rows]) / np.diff(rows), some_steps(values[:length])
    release(values)
    middle = float(np.median(paces))
    if middle == 0:
        middle = float(paces.mean())
    elif np.mean(np.abs(paces / middle - 1) < 0.5) < 0.6:
        return None
    return middle if middle and np.mean(steps * middle < 0) <= 0.02 else None


def _typical_step(values: Floats) -> float:
    steps = np.abs(some_steps(values))
    steps = steps[steps > 0]
    return abs(_pace(values) or 0.0) or (float(np.median(steps)) if len(steps) else 0.0)


def is_counter(field: Field, values: Floats) -> bool:
    """Whether the column only numbers the rows."""
    if is_unit(field.unit) or not _COUNTER.fullmatch(name_key(field.name)) or len(values) < 2:
        return False
    steps = some_steps(values)
    return bool(np.mean(steps == 1) > 0.7 and values[0] % 1 == 0)


def is_frequency(field: Field, values: Floats) -> bool:
    """Whether the column is the axis of a spectrum, going by its heading and its even steps."""
    is_named = re.fullmatch(r"f|freq\w*|fréq\w*|x|", name_key(field.name)) is not None
    return is_named and quantity(field.unit) == "frequency" and is_ramp(values)


def _never_rests(values: Floats) -> bool:
    return bool(np.mean(some_steps(values[: filled_length(values)]) > 0) > 0.9)


def find_time_columns(
    layout: Layout, columns: Mapping[int, Floats], options: ReadOptions
) -> list[int]:
    """The columns that hold time, the one to go by first."""
    fields = layout.fields
    named = [i for i in columns if _is_named_time(fields[i], columns[i])]
    if options.time_column is not None:
        chosen = _chosen(layout, columns, options.time_column)
        return [*chosen, *(i for i in named if i not in chosen)] if chosen else []
    likely = [i for i in columns if i not in named and _may_be_time(fields[i], columns[i])]
    if named:
        # Beside a time column, "Lap time" is a channel unless it serves columns of its own.
        longest = max(filled_length(columns[i]) for i in named)
        twins = [i for i in likely if _is_twin(fields[i], fields[named[0]])]
        likely = [i for i in likely if i in twins or filled_length(columns[i]) != longest]
    found = named + likely or _unnamed_time(fields, columns, options)
    return sorted(found, key=lambda i: _rank(fields[i], columns[i]))


def _is_named_time(field: Field, values: Floats) -> bool:
    if field.kind == "stamp" or time_heading(field.name, field.unit) is None:
        return field.kind == "stamp"
    # "T" is a temperature or a torque unless it runs like time.
    return field.name == "t" or len(field.name) > 3 or _pace(values) is not None


def _may_be_time(field: Field, values: Floats) -> bool:
    hinted = quantity(field.unit) == "time" if field.unit else _MENTIONS_TIME.search(field.name)
    return bool(hinted) and (_pace(values) or 0) > 0


def _unnamed_time(
    fields: Sequence[Field], columns: Mapping[int, Floats], options: ReadOptions
) -> list[int]:
    """The first column without a name that rises steadily. 0, 1, 2 is time only if given a unit."""
    bare = [i for i in columns if _PLACEHOLDER.fullmatch(name_key(fields[i].name))]
    steady = [i for i in bare if not fields[i].unit and (_pace(columns[i]) or 0) > 0]
    # Further in, one that rises in stairs is a lap or a gear.
    steady = [i for i in steady if i == next(iter(columns)) or _never_rests(columns[i])]
    times = [i for i in steady if not is_counter(fields[i], columns[i])]
    return times[:1] or (steady[:1] if options.time_unit else [])


def _is_twin(field: Field, other: Field) -> bool:
    """Whether two time columns are headed alike, as those of two devices in one export are."""
    words = [re.findall(r"[^\W\d_]+", f.name.casefold()) for f in (field, other)]
    return field.kind == other.kind and (
        words[0][:1] == words[1][:1] or (len(words[1]) > 1 and words[0][-1:] == words[1][-1:])
    )


def _rank(field: Field, values: Floats) -> tuple[bool, bool, bool]:
    """Steady before unsteady, fine before coarse, a known unit before none."""
    known = field.kind == "stamp" or bool(time_heading(field.name, field.unit))
    sure = known or seconds_by_size(_typical_step(values), 0.0, ()) is not None
    return _pace(values) is None, not _never_rests(values), not sure


def _chosen(layout: Layout, columns: Mapping[int, Floats], answer: str) -> list[int]:
    if answer.strip().casefold() == "none":
        return []
    by_name = [i for i in columns if name_key(layout.fields[i].name) == name_key(answer)]
    if found := by_name or [i for i in columns if f"{i + 1}" == answer.strip()]:
        return found[:1]
    raise WheelforceError(
        f'{layout.label} has no column "{answer}" with numbers or times; '
        "give --time-column a heading or a column's number."
    )


def group_by_time(
    fields: Sequence[Field], times: Mapping[int, Floats], lengths: Mapping[int, int]
) -> dict[int, list[int]]:
    """Time column → the columns that it serves: those of its rate and length that follow it.

    times: the main one first. lengths: of all columns, up to their last value.
    """
    main = next(iter(times))
    # Others tell the same rows' time in another way, and are no use beside the main one.
    own = [
        i
        for i, values in times.items()
        if i == main
        or lengths[i] != lengths[main]
        or (abs(i - main) > 1 and _is_twin(fields[i], fields[main]) and _never_rests(values))
    ]

    def distance(time: int, column: int) -> tuple[int, ...]:
        spare = lengths[time] - lengths[column]
        other_rate = fields[time].rate != fields[column].rate
        return other_rate, spare < -1, abs(spare) > 1, time > column, abs(column - time)

    groups: dict[int, list[int]] = {}
    for column in lengths.keys() - times.keys():
        nearest = min((distance(time, column), time) for time in own)[1]
        groups.setdefault(nearest, []).append(column)
    return groups


def to_seconds(
    layout: Layout,
    field: Field,
    values: Floats,
    options: ReadOptions,
    findings: list[Finding],
    telling: slice = slice(None),
    durations: Sequence[float] = (),
) -> None:
    """Convert the column in place.

    telling: the rows whose steps may give its unit away.
    durations: those of the table's other time columns, in seconds.
    """
    if field.kind == "stamp":
        return
    unit = field.unit if quantity(field.unit) == "time" else time_heading(field.name, field.unit)
    if _is_packed_clock(values):
        values[:] = values // 10000 * 3600 + values // 100 % 100 * 60 + values % 100
        values[values < values[0] - 43200] += 86400
        return
    scale = factor(unit or options.time_unit or "", "s") or _scale_by_size(
        layout, field, values[telling], options, findings, durations
    )
    scale_in_place(values, scale)
    if (running_on := unwrapped(values)) is not values:
        values[:] = running_on


def _is_packed_clock(values: Floats) -> bool:
    """Whether the numbers are hhmmss.ss, as GPS loggers write: each minute skips 40."""
    head = values[: 1 << 16]
    leaps = np.flatnonzero(np.diff(head) > 39)
    rest = np.delete(np.diff(head), leaps)
    if not len(leaps) or not len(rest) or not np.median(rest) <= 1 or not head.max() < 240000:
        return False
    return bool(
        (head % 100 < 60).all()
        and (head[leaps] % 100 >= 59).all()
        and (head[leaps + 1] % 100 < 1).all()
    )


def _scale_by_size(
    layout: Layout,
    field: Field,
    values: Floats,
    options: ReadOptions,
    findings: list[Finding],
    durations: Sequence[float],
) -> float:
    """Seconds per unit of a column that states none, where its numbers leave no doubt."""
    step, size = _typical_step(values), abs(float(values[max(filled_length(values) - 1, 0)]))
    scale = seconds_by_size(step, size, (options.rate, field.rate, layout.rate))
    name = f'"{field.name}"' if field.name else "its time column"
    if scale is None and (alike := seconds_by_span(span_of(values), durations)):
        return alike
    if scale is None and options.rate:
        raise NoTimeBase(f"{name} counts in no known unit")
    if scale is None:
        raise layout.question(
            f"gives no unit for {name}, whose step is {step:.4g}; "
            "give it with --time-unit, such as ms or s, or the rate with --rate",
            "time_unit",
            TIME_UNITS,
        )
    if scale == 1 and step > 0.03 and size < 9e8 and not (options.rate or layout.rate):
        message = f"The file gives no unit for {name}; it is taken to be seconds."
        findings.append(Finding("time unit", message, "note"))
    return scale
