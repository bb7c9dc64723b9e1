"""Finding the names and units of a table's columns in the rows above it."""

import re
from collections.abc import Sequence

from ...signals.units import factor, is_blank
from ..headings import bare_unit, is_unit, split_heading, suffix_unit, time_heading
from .cells import cell_text
from .separators import SPACES, Row, is_value, split_line

_UNIT_LABEL = re.compile(
    r"[#%/ ]*(?:[yv][ _-]?(?:axis )?|channel |eng\.? )?"
    r"(?:units?|einheit(?:en)?|unités?)(?:[ _]label)?:?",
    re.IGNORECASE,
)
_NAME_LABEL = re.compile(r"[#%/ ]*(?:(?:channel|signal|trace|kanal) ?)?names?:?", re.IGNORECASE)
_WORD_WITH_UNIT = re.compile(r'"[^"]*"|[\[(][^\])]*[\])]|\S+?(?:\s*[\[(][^\])]*[\])])?(?=\s|$)')


def heading_cells(row: Row, separator: str, widths: Sequence[int]) -> list[str]:
    """A row's cells as headings. widths: the numbers of cells that would suit the table.

    Above columns that are aligned by spaces, headings may hold spaces or have another separator.
    """
    cells = [cell_text(cell) for cell in row.cells]
    if row.text and (separator == SPACES or len(cells) == 1 < widths[0]):
        text = row.text.strip().lstrip("#%").strip()
        readings = [
            *(split_line(text, other) for other in "\t,;"),
            [cell.strip('"') for cell in re.split(r"\s{2,}", text)],
            split_line(text, SPACES),
            [cell.strip('"') for cell in _WORD_WITH_UNIT.findall(text)],
        ]
        fitting = (reading for reading in readings if len(reading) in widths)
        return next(fitting, cells)
    # "# time" is a heading in a comment line; "#" alone heads the row numbers.
    return [re.sub(r"^(?:[#%]+|//) *(?=[^\s#%])", "", cells[0]), *cells[1:]]


def find_headings(
    title: Sequence[Sequence[str]], used: Sequence[int]
) -> tuple[int | None, int | None]:
    """Which rows of the title hold the names and the units of the `used` columns."""
    rows = [[row[i] if i < len(row) else "" for i in used] for row in title]
    labelled = {i for i, row in enumerate(title) if _has_label(row, _UNIT_LABEL)}
    unit_rows = {i for i, row in enumerate(rows) if _is_unit_row(row)} | labelled
    wordy = [i for i, row in enumerate(rows) if _is_wordy(row)]
    # Failing others, a row such as "t, V, A" holds names although they look like units.
    distinct = [i for i in wordy[:1] if len(set(rows[i])) == len(used)]
    variety = {i: len(set(rows[i]) - {""}) for i in set(wordy) - unit_rows or distinct}
    most = max(variety.values(), default=0)

    def likeness(index: int) -> tuple[int, ...]:
        headings = [split_heading(cell) for cell in rows[index][:50]]
        return (
            2 * variety[index] >= most,
            any(time_heading(*heading) is not None for heading in headings),
            _has_label(title[index], _NAME_LABEL),
            index + 1 in unit_rows,
            2 * sum(bool(unit) for _, unit in headings) > len(headings),
            variety[index],
            index,
        )

    names = max(variety, key=likeness, default=None)
    below = [i for i in unit_rows if names is None or i > names]
    # Above the names, a short row with a unit in it is more likely a setting.
    above = [i for i in unit_rows if len(title[i]) > used[-1] and (i in labelled or len(used) > 2)]
    return names, min(below, default=max(set(above) - {names}, default=None))


def _has_label(row: Sequence[str], label: re.Pattern[str]) -> bool:
    return len(row) > 1 and label.fullmatch(row[0]) is not None


def _is_wordy(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    # Of two columns, the first may lack its heading.
    if len(filled) < 0.6 * len(cells) and not (len(cells) == 2 and cells[1]):
        return False
    words = [cell for cell in filled if not is_value(cell) and cell.strip("-=_*#:` ")]
    # Channels may be numbered; "Time, 10:15" is a line of the title.
    timed = time_heading(*split_heading(filled[0])) is not None
    return 2 * len(words) > len(filled) or (timed and ":" not in "".join(filled))


def _is_unit_row(cells: Sequence[str]) -> bool:
    stated = [cell for cell in cells if not is_blank(cell) and cell != "1"]
    units = [c for c in stated if is_unit(c) or c[0] + c[-1] in ("[]", "()") or "h:m" in c.lower()]
    return 0 < 0.4 * len(stated) <= len(units) and not any(map(is_value, stated[:20]))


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
    # "Fz_kN" is taken apart only in a table that gives most units this way and none otherwise.
    parts = [suffix_unit(name) for name, _ in columns]
    signals = [suffix_unit(name)[1] for name, _ in columns if name and time_heading(name) is None]
    suffixed = 2 * sum(map(bool, signals)) > len(signals) and not any(unit for _, unit in columns)
    distinct = len({name for name, _ in parts}) == len({name for name, _ in columns})
    return parts if suffixed and distinct else columns
