"""A report as a PowerPoint deck. Text and tables stay editable; charts are pictures."""

import io
import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from itertools import product
from pathlib import Path
from typing import Any

from pptx.util import Inches

from ...palette import ACCENT, CAUTION
from ...progress import Progress
from ..charts import Chart
from ..document import MUTED, SHADE, TONE_COLOURS, Report, Statements, Topic
from . import slide_shapes as shapes
from .fonts import typefaces_for
from .measures import narrowed
from .slide_bodies import TABLE_EMS, body_of
from .slide_shapes import MARGIN, TEXT_WIDTH, Box, Paragraph

_TITLE_ONLY_LAYOUT = 5
_TOP, _BOTTOM = 1.15, 6.9
_GAP = 0.25
_TILE_HEIGHT = 1.3
_LOGO = Box(shapes.WIDTH - MARGIN - 1.8, 0.35, 1.8, 0.6)
_LONGEST_PROPERTY = 255


def render(report: Report, path: Path, progress: Progress) -> list[str]:
    deck = _Deck(report)
    warnings = deck.typefaces.warnings
    topics = list(report.summary.topics)
    if warnings:
        topics.append(Topic("Characters in the charts", "", Statements(tuple(warnings), False)))
    deck.add_section("Summary", deck.add_first_slide(topics))
    for number, section in enumerate(report.sections):
        progress(number / len(report.sections), "Making the slides")
        deck.add_section(section.title, section.topics)
    deck.save(path)
    return warnings


