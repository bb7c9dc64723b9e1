import csv
import io

import openpyxl
import pytest

from core.errors import WheelforceError
from core.tables import Column, Table
from core.workbook import write_workbook

NAMES = ("=1+1", "+A1", "@SUM(A1)", "1-2", "007", "http://example.org", "<r>&</r>", "{=A1}", "路面")


def test_users_text_stays_text_and_figures_stay_numbers(tmp_path):
    columns = (Column("=Run"), Column("Fz", "kN", "number"), Column("Share", kind="share"))
    rows = tuple((name, 1.23456789, float("nan") if i else 0.25) for i, name in enumerate(NAMES))
    write_workbook([Table("Peaks", columns, rows, "=note")], tmp_path / "loads.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "loads.xlsx")["Peaks"]
    header, *cells = sheet.iter_rows(min_row=4)
    assert [cell.value for cell in header] == ["=Run", "Fz [kN]", "Share"]
    assert [(row[0].value.strip(), row[0].data_type) for row in cells] == [(n, "s") for n in NAMES]
    assert [(c.value, c.number_format) for c in cells[0][1:]] == [
        (1.23456789, "0.00"),
        (0.25, "0.0%"),
    ]
    assert cells[1][2].value is None
    assert sheet["A2"].data_type == "s"


def test_any_titles_become_distinct_names_of_sheets(tmp_path):
    titles = ["a/b: [c]'", "x" * 40, "X" * 41, "", "Contents", "History"]
    write_workbook([Table(title, (Column("A"),), ()) for title in titles], tmp_path / "t.xlsx")
    names = openpyxl.load_workbook(tmp_path / "t.xlsx").sheetnames
    assert names == [
        "Contents",
        "a b c",
        "x" * 31,
        "X" * 29 + " 2",
        "Table",
        "Contents 2",
        "History 2",
    ]


def test_a_workbook_that_cannot_be_written_gets_a_sentence(tmp_path):
    with pytest.raises(WheelforceError, match=r"t\.xlsx cannot be written"):
        write_workbook([], tmp_path / "absent" / "t.xlsx")


def test_a_column_has_one_number_format_for_each_unit():
    columns = (Column("Unit", kind="unit"), Column("Peak", kind="load"), Column("N", kind="number"))
    table = Table("", columns, (("kN", 12.345, 1), ("kN", -0.01, 20), ("Nm", 1234.5, None)))
    assert table.texts() == [["kN", "12.35", "1"], ["kN", "-0.01", "20"], ["Nm", "1234", "–"]]


def test_a_csv_has_full_precision_and_no_formula():
    columns = (Column("Run"), Column("Fz", "kN", "number"), Column("Share", kind="share"))
    text = Table("", columns, (("=A1", -1.23456789, 0.25),)).csv().decode("utf-8-sig")
    header, row = csv.reader(io.StringIO(text))
    assert (header, row) == (["Run", "Fz [kN]", "Share [%]"], ["'=A1", "-1.23456789", "25.0"])
