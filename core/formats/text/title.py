"""What the lines above a table say about its columns and its rate."""

import re
from collections.abc import Sequence

from ...signals.units import factor, is_blank
from ..headings import bare_unit, is_unit, split_heading, suffix_unit, time_heading
from .cells import Cell, read_number, value_of
from .separators import SPACES, Row, is_value, split_line

_UNIT_LABEL = re.compile(
    r"[#%/ ]*(?:[yv][ _-]?(?:axis )?|channel |eng\.? )?(?:units?|einheit(?:en)?|unités?)(?:[ _]label)?:?",
    re.IGNORECASE,
)
_NAME_LABEL = re.compile(r"[#%/ ]*(?:(?:channel|signal|trace|kanal) ?)?names?:?", re.IGNORECASE)
_RATE = (
    r"(?:sampl(?:e|ing)|scan|data|log(?:ging)?|acquisition)[ _]?(?:rate|freq(?:uency)?)|"
    r"abtast(?:rate|frequenz)|messrate|fréquence d.échantillonnage|fs|^rate"
)
_STEP = (
    r"(?:sampl(?:e|ing)|time|scan|log)[ _]?(?:interval|period|step|increment)|abtastintervall|"
    r"sampl(?:e|ing)[ _]?time|dt|delta[ _]?[xt]|[hx][ _]?(?:resolution|increment)|^interval"
)
_STATEMENT = re.compile(
    rf"\b(?:(?P<rate>{_RATE})|{_STEP})(?:[ _]*[\[(]?(?P<before>k?hz|[mµu]?s(?:ec)?)\b[\])]?)?[\s:=]*"
    r"(?P<number>\d[\d.,]*(?:e[-+]?\d+)?)\s*[\[(]?(?P<after>k?hz|k?sa?/s|[mµun]?s(?:ec(?:onds?)?)?|min)?"
    r"(?![\w:/-])",
    re.IGNORECASE,
)


def stated_rate(text: str, decimal: str | None) -> float | None:
    """The rate in "Sample Rate 60 Hz", "fs=2.048 kHz" or "dt =20 ms"."""
    for match in _STATEMENT.finditer(text.lstrip("#%/ ")):
        number = read_number(match["number"].rstrip(".,"))
        value = value_of(number, decimal or ".") if number else None
        unit = re.sub("sa?/s", "hz", (match["after"] or match["before"] or "").lower())
        if not value or not 1e-12 < value < 1e12:
            continue
        if scale := factor(unit or ("Hz" if match["rate"] else ""), "Hz"):
            return value * scale
        # A bare step of 2 may well be milliseconds.
        if scale := factor(unit or ("s" if value < 0.2 else ""), "s"):
            return float(f"{1 / (value * scale):.13g}")
    return None


def row_text(row: Row) -> str:
    return " ".join(f"{cell}" for cell in row.cells if cell != "")


def heading_cells(row: Row, separator: str, width: int) -> list[str]:
    """A row's cells as headings. Above columns aligned by spaces, a heading may hold some."""
    cells = [cell if isinstance(cell, str) else f"{cell:g}" for cell in row.cells]
    text = row.text.strip().lstrip("#%").strip()
    if row.text and (separator == SPACES or len(cells) == 1 < width):
        with_units = re.findall(
            r'"[^"]*"|[\[(][^\])]*[\])]|\S+?(?:\s*[\[(][^\])]*[\])])?(?=\s|$)', text
        )
        readings = [
            *(split_line(text, other) for other in "\t,;"),
            re.split(r"\s{2,}", text),
            split_line(text, SPACES),
            [cell.strip('"') for cell in with_units],
        ]
        return next((reading for reading in readings if len(reading) == width), readings[-1])
    # "# time" is a heading in a comment line; "#" alone heads the row numbers.
    return [re.sub(r"^(?:[#%]+|//) *(?=[^\s#%])", "", cells[0]), *cells[1:]] if cells else []


