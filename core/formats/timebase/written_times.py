"""Clock times and dates with times, as seconds."""

import math
import re
from datetime import date

from ..text.cells import Cell

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = (
    r"(?:[^\W\d]{2,9},? )?(?:\d+ days?|\d{1,4}[-/.年] ?\d\d?[-/.月] ?\d{1,4}[日.]?|\d{8}|"
    r"\d\d?\.?[- /]?[^\W\d]{3,9}\.?[- /]?\d{2,4}|[^\W\d]{3,9}\.? \d\d?,? \d{4})"
)
_STAMP = re.compile(
    rf"'?(?:(?P<date>{_DATE})(?:[T_:,-]| - |,? +))?"
    r"(?P<first>\d{1,4})(?::|(?<=[ T_]\d\d)[-.]?)(?P<second>\d\d?)"
    r"(?:(?::|(?<=[ T_]\d\d[-.]\d\d)[-.]|(?<=[T_]\d{4}))(?P<third>\d\d?))?"
    r"(?:[.,:](?P<fraction>\d+))?"
    r" ?(?P<half>[AaPp])?(?:\.?[Mm]\.?)? ?(?:Z|[A-Z]{3,4})? ?(?P<zone>[-+]\d\d(?::?\d\d)?)?"
)
_DATE_ONLY = re.compile(_DATE.replace(r"\d{8}|", ""))
_DAY = 86400


def is_stamp(cell: Cell) -> bool:
    return isinstance(cell, str) and _STAMP.fullmatch(cell) is not None


def is_date(cell: Cell) -> bool:
    return isinstance(cell, str) and _DATE_ONLY.fullmatch(cell) is not None


class StampReader:
    """Reads one column's stamps in order, as seconds after the midnight before the first.

    Only differences count, so 01/02/2024 need not be told from 02/01/2024.
    """

    def __init__(self) -> None:
        self._date = ""
        self._offset = 0
        self._clock = 0

    def seconds(self, cell: Cell) -> float:
        """NaN for a cell that is no stamp."""
        text = cell.strip() if isinstance(cell, str) else ""
        # Spreadsheets and pandas leave out a time of exactly midnight.
        match = _STAMP.fullmatch(text) or _STAMP.fullmatch(f"{text} 00:00:00" if text else "")
        if match is None:
            return math.nan
        day, first, second, third, fraction, half, zone = match.groups()
        minutes_first = third is None and day is None and half is None and fraction is not None
        if minutes_first:
            clock = 60 * int(first) + int(second)
        else:
            hours = int(first) % 12 + (12 if half in "Pp" else 0) if half else int(first)
            clock = 3600 * hours + 60 * int(second) + int(third or 0)
        if zone:
            minutes = int(zone[-2:]) if len(zone) > 3 else 0
            clock -= int(f"{zone[0]}60") * (60 * int(zone[1:3]) + minutes)
        if day and self._date and day != self._date:
            self._offset += _DAY * _days_between(self._date, day)
        elif not day and clock < self._clock:
            self._offset += _turnover(self._clock - clock, minutes_first)
        self._date, self._clock = day or self._date, clock
        return self._offset + clock + (float(f".{fraction}") if fraction else 0.0)


def _turnover(fall: int, minutes_first: bool) -> int:
    """The period of a clock that fell by this many seconds; 0 if it did not turn over."""
    if minutes_first:
        return 3600 if 3000 < fall <= 3600 else 0
    if _DAY / 2 - 60 < fall <= _DAY / 2:
        return _DAY // 2
    return _DAY if fall > _DAY / 2 else 0


def _days_between(before: str, after: str) -> int:
    """By the order of day, month and year that puts the two dates closest together."""
    differences = []
    for order in ((0, 1, 2), (2, 1, 0), (2, 0, 1)):
        try:
            first, second = (_day_number(text, order) for text in (before, after))
        except (ValueError, IndexError):
            continue
        differences.append(second - first)
    return min(differences, key=abs, default=1)


def _day_number(text: str, order: tuple[int, int, int]) -> int:
    parts = re.findall(
        r"\d+|" + "|".join(_MONTHS), re.sub(r"(\d{4})(\d\d)(\d\d)", r"\1-\2-\3", text.lower())
    )
    numbers = [int(part) if part.isdecimal() else _MONTHS.index(part) + 1 for part in parts]
    year, month, day = (numbers[place] for place in order)
    return date(year + 2000 if year < 100 else year, month, day).toordinal()
