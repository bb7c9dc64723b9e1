"""What a report says, apart from how a format shows it. Every string is plain text."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any, Literal, TypeVar, cast

from .. import palette
from ..charts.chart import Chart
from ..tables import Table as Sheet

Tone = Literal["good", "warn", "bad", "neutral"]

TONE_COLOURS = {
    "good": "#237a34",
    "warn": "#b35c00",
    "bad": palette.BAD,
    "neutral": palette.ACCENT,
}
TONE_TINTS = {"good": "#e9f5ec", "warn": "#fdf1e2", "bad": "#fbe9e9", "neutral": "#e8f1fa"}
INK = "#212529"
MUTED = "#5c646c"
RULE = "#dee2e6"
SHADE = "#f3f5f7"
COLOURS = {"ink": INK, "muted": MUTED, "rule": RULE, "shade": SHADE, **TONE_COLOURS}


@dataclass(frozen=True)
class Cell:
    """A table's cell. A tone colours text that says the same in words."""

    text: str
    tone: Tone | None = None


@dataclass(frozen=True)
class Table:
    """header: blank throughout for a list of labelled facts. figures: right-aligned columns.

    tinted: a cell's tone also fills it.
    """

    header: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    figures: tuple[int, ...] = ()
    tinted: bool = False


@dataclass(frozen=True)
class Statements:
    """Sentences, as a list or else as paragraphs."""

    items: tuple[str, ...]
    listed: bool = True


@dataclass(frozen=True)
class Topic:
    """One point of a section: how to read it, then the evidence. detail: it is for the appendix.

    message: what it shows, in one sentence. table: the figures below a chart.
    """

    title: str
    lead: str
    body: Table | Chart | Statements
    detail: bool = False
    message: str = ""
    table: Table | None = None


@dataclass(frozen=True)
class Section:
    title: str
    topics: tuple[Topic, ...]


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    note: str


@dataclass(frozen=True)
class Summary:
    """The first page: the verdict in plain words, and the answers to three questions.

    answers: the loads, with a picture; what they can be used for; what to do next.
    remarks: what follows them, such as the author's notes.
    """

    tone: Tone
    headline: str
    figures: tuple[KeyFigure, ...]
    answers: tuple[Topic, ...]
    remarks: tuple[Topic, ...]


@dataclass(frozen=True)
class Report:
    """byline: author, date and extent. stamp: a warning for every page. logo: a PNG image.

    template: the deck that the slides start from. sheets: gives the tables of the workbook.
    """

    title: str
    author: str
    byline: str
    stamp: str
    logo: bytes | None
    summary: Summary
    sections: tuple[Section, ...]
    template: bytes | None
    sheets: Callable[[], Sequence[Sheet]]

    def charts(self) -> Iterator[Chart]:
        """Every chart, in the order of the pages."""
        for topics in (self.summary.answers, *(section.topics for section in self.sections)):
            yield from (topic.body for topic in topics if isinstance(topic.body, Chart))


def table(
    header: list[str], rows: list[list[str | Cell]], figures: range | tuple[int, ...] = ()
) -> Table:
    """A table whose plain cells may be given as strings."""
    cells = (tuple(c if isinstance(c, Cell) else Cell(c) for c in row) for row in rows)
    return Table(tuple(header), tuple(cells), tuple(figures))


def facts(items: dict[str, str]) -> Table:
    return table(["", ""], [[label, text] for label, text in items.items()])


_Part = TypeVar("_Part")


def rewritten(part: _Part, change: Callable[[str], str]) -> _Part:
    """A copy of a report, or of any part of one, with `change` applied to every string."""
    if isinstance(part, str):
        return cast(_Part, change(part))
    if isinstance(part, tuple | list) and not (part and isinstance(part[0], float)):
        return cast(_Part, tuple(rewritten(item, change) for item in part))
    if is_dataclass(part):
        changes = {f.name: rewritten(getattr(part, f.name), change) for f in fields(part)}
        return cast(_Part, replace(cast(Any, part), **changes))
    return part


# Control characters and lone surrogates have no glyph, and XML cannot hold most of them.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def code_point(character: str) -> str:
    """What stands for a character that cannot be shown."""
    return f"[U+{ord(character):04X}]"


def printable(text: str) -> str:
    text = text.replace("\r\n", "\n").replace("\t", " ")
    return _UNPRINTABLE.sub(lambda match: code_point(match[0]), text)
