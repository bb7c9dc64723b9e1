"""The gates file: a small table with a row for each surface of a proving ground."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from pathlib import Path

from ..errors import WheelforceError
from ..signals.cutting.gates import GATE_WIDTH, Gate, Surface, surface_of
from ..signals.cutting.stretches import Stretch
from ..signals.cutting.track import Track
from ..signals.units import factor
from .headings import bare_unit, is_unit, split_heading
from .text.cells import decimal_mark, is_missing, read_number, value_of
from .text.encoding import find_encoding, looks_like_text
from .text.separators import Row, split_line, split_lines
from .text.writer import text_cell

_LARGEST = 1 << 20
_PLACES = ("start_latitude", "start_longitude", "end_latitude", "end_longitude")
_TIMES = ("start", "end")
_UNITS = dict.fromkeys((*_PLACES, "start_heading", "end_heading"), "deg")
_UNITS |= {"width": "m", "start": "s", "end": "s"}
_SAME_WORDS = {
    word: meaning
    for meaning, words in {
        "name": "surface condition label",
        "start": "entry from begin",
        "end": "exit to stop",
        "latitude": "lat",
        "longitude": "lon long lng",
        "": "s m deg time gate",
    }.items()
    for word in words.split()
}


def read_gates(path: Path, track: Track) -> list[Surface]:
    """track: of the run being cut. Rows that give times set their gates on it."""
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST + 1)
    except OSError as error:
        raise WheelforceError(
            f"{path} cannot be read ({error.strerror or error}); check the path."
        ) from error
    return parse_gates(content, path.name, track)


def parse_gates(content: bytes, label: str, track: Track) -> list[Surface]:
    header, columns, rows = _table(content, label)
    decimal = _decimal(rows, columns)
    surfaces = []
    for row in rows:
        where = f"Line {row.line} of {label}"
        if any(row.cells[len(header.cells) :]):
            raise WheelforceError(
                f"{where} has more cells than there are headings; write numbers with a decimal "
                "point, and put a name with a comma in quotes."
            )
        cells = {key: str(row.cells[i]) if i < len(row.cells) else "" for key, i in columns.items()}
        if not (name := cells.pop("name").removeprefix("'")):
            raise WheelforceError(f"{where} has no name; give each surface one.")
        values = {
            key: _number(cell, str(header.cells[columns[key]]), _UNITS[key], decimal, where)
            for key, cell in cells.items()
            if not is_missing(cell)
        }
        surfaces.append(_surface(name, values, track, where))
    if not surfaces:
        raise WheelforceError(f"{label} lists no surface; add a row for each below the headings.")
    return surfaces


def gates_text(surfaces: Sequence[Surface]) -> str:
    """The gates file of these surfaces, to about a centimetre."""
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    ends = [f"{end}_{part}" for end in _TIMES for part in ("latitude", "longitude", "heading")]
    table.writerow(["name", *ends, "width"])
    for surface in surfaces:
        cells = [text_cell(surface.name)]
        for gate in (surface.entry, surface.exit):
            heading = "" if gate.heading is None else f"{gate.heading:.1f}"
            cells += [f"{gate.latitude:.7f}", f"{gate.longitude:.7f}", heading]
        table.writerow([*cells, f"{surface.width:g}"])
    return text.getvalue()


def _table(content: bytes, label: str) -> tuple[Row, dict[str, int], list[Row]]:
    """The row of headings, the column of each that is known, and the rows below."""
    readable = len(content) <= _LARGEST and looks_like_text(content)
    text = content.decode(find_encoding(content, None), "replace") if readable else ""
    lines = re.split(r"\r\n?|\n", re.sub("[\0\x1a\ufeff]", "", text))
    for number, line in enumerate(lines, 1):
        for separator in "\t;,|":
            keys = [_key(cell) for cell in split_line(line, separator)]
            if "name" in keys and any(set(needed) <= set(keys) for needed in (_PLACES, _TIMES)):
                columns = {key: i for i, key in enumerate(keys) if key == "name" or key in _UNITS}
                if twice := [key for key in columns if keys.count(key) > 1]:
                    raise WheelforceError(f'{label} has two columns for "{twice[0]}"; keep one.')
                header, *rows = split_lines(lines[number - 1 :], separator, number)
                # A surface may be named "#3", so a comment is known by having no other cell.
                rows = [r for r in rows if any(r.cells[r.text.lstrip('"').startswith("#") :])]
                return _with_units(header, columns, [r for r in rows if r.cells != header.cells])
    raise WheelforceError(
        f"{label} is not a gates file; save a CSV file with the headings name, "
        f"{', '.join(_PLACES)}, or with name, start and end in seconds."
    )


def _with_units(
    header: Row, columns: dict[str, int], rows: list[Row]
) -> tuple[Row, dict[str, int], list[Row]]:
    """A first row without a number gives the headings their units."""
    below = [str(cell) for cell in rows[0].cells] if rows else []
    if not any(map(is_unit, below)) or any(map(read_number, below)):
        return header, columns, rows
    pairs = zip_longest(header.cells, map(bare_unit, below), fillvalue="")
    cells = [f"{heading} [{unit}]" if unit else heading for heading, unit in pairs]
    return header._replace(cells=cells), columns, rows[1:]


def _decimal(rows: Sequence[Row], columns: Mapping[str, int]) -> str | None:
    """None where a comma may as well group thousands, which it never does in degrees."""
    units = {i: _UNITS[key] for key, i in columns.items() if key != "name"}
    cells = [(units[i], str(c)) for row in rows for i, c in enumerate(row.cells) if i in units]
    with_comma = {unit for unit, cell in cells if "," in cell}
    likely = "," if "deg" in with_comma else None if with_comma else "."
    return decimal_mark(cell for _, cell in cells) or likely


def _key(heading: str) -> str:
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", split_heading(heading)[0])
    words = (_SAME_WORDS.get(word, word) for word in re.findall(r"[^\W_]+", name.casefold()))
    ordered = sorted(dict.fromkeys(filter(None, words)), key=lambda word: word not in _TIMES)
    return "_".join(ordered)


def _number(cell: str, heading: str, unit: str, decimal: str | None, where: str) -> float:
    number = read_number(cell)
    value = None if number is None else value_of(number, decimal)
    scale = factor((number and number.unit) or split_heading(heading)[1] or unit, unit)
    if value is None or scale is None or not math.isfinite(value * scale):
        raise WheelforceError(f'{where} has "{cell}" as {heading}; give a number in {unit}.')
    return value * scale


def _surface(name: str, values: Mapping[str, float], track: Track, where: str) -> Surface:
    width = values.get("width", GATE_WIDTH)
    if width <= 0:
        raise WheelforceError(f"{where} has gates {width:g} m wide; give a width above 0.")
    if values.keys() >= set(_PLACES):
        entry, leaving = (
            Gate(
                values[f"{end}_latitude"], values[f"{end}_longitude"], values.get(f"{end}_heading")
            )
            for end in _TIMES
        )
        if any(abs(g.latitude) > 90 or abs(g.longitude) > 360 for g in (entry, leaving)):
            raise WheelforceError(
                f"{where} has a place that is not on the globe; give decimal degrees."
            )
        return Surface(name, entry, leaving, width)
    if not values.keys() >= set(_TIMES):
        raise WheelforceError(f"{where} lacks a place or a time for one of its gates; fill it in.")
    if values["start"] >= values["end"]:
        raise WheelforceError(f"{where} does not end after it starts; correct its times.")
    try:
        placed = surface_of(track, Stretch(values["start"], values["end"], name))
    except WheelforceError as error:
        raise WheelforceError(f"{where}: {error}") from None
    return Surface(name, placed.entry, placed.exit, width)
