"""Finding the names and units of a table's columns in the rows above it."""

import re
from collections import Counter
from collections.abc import Sequence

from ...signals.units import factor, is_blank, quantity
from ..headings import bare_unit, is_unit, split_heading, suffix_unit, time_heading
from .cells import Cell, cell_text
from .separators import SPACES, Row, is_value, split_line
from .shape import rises

_UNIT_LABEL = re.compile(
    r"[#%/ ]*(?:[yv][ _-]?(?:axis )?|channel |eng\.? )?"
    r"(?:units?|einheit(?:en)?|unités?)(?:[ _]label)?:?",
    re.IGNORECASE,
)
_NAME_LABEL = re.compile(r"[#%/ ]*(?:(?:channel|ch|signal|trace|kanal) ?)?names?:?", re.IGNORECASE)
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


def without_labels(title: Sequence[list[str]], columns: Sequence[list[Cell]]) -> list[list[str]]:
    """Where rows such as "Unit, g, mm" stand above two columns, each cell goes above its own."""
    width = len(columns)
    wider = [row for row in title if len(row) > width and row[width]]
    if not any(_is_row_label(row[0]) or _displaces_time(row, columns) for row in wider):
        return list(title)
    has_names = any(_has_label(row, _NAME_LABEL) for row in wider)
    return [
        row if row not in wider else row[1:] if _is_row_label(row[0]) or not has_names else []
        for row in title
    ]


def _displaces_time(row: Sequence[str], columns: Sequence[list[Cell]]) -> bool:
    """Whether the row's second cell names time, which the first column holds."""
    is_time = [time_heading(*split_heading(cell)) is not None for cell in row[:2]]
    return is_time == [False, True] and [rises(cells) for cells in columns[:2]] == [True, False]


def _is_row_label(cell: str) -> bool:
    """Whether the cell says that its row holds names or units."""
    return any(label.fullmatch(cell) for label in (_NAME_LABEL, _UNIT_LABEL))


def find_headings(
    title: Sequence[Sequence[str]], used: Sequence[int]
) -> tuple[int | None, int | None]:
    """Which rows of the title hold the names and the units of the `used` columns."""
    rows = [[row[i] if i < len(row) else "" for i in used] for row in title]
    labelled = {i for i, row in enumerate(title) if _has_label(row, _UNIT_LABEL)}
    # A lone "[data]" opens a section.
    whole = [i for i, row in enumerate(title) if row[1:] or len(used) == 1]
    unit_rows = {i for i in whole if _is_unit_row(rows[i])} | labelled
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
            next((i for i in whole if i > index), None) in unit_rows,
            2 * sum(bool(unit) for _, unit in headings) > len(headings),
            variety[index],
            index,
        )

    names = max(variety, key=likeness, default=None)
    below = [i for i in unit_rows if names is None or i > names]
    # Above the names, a row with a unit or two in it is more likely a setting.
    pure = {i for i in unit_rows if i in labelled or _is_unit_row(rows[i], least=0.75)}
    above = [i for i in pure if len(title[i]) > used[-1] and (i in labelled or len(used) > 2)]
    nearest = min(pure.intersection(below) or below, default=None)
    return names, max(set(above) - {names}, default=None) if nearest is None else nearest


def names_all(row: Row, width: int) -> bool:
    """Whether the row has a name, and no unit or value, for each of several columns."""
    cells = [cell_text(cell) for cell in row.cells]
    return len(cells) == width > 1 and all(c and not (is_unit(c) or is_value(c)) for c in cells)


def _has_label(row: Sequence[str], label: re.Pattern[str]) -> bool:
    return len(row) > 1 and label.fullmatch(row[0]) is not None


def _is_wordy(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    # A channel and its time column may share one heading.
    is_paired = len(cells) == 2 * len(filled) and (all(cells[1::2]) or all(cells[::2][1:] or [""]))
    if len(filled) < 0.6 * len(cells) and not is_paired:
        return False
    words = [cell for cell in filled if not is_value(cell) and cell.strip("-=_*#:` ")]
    # Channels may be numbered; "Time, 10:15" is a line of the title.
    timed = time_heading(*split_heading(filled[0])) is not None
    return 2 * len(words) > len(filled) or (timed and ":" not in "".join(filled))


def _is_unit_row(cells: Sequence[str], least: float = 0.4) -> bool:
    stated = [c for c in cells if not is_blank(c) and not re.fullmatch(r"1|\[\d+\]", c)]
    units = [c for c in stated if is_unit(c) or c[0] + c[-1] in ("[]", "()") or "h:m" in c.lower()]
    return 0 < least * len(stated) <= len(units) and not any(map(is_value, stated[:20]))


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
    if columns[1:] and _is_row_label(columns[0][0]) and _is_row_label(units[0]):
        columns[0] = ("", "")
    times, values = columns[::2], columns[1::2]
    if len(times) == len(values) > 1 and all(
        quantity(unit) == "time" and not beside
        for (_, unit), (beside, _) in zip(times, values, strict=True)
    ):
        # Each channel's name stands above its time column.
        columns[::2] = [("", unit) for _, unit in times]
        columns[1::2] = [(name, unit) for (name, _), (_, unit) in zip(times, values, strict=True)]
    # "Fz_kN" is taken apart only in a table that gives most units this way and none otherwise.
    parts = [suffix_unit(name) for name, _ in columns]
    signals = [suffix_unit(name)[1] for name, _ in columns if name and time_heading(name) is None]
    suffixed = 2 * sum(map(bool, signals)) > len(signals) and not any(unit for _, unit in columns)
    distinct = len({name for name, _ in parts}) == len({name for name, _ in columns})
    return parts if suffixed and distinct else columns


def told_apart(
    columns: list[tuple[str, str]], title: Sequence[Sequence[str]], names: int, units: int | None
) -> list[tuple[str, str]]:
    """Repeated names, joined to a second row of headings where that makes each unique.

    names, units: their rows in the title. A cell above the names also stands for the blank ones
    to its right, as a merged cell does.
    """
    counts = Counter(name for name, unit in columns if name and time_heading(name, unit) is None)
    repeated = [i for i, (name, _) in enumerate(columns) if counts[name] > 1]
    for row, form in ((names - 1, "{1}/{0}"), (names + 1, "{0}/{1}")):
        if not repeated or row in (-1, len(title), units) or len(title[row]) <= repeated[-1]:
            continue
        cells = list(title[row])
        for i in range(1, len(cells)):
            cells[i] = cells[i] or cells[i - 1]
        joined = {i: form.format(columns[i][0], cells[i]) for i in repeated}
        are_words = all(cells[i] and not is_value(cells[i]) for i in repeated)
        if are_words and len(set(joined.values())) == len(joined):
            return [(joined.get(i, name), unit) for i, (name, unit) in enumerate(columns)]
    return columns
