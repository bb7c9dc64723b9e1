"""A report as a PowerPoint deck. Text and tables stay editable; charts are pictures."""

import io
import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from pptx.util import Inches

from ...palette import ACCENT, CAUTION
from ...progress import Progress
from ..charts import Chart
from ..document import MUTED, SHADE, TONE_COLOURS, Report, Table, Topic
from . import slide_shapes as shapes
from .drawing import draw
from .fonts import typefaces_for
from .slide_shapes import MARGIN, TEXT_WIDTH, Box, Paragraph

_TITLE_ONLY_LAYOUT = 5
_BOTTOM = 6.9
_LOGO = Box(shapes.WIDTH - MARGIN - 1.8, 0.35, 1.8, 0.65)
_BODY_POINTS = 15
_CHART_POINTS = 10.5
_LONGEST_PARAGRAPH = 1200
_LONGEST_PROPERTY = 255


def render(report: Report, path: Path, progress: Progress) -> list[str]:
    deck = _Deck(report)
    deck.add_first_slide()
    for topic in report.summary.topics:
        deck.add_topic("Summary", topic)
    if report.notes or deck.typefaces.warnings:
        pieces = [
            piece
            for line in [*report.notes.split("\n"), *deck.typefaces.warnings]
            for piece in textwrap.wrap(line, _LONGEST_PARAGRAPH)
        ]
        deck.add_paragraphs("Summary", "Notes", "", [Paragraph(p, _BODY_POINTS) for p in pieces])
    topics = [(section.title, topic) for section in report.sections for topic in section.topics]
    for number, (section, topic) in enumerate(topics):
        progress(number / len(topics), "Making the slides")
        deck.add_topic(section, topic)
    deck.save(path)
    return deck.typefaces.warnings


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

    def add_first_slide(self) -> None:
        report, summary = self.report, self.report.summary
        slide, top = self._slide(report.title, 0.45, (28, 22, 18, 14))
        byline = Paragraph(report.byline, 13, MUTED)
        height = byline.height(TEXT_WIDTH)
        shapes.add_text(slide, Box(MARGIN, top, TEXT_WIDTH, height), [byline])
        top += height + 0.15

        tiles = 1.45
        room = _BOTTOM - tiles - 0.2 - top
        for points in (15, 14, 13, 12, 11, 10, 9):
            verdict = [Paragraph(summary.headline, points * 1.45, bold=True)]
            verdict += [Paragraph(reason, points, bullet=True) for reason in summary.reasons]
            height = sum(paragraph.height(TEXT_WIDTH - 0.55) for paragraph in verdict) + 0.4
            if height <= room:
                break
        shapes.add_text(slide, Box(MARGIN, top, TEXT_WIDTH, height), verdict, SHADE, 0.25)
        shapes.add_text(slide, Box(MARGIN, top, 0.07, height), [], TONE_COLOURS[summary.tone])

        step = (TEXT_WIDTH + 0.15) / len(summary.figures)
        for index, figure in enumerate(summary.figures):
            box = Box(MARGIN + index * step, top + height + 0.2, step - 0.15, tiles)
            lines = [
                Paragraph(figure.label, 12, MUTED),
                Paragraph(figure.value, 24, bold=True),
                Paragraph(figure.note, 10, MUTED),
            ]
            shapes.add_text(slide, box, lines, SHADE, 0.14)

    def add_topic(self, section: str, topic: Topic) -> None:
        body = topic.body
        if isinstance(body, Chart):
            slide, top = self._topic_slide(section, topic.title, topic.lead)
            box = Box(MARGIN, top, TEXT_WIDTH, _BOTTOM - top)
            image = draw(body, self.typefaces, (box.width, box.height), _CHART_POINTS, "png")
            _describe(slide.shapes.add_picture(io.BytesIO(image), *box.emu), topic.title)
        elif isinstance(body, Table):
            self._add_table(section, topic, body)
        else:
            items = [Paragraph(item, _BODY_POINTS, bullet=True) for item in body.items]
            self.add_paragraphs(section, topic.title, topic.lead, items)

    def add_paragraphs(self, section: str, title: str, lead: str, items: list[Paragraph]) -> None:
        heights = [item.height(TEXT_WIDTH) for item in items]
        for slide, top, part in self._pages(section, title, lead, heights, 0.0):
            shapes.add_text(slide, Box(MARGIN, top, TEXT_WIDTH, _BOTTOM - top), items[part])

    def _add_table(self, section: str, topic: Topic, table: Table) -> None:
        widths = shapes.table_widths(table)
        heights = [shapes.row_height([cell.text for cell in row], widths) for row in table.rows]
        header = shapes.row_height(list(table.header), widths)
        for slide, top, part in self._pages(section, topic.title, topic.lead, heights, header):
            shapes.add_table(slide, top, replace(table, rows=table.rows[part]), widths)

    def _pages(
        self, section: str, title: str, lead: str, heights: list[float], reserved: float
    ) -> list[tuple[Any, float, slice]]:
        """Slides for items of those heights: each with the top of its body and its items."""
        pages: list[tuple[Any, float, slice]] = []
        start = 0
        while start < len(heights):
            heading = (f"{title} (continued)", "") if pages else (title, lead)
            slide, top = self._topic_slide(section, *heading)
            stop = start + _items_on_slide(heights[start:], _BOTTOM - top - reserved)
            pages.append((slide, top, slice(start, stop)))
            start = stop
        return pages

    def _topic_slide(self, section: str, title: str, lead: str) -> tuple[Any, float]:
        slide, top = self._slide(title, 0.58, (24, 18, 14))
        label = Paragraph(section, 11, ACCENT, bold=True)
        shapes.add_text(slide, Box(MARGIN, 0.33, self._title_width, 0.25), [label])
        if lead:
            paragraph = Paragraph(lead, 13)
            height = paragraph.height(TEXT_WIDTH)
            shapes.add_text(slide, Box(MARGIN, top, TEXT_WIDTH, height), [paragraph])
            top += height
        return slide, top + 0.08

    def _slide(self, title: str, top: float, sizes: tuple[int, ...]) -> tuple[Any, float]:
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
            _describe(logo, "Logo")
        footer = Box(MARGIN, 7.03, 9.6, 0.3)
        shapes.add_text(slide, footer, [Paragraph(self.report.title, 9, MUTED)])
        if self.report.stamp:
            stamp = Paragraph(self.report.stamp, 11, CAUTION, bold=True)
            shapes.add_text(slide, replace(footer, left=10.6, top=7.01, width=1.5), [stamp])
        number = replace(footer, left=shapes.WIDTH - MARGIN - 0.5, width=0.5)
        shapes.add_slide_number(slide, number, len(self._deck.slides))
        return slide, max(top + height, _LOGO.top + _LOGO.height + 0.05)


def _items_on_slide(heights: Sequence[float], room: float) -> int:
    """At least one; shared evenly, so that no last slide is left with a row or two."""
    even = sum(heights) / math.ceil(sum(heights) / room)
    used = 0.0
    for index, height in enumerate(heights):
        if index and (used + height > room or used >= even):
            return index
        used += height
    return len(heights)


def _describe(picture: Any, text: str) -> None:
    """Set what a screen reader says for it."""
    picture._element.nvPicPr.cNvPr.set("descr", text)
