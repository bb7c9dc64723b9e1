import datetime

import numpy as np
import pytest
from openpyxl import Workbook

from core.errors import AmbiguousFile, WheelforceError
from core.formats import ReadOptions, read_run
from tests.core.formats.text.samples import HEADER, TIME, VALUES, assert_clean, comma, rows

HEADINGS = HEADER.split(",")
START = datetime.datetime(2024, 3, 5, 23, 59, 59, 500_000)


def table(time=float, number=float):
    return [HEADINGS, *([time(t), *map(number, row)] for t, row in zip(TIME, VALUES, strict=True))]


def workbook(folder, **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, content in sheets.items():
        sheet = book.create_sheet(name)
        for row in content:
            sheet.append(row)
    book.save(folder / "run.xlsx")
    return folder / "run.xlsx"


SHEETS = {
    "plain": table(),
    "offset under a title": [
        [],
        [None, "Test 7"],
        [None, "Mass", 2100],
        [],
        *([None, *r] for r in table()),
    ],
    "unit row": [["time", "Acc Z", "Defl", "Fz"], ["s", "m/s²", "mm", "N"], *table()[1:]],
    "numbers as text": table(lambda t: comma(t, 6), comma),
    "dates": table(lambda t: START + datetime.timedelta(seconds=t)),
    "clock times": table(lambda t: (START + datetime.timedelta(seconds=t)).time()),
    "durations": table(lambda t: datetime.timedelta(seconds=t)),
    "totals": [*table(), [], ["Total", 1, 2, 3]],
    "a note beside the table": [*table()[:5], [*table()[5], None, "see photo"], *table()[6:]],
    "figures beside the table": [*table()[:2], [*table()[2], None, "max", 7.5], *table()[3:]],
    "each line in one cell": [[line] for line in [HEADER, *rows()]],
}


@pytest.mark.parametrize("layout", SHEETS)
def test_sheets_are_read_as_text_is(tmp_path, layout):
    run = read_run(workbook(tmp_path, data=SHEETS[layout]))
    assert_clean(run)
    assert run.format == "Excel"


def test_the_one_sheet_with_a_long_table_is_found(tmp_path):
    path = workbook(
        tmp_path,
        notes=[["Driver", "A"], ["Mass", 2100]],
        empty=[],
        data=table(),
        summary=table()[:5],
    )
    assert_clean(read_run(path))


def test_several_tables_are_asked_about(tmp_path):
    path = workbook(tmp_path, first=table(number=abs), second=table())
    with pytest.raises(AmbiguousFile, match="--sheet") as asked:
        read_run(path)
    assert (asked.value.choices, list(asked.value.preview[0])) == (("first", "second"), HEADINGS)
    assert_clean(read_run(path, ReadOptions(sheet="Second")))
    assert_clean(read_run(path, ReadOptions(sheet="2")))
    with pytest.raises(WheelforceError, match='no sheet "third"; it has first and second'):
        read_run(path, ReadOptions(sheet="third"))


def test_an_error_cell_is_a_missing_sample(tmp_path):
    content = table()
    content[11][3] = "#DIV/0!"
    values = read_run(workbook(tmp_path, data=content))["Fz"].values
    assert np.flatnonzero(values != VALUES[:, 2]).tolist() == [10]


def test_a_stray_cell_in_the_far_corner_is_refused_before_memory_is_taken(tmp_path):
    book = Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "corner.xlsx")
    with pytest.raises(WheelforceError, match="1,048,576 rows by 16,384 columns"):
        read_run(tmp_path / "corner.xlsx")


def test_a_workbook_without_numbers_is_refused(tmp_path):
    for sheets in ({"a": []}, {"a": [["text"]], "b": []}):
        with pytest.raises(WheelforceError, match="rows of numbers"):
            read_run(workbook(tmp_path, **sheets))
