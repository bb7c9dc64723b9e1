"""The slides of a report, in order. A topic with a message has a slide under that title."""

import io
import math
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from pptx.enum.text import PP_ALIGN
from pptx.util import Inches

from ....charts.chart import Chart
from ....palette import CAUTION
from ....progress import Progress
from ....wording import shortened
from ...document import MUTED, Report, Statements, Table, Topic
from ..fonts import typefaces_for
from ..measures import cells_fit, narrowed, words_fit
from . import shapes
from .bodies import Body, body_of, introduction
from .first_slide import fill_first_slide
from .master import LOGO, Master
from .shapes import TEXT_WIDTH, Box, Paragraph

_GAP = 0.25
_STAMP_HEIGHT = 0.22
_POINTS = 12
_SIZES = (16, 14, 13, _POINTS, 11, 10, 9)
_LEAST_CHART = 2.2
_LONGEST_PROPERTY = 255


def render(report: Report, path: Path, progress: Progress) -> list[str]:
    deck = _Deck(report)
    warnings = deck.typefaces.warnings
    first = deck.add_slide(report.summary.headline, "")
    fill_first_slide(first, report, deck.typefaces, deck.height)
    remarks = list(report.summary.remarks)
    if warnings:
        remarks.append(Topic("Characters in the charts", "", Statements(tuple(warnings), False)))
    deck.add_section("Notes", remarks)
    for number, section in enumerate(report.sections):
        progress(number / len(report.sections), "Making the slides")
        deck.add_section(section.title, section.topics)
    deck.save(path)
    return warnings


class _Deck:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.typefaces = typefaces_for(tuple(report.charts()), outlines_only=True)
        self._master = Master(report.template, bool(report.logo))
        self.height = self._master.height - _STAMP_HEIGHT * bool(report.stamp)

    def save(self, path: Path) -> None:
        self._master.finish()
        about = self._master.deck.core_properties
        about.title = self.report.title[:_LONGEST_PROPERTY]
        about.author = about.last_modified_by = self.report.author[:_LONGEST_PROPERTY]
        about.comments = about.subject = about.keywords = ""
        about.created = about.modified = datetime.now(UTC)
        self._master.deck.save(str(path))

    def add_section(self, title: str, topics: Sequence[Topic]) -> None:
        """Short topics without a message share a slide. A chart fills what they leave of it."""
        groups: list[list[Topic]] = []
        room = 0.0
        for whole in topics:
            points = _SIZES[-1] if whole.message else _POINTS
            for topic in narrowed([whole], TEXT_WIDTH * 72 / points):
                height = math.inf if topic.message else self._height(topic)
                if height > room:
                    groups.append([])
                    room = self.height + _GAP
                groups[-1].append(topic)
                room = 0.0 if isinstance(topic.body, Chart) else room - height
        for group in groups:
            if len(group) > 1:
                self._stack(self.add_slide(title, title), group)
            else:
                self._add_topic(title, group[0])

    def _body(self, topic: Topic, points: float = _POINTS) -> Body:
        return body_of(topic.body, topic.title, self.typefaces, TEXT_WIDTH, points)

    def _height(self, topic: Topic) -> float:
        """On a slide that it shares, with the gap before it."""
        words = sum(paragraph.height(TEXT_WIDTH) for paragraph in introduction(topic))
        return _GAP + words + self._body(topic).height

    def _stack(self, slide: Any, topics: Sequence[Topic]) -> None:
        top = 0.0
        for topic in topics:
            top = shapes.add_words(slide, Box(0, top, TEXT_WIDTH, 0), introduction(topic))
            body = self._body(topic)
            height = self.height - top if isinstance(topic.body, Chart) else body.height
            body.place(slide, Box(0, top, TEXT_WIDTH, height), slice(None))
            top += height + _GAP

    def _add_topic(self, section: str, topic: Topic) -> None:
        """On a slide of its own, and on as many more as it takes."""
        slide, top = self.add_slide(topic.message or topic.title, section), 0.0
        labelled = topic.message and not topic.message.startswith(topic.title)
        if lead := f"{topic.title}. {topic.lead}".strip() if labelled else topic.lead:
            words = [Paragraph(lead, 11 if topic.table else 12, MUTED, gap=0.7)]
            top = shapes.add_words(slide, Box(0, 0, TEXT_WIDTH, 0), words)
        if topic.table:
            self._chart_over_table(slide, top, topic, topic.table)
            return
        body, start = self._sized(topic, self.height - top), 0
        while start < len(body.heights):
            if start:
                slide, top = self.add_slide(f"{topic.title} (continued)", section), 0.0
            room = self.height - top
            stop = start + _items_on_slide(body.heights[start:], room - body.header)
            body.place(slide, Box(0, top, TEXT_WIDTH, room), slice(start, stop))
            start = stop

    def _chart_over_table(self, slide: Any, top: float, topic: Topic, table: Table) -> None:
        room = self.height - top - max(_LEAST_CHART, min(0.7 * self._body(topic).height, 3.0))
        sizes = [p for p in _SIZES if p <= _POINTS and words_fit(table, TEXT_WIDTH * 72 / p)]
        bodies = [body_of(table, topic.title, self.typefaces, points=p) for p in (*sizes, 8)]
        below = next((body for body in bodies if body.height <= room), bodies[-1])
        middle = self.height - below.height
        self._body(topic, 10).place(
            slide, Box(0, top, TEXT_WIDTH, middle - top - 0.05), slice(None)
        )
        below.place(slide, Box(0, middle, TEXT_WIDTH, below.height), slice(None))

    def _sized(self, topic: Topic, room: float) -> Body:
        """Type grows to fill the slide, and shrinks only to keep a message on its one slide."""
        if not isinstance(topic.body, Chart):
            for points in (p for p in _SIZES if p >= _POINTS or topic.message):
                fits = cells_fit if points > _POINTS else words_fit
                if isinstance(topic.body, Table) and not fits(topic.body, TEXT_WIDTH * 72 / points):
                    continue
                if (body := self._body(topic, points)).height <= room:
                    return body
        return self._body(topic)

    def add_slide(self, title: str, section: str) -> Any:
        report = self.report
        footer = " · ".join(filter(None, [shortened(report.title, 110), section]))
        slide = self._master.add_slide(title, footer)
        # A company's template has its own logo, in its own place.
        if report.logo and self._master.own:
            logo = slide.shapes.add_picture(io.BytesIO(report.logo), *LOGO.emu[:2])
            scale = min(Inches(LOGO.width) / logo.width, Inches(LOGO.height) / logo.height)
            logo.width, logo.height = round(logo.width * scale), round(logo.height * scale)
            logo.left = Inches(TEXT_WIDTH) - logo.width
            shapes.describe(logo, "Logo")
        if report.stamp:
            stamp = Paragraph(report.stamp, 10, CAUTION, bold=True, gap=0)
            box = Box(TEXT_WIDTH - 2, self.height + 0.04, 2, _STAMP_HEIGHT - 0.04)
            shapes.add_text(slide, box, [stamp]).text_frame.paragraphs[0].alignment = PP_ALIGN.RIGHT
        return slide


def _items_on_slide(heights: Sequence[float], room: float) -> int:
    """At least one; shared evenly, so that no last slide is left with a row or two."""
    even = sum(heights) / math.ceil(sum(heights) / room)
    used = 0.0
    for index, height in enumerate(heights):
        if index and (used + height > room or used >= even):
            return index
        used += height
    return len(heights)
