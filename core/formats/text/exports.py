"""What the exports of some programs need beyond the general reading of a table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from .cells import read_number, value_of
from .layout import Layout, NoTable, find_layout
from .separators import Row, find_separator, split_lines

_END_OF_HEADER = "***End_of_Header***"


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
    return Export("LVM", separator, replace(layout, fields=tuple(fields), title=title))
