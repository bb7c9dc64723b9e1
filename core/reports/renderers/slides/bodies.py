"""A topic's chart, table or sentences on slides: the room that it needs, and its shapes."""

import io
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ....charts.chart import Chart
from ....palette import ACCENT
from ...document import Statements, Table, Topic
from ..fonts import Typefaces
from ..pictures.drawing import draw
from . import shapes
from .shapes import TEXT_WIDTH, Box, Paragraph
from .tables import SlideTable

_LARGEST_CHART_POINTS = 11
_CHART_ROW = 2.3
_MOST_STRETCH = 1.25
"""A plot may be this much taller than wide."""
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


def introduction(topic: Topic, points: float = 13) -> list[Paragraph]:
    """Its title and its lead, for a topic that shares a slide."""
    heading = Paragraph(topic.title, max(points + 2, 13), ACCENT, bold=True, gap=0.3)
    return [heading, Paragraph(topic.lead, points, gap=0.6)] if topic.lead else [heading]


def body_of(
    body: Chart | Table | Statements,
    title: str,
    typefaces: Typefaces,
    width: float = TEXT_WIDTH,
    points: float = 12,
) -> Body:
    if isinstance(body, Chart):
        return _chart(body, title, typefaces, min(points, _LARGEST_CHART_POINTS))
    if isinstance(body, Table):
        table = SlideTable(body, points, width)
        return Body(table.row_heights, table.header_height, table.place)
    return _statements(body, width, points)


def _chart(chart: Chart, title: str, typefaces: Typefaces, points: float) -> Body:
    height = _CHART_ROW * sum(chart.heights)

    def place(slide: Any, box: Box, _: slice) -> None:
        square = box.width / len(chart.widths) * len(chart.heights)
        tall = min(box.height, max(_MOST_STRETCH * square + 0.5, min(height, box.height)))
        image = draw(chart, typefaces, (box.width, tall), points, "png")
        frame = Box(box.left, box.top, box.width, tall)
        shapes.describe(slide.shapes.add_picture(io.BytesIO(image), *frame.emu), title)

    return Body([height], 0.0, place)


def _statements(statements: Statements, width: float, points: float) -> Body:
    paragraphs = [
        Paragraph(piece, points, bullet=statements.listed)
        for item in statements.items
        for piece in textwrap.wrap(item, _LONGEST_PARAGRAPH, replace_whitespace=False)
    ]

    def place(slide: Any, box: Box, items: slice) -> None:
        shapes.add_text(slide, box, paragraphs[items])

    return Body([paragraph.height(width) for paragraph in paragraphs], 0.0, place)
