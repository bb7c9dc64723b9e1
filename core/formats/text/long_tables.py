"""Long tables, in which a label in each row says which channel its value belongs to."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import WheelforceError
from ...signals.arrays import Floats
from ...signals.findings import Finding
from ...signals.run import Run, name_key
from ..headings import bare_unit, split_heading
from ..limits import check_counts
from ..options import TIME_UNITS, ReadOptions
from ..series import Series, assemble
from ..timebase.even_samples import NoTimeBase
from ..timebase.time_columns import to_seconds
from .layout import Field, Layout

_SOURCE = r"(?:channel|chan|ch|kanal|signal|sensor|node|device|wheel|corner|axis|message)"
_LABEL = re.compile(
    rf"(?:{_SOURCE}|variable|param(?:eter)?|tag|field|metric|measurement|quantity|source|pid|key|"
    r"type|position|location|)(?:name|id|type|)"
)
_NUMBERED = re.compile(rf"{_SOURCE}(?:id|no\.?|nr\.?|number|index)|channel|chan|ch|kanal")
_MAYBE_NUMBERED = re.compile(rf"{_SOURCE}|id|position")
_UNIT = re.compile(r"units?|einheit|unité|uom")
_VALUE = re.compile(r"(?:phys(?:ical)?|signal|mess|)(?:values?|val|wert|valeur|reading|data)")
_LOOKED_AT = 1 << 16
_NARROW = 16
"""So many columns of numbers may be one sensor's, beside a label with any heading."""


def label_columns(fields: Sequence[Field]) -> list[int]:
    """The columns of text that may hold channels' names or units."""
    numbers = [field for field in fields if field.kind in ("number", "stamp")]
    is_narrow = len(numbers) <= _NARROW
    return [
        i
        for i, field in enumerate(fields)
        if field.kind == "text" and (is_narrow or _is_label(field) or _is_unit(field))
    ]


def find_keys(
    fields: Sequence[Field], columns: Mapping[int, Floats], time: Floats | None
) -> list[int]:
    """The columns that tell the channels of a long table apart; none for an ordinary table.

    columns: all but time, a label as its number. A label such as the road's surface also
    changes, but seldom, and while time goes on.
    """
    signals = [fields[i] for i in columns if fields[i].kind == "number"]
    is_one_value = any(_is_value(f) and (f.name or len(signals) == 1) for f in signals)
    keys = []
    for index, codes in columns.items():
        field = fields[index]
        is_text, heading = field.kind == "text", name_key(field.name)
        is_numbered = _NUMBERED.fullmatch(heading) is not None
        if _is_unit(field) or not (is_text or is_numbered or _MAYBE_NUMBERED.fullmatch(heading)):
            continue
        changes = np.flatnonzero(codes[1:] != codes[:-1])
        if not len(changes) or 2 * len(np.unique(codes[:_LOOKED_AT])) > len(codes[:_LOOKED_AT]):
            continue
        share = len(changes) / len(codes)
        stands = time is not None and np.mean(time[changes + 1] <= time[changes]) >= 0.5
        if not is_text:
            is_key = stands and not (codes % 1).any() and (is_numbered or _takes_turns(codes))
        elif _is_label(field):
            is_key = is_one_value or stands or share > 0.1
        else:
            is_key = (stands or share > 0.8) if is_one_value else (stands and _takes_turns(codes))
        is_named = is_numbered or (is_one_value and _is_label(field))
        if is_key and not is_named and not _fills_each_instant(codes, time):
            others = [v for i, v in columns.items() if i != index and fields[i].kind == "number"]
            is_key = not _run_on(others, codes)
        # Remarks leave most rows blank.
        keys += [index] * bool(is_key and np.mean(codes < 0) < 0.1)
    return keys


def check_wide(
    path: Path, fields: Sequence[Field], codes: Callable[[int], NDArray[Any] | None]
) -> None:
    """Refuse a long table in a format whose reader does not take it apart.

    codes: a number for each text of that column and −1 for a blank; None if it holds no text.
    """
    numbers = {i: np.zeros(1) for i, field in enumerate(fields) if field.kind == "number"}
    labels = {i: found for i in label_columns(fields) if (found := codes(i)) is not None}
    if keys := find_keys(fields, numbers | labels, None):
        raise WheelforceError(
            f"{path.name} holds the samples of many channels in turn, told apart by "
            f'"{fields[keys[0]].name}"; save it with a column for each channel, or as CSV.'
        )


