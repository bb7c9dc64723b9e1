"""Apache Parquet, through pyarrow: a table with a time column or a rate in its metadata."""

import contextlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from ..progress import Progress
from ..signals.arrays import Floats, release, spans
from ..signals.findings import Finding
from ..signals.run import Run
from .headings import bare_unit, split_heading
from .limits import check_counts, check_unpacked
from .metadata import stated_rate, stated_unit
from .options import ReadOptions
from .parsing import BLOCK_BYTES, copied, cut_short, decode, room_for
from .series import Series, left_out
from .text.layout import Field
from .text.long_tables import check_wide
from .text.writer import TIME_HEADING, heading
from .timebase.time_channels import is_ramp, with_clocks

_UNNAMED_INDEX = "__index_level_"
_TEXT_TYPES = (pa.types.is_string, pa.types.is_large_string, pa.types.is_dictionary)
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}


def read(path: Path, options: ReadOptions, progress: Progress) -> Run:
    with pq.ParquetFile(path, buffer_size=1 << 16, pre_buffer=False) as file:
        schema, rows = file.schema_arrow, file.metadata.num_rows
        check_counts(path, len(schema), len(schema) * rows)
        # A constant column packs into almost nothing, so only a bit is counted for each sample.
        check_unpacked(path, len(schema) * rows // 8)
        usable = [
            i for i, field in enumerate(schema) if _is_time(field.type) or _is_number(field.type)
        ]
        types = [np.float32 if schema[i].type == pa.float32() else np.float64 for i in usable]
        _refuse_long(path, file, usable)
        rooms, done = room_for(path, [rows] * len(usable), types), 0
        origins: dict[bool, int] = {}
        for batch in file.iter_batches(max(BLOCK_BYTES // (8 * len(schema)), 1), use_threads=False):
            progress(done / rows, f"Reading {path.name}")
            for index, values in zip(usable, rooms, strict=True):
                values[done : done + len(batch)] = _numbers(batch.column(index), origins)
            done += len(batch)
            release(rooms[0] if rooms else np.zeros(0))
    findings = [cut_short(path, done, rows, "rows")] if done < rows else []
    notes = _notes(schema.metadata)
    series = [_as_series(schema[i], v[:done], notes) for i, v in zip(usable, rooms, strict=True)]
    series = [s for s in series if s.is_clock or not s.name.startswith(_UNNAMED_INDEX)]
    others = [field.name for i, field in enumerate(schema) if i not in usable]
    return with_clocks(path, series, options, findings + left_out(path, others, "only numbers are"))


def write(run: Run, path: Path, progress: Progress) -> list[Finding]:
    """Headings are as in CSV. A column's metadata has its name and unit, the table's the rate."""
    fields = [
        pa.field(
            heading(c),
            pa.from_numpy_dtype(c.values.dtype),
            metadata={"name": c.name, "unit": c.unit},
        )
        for c in run.channels
    ]
    time = pa.field(TIME_HEADING, pa.float64(), metadata={"name": "time", "unit": "s"})
    schema = pa.schema([time, *fields], {"rate_hz": repr(run.rate)})
    length = len(run.channels[0].values)
    with pq.ParquetWriter(path, schema, use_dictionary=False) as file:
        for start, stop in spans(length, max(BLOCK_BYTES // (8 * len(schema)), 4096)):
            progress(start / length, "Writing Parquet")
            blocks = (copied(channel.values, start, stop) for channel in run.channels)
            times = run.origin + np.arange(start, stop) / run.rate
            file.write_table(pa.table([times, *blocks], schema=schema))
    return []


def _refuse_long(path: Path, file: Any, usable: list[int]) -> None:
    schema = file.schema_arrow
    fields = [
        Field(*split_heading(field.name), "number" if i in usable else "text")
        for i, field in enumerate(schema)
    ]

    def codes(index: int) -> NDArray[Any] | None:
        if not any(is_text(schema[index].type) for is_text in _TEXT_TYPES):
            return None
        name = schema[index].name
        labels = pq.read_table(path, columns=[name], read_dictionary=[name]).column(0)
        return np.asarray(labels.combine_chunks().indices.fill_null(-1))

    check_wide(path, fields, codes)


def _is_time(kind: Any) -> bool:
    return bool(pa.types.is_timestamp(kind) or pa.types.is_duration(kind) or pa.types.is_time(kind))


def _is_number(kind: Any) -> bool:
    tests = (pa.types.is_floating, pa.types.is_integer, pa.types.is_boolean, pa.types.is_decimal)
    return any(test(kind) for test in tests)


def _numbers(column: Any, origins: dict[bool, int]) -> Floats:
    """NaN for a null. Time is in seconds from the table's first date, or its first other time.

    origins: those two in whole seconds, by whether it is the date.
    """
    if not _is_time(column.type):
        return np.asarray(column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))
    ticks = column.view(pa.int64() if column.type.bit_width == 64 else pa.int32())
    known = ticks.is_valid().to_numpy(zero_copy_only=False)
    counts = ticks.fill_null(0).to_numpy().astype(np.int64)
    tick, is_date = _SECONDS[column.type.unit], pa.types.is_timestamp(column.type)
    origin = origins.setdefault(is_date, round(counts[known][0] * tick)) if known.any() else 0
    return np.where(known, (counts - origin * round(1 / tick)) * tick, np.nan)


def _notes(metadata: Mapping[bytes, bytes] | None) -> dict[str, object]:
    """With the attributes of a pandas table, which it stores as JSON."""
    notes: dict[str, object] = {decode(key): decode(text) for key, text in (metadata or {}).items()}
    with contextlib.suppress(ValueError, TypeError):
        notes |= json.loads(str(notes.get("PANDAS_ATTRS", "{}")))
    return notes


def _as_series(field: Any, values: Floats, table_notes: Mapping[str, object]) -> Series:
    notes, units = _notes(field.metadata), table_notes.get("units")
    name, unit = split_heading(field.name)
    if isinstance(exact := notes.get("name"), str) and field.name.startswith(exact):
        name, unit = exact, stated_unit(notes)
    elif isinstance(units, dict) and field.name in units:
        unit = bare_unit(str(units[field.name]))
    is_float_index = field.name.startswith(_UNNAMED_INDEX) and pa.types.is_floating(field.type)
    return Series(
        name,
        "s" if _is_time(field.type) else bare_unit(stated_unit(notes)) or unit,
        values,
        stated_rate(table_notes),
        is_clock=_is_time(field.type) or (is_float_index and is_ramp(values)),
    )
