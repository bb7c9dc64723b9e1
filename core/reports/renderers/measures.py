"""How much room text takes, near enough to share out columns and to break pages."""

import math
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..document import Table, Topic

CELL_PADDING = 1.1
"""Ems beside a cell's text, both sides together."""

LONGEST_WHOLE_WORD = 24
"""Characters. A longer word may be broken anywhere."""

_BOLD = 1.14
"""How much wider bold text is."""


def em_width(text: str) -> float:
    """The width of one line in a sans-serif font, in ems. It errs on the wide side."""
    return sum(map(_character_width, text))


def _character_width(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF" or character in "mwMW%@":
        return 1.0 if ord(character) > 127 else 0.9
    if character in " \xa0.,:;!'|ijl()[]":
        return 0.32
    if character in "−±×+":
        return 0.84
    if character in "ftr-/":
        return 0.39
    return 0.69 if character.isupper() else 0.64 if character.isdigit() else 0.6


def line_count(text: str, room: float) -> int:
    """How many lines the text takes when it is wrapped at `room` ems."""
    lines = 0
    for paragraph in text.split("\n"):
        lines += 1
        used = 0.0
        for width in map(em_width, paragraph.split(" ")):
            if used and used + width > room:
                lines, used = lines + 1, 0.0
            broken = max(math.ceil(width / room) - 1, 0)
            lines, used = lines + broken, used + width - broken * room + em_width(" ")
    return lines


class _Need(NamedTuple):
    """A column's widths: with whole words, with cells on one line, and with its title on one too.

    weight: how much text it holds.
    """

    least: float
    roomy: float
    full: float
    weight: float


def _longest_word(text: str) -> float:
    """A no-break space joins two words."""
    return max(em_width(word[:LONGEST_WHOLE_WORD]) for word in text.replace("\n", " ").split(" "))


def _needs(table: Table) -> list[_Need]:
    needs = []
    for index, title in enumerate(table.header):
        cells = [row[index].text for row in table.rows]
        bold = _BOLD if any(row[index].tone for row in table.rows) else 1.02
        word = max(
            _longest_word(title) * _BOLD,
            min(em_width(title) * 0.62, 8.0),
            *(_longest_word(text) * bold for text in cells),
        )
        cell = max(map(em_width, cells), default=0.0) * bold
        widths = (min(cell, 7.0), cell, max(cell, em_width(title) * _BOLD))
        least, roomy, full = (max(word, width) + CELL_PADDING for width in widths)
        needs.append(_Need(least, roomy, full, 1 + sum(map(em_width, cells))))
    return needs


def cells_fit(table: Table, room: float) -> bool:
    """Whether every cell can stay on one line within `room` ems."""
    return sum(need.roomy for need in _needs(table)) <= room


def words_fit(table: Table, room: float) -> bool:
    """Whether it can stay within `room` ems without breaking a word."""
    return sum(need.least for need in _needs(table)) <= room


def narrowed(topics: Iterable[Topic], room: float) -> list[Topic]:
    """A table too wide for `room` ems becomes several, which all have its first column."""
    found = []
    for topic in topics:
        table = topic.body
        if not isinstance(table, Table) or len(groups := _column_groups(table, room)) == 1:
            found.append(topic)
            continue
        for place, columns in enumerate(groups, 1):
            part = Table(
                tuple(table.header[column] for column in columns),
                tuple(tuple(row[column] for column in columns) for row in table.rows),
                tuple(index for index, column in enumerate(columns) if column in table.figures),
            )
            title = f"{topic.title} ({place} of {len(groups)})"
            first = replace(topic, title=title, body=part)
            found.append(first if place == 1 else Topic(title, "", part))
    return found


def _column_groups(table: Table, room: float) -> list[list[int]]:
    least = [need.least for need in _needs(table)]
    for parts in range(1, len(least)):
        groups = [[0, *group.tolist()] for group in np.array_split(np.arange(1, len(least)), parts)]
        if all(sum(least[column] for column in group) <= room for group in groups):
            return groups
    return [list(range(len(least)))]


def column_widths(table: Table, room: float) -> list[float]:
    """Widths in ems that fill `room`. Where it is tight, headers wrap first, then long cells."""
    least, roomy, full, weights = map(list, zip(*_needs(table), strict=True))
    if sum(full) <= room and not any(table.header):
        return [full[0] + 1, room - full[0] - 1]
    for narrow, wide in ((least, roomy), (roomy, full)):
        if sum(narrow) <= room < sum(wide):
            return _filled(narrow, wide, weights, room)
    widths = least if sum(least) > room else full
    return [width * room / sum(widths) for width in widths]


def _filled(
    narrow: list[float], wide: list[float], weights: list[float], room: float
) -> list[float]:
    """Share out the spare room by weight, giving no column more than it can use."""
    widths = list(narrow)
    by_need = sorted(range(len(wide)), key=lambda i: (wide[i] - narrow[i]) / weights[i])
    for served, index in enumerate(by_need):
        share = weights[index] / sum(weights[other] for other in by_need[served:])
        widths[index] = min(wide[index], narrow[index] + share * (room - sum(widths)))
    return widths