class _Deck:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.typefaces = typefaces_for(tuple(report.charts()), outlines_only=True)
        self._deck = shapes.blank_deck()
        self._title_width = TEXT_WIDTH - (_LOGO.width + 0.2 if report.logo else 0)

    def save(self, path: Path) -> None:
        about = self._deck.core_properties
        about.title = self.report.title[:_LONGEST_PROPERTY]
        about.author = about.last_modified_by = self.report.author[:_LONGEST_PROPERTY]
        about.comments = ""
        about.created = about.modified = datetime.now(UTC)
        self._deck.save(str(path))

    def add_first_slide(self, topics: Sequence[Topic]) -> Sequence[Topic]:
        """The verdict, and the topics if there is room. Returns those that are left."""
        report, summary = self.report, self.report.summary
        slide, top = self._slide(report.title, 0.4, (28, 22, 18, 14))
        top = _add_words(slide, top - 0.1, [Paragraph(report.byline, 13, MUTED)]) + 0.08
        needed = sum(map(self._height, topics))
        # Type shrinks a little to make room for the topics, and further only for the verdict.
        for points, wanted in (
            *product(range(16, 12, -1), [needed]),
            *product(range(16, 8, -1), [0]),
        ):
            verdict = [Paragraph(summary.headline, round(points * 1.35), bold=True)]
            verdict += [Paragraph(reason, points, bullet=True) for reason in summary.reasons]
            height = sum(paragraph.height(TEXT_WIDTH - 0.5) for paragraph in verdict) + 0.35
            room = _BOTTOM - (top + height + 0.15 + _TILE_HEIGHT)
            if room >= wanted:
                break
        shapes.add_text(slide, Box(MARGIN, top, TEXT_WIDTH, height), verdict, SHADE, 0.22)
        shapes.add_text(slide, Box(MARGIN, top, 0.07, height), [], TONE_COLOURS[summary.tone])

        top += height + 0.15
        step = (TEXT_WIDTH + 0.15) / len(summary.figures)
        for index, figure in enumerate(summary.figures):
            box = Box(MARGIN + index * step, top, step - 0.15, _TILE_HEIGHT)
            lines = [
                Paragraph(figure.label, 12, MUTED),
                Paragraph(figure.value, 24, bold=True, gap=0.1),
                Paragraph(figure.note, 10, MUTED),
            ]
            shapes.add_text(slide, box, lines, SHADE, 0.13)
        if needed > room:
            return topics
        self._stack(slide, top + _TILE_HEIGHT + _GAP, topics)
        return ()

    def add_section(self, title: str, topics: Sequence[Topic]) -> None:
        """Short topics share a slide. A chart fills whatever they leave of it."""
        groups: list[list[Topic]] = []
        room = 0.0
        for topic in narrowed(topics, TABLE_EMS):
            height = self._height(topic)
            if height > room:
                groups.append([])
                room = _BOTTOM - _TOP + _GAP
            groups[-1].append(topic)
            room = 0.0 if isinstance(topic.body, Chart) else room - height
        for group in groups:
            if len(group) > 1:
                self._stack(*self._slide(title, 0.58), group)
            else:
                self._add_topic(title, group[0])

    def _height(self, topic: Topic) -> float:
        """On a slide that it shares, with the gap before it."""
        words = sum(paragraph.height(TEXT_WIDTH) for paragraph in _introduction(topic))
        return _GAP + words + body_of(topic, self.typefaces).height

    def _stack(self, slide: Any, top: float, topics: Sequence[Topic]) -> None:
        for topic in topics:
            top = _add_words(slide, top, _introduction(topic))
            body = body_of(topic, self.typefaces)
            height = _BOTTOM - top if isinstance(topic.body, Chart) else body.height
            body.place(slide, Box(MARGIN, top, TEXT_WIDTH, height), slice(None))
            top += height + _GAP

    def _add_topic(self, section: str, topic: Topic) -> None:
        """On a slide of its own, and on as many more as it takes."""
        slide, top = self._topic_slide(section, topic.title)
        if topic.lead:
            top = _add_words(slide, top, _introduction(topic)[1:])
        body, start = body_of(topic, self.typefaces, _BOTTOM - top), 0
        while start < len(body.heights):
            if start:
                slide, top = self._topic_slide(section, f"{topic.title} (continued)")
            stop = start + _items_on_slide(body.heights[start:], _BOTTOM - top - body.header)
            body.place(slide, Box(MARGIN, top, TEXT_WIDTH, _BOTTOM - top), slice(start, stop))
            start = stop

    def _topic_slide(self, section: str, title: str) -> tuple[Any, float]:
        slide, top = self._slide(title, 0.58)
        label = Paragraph(section, 11, ACCENT, bold=True)
        shapes.add_text(slide, Box(MARGIN, 0.33, self._title_width, 0.25), [label])
        return slide, top

    def _slide(
        self, title: str, top: float, sizes: tuple[int, ...] = (22, 18, 14)
    ) -> tuple[Any, float]:
        """A slide with its title, logo and footer, and where the room under the title starts."""
        slide = self._deck.slides.add_slide(self._deck.slide_layouts[_TITLE_ONLY_LAYOUT])
        options = [Paragraph(title, points, bold=True) for points in sizes]
        heading = next((p for p in options if p.height(self._title_width) < 0.85), options[-1])
        height = heading.height(self._title_width)
        shapes.write(slide.shapes.title, Box(MARGIN, top, self._title_width, height), [heading])
        if self.report.logo:
            logo = slide.shapes.add_picture(io.BytesIO(self.report.logo), *_LOGO.emu[:2])
            scale = min(Inches(_LOGO.width) / logo.width, Inches(_LOGO.height) / logo.height)
            logo.width, logo.height = round(logo.width * scale), round(logo.height * scale)
            logo.left = Inches(shapes.WIDTH - MARGIN) - logo.width
            shapes.describe(logo, "Logo")
        footer = Box(MARGIN, 7.05, 9.6, 0.3)
        shapes.add_text(slide, footer, [Paragraph(self.report.title, 9, MUTED)])
        if self.report.stamp:
            stamp = Paragraph(self.report.stamp, 11, CAUTION, bold=True)
            shapes.add_text(slide, replace(footer, left=10.7, top=7.03, width=1.5), [stamp])
        number = replace(footer, left=shapes.WIDTH - MARGIN - 0.5, width=0.5)
        shapes.add_slide_number(slide, number, len(self._deck.slides))
        return slide, max(top + height, _TOP)


def _introduction(topic: Topic) -> list[Paragraph]:
    heading = Paragraph(topic.title, 15, ACCENT, bold=True, gap=0.3)
    return [heading, Paragraph(topic.lead, 13, gap=0.7)] if topic.lead else [heading]


def _add_words(slide: Any, top: float, paragraphs: list[Paragraph]) -> float:
    """Across the slide. Returns where they end."""
    height = sum(paragraph.height(TEXT_WIDTH) for paragraph in paragraphs)
    shapes.add_text(slide, Box(MARGIN, top, TEXT_WIDTH, height), paragraphs)
    return top + height


def _items_on_slide(heights: Sequence[float], room: float) -> int:
    """At least one; shared evenly, so that no last slide is left with a row or two."""
    even = sum(heights) / math.ceil(sum(heights) / room)
    used = 0.0
    for index, height in enumerate(heights):
        if index and (used + height > room or used >= even):
            return index
        used += height
    return len(heights)
