"""Tables as one Excel workbook: a sheet for each, numbers as numbers and text as text."""

import io
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .errors import WheelforceError
from .files import whole_file
from .tables import Kind, Table

SUFFIX = ".xlsx"

# Excel's own limits.
_NAME_LENGTH, _ROWS, _COLUMNS = 31, 1_048_576, 16_384
_CONTENTS = "Contents"
_HEADER_ROW = 3
"""Below the title, the note and a blank row."""
_NARROWEST, _WIDEST = 9, 60


def write_workbook(tables: Sequence[Table], path: Path) -> None:
    content = workbook_bytes(tables)
    try:
        with whole_file(path) as temporary:
            temporary.write_bytes(content)
    except OSError as error:
        raise WheelforceError(
            f"{path.name} cannot be written ({error.strerror}); "
            "close it if it is open in Excel, or choose another folder."
        ) from error


def workbook_bytes(tables: Sequence[Table]) -> bytes:
    """The first sheet lists the others."""
    from xlsxwriter import Workbook

    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        contents = book.add_worksheet(_CONTENTS)
        contents.write_string(0, 0, _CONTENTS, book.add_format({"bold": True, "font_size": 14}))
        contents.set_column(0, 0, 44)
        contents.set_column(1, 1, 110)
        wrapped = book.add_format({"text_wrap": True, "valign": "top"})
        link = book.add_format({"font_color": "#1864ab", "underline": 1, "valign": "top"})
        # Excel keeps the name "History" for itself.
        taken = {_CONTENTS.casefold(), "history"}
        for row, table in enumerate(tables, 2):
            name = _sheet_name(table.title, taken)
            _fill(book, book.add_worksheet(name), table)
            contents.write_url(row, 0, f"internal:'{name}'!A1", link, _storable(table.title))
            contents.write_string(row, 1, _storable(table.note), wrapped)
    return file.getvalue()


def _sheet_name(title: str, taken: set[str]) -> str:
    plain = " ".join(re.sub(r"[][:*?/\\'\x00-\x1f]", " ", _storable(title)).split()) or "Table"
    name, number = plain[:_NAME_LENGTH].strip(), 1
    while name.casefold() in taken:
        number += 1
        name = f"{plain[: _NAME_LENGTH - len(str(number)) - 1].strip()} {number}"
    taken.add(name.casefold())
    return name


def _fill(book: Any, sheet: Any, table: Table) -> None:
    if len(table.rows) + _HEADER_ROW >= _ROWS or len(table.columns) > _COLUMNS:
        raise WheelforceError(f'The table "{table.title}" is too large for Excel; use fewer runs.')
    sheet.write_string(
        0, 0, _storable(table.title), book.add_format({"bold": True, "font_size": 14})
    )
    sheet.write_string(1, 0, _storable(table.note), book.add_format({"font_color": "#5c636a"}))
    texts, styles = table.texts(), dict[str, Any]()
    for place, column in enumerate(table.columns):
        align = "right" if column.numeric else "left"
        header = book.add_format({"bold": True, "bottom": 1, "align": align})
        sheet.write_string(_HEADER_ROW, place, _storable(column.heading), header)
        longest = max(map(len, [column.heading, *(row[place] for row in texts)]))
        sheet.set_column(place, place, min(max(longest + 3, _NARROWEST), _WIDEST))
    cells = zip(table.rows, table.decimals(), strict=True)
    for number, (row, decimals) in enumerate(cells, _HEADER_ROW + 1):
        for place, (value, column) in enumerate(zip(row, table.columns, strict=True)):
            # The text format keeps a name such as "=A1" or "1-2" text when its cell is edited.
            code = "@" if isinstance(value, str) else _number_format(column.kind, decimals[place])
            if code not in styles:
                styles[code] = book.add_format({"num_format": code})
            if isinstance(value, str):
                sheet.write_string(number, place, _storable(value), styles[code])
            elif value is not None and math.isfinite(value):
                sheet.write_number(number, place, value, styles[code])
    sheet.freeze_panes(_HEADER_ROW + 1, 1)


def _number_format(kind: Kind, decimals: int) -> str:
    digits = "0." + "0" * decimals if decimals else "0"
    return digits + {"share": "%", "damage": "E+00"}.get(kind, "")


def _storable(text: str) -> str:
    """XlsxWriter would take text within <r> and </r> for its own markup, and write it unescaped."""
    text = text.encode(errors="replace").decode()
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text
