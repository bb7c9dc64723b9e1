"""The first slide: the three answers, with the picture on the left."""

from typing import Any

from ....charts.chart import Chart
from ...document import MUTED, SHADE, TONE_COLOURS, Report, Topic
from ..fonts import Typefaces
from . import shapes
from .bodies import body_of, introduction
from .shapes import TEXT_WIDTH, Box, Paragraph

_GUTTER = 0.4
_LEFT = 5.5
_TILE_HEIGHT = 0.92
_SIZES = (13, 12, 11, 10, 9, 8)


def fill_first_slide(slide: Any, report: Report, typefaces: Typefaces, height: float) -> None:
    summary = report.summary
    about = Paragraph(f"{report.title} · {report.byline}", 12, MUTED, gap=0.9)
    top = about.height(TEXT_WIDTH - 0.2)
    shapes.add_text(slide, Box(0.2, 0, TEXT_WIDTH - 0.2, top), [about])
    shapes.add_text(slide, Box(0, 0, 0.09, 0.2), [], TONE_COLOURS[summary.tone])

    loads, *others = summary.answers
    step = (_LEFT + 0.1) / len(summary.figures)
    start = shapes.add_words(slide, Box(0, top, _LEFT, 0), introduction(loads, 11))
    for index, figure in enumerate(summary.figures):
        lines = [
            Paragraph(figure.label, 9, MUTED, gap=0.1),
            Paragraph(figure.value, 18 if len(figure.value) < 11 else 13, bold=True, gap=0.05),
            Paragraph(figure.note, 8, MUTED, gap=0),
        ]
        box = Box(index * step, start, step - 0.1, _TILE_HEIGHT)
        shapes.add_text(slide, box, lines, SHADE, 0.08)
    start += _TILE_HEIGHT + 0.05
    chart = loads.body.within(1) if isinstance(loads.body, Chart) else loads.body
    picture = body_of(chart, loads.title, typefaces, _LEFT, 9)
    picture.place(slide, Box(0, start, _LEFT, height - start), slice(None))

    left = _LEFT + _GUTTER
    width = TEXT_WIDTH - left

    def needed(topic: Topic, points: float) -> float:
        words = sum(
            paragraph.height(width) for paragraph in introduction(topic, min(points - 1, 11))
        )
        return words + body_of(topic.body, topic.title, typefaces, width, points).height + 0.15

    fitting = (p for p in _SIZES if top + sum(needed(topic, p) for topic in others) <= height)
    points = next(fitting, _SIZES[-1])
    for topic in others:
        start = shapes.add_words(
            slide, Box(left, top, width, 0), introduction(topic, min(points - 1, 11))
        )
        body = body_of(topic.body, topic.title, typefaces, width, points)
        body.place(slide, Box(left, start, width, body.height), slice(None))
        top += needed(topic, points)
