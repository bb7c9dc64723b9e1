"""Workbooks (xlsx, xlsm, xlsb, xls, ods): one sheet's cells, read as a text file's are."""

import datetime
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from python_calamine import (
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from ..errors import AmbiguousFile, WheelforceError
from ..progress import Progress
from ..signals.findings import Finding
from ..signals.run import Run
from ..wording import listing
from .limits import check_counts, check_unpacked
from .options import ReadOptions
from .text.assembly import Table, assemble
from .text.body import Body, spool
from .text.cells import Cell
from .text.layout import NoTable, find_layout, preview
from .text.reading import read_pieces
from .text.separators import Row
from .text.stacked import is_footer, read_stacked

MOST_CELLS = 100_000_000
"""In the rectangle that a sheet's cells span. The library holds it whole, at 32 bytes a cell."""

_HEAD_ROWS = 1000
_ROWS_AT_ONCE = 2000
_NO_SEPARATOR = ""


def read(path: Path, options: ReadOptions, progress: Progress) -> Run:
    _check_size(path)
    progress(0.0, "Opening the workbook")
    try:
        # From an open file the library goes by the contents, not by the suffix.
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
            sheet, findings = _choose_sheet(path, workbook, options)
    except PasswordError as error:
        raise WheelforceError(
            f"{path.name} is protected by a password; save a copy without."
        ) from error
    if _holds_lines(sheet):
        lines = "".join(f"{row.cells[0]}\n" for row in _rows(sheet))
        run = read_pieces(path, iter([lines]), options)
    else:
        run = read_stacked(path.name, partial(_read_table, path, sheet, options, progress))
    return replace(run, format="Excel", findings=(*findings, *run.findings))


def _read_table(
    path: Path, sheet: CalamineSheet, options: ReadOptions, progress: Progress, line: int
) -> tuple[Table | None, int | None]:
    head = list(islice(_rows(sheet, line), _HEAD_ROWS))
    try:
        layout = find_layout(path.name, head, _NO_SEPARATOR, options.decimal)
    except NoTable:
        if line == 1:
            raise
        return None, None
    check_counts(path, len(layout.fields))
    rows = _rows(sheet, layout.line)
    with spool() as store:
        body = Body(layout, _NO_SEPARATOR, store)
        while body.end is None and (some := list(islice(rows, _ROWS_AT_ONCE))):
            progress(0.3 + 0.65 * min(some[0].line / sheet.height, 1), "Reading the sheet")
            body.add_rows(some)
        return None if is_footer(line, body.rows) else assemble(body, options), body.end


def _check_size(path: Path) -> None:
    """One stray cell in a sheet's far corner would have the library ask for hundreds of GB."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        check_unpacked(path, sum(entry.file_size for entry in archive.infolist()))
        for name in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                continue
            rows, letters = 1, b"A"
            with archive.open(name) as sheet:
                while xml := sheet.read(1 << 22):
                    rows = max([rows, *map(int, re.findall(rb'row r="(\d{1,9})"', xml))])
                    found = {letters, *re.findall(rb'c r="([A-Z]{2,4})\d', xml)}
                    letters = max(found, key=lambda text: (len(text), text))
            columns = sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
            if rows * columns > MOST_CELLS:
                raise WheelforceError(
                    f"{path.name} has a sheet that spans {rows:,} rows by {columns:,} columns, "
                    f"over the limit of {MOST_CELLS:,} cells; delete stray cells or save it as CSV."
                )


def _choose_sheet(
    path: Path, workbook: CalamineWorkbook, options: ReadOptions
) -> tuple[CalamineSheet, list[Finding]]:
    """The user's sheet; else the only one with a table, or with one far longer than the rest."""
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if options.sheet is not None and len(names) > 1:
        wanted = options.sheet.strip().casefold()
        found = [name for name in names if name.strip().casefold() == wanted]
        found += [name for number, name in enumerate(names, 1) if f"{number}" == wanted]
        if not found:
            raise WheelforceError(
                f'{path.name} has no sheet "{options.sheet}"; it has {listing(names, 10)}.'
            )
        return workbook.get_sheet_by_name(found[0]), []
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    heights: dict[str, int] = {}
    longest = None
    for name in visible:
        sheet = workbook.get_sheet_by_name(name)
        if len(visible) == 1 or _has_table(sheet):
            heights[name] = sheet.height
            longest = sheet if longest is None or sheet.height > longest.height else longest
    if longest is None:
        raise NoTable(
            f"{path.name} has no sheet with rows of numbers; export the samples as a table."
        )
    rivals = [
        name for name, height in heights.items() if height > longest.height / 10 or height > 200
    ]
    if len(rivals) > 1:
        raise AmbiguousFile(
            f"{path.name} has tables on the sheets {listing(rivals, 10)}; choose one with --sheet.",
            "sheet",
            rivals,
            preview(list(islice(_rows(longest), _HEAD_ROWS))),
        )
    note = Finding(
        "sheet", f'The sheet "{longest.name}" is read; the others hold only short tables.', "note"
    )
    return longest, [note] if len(heights) > 1 else []


def _has_table(sheet: CalamineSheet) -> bool:
    try:
        layout = find_layout("", list(islice(_rows(sheet), _HEAD_ROWS)), _NO_SEPARATOR, None)
    except NoTable:
        return _holds_lines(sheet)
    return sheet.height > 2 and any(field.kind == "number" for field in layout.fields)


def _holds_lines(sheet: CalamineSheet) -> bool:
    """Whether a text file was opened with the wrong separator and saved, each line in one cell."""
    if sheet.width != 1:
        return False
    cells = [f"{row.cells[0]}" for row in islice(_rows(sheet), _HEAD_ROWS) if len(row.cells) == 1]
    return 2 * sum(bool(re.search(r"\d[;\t]|\.\d+,|,.*,", cell)) for cell in cells) > len(cells) > 0


def _rows(sheet: CalamineSheet, first: int = 1) -> Iterator[Row]:
    for line, cells in islice(
        enumerate(sheet.iter_rows() if sheet.height else (), 1), first - 1, None
    ):
        yield Row(line, [cell if type(cell) is float else _cell(cell) for cell in cells])


def _cell(value: object) -> Cell:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, int) and not isinstance(value, bool):
        return float(value)
    return f"{value}".strip()
