"""Numbers as people and programs write them into a cell."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ..headings import is_unit

Cell = str | float
"""Text without outer spaces, or a workbook's number."""

_MISSING = re.compile(
    r"[-+]?(?:nan(?:\(\w*\))?|inf|infinity|∞|1[.,]#\w+)|n/?a|n\.a\.|na[tn]|null|none|nil|missing|"
    r"no ?(?:data|value)|invalid|err(?:or)?|over(?:flow|load|range)?|ovf|ol|burnout|"
    r"#[\w/]+[!?]?|#+|[-–—?*.+]+",
    re.IGNORECASE,
)
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>\d[\d.,]*(?:[ '’]\d{3}(?!\d)[\d.,]*)*|[.,]\d+)"
    r"(?:[eEdD](?P<exponent>[-+]?\d+))?(?P<minus>-?) ?(?P<unit>\D.*)?"
)
_GROUPED = {
    mark: re.compile(rf"[1-9]\d{{0,2}}(?:\{mark}\d{{2,3}})*\{mark}\d{{3}}") for mark in ".,"
}
_OTHER = {".": ",", ",": "."}
# Full-width digits and signs, typographic minus signs, and the spaces that group thousands.
_PLAIN = (
    {code + 0xFEE0: code for code in range(ord("("), ord("9") + 1)}
    | dict.fromkeys((0x2212, 0x2010, 0x2012, 0x2013), ord("-"))
    | dict.fromkeys((0xA0, 0x2007, 0x2009, 0x202F), ord(" "))
)


class Number(NamedTuple):
    """point, comma: its value if that is the decimal mark; None if the cell rules that out."""

    point: float | None
    comma: float | None
    unit: str = ""


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.12g}"


def is_missing(cell: Cell) -> bool:
    """Whether the cell is empty or says that there is no value, as "n/a" and "#DIV/0!" do."""
    return isinstance(cell, str) and (not cell or _MISSING.fullmatch(cell) is not None)


def read_number(cell: Cell) -> Number | None:
    """Reads 1.5e3, 1,5, 1 234,5, 1'234.5, −1.5, 1.5-, (1.5), 1.5D3 and 1.5 kN."""
    if not isinstance(cell, str):
        return Number(cell, cell)
    if not cell.isascii():
        cell = cell.translate(_PLAIN)
    cell = cell.lstrip("'=").strip('"')
    negative = cell[:1] + cell[-1:] == "()"
    match = _NUMBER.fullmatch(cell[1:-1] if negative else cell)
    if match is None or (match["unit"] and not is_unit(match["unit"])):
        return None
    sign = "-" if negative or match["minus"] or match["sign"] == "-" else ""
    digits = re.sub("[ '’]", "", match["digits"])
    point, comma = (
        None if plain is None else float(f"{sign}{plain}e{match['exponent'] or 0}")
        for plain in (_plain(digits, mark, grouping=not match["exponent"]) for mark in ".,")
    )
    return None if point is None and comma is None else Number(point, comma, match["unit"] or "")


def _plain(digits: str, decimal: str, grouping: bool) -> str | None:
    whole, _, fraction = digits.partition(decimal)
    other = _OTHER[decimal]
    if other in whole and not (grouping and _GROUPED[other].fullmatch(whole)):
        return None
    if fraction and not fraction.isdecimal():
        return None
    # "1," is a number and a separator, not a number with no decimals.
    if decimal == "," and digits.endswith(","):
        return None
    return f"{whole.replace(other, '')}.{fraction}"


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark that most of the cells prove, if any does."""
    votes = 0
    for cell in cells:
        if isinstance(cell, str) and (number := read_number(cell)):
            votes += (number.comma is None) - (number.point is None)
    return "." if votes > 0 else "," if votes < 0 else None


def value_of(number: Number, decimal: str | None) -> float | None:
    """None where the value depends on a decimal mark that is not known."""
    point, comma, _ = number
    if point is None or comma is None:
        return comma if point is None else point
    if decimal is None:
        return point if point == comma else None
    return point if decimal == "." else comma
