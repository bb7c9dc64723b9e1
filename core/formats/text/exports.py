"""What the exports of some programs need beyond the general reading of a table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..headings import bare_unit
from ..timebase.stated_rates import stated_rate
from .cells import read_number, value_of
from .labview import LABVIEW
from .layout import Layout, NoTable, find_layout
from .separators import Row, find_separator, split_lines

_END_OF_HEADER = "***End_of_Header***"
_RACECAPTURE = re.compile(r'"([^"|]*)"\|"([^"|]*)"\|[^,]*')


@dataclass(frozen=True)
class Export:
    """name: of the format. marker: its number for an invalid reading. rows: how many it claims."""

    name: str
    separator: str
    layout: Layout
    marker: float | None = None
    rows: int | None = None


def find_export(label: str, lines: Sequence[str], decimal: str | None) -> Export:
    """lines: the file's first ones."""
    opening = "\n".join(lines[:12])
    if opening.startswith("LabVIEW Measurement") and any(_END_OF_HEADER in line for line in lines):
        return _labview(label, lines, decimal)
    if lines and _RACECAPTURE.match(lines[0]):
        return _racecapture(label, lines)
    if re.search(r"^DM_ChanName=", "\n".join(lines[:100]), re.MULTILINE):
        return _somat(label, lines, decimal)
    separator = find_separator(lines)
    rows = list(split_lines(lines, separator))
    if separator == "," and _has_one_column(rows, decimal):
        separator = "\t"
        rows = list(split_lines(lines, separator))
    layout = find_layout(label, rows, separator, decimal)
    if opening.startswith("HBM_CATMAN"):
        claim = re.search(r"MAXLINES: *(\d{1,12})", opening)
        return Export("catman text", separator, layout, -1e6, int(claim[1]) if claim else None)
    program = re.search(r"(MoTeC|AiM) CSV File", opening, re.IGNORECASE)
    return Export(f"{program[1]} CSV" if program else "Text", separator, layout)


def _has_one_column(rows: Sequence[Row], decimal: str | None) -> bool:
    """Whether the commas are the decimal marks of a single column, by its heading or the user."""
    filled = [row for row in rows if row.text.strip()]
    if not all(
        re.fullmatch(r"[-+]?\d+(,\d+([eE][-+]?\d+)?)?", row.text.strip(' "'))
        for row in filled[-20:][1:]
    ):
        return False
    headings = [row for row in filled[:50] if read_number(row.cells[0]) is None]
    return len(headings[-1].cells) == 1 and decimal != "." if headings else decimal == ","


def _labview(label: str, lines: Sequence[str], decimal: str | None) -> Export:
    """Its header declares the separator and decimal mark, and each channel's unit and step."""
    separator = "," if lines[0].startswith("LabVIEW Measurement,") else "\t"
    rows = list(split_lines(lines, separator))
    headings = next((row for row in rows if row.cells[:1] == ["X_Value"]), None)
    if headings is None:
        raise NoTable(f"{label} has no row of channel names after its header; export it again.")
    header = {row.cells[0]: row.cells[1:] for row in rows if row.cells and row.line < headings.line}
    declared = next(iter(header.get("Decimal_Separator", ())), None)
    decimal = declared if declared in (".", ",") and isinstance(declared, str) else decimal
    values = [
        row
        for row in rows
        if row.line > headings.line
        and not re.match(r"[A-Z]\w+_|Channels|Samples|Date|Time|X0", row.text)
    ]
    layout = find_layout(label, [headings, *values], separator, decimal, headings.line + 1)

    def entry(key: str, column: int) -> str:
        cells = header.get(key, ())
        return f"{cells[column - 1]}" if 0 < column <= len(cells) else ""

    if entry("X_Dimension", 1).casefold() == "frequency":
        raise NoTable(f"{label} holds a spectrum, not a time history; export the time signals.")
    fields = []
    for column, field in enumerate(layout.fields):
        name = f"{headings.cells[column]}" if column < len(headings.cells) else ""
        own = column + 1 if name == "X_Value" else column
        number = read_number(entry("Delta_X", own))
        step = value_of(number, field.decimal or ".") if number else None
        rate = float(f"{1 / step:.15g}") if step and 1e-12 < step < 1e12 else None
        unit = "s" if name == "X_Value" else entry("Y_Unit_Label", column)
        kind = "text" if name == "Comment" else field.kind
        fields.append(replace(field, name=name, unit=unit, kind=kind, rate=rate))
    title = tuple(row for row in rows if row.line <= headings.line)
    return Export(LABVIEW, separator, replace(layout, fields=tuple(fields), title=title))


def _racecapture(label: str, lines: Sequence[str]) -> Export:
    """A heading is "name"|"unit"|least|most|rate. Utc stays 0 until the GPS has a fix."""
    layout = find_layout(label, list(split_lines(lines, ",")), ",", ".", 2)
    clocks = {"Interval": "time", "Utc": "UTC time"}
    fields = tuple(
        replace(field, name=clocks.get(name, name), unit=unit)
        for field, (name, unit) in zip(layout.fields, _RACECAPTURE.findall(lines[0]), strict=False)
    )
    return Export("RaceCapture", ",", replace(layout, fields=fields + layout.fields[len(fields) :]))


def _somat(label: str, lines: Sequence[str], decimal: str | None) -> Export:
    """Lines such as DM_ChanName=Fz describe the channels, one at a time or side by side."""
    end = max(number for number, line in enumerate(lines, 1) if line.startswith("DM_"))
    header: dict[str, list[str]] = {}
    for line in lines[:end]:
        key, _, cells = line.partition("=")
        header.setdefault(key, []).extend(cells.removeprefix("\t").split("\t"))
    separator = find_separator(lines[end:])
    layout = find_layout(
        label, list(split_lines(lines[end:], separator, end + 1)), separator, decimal
    )
    names = [name.strip() for name in header["DM_ChanName"] if name.strip()]
    if len(set(names)) < len(names):
        names = header.get("DM_AxisLabel.Dim2", names)[: len(names)]
    columns = [i for i, field in enumerate(layout.fields) if field.kind == "number"]
    has_time = len(columns) == len(names) + 1
    if not names or len(columns) != len(names) + has_time:
        raise NoTable(
            f"{label} names {len(names)} channels above {len(columns)} columns; "
            "export it from InField as RPC III."
        )

    def entry(key: str, index: int) -> str:
        return bare_unit(next(iter(header.get(key, [])[index:]), ""))

    fields = list(layout.fields)
    if has_time:
        fields[0] = replace(fields[0], name="time", unit=entry("DM_AxisUnits.Dim1", 0))
    for index, (name, column) in enumerate(zip(names, columns[has_time:], strict=True)):
        rate = stated_rate(f"rate {entry('DM_SampleRate', index)}", fields[column].decimal)
        unit = entry("DM_AxisUnits.Dim2", index)
        fields[column] = replace(fields[column], name=name, unit=unit, rate=rate)
    return Export("SoMat text", separator, replace(layout, fields=tuple(fields)))
