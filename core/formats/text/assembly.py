"""From a table's columns to a run's channels."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import WheelforceError
from ...signals.arrays import Floats, allocate, release, spans
from ...signals.findings import Finding, Severity
from ...signals.run import Channel, Run
from ...signals.statistics import summarise_values
from ...wording import listing
from ..options import ReadOptions
from ..series import quoted
from ..timebase.even_samples import Column, NoTimeBase, even_channels
from ..timebase.stated_rates import stated_rate
from ..timebase.steady_clock import some_steps
from ..timebase.time_channels import span_of
from ..timebase.time_columns import (
    filled_length,
    find_time_columns,
    group_by_time,
    is_counter,
    is_frequency,
    to_seconds,
)
from .body import Body
from .layout import Layout
from .long_tables import find_keys, taken_apart
from .separators import is_value

_MOST_FOOTER_ROWS, _MOST_NUMBERS_IN_A_TITLE = 8, 24
_LOOKED_AT = 1 << 16
_NOT_CHANNELS = ("", "Comment", "X_Value")


class Table(NamedTuple):
    """origin: what its time column says at its first sample, in seconds; None without one."""

    run: Run
    origin: float | None


def assemble(body: Body, options: ReadOptions, marker: float | None = None) -> Table:
    """marker: the number that this format writes for an invalid reading."""
    findings: list[Finding] = []
    above = [row for row in body.layout.title if row.cells and all(map(is_value, row.cells[:2]))]
    if len(above) > _MOST_NUMBERS_IN_A_TITLE:
        message = f"{len(above):,} rows of numbers above the table's headings are left out."
        findings.append(Finding("skipped", message))
    read = body.columns()
    labels = {i: read.pop(i) for i in body.labels}
    layout, columns = _kept_columns(body, read, marker, findings)
    fields = layout.fields
    times = find_time_columns(layout, columns, options)
    others = {i: values for i, values in (columns | labels).items() if i not in times}
    if keys := find_keys(fields, others, columns[times[0]] if times else None):
        if not times:
            raise WheelforceError(
                f"{layout.label} has a row for each channel's sample, and no time; "
                "name the time with --time-column, or save it with a column for each channel."
            )
        kept = {i: v for i, v in others.items() if i in keys or not is_counter(fields[i], v)}
        kept[times[0]] = columns[times[0]]
        run = taken_apart(layout, kept, keys, body.labels, times[0], options)
        unreadable = body.findings({i: fields[i].name for i in kept})
        return Table(replace(run, findings=(*unreadable, *run.findings)), None)
    numbers = [i for i in columns if i not in times and fields[i].kind == "number"]
    signals = [i for i in numbers if not is_counter(fields[i], columns[i])] or numbers
    if not signals:
        raise WheelforceError(
            f"{layout.label} has no column of numbers besides its time; export the channels too."
        )
    if not times and is_frequency(fields[signals[0]], columns[signals[0]]):
        raise WheelforceError(
            f"{layout.label} holds a spectrum, not a time history; export the time signals."
        )
    names = {i: fields[i].name or f"ch{place}" for place, i in enumerate(signals, 1)}
    findings += body.findings({i: fields[i].name or "time" for i in times[:1]} | names)
    table = {i: Column(names[i], layout.fields[i].unit, columns[i]) for i in signals}
    origin = None
    try:
        if times:
            channels = _by_time(layout, table, {i: columns[i] for i in times}, options, findings)
            origin = summarise_values(columns[times[0]]).min
        else:
            problem = "has no time column and states no single rate"
            channels = _by_rate(layout, table, options, problem, findings)
    except NoTimeBase as error:
        channels = _by_rate(layout, table, options, f"gives no rate, as {error}", findings)
    ordered = tuple(channels[i] for i in signals)
    return Table(Run("", ordered, findings=tuple(dict.fromkeys(findings))), origin)


def _kept_columns(
    body: Body, columns: Mapping[int, Floats], marker: float | None, findings: list[Finding]
) -> tuple[Layout, dict[int, Floats]]:
    """The columns that hold samples, and the layout with any rate that another column states."""
    layout = body.layout
    fields = layout.fields
    counts = {i: _count_valid(values, marker) for i, values in columns.items()}
    rows = max(counts.values(), default=0)
    if rows < 2:
        raise WheelforceError(
            f"{layout.label} has fewer than two rows of numbers; export the samples as a table."
        )
    if len(columns) > max(100, 20 * rows) and not any(field.name for field in fields):
        raise WheelforceError(
            f"{layout.label} has {rows} rows of {len(columns):,} numbers; "
            "save it with a column for each channel and a row for each sample."
        )
    text = [
        i for i, f in enumerate(fields) if f.kind == "text" or body.unreadable[i] > counts.get(i, 0)
    ]
    # A channel that the format marks invalid throughout is kept, to be reported as dead.
    empty = [i for i in columns if not counts[i] and not (marker and fields[i].name)]
    # Settings such as the rate, and figures that someone worked out beside the table.
    is_headed = any(field.name for field in fields)
    few = {i: rows / 10 if is_headed and not fields[i].name else min(2, rows / 2) for i in columns}
    few |= {i: rows / 10 for i in columns if not fields[i].name and filled_length(columns[i]) < 30}
    notes = [i for i in columns if 0 < counts[i] < few[i]]
    if unnamed := [f"{i + 1}" for i in text if not fields[i].name and not is_headed]:
        message = f"Columns that hold text are left out: number {listing(unnamed, most=3)}."
        findings.append(Finding("skipped", message, "note"))
    for left_out, reason in (
        (text, "hold text"),
        (sorted({*empty, *notes} - {*text}), "hold no signal"),
    ):
        if names := [fields[i].name for i in left_out if fields[i].name not in _NOT_CHANNELS]:
            message = f"Columns that {reason} are left out: {quoted(names)}."
            findings.append(Finding("skipped", message, "note"))
    settings = (f"{fields[i].name} {columns[i][0]} {fields[i].unit}".lower() for i in notes)
    rate = layout.rate or next(filter(None, (stated_rate(s, ".") for s in settings)), None)
    gone = {*text, *empty, *notes}
    return replace(layout, rate=rate), {i: v for i, v in columns.items() if i not in gone}


def _count_valid(values: Floats, marker: float | None) -> int:
    count = 0
    for start, stop in spans(len(values)):
        block = values[start:stop]
        if marker is not None:
            block[block == marker] = np.nan
        count += int(np.isfinite(block).sum())
        release(values)
    return count


def _own_rows(values: Floats) -> bool:
    """Whether the column has a value only every few rows, being slower than the table."""
    strides = np.diff(np.flatnonzero(np.isfinite(values[:_LOOKED_AT])))
    release(values)
    return len(strides) > 1 and bool(np.mean(strides > 1) > (0.3 if len(strides) > 20 else 0.5))


def _where_filled(array: Floats, values: Floats) -> Floats:
    result, count = allocate(_count_valid(values, None)), 0
    for start, stop in spans(len(values)):
        kept = array[start:stop][np.isfinite(values[start:stop])]
        result[count : count + len(kept)] = kept
        count += len(kept)
        for done in (array, values, result):
            release(done)
    return result


def _by_rate(
    layout: Layout,
    table: Mapping[int, Column],
    options: ReadOptions,
    problem: str,
    findings: list[Finding],
) -> dict[int, Channel]:
    if options.rate and layout.rate and not math.isclose(options.rate, layout.rate, rel_tol=0.01):
        message = (
            f"The file states {layout.rate:.6g} Hz, so the {options.rate:g} Hz given is not used."
        )
        findings.append(Finding("rate", message))
    channels = {}
    for index, (name, unit, values) in table.items():
        own_rate = layout.fields[index].rate
        rate = own_rate or layout.rate or options.rate
        if rate is None:
            raise layout.question(
                f"{problem}; give it in Hz with --rate, or name the time with --time-column", "rate"
            )
        start = 0.0
        if own_rate:
            values = values[: filled_length(values) or None]
        elif _own_rows(values):
            rows = np.flatnonzero(np.isfinite(values[:_LOOKED_AT]))
            if (stride := int(np.gcd.reduce(np.diff(rows)))) > 1:
                start, rate, values = int(rows[0]) / rate, rate / stride, values[rows[0] :: stride]
        channels[index] = Channel(name, unit, float(rate), values, start)
    return channels


def _by_time(
    layout: Layout,
    table: Mapping[int, Column],
    times: Mapping[int, Floats],
    options: ReadOptions,
    findings: list[Finding],
) -> dict[int, Channel]:
    """times: the time columns, the main one first."""
    lengths = {i: filled_length(column.values) for i, column in table.items()}
    lengths |= {i: filled_length(values) for i, values in times.items()}
    groups = {next(iter(times)): list(table)}
    if not options.time_column:
        groups = group_by_time(layout.fields, times, lengths)
    durations: list[float] = []
    for index in sorted(groups, key=lengths.__getitem__, reverse=True):
        field = layout.fields[index]
        to_seconds(layout, field, times[index], options, findings, durations=durations)
        durations.append(span_of(times[index]))
    extents = {i: summarise_values(times[i]) for i in groups}
    first = min((span.min for span in extents.values() if span.min is not None), default=0.0)
    last = min((span.max for span in extents.values() if span.max is not None), default=0.0)

    channels: dict[int, Channel] = {}
    for index, members in groups.items():
        rows = _sample_rows(times[index][: lengths[index]])
        if (dropped := max(lengths[i] for i in members) - rows) > 0:
            what = "row has" if dropped == 1 else f"{dropped:,} rows have"
            message = f"The last {what} no time in step with the others; the run ends before."
            severity: Severity = "note" if dropped <= _MOST_FOOTER_ROWS else "warning"
            findings.append(Finding("skipped", message, severity))
        # Time columns that do not overlap count from different zeros.
        origin = first if len(groups) > 1 and (extents[index].min or 0.0) <= last else None
        columns = {i: table[i]._replace(values=table[i].values[:rows]) for i in members}
        rate = layout.fields[index].rate or layout.rate or options.rate
        channels |= _on_one_time(times[index][:rows], columns, origin, rate, findings)
    fastest = max(channel.rate for channel in channels.values())
    if options.rate and not math.isclose(options.rate, fastest, rel_tol=0.01):
        message = f"The time gives {fastest:.6g} Hz, so the {options.rate:g} Hz given is not used."
        findings.append(Finding("rate", message))
    return channels


def _on_one_time(
    time: Floats,
    columns: Mapping[int, Column],
    origin: float | None,
    rate: float | None,
    findings: list[Finding],
) -> dict[int, Channel]:
    channels: dict[int, Channel] = {}
    slow = {i: column for i, column in columns.items() if _own_rows(column.values)}
    if slow:
        # Where each message of a bus has a row of its own, the fast channels skip those rows.
        theirs = np.any([np.isfinite(c.values[:_LOOKED_AT]) for c in slow.values()], axis=0)
        slow |= {i: c for i, c in columns.items() if np.isnan(c.values[:_LOOKED_AT][theirs]).all()}
        slow = {i: column for i, column in slow.items() if filled_length(column.values)}
    if full := {i: column for i, column in columns.items() if i not in slow}:
        made, found = even_channels(time, list(full.values()), origin=origin, nominal_rate=rate)
        channels |= zip(full, made, strict=True)
        findings += found
    if slow and origin is None:
        origin = summarise_values(time).min
    for index, (name, unit, values) in slow.items():
        column = Column(name, unit, _where_filled(values, values))
        (channels[index],), found = even_channels(
            _where_filled(time, values), [column], origin=origin
        )
        findings += [replace(f, message=f'"{name}": {f}', channel=name) for f in found]
    return channels


def _sample_rows(time: Floats) -> int:
    """The rows that are samples: not the totals below them, nor a last row with a stray time."""
    if len(time) > 10:
        steps = np.abs(some_steps(time[-1000:-1]))
        usual = float(steps[steps > 0].max(initial=0.0))
        if usual and abs(time[-1] - time[-2]) > 50 * usual:
            return len(time) - 1
    return len(time)
