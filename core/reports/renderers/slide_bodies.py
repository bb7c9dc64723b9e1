"""A topic's chart, table or sentences on slides: the room that it needs, and its shapes."""

import io
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..charts import Chart
from ..document import Statements, Table, Topic
from . import slide_shapes as shapes
from .drawing import draw
from .fonts import Typefaces
from .measures import cells_fit
from .slide_shapes import TEXT_WIDTH, Box, Paragraph
from .slide_tables import SlideTable

_TEXT_POINTS = 14
_TABLE_POINTS = 12
_LARGER_TABLE_POINTS = (16, 14)
TABLE_EMS = TEXT_WIDTH * 72 / _TABLE_POINTS
_CHART_POINTS = 10.5
_CHART_ROW = 2.3
_LONGEST_PARAGRAPH = 1200
"""Characters. More might not fit on a slide, and a paragraph cannot run on to the next."""


@dataclass(frozen=True)
class Body:
    """heights: of its items, between which it may break. header: what each slide needs besides.

    place: puts those items on a slide, within a box.
    """

    heights: list[float]
    header: float
    place: Callable[[Any, Box, slice], None]

    @property
    def height(self) -> float:
        return self.header + sum(self.heights)


def body_of(topic: Topic, typefaces: Typefaces, room: float = 0.0) -> Body:
    """room: the height that it has to itself, which a short table uses for larger type."""
    if isinstance(topic.body, Chart):
        return _chart(topic.body, topic.title, typefaces)
    return _table(topic.body, room) if isinstance(topic.body, Table) else _statements(topic.body)


def _chart(chart: Chart, title: str, typefaces: Typefaces) -> Body:
    def place(slide: Any, box: Box, _: slice) -> None:
        image = draw(chart, typefaces, (box.width, box.height), _CHART_POINTS, "png")
        shapes.describe(slide.shapes.add_picture(io.BytesIO(image), *box.emu), title)

    return Body([_CHART_ROW * sum(chart.heights)], 0.0, place)


def _table(table: Table, room: float) -> Body:
    def body(points: int) -> Body:
        sized = SlideTable(table, points)
        return Body(sized.row_heights, sized.header_height, sized.place)

    sizes = (p for p in _LARGER_TABLE_POINTS if room and cells_fit(table, TEXT_WIDTH * 72 / p))
    larger = (sized for sized in map(body, sizes) if sized.height <= 0.9 * room)
    return next(larger, None) or body(_TABLE_POINTS)


def _statements(statements: Statements) -> Body:
    paragraphs = [
        Paragraph(piece, _TEXT_POINTS, bullet=statements.listed)
        for item in statements.items
        for piece in textwrap.wrap(item, _LONGEST_PARAGRAPH, replace_whitespace=False)
    ]

    def place(slide: Any, box: Box, items: slice) -> None:
        shapes.add_text(slide, box, paragraphs[items])

    return Body([paragraph.height(TEXT_WIDTH) for paragraph in paragraphs], 0.0, place)
