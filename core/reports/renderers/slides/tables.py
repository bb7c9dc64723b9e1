"""A table on a slide, as PowerPoint's own editable table. Lengths are in inches."""

from dataclasses import replace
from typing import Any

from lxml import etree
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.oxml.ns import qn
from pptx.util import Inches, Pt

from ...document import INK, MUTED, RULE, SHADE, TONE_COLOURS, TONE_TINTS, Cell, Table
from ..measures import CELL_PADDING, column_widths
from .shapes import Box, Paragraph, paint, set_text, text_height

_PLAIN_STYLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"


class SlideTable:
    """A table measured at one size of type. Larger type also gets airier rows."""

    def __init__(self, table: Table, points: float, width: float) -> None:
        self._table, self._points = table, points
        self._widths = column_widths(table, width * 72 / points)
        self._margin = max(0.012 * points - 0.104, 0.014)
        self._header = [tuple(map(Cell, table.header))] if any(table.header) else []
        self.header_height = sum(map(self._height, self._header))
        self.row_heights = list(map(self._height, table.rows))

    def _height(self, cells: tuple[Cell, ...]) -> float:
        rooms = zip(cells, self._widths, strict=True)
        ems = max(text_height(cell.text, width - CELL_PADDING) for cell, width in rooms)
        return ems * self._points / 72 + 2 * self._margin

    def place(self, slide: Any, box: Box, part: slice) -> None:
        """Those rows, under the header."""
        rows = [*self._header, *self._table.rows[part]]
        grid = slide.shapes.add_table(len(rows), len(self._widths), *box.emu).table
        grid.first_row, grid.horz_banding = bool(self._header), False
        grid._tbl.tblPr.find(qn("a:tableStyleId")).text = _PLAIN_STYLE
        for column, width in zip(grid.columns, self._widths, strict=True):
            column.width = Pt(width * self._points)
        for number, (row, cells) in enumerate(zip(grid.rows, rows, strict=True)):
            row.height = Inches(self._height(cells))
            for index, (placed, cell) in enumerate(zip(row.cells, cells, strict=True)):
                self._fill(placed, cell, index, is_header=number < len(self._header))

    def _fill(self, placed: Any, cell: Cell, column: int, is_header: bool) -> None:
        text = Paragraph(
            cell.text, self._points, INK if self._header or column else MUTED, is_header
        )
        if cell.tone:
            text = replace(text, colour=TONE_COLOURS[cell.tone], bold=True)
        placed.margin_left = placed.margin_right = Pt(self._points * 0.5)
        placed.margin_top = placed.margin_bottom = Inches(self._margin)
        paragraph = placed.text_frame.paragraphs[0]
        paragraph.alignment = PP_ALIGN.RIGHT if column in self._table.figures else PP_ALIGN.LEFT
        set_text(paragraph, text)
        rule = etree.SubElement(placed._tc.get_or_add_tcPr(), qn("a:lnB"), w=str(Pt(0.5)))
        etree.SubElement(etree.SubElement(rule, qn("a:solidFill")), qn("a:srgbClr"), val=RULE[1:])
        if is_header:
            placed.vertical_anchor = MSO_ANCHOR.BOTTOM
            paint(placed, SHADE)
        elif cell.tone and self._table.tinted:
            paint(placed, TONE_TINTS[cell.tone])
