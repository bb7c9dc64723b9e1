"""The blank deck, and the text boxes that go on its slides. Lengths are in inches."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any

from lxml import etree
from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml.ns import qn
from pptx.util import Inches, Pt

from ...palette import ACCENT
from ..document import INK, MUTED
from .measures import line_count

WIDTH, HEIGHT = 13.333, 7.5
MARGIN = 0.6
TEXT_WIDTH = WIDTH - 2 * MARGIN

_ARIAL_WIDTH = 0.96
"""Against the widths that `line_count` assumes."""
_BULLET_INDENT = 0.25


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
        ems = (width - self.bullet * _BULLET_INDENT) * 72 / self.points / (1.06 if self.bold else 1)
        return (text_height(self.text, ems) + self.gap) * self.points / 72


def text_height(text: str, room: float) -> float:
    """In ems. The fonts of East Asian scripts set their lines further apart."""
    tall = any(unicodedata.east_asian_width(character) == "W" for character in text)
    return line_count(text, room / _ARIAL_WIDTH) * (1.45 if tall else 1.2)


def blank_deck() -> Any:
    """A 16:9 deck whose theme has our font and accent, so that added slides match."""
    deck: Any = Presentation()
    stretch = Inches(WIDTH) / deck.slide_width
    deck.slide_width, deck.slide_height = Inches(WIDTH), Inches(HEIGHT)
    for layout in (deck.slide_master, *deck.slide_layouts):
        for frame in layout.element.xpath(".//p:sp/p:spPr/a:xfrm"):
            frame.x, frame.cx = round(frame.x * stretch), round(frame.cx * stretch)
    title = deck.slide_master.element.xpath(".//p:titleStyle/a:lvl1pPr")[0]
    title.set("algn", "l")
    title.find(qn("a:defRPr")).attrib.update({"sz": "2400", "b": "1"})
    theme = deck.slide_master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    theme.blob = theme.blob.replace(b'"Calibri"', b'"Arial"').replace(
        b"4F81BD", ACCENT[1:].encode()
    )
    return deck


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


def paint(shape: Any, colour: str) -> None:
    shape.fill.solid()
    shape.fill.fore_color.rgb = RGBColor.from_string(colour[1:])  # type: ignore[no-untyped-call]


def set_text(written: Any, paragraph: Paragraph) -> None:
    for number, line in enumerate(paragraph.text.split("\n")):
        if number:
            written.add_line_break()
        # PowerPoint reads "_x0041_" as an escape, unless it is split between two runs.
        for piece in re.split(r"(?<=_)(?=x[0-9A-Fa-f]{4}_)", line):
            run = written.add_run()
            run.text = piece
            run.font.size, run.font.bold = Pt(paragraph.points), paragraph.bold
            paint(run.font, paragraph.colour)
    written.font.size = Pt(paragraph.points)
    if paragraph.bullet:
        properties = written._p.get_or_add_pPr()
        indent = Inches(_BULLET_INDENT)
        properties.attrib.update({"marL": str(indent), "indent": str(-indent)})
        bullet = etree.Element(qn("a:buChar"), char="•")
        properties.find(qn("a:defRPr")).addprevious(bullet)


def add_slide_number(slide: Any, box: Box, number: int) -> None:
    """A field, which keeps counting when slides are moved."""
    paragraph = add_text(slide, box, [Paragraph(str(number), 9, MUTED)]).text_frame.paragraphs[0]
    paragraph.alignment = PP_ALIGN.RIGHT
    field = paragraph.runs[0]._r
    field.tag = qn("a:fld")
    field.attrib.update({"id": "{B6F15528-21DE-4FAA-801E-634DDDAF4B2B}", "type": "slidenum"})


def describe(picture: Any, text: str) -> None:
    """Set what a screen reader says for it."""
    picture._element.nvPicPr.cNvPr.set("descr", text)
