"""What every slide starts from: our own master or a company's, and the room that it leaves.

Slides are laid out for a room that is `TEXT_WIDTH` inches wide, and then scaled into the master's.
"""

import copy
import io
from typing import Any

from pptx import Presentation
from pptx.enum.text import MSO_ANCHOR
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml.ns import qn
from pptx.util import Inches, Pt

from ....palette import ACCENT
from ...document import INK
from ...template import content_places, kind_of, title_layout, titles
from .shapes import TEXT_WIDTH, Box, Paragraph, add_runs

_WIDTH, _HEIGHT, _MARGIN = 13.333, 7.5, 0.6
_OWN_PLACES = {
    "title": Box(_MARGIN, 0.3, TEXT_WIDTH, 0.85),
    "body": Box(_MARGIN, 1.2, TEXT_WIDTH, 5.8),
    "dt": Box(9.6, 7.05, 2.0, 0.3),
    "ftr": Box(_MARGIN, 7.05, 11.0, 0.3),
    "sldNum": Box(_WIDTH - _MARGIN - 0.8, 7.05, 0.8, 0.3),
}
LOGO = Box(TEXT_WIDTH - 1.6, -0.8, 1.6, 0.6)
_LEAST_HEIGHT = 5.2
_SMALLEST_TITLE = 12


class Master:
    """height: of the room under the title, in the inches of the layout."""

    def __init__(self, template: bytes | None, logo: bool) -> None:
        self.own = template is None
        self.deck: Any = _own_deck(logo) if template is None else Presentation(io.BytesIO(template))
        self._layout = title_layout(self.deck)
        left, self._top, width, height = self._room()
        self._scale = min(width / TEXT_WIDTH, height / _LEAST_HEIGHT)
        self._left = left + (width - self._scale * TEXT_WIDTH) / 2
        self.height = height / self._scale

    def _room(self) -> tuple[float, float, float, float]:
        """Where the master has its text, kept clear of the layout's title and footer."""
        wide, tall = self.deck.slide_width.inches, self.deck.slide_height.inches
        bodies = [*content_places(self._layout), *content_places(self._layout.slide_master)]
        usual = Box(0.045 * wide, 0.16 * tall, 0.91 * wide, 0.76 * tall)
        boxes = filter(None, map(_box, bodies))
        body = next((b for b in boxes if b.width * b.height > 0.4 * wide * tall), usual)
        top, bottom = body.top, body.top + body.height
        if (title := _box(titles(self._layout)[0])) and title.top + title.height < tall / 2:
            top = max(top, title.top + title.height)
        feet = filter(None, map(_box, self._footers()))
        bottom = min([bottom, *(foot.top for foot in feet if foot.top > 0.7 * tall)])
        return body.left, top, body.width, bottom - top

    def _footers(self) -> list[Any]:
        return [p for p in self._layout.placeholders if kind_of(p) in ("ftr", "sldNum")]

    def add_slide(self, title: str, footer: str) -> Any:
        """The title keeps the master's place, font and colour; only a long one is set smaller."""
        slide = self.deck.slides.add_slide(self._layout)
        for place in content_places(slide):
            place.element.getparent().remove(place.element)
        shape = slide.shapes.title
        add_runs(shape.text_frame.paragraphs[0], title, self._title_size(title))
        for place in self._footers():
            element = copy.deepcopy(place.element)
            element.xpath(".//p:cNvPr")[0].set("id", str(len(slide.shapes) + 100))
            slide.shapes._spTree.append(element)
            # LibreOffice drops the look of a footer that has no place of its own.
            if box := _box(place):
                shape = slide.shapes[-1]
                shape.left, shape.top, shape.width, shape.height = box.emu
            for field in element.xpath(".//a:fld/a:t"):
                field.text = str(len(self.deck.slides))
            # A company's own footer, such as "Confidential", stays.
            if kind_of(place) == "ftr" and not place.text_frame.text.strip():
                add_runs(slide.shapes[-1].text_frame.paragraphs[0], footer)
        return slide

    def _title_size(self, text: str) -> float | None:
        sizes = titles(self._layout)[0].element.xpath(".//a:lvl1pPr/a:defRPr/@sz")
        sizes += self._layout.slide_master.element.xpath(".//p:titleStyle/a:lvl1pPr/a:defRPr/@sz")
        usual = int(sizes[0]) // 100 if sizes else 28
        box = _box(titles(self._layout)[0]) or _OWN_PLACES["title"]
        points = usual
        while points > _SMALLEST_TITLE:
            height = Paragraph(text, points, bold=True, gap=0).height(box.width - 0.2)
            if height <= min(box.height - 0.08, 2.5 * points / 72):
                break
            points -= 1
        return None if points == usual else points

    def finish(self) -> None:
        """Move and scale what was added to each slide into the master's room."""
        for slide in self.deck.slides:
            for shape in slide.shapes:
                if not shape.is_placeholder:
                    self._fit(shape)

    def _fit(self, shape: Any) -> None:
        scale = self._scale
        box = [round(v * scale) for v in (shape.left, shape.top, shape.width, shape.height)]
        lengths = "w", "h", "marL", "marR", "marT", "marB", "lIns", "rIns", "tIns", "indent"
        for element in shape.element.iter():
            for name in (*lengths, "sz", *["val"] * (element.tag == qn("a:spcPts"))):
                if element.get(name, "").lstrip("-").isdigit():
                    element.set(name, str(round(int(element.get(name)) * scale)))
        shape.left, shape.top = box[0] + Inches(self._left), box[1] + Inches(self._top)
        shape.width, shape.height = box[2:]


def _box(shape: Any) -> Box | None:
    lengths = shape.left, shape.top, shape.width, shape.height
    return None if None in lengths else Box(*(length / Inches(1) for length in lengths))


def _own_deck(logo: bool) -> Any:
    """A 16:9 deck whose theme has our font and accent, so that added slides match."""
    deck: Any = Presentation()
    stretch = Inches(_WIDTH) / deck.slide_width
    deck.slide_width, deck.slide_height = Inches(_WIDTH), Inches(_HEIGHT)
    for layout in deck.slide_layouts:
        for frame in layout.element.xpath(".//p:sp/p:spPr/a:xfrm"):
            frame.x, frame.cx = round(frame.x * stretch), round(frame.cx * stretch)
    for place in deck.slide_master.placeholders:
        kind = kind_of(place)
        place.left, place.top, place.width, place.height = _OWN_PLACES[kind].emu
        place.text_frame.margin_left = place.text_frame.margin_right = 0
        if kind == "title":
            place.width -= Inches(LOGO.width + 0.2) * logo
            place.text_frame.vertical_anchor = MSO_ANCHOR.MIDDLE
        elif kind != "body":
            style = place.element.xpath(".//a:lvl1pPr")[0]
            style.set("algn", "l" if kind == "ftr" else "r")
            style.find(qn("a:defRPr")).set("sz", str(Pt(9).centipoints))
    title = deck.slide_master.element.xpath(".//p:titleStyle/a:lvl1pPr")[0]
    title.set("algn", "l")
    title.find(qn("a:defRPr")).attrib.update({"sz": "2000", "b": "1"})
    theme = deck.slide_master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    for old, new in (
        ('"Calibri"', '"Arial"'),
        ("4F81BD", ACCENT[1:]),
        ('<a:sysClr val="windowText" lastClr="000000"/>', f'<a:srgbClr val="{INK[1:]}"/>'),
    ):
        theme.blob = theme.blob.replace(old.encode(), new.encode())
    return deck
