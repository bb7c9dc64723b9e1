"""The text boxes that go on slides. Lengths are in inches."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any

from lxml import etree
from pptx.dml.color import RGBColor
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE
from pptx.oxml.ns import qn
from pptx.util import Inches, Pt

from ....palette import ACCENT
from ...document import INK, MUTED, SHADE
from ..measures import line_count

TEXT_WIDTH = 12.133

_BULLET_INDENT = 0.2
# Our colours as a theme's, with their opacity, so that a company's template sets them.
_THEMED = {
    INK: (MSO_THEME_COLOR.TEXT_1, 1.0),
    MUTED: (MSO_THEME_COLOR.TEXT_1, 0.75),
    SHADE: (MSO_THEME_COLOR.TEXT_1, 0.06),
    ACCENT: (MSO_THEME_COLOR.ACCENT_1, 1.0),
}


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    width: float
    height: float

    @property
    def emu(self) -> tuple[int, ...]:
        return tuple(Inches(v) for v in (self.left, self.top, self.width, self.height))


@dataclass(frozen=True)
class Paragraph:
    """gap: the room after it, in ems."""

    text: str
    points: float
    colour: str = INK
    bold: bool = False
    bullet: bool = False
    gap: float = 0.5

    def height(self, width: float) -> float:
        """With the gap that follows it."""
        ems = (width - self.bullet * _BULLET_INDENT) * 72 / self.points / (1.12 if self.bold else 1)
        return (text_height(self.text, ems) + self.gap) * self.points / 72


def text_height(text: str, room: float) -> float:
    """In ems. The fonts of East Asian scripts set their lines further apart."""
    tall = any(unicodedata.east_asian_width(character) == "W" for character in text)
    return line_count(text, room) * (1.45 if tall else 1.2)


def write(shape: Any, box: Box, paragraphs: list[Paragraph], inset: float = 0.0) -> None:
    """Place a shape and set its text."""
    shape.left, shape.top, shape.width, shape.height = box.emu
    frame = shape.text_frame
    frame.word_wrap, frame.auto_size = True, MSO_AUTO_SIZE.NONE
    frame.vertical_anchor = MSO_ANCHOR.TOP
    frame.margin_left = frame.margin_right = frame.margin_top = Inches(inset)
    frame.margin_bottom = 0
    for index, paragraph in enumerate(paragraphs):
        written = frame.add_paragraph() if index else frame.paragraphs[0]
        written.space_after = Pt(paragraph.points * paragraph.gap)
        set_text(written, paragraph)


def add_text(
    slide: Any, box: Box, paragraphs: list[Paragraph], fill: str = "", inset: float = 0.0
) -> Any:
    shape = slide.shapes.add_textbox(*box.emu)
    write(shape, box, paragraphs, inset)
    if fill:
        paint(shape, fill)
    return shape


def add_words(slide: Any, box: Box, paragraphs: list[Paragraph]) -> float:
    """As tall as they need. Returns where they end."""
    height = sum(paragraph.height(box.width) for paragraph in paragraphs)
    add_text(slide, Box(box.left, box.top, box.width, height), paragraphs)
    return box.top + height


def paint(shape: Any, colour: str) -> None:
    shape.fill.solid()
    painted = shape.fill.fore_color
    if colour not in _THEMED:
        painted.rgb = RGBColor.from_string(colour[1:])  # type: ignore[no-untyped-call]
        return
    painted.theme_color, opacity = _THEMED[colour]
    if opacity < 1:
        etree.SubElement(painted._color._xClr, qn("a:alpha"), val=str(round(100_000 * opacity)))


def add_runs(written: Any, text: str, points: float | None = None) -> list[Any]:
    """Text as typed, in the paragraph's own style unless `points` are given."""
    runs = []
    for number, line in enumerate(text.split("\n")):
        if number:
            written.add_line_break()
        # PowerPoint reads "_x0041_" as an escape, unless it is split between two runs.
        for piece in re.split(r"(?<=_)(?=x[0-9A-Fa-f]{4}_)", line):
            runs.append(written.add_run())
            runs[-1].text = piece
            if points:
                runs[-1].font.size = Pt(points)
    return runs


def set_text(written: Any, paragraph: Paragraph) -> None:
    for run in add_runs(written, paragraph.text, paragraph.points):
        run.font.bold = paragraph.bold
        paint(run.font, paragraph.colour)
    written.font.size = Pt(paragraph.points)
    if paragraph.bullet:
        properties = written._p.get_or_add_pPr()
        indent = Inches(_BULLET_INDENT)
        properties.attrib.update({"marL": str(indent), "indent": str(-indent)})
        bullet = etree.Element(qn("a:buChar"), char="•")
        properties.find(qn("a:defRPr")).addprevious(bullet)


def describe(picture: Any, text: str) -> None:
    """Set what a screen reader says for it."""
    picture._element.nvPicPr.cNvPr.set("descr", text)