def find_headings(
    title: Sequence[Sequence[str]], used: Sequence[int]
) -> tuple[int | None, int | None]:
    """Which rows of the title hold the names and the units of the `used` columns."""
    rows = [[row[i] if i < len(row) else "" for i in used] for row in title]
    unit_rows = [
        i for i, row in enumerate(rows) if _is_unit_row(row) or _labelled(title[i], _UNIT_LABEL)
    ]
    wordy = [i for i, row in enumerate(rows) if _is_wordy(row)]
    candidates = [i for i in wordy if i not in unit_rows]
    if not candidates and wordy and len(set(rows[wordy[0]])) == len(used):
        candidates = wordy[:1]  # Such as "t, V, A".
    timed = [
        i for i in candidates if any(time_heading(*split_heading(c)) is not None for c in rows[i])
    ]
    labelled = [i for i in candidates if _labelled(title[i], _NAME_LABEL)]
    above_units = [i for i in candidates if i + 1 in unit_rows]
    names = None
    if candidates:
        variety = {i: len(set(rows[i]) - {""}) for i in candidates}
        varied = [i for i in candidates if variety[i] >= 0.5 * max(variety.values())]
        fullest = [i for i in candidates if variety[i] == max(variety.values())]
        tiers = ([i for i in tier if i in varied] for tier in (timed, labelled, above_units))
        names = next((tier for tier in tiers if tier), fullest)[-1]
    below = [i for i in unit_rows if names is None or i > names]
    above = [
        i for i in unit_rows if i != names and (_labelled(title[i], _UNIT_LABEL) or len(used) > 2)
    ]
    above = [i for i in above if len(title[i]) > used[-1]]
    return names, below[0] if below else above[-1] if above else None


def _labelled(row: Sequence[str], label: re.Pattern[str]) -> bool:
    return len(row) > 1 and label.fullmatch(row[0]) is not None


def _is_wordy(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    words = [cell for cell in filled if not is_value(cell) and cell.strip("-=_*#:` ")]
    numbered = filled and time_heading(*split_heading(filled[0])) is not None and len(filled) > 2
    enough = (
        len(filled) >= max(0.6 * len(cells), min(2, len(cells) - 1), 1)
        and len(filled) >= len(cells) // 2 + 1
    )
    return enough and (
        len(words) > len(filled) / 2 or bool(numbered and not any(":" in c for c in filled))
    )


def _is_unit_row(cells: Sequence[str]) -> bool:
    stated = [cell for cell in cells if not is_blank(cell)]
    units = [
        c for c in stated if is_unit(c) or c[0] + c[-1] in ("[]", "()") or "hh:mm" in c.lower()
    ]
    return bool(units) and len(units) >= 0.4 * len(stated)


def named_columns(names: Sequence[str], units: Sequence[str]) -> list[tuple[str, str]]:
    """(name, unit) of each column, from its heading and its cell in the row of units."""
    columns = []
    for heading, cell in zip(names, units, strict=True):
        # A spreadsheet-safe export puts an apostrophe before a name that looks like a formula.
        heading = re.sub(r"^'(?=\s*[-=+@])|^'([^']+)'$", r"\1", heading)
        name, unit = split_heading(heading)
        below = "" if _UNIT_LABEL.fullmatch(cell) else bare_unit(cell)
        if unit and below and factor(unit, below) != 1:
            name = heading
        columns.append((name, below or unit))
    # "Fz_kN" is taken apart only in a table that gives its units this way and no other.
    parts = [suffix_unit(name) for name, _ in columns]
    signals = [
        part for part, (name, _) in zip(parts, columns, strict=True) if time_heading(name) is None
    ]
    suffixed = sum(bool(unit) for _, unit in signals) > len(signals) / 2
    distinct = len({name for name, _ in parts}) == len({name for name, _ in columns})
    return parts if suffixed and distinct and not any(unit for _, unit in columns) else columns


def cell_unit(cells: Sequence[Cell]) -> str:
    """The unit that is typed beside a column's numbers, if any."""
    return next(
        (number.unit for cell in cells if (number := read_number(cell)) and number.unit), ""
    )