def taken_apart(
    layout: Layout,
    columns: Mapping[int, Floats],
    keys: Sequence[int],
    labels: Mapping[int, Mapping[str, int]],
    time: int,
    options: ReadOptions,
) -> Run:
    """A channel for each label and column of numbers. columns: with one time column, `time`."""
    fields, path = layout.fields, Path(layout.label)
    units = [i for i in labels if _is_unit(fields[i])][:1]
    signals = [i for i in columns if fields[i].kind == "number" and i not in (time, *keys)]
    # Row numbers, which sorting has shuffled, are what lacks a heading.
    signals = [i for i in signals if fields[i].name] or signals
    if not signals or any(np.isnan(columns[i]).any() for i in (*keys, *units)):
        raise WheelforceError(
            f"{layout.label} has a row for each channel's sample, but not a name and a value in "
            "each; save it with a column for each channel."
        )
    order, parts = _parts([columns[i] for i in (*keys, *units)])
    check_counts(path, len(parts) * len(signals))
    stamps = columns[time][order]
    findings = _in_succession(fields[keys[0]], [stamps[part] for part in parts])
    longest = max(parts, key=lambda part: part.stop - part.start)
    try:
        to_seconds(layout, fields[time], stamps, options, findings, longest)
    except NoTimeBase as error:
        problem = f"gives no time, as {error}; give it with --time-unit"
        raise layout.question(problem, "time_unit", TIME_UNITS) from None
    texts = {i: [*known, ""] for i, known in labels.items()}

    def text(index: int, row: int) -> str:
        code = columns[index][row]
        return texts[index][int(code)] if index in texts else f"{fields[index].name} {code:g}"

    series = []
    bare = [i for i in signals if _is_value(fields[i]) and (fields[i].name or not signals[1:])][:1]
    for part in parts:
        rows, own_stamps = order[part], stamps[part]
        name, unit = split_heading("/".join(text(i, rows[0]) for i in keys))
        unit = next((bare_unit(text(i, rows[0])) for i in units), "") or unit
        for index in signals:
            field, values = fields[index], columns[index][rows]
            one = Series(name, unit or field.unit, values, time=own_stamps)
            if index not in bare:
                own_unit = field.unit or ("" if bare else unit)
                one = replace(one, name=f"{name}/{field.name or index + 1}", unit=own_unit)
            series += [one] * bool(np.isfinite(values).any())
    return assemble(path, series, findings)


def _parts(codes: Sequence[Floats]) -> tuple[NDArray[np.intp], list[slice]]:
    """The rows in the order of their labels, and each label's stretch in that order."""
    order = np.lexsort(codes[::-1])
    changes = np.any([np.diff(column[order]) != 0 for column in codes], axis=0)
    edges = [0, *(np.flatnonzero(changes) + 1), len(order)]
    return order, [slice(start, stop) for start, stop in pairwise(edges)]


def _in_succession(key: Field, stamps: Sequence[Floats]) -> list[Finding]:
    """Labels whose time spans do not overlap may be stretches of one channel, such as roads."""
    times = sorted((np.fmin.reduce(own), np.fmax.reduce(own)) for own in stamps)
    if len(times) < 2 or not all(stop < start for (_, stop), (start, _) in pairwise(times)):
        return []
    column = f'"{key.name}"' if key.name else "the column of labels"
    message = (
        f"Each label in {column} is read as a channel, although they follow each other in time; "
        "if they are stretches of one signal, delete that column."
    )
    return [Finding("labels", message)]


def _takes_turns(codes: Floats) -> bool:
    head = codes[:_LOOKED_AT]
    count = len(np.unique(head))
    return bool(min(np.mean(head[count:] == head[:-count]), np.mean(head[1:] != head[:-1])) > 0.8)


def _fills_each_instant(codes: Floats, time: Floats | None) -> bool:
    """Whether each label has one row at each time. Under a coarse clock, a counter has not."""
    if time is None:
        return False
    head = codes[:_LOOKED_AT]
    return 0.9 < len(np.unique(head)) * len(np.unique(time[:_LOOKED_AT])) / len(head) < 1.1


def _run_on(columns: Sequence[Floats], codes: Floats) -> bool:
    """Whether, at a change of label, values follow the row above and not that label's last row."""
    head = codes[:_LOOKED_AT]
    order = np.argsort(head, kind="stable")
    resumes = (np.diff(head[order]) == 0) & (np.diff(order) > 1)
    rows, last = order[1:][resumes], order[:-1][resumes]
    ratios = []
    for values in (column for column in columns if len(column) == len(codes)):
        steps = np.abs(values[rows] - values[np.stack([rows - 1, last])])
        across, own = steps[:, np.isfinite(steps).all(axis=0)].sum(axis=1)
        if across or own:
            ratios.append(across / (across + own))
    return bool(ratios and np.median(ratios) < 0.43 and max(ratios) < 0.57)


def _is_label(field: Field) -> bool:
    return bool(field.name and _LABEL.fullmatch(name_key(field.name)))


def _is_unit(field: Field) -> bool:
    return _UNIT.fullmatch(name_key(field.name)) is not None


def _is_value(field: Field) -> bool:
    return not field.name or _VALUE.fullmatch(name_key(field.name)) is not None
