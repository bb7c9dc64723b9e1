"""Bad cells, bad lines and damaged files: reported, or refused with our own error."""

import contextlib
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import WheelforceError
from core.formats import ReadOptions, read_run, text
from core.formats.text.cells import read_number, value_of
from core.progress import silent
from core.signals.checks.quality import check_run
from tests.core.formats.text.samples import HEADER, ROWS, VALUES, read, rows
from tests.core.formats.text.test_arrangements import BLOCKS, BY_TIME
from tests.core.formats.text.test_exports import catman, labview, racecapture, somat
from tests.core.formats.text.test_layouts import LAYOUTS, TIMES


def with_cell(cell, row=100, column=3):
    lines = rows()
    cells = lines[row].split(",")
    cells[column] = cell
    lines[row] = ",".join(cells)
    return [HEADER, *lines]


@pytest.mark.parametrize("cell", ["", " ", "NaN", "n/a", "#DIV/0!", "-", "inf", "1.#INF", "1e999"])
@pytest.mark.parametrize("row", [0, 100, ROWS - 1])
def test_a_cell_without_a_value_is_one_missing_sample(tmp_path, cell, row):
    run = read(tmp_path, with_cell(cell, row))
    assert np.flatnonzero(run["Fz"].values != VALUES[:, 2]).tolist() == [row]
    assert [(f.kind, f.channel, f.start) for f in check_run(run)] == [("gap", "Fz", row / 512)]


@pytest.mark.parametrize("cell", ["about 4000", "4000 mm", "4.000.0", "1_000"])
def test_an_unreadable_cell_is_named_with_its_line(tmp_path, cell):
    run = read(tmp_path, with_cell(cell))
    assert np.isnan(run["Fz"].values[100])
    assert f'"{cell}" on line 102 of "Fz"' in run.findings[0].message


def test_a_cell_in_another_unit_is_converted(tmp_path):
    assert read(tmp_path, with_cell("4.5 kN"))["Fz"].values[100] == 4500


@pytest.mark.parametrize("cell", ["", "#N/A", "0"])
def test_a_bad_time_cell_loses_no_sample(tmp_path, cell):
    run = read(tmp_path, with_cell(cell, column=0))
    np.testing.assert_array_equal(run["Fz"].values, VALUES[:, 2])
    assert [finding.kind for finding in run.findings] == ["time stamp"]


@pytest.mark.parametrize("line", ["0.195312,1.5,4,000.5,7", "0.195312,1.5,4000.5"])
def test_cells_that_slipped_are_not_taken_for_their_neighbours(tmp_path, line):
    lines = rows()
    lines[100] = line
    run = read(tmp_path, [HEADER, *lines])
    assert np.isnan([channel.values[100] for channel in run.channels]).all()
    assert "Line 102 has too many or too few cells" in run.findings[0].message


def test_unquoted_thousands_commas_are_refused(tmp_path):
    lines = [row if i % 3 else row.rpartition(",")[0] + ",4,000.5" for i, row in enumerate(rows())]
    with pytest.raises(WheelforceError, match="separator"):
        read(tmp_path, [HEADER, *lines])


@pytest.mark.parametrize("lost", [2, 4, 9, 15, 25])
def test_a_last_line_that_is_cut_is_left_out(tmp_path, lost):
    run = read(tmp_path, "\n".join([HEADER, *rows()])[:-lost])
    np.testing.assert_array_equal(run["Fz"].values, VALUES[:-1, 2])
    assert [finding.kind for finding in run.findings] == ["cut short"]


@pytest.mark.parametrize(
    "content",
    ["Dear reader,\nno numbers here.\n", HEADER, f"{HEADER}\n0,1,2,3\n", "\n\n", "t\n0\n0.1\n"],
)
def test_text_without_a_run_is_refused(tmp_path, content):
    with pytest.raises(WheelforceError, match=r"^run\.csv .*; "):
        read(tmp_path, content)


def test_a_long_file_is_read_in_pieces_with_progress(tmp_path):
    path, shares = tmp_path / "long.csv", []
    line = ",1.25" * 40 + "\n"
    path.write_text("".join(f"{i / 1000}{line}" for i in range(120_000)), encoding="ascii")
    tracemalloc.start()
    run = read_run(path, progress=lambda share, step: shares.append(share))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (len(run.channels), run.rate, run["ch40"].values.sum()) == (40, 1000, 150_000)
    assert peak < 120_000 * 41 * 8 / 2
    assert len(shares) > 10 and shares == sorted(shares)


@given(
    st.floats(-1e9, 1e9),
    st.sampled_from([(",", "."), (".", ","), (" ", ","), ("'", "."), ("", ",")]),
)
def test_numbers_read_back_in_any_locale(value, marks):
    cell = f"{value:,.3f}".translate({ord(","): marks[0], ord("."): marks[1]})
    assert value_of(read_number(cell), marks[1]) == round(value, 3)


FILES = [
    "\n".join(lines[:70]).encode()
    for lines in (
        *LAYOUTS.values(),
        *([heading + HEADER[8:], *rows(cell)] for heading, cell in TIMES.values()),
        *[catman(), labview(rows(separator=";"), every=10)] * 8,
        *[somat(), racecapture(), BY_TIME.to_csv().split("\n")] * 4,
        *[BLOCKS[:30] + BLOCKS[602:]] * 4,
    )
]
EDITS = st.tuples(
    st.floats(0, 1),
    st.integers(0, 40),
    st.binary(max_size=4)
    | st.sampled_from([b"\n", b'"', b",", b";", b"\t", b"e308", b"-", b"9" * 30, b":", b"nan"]),
)


@settings(max_examples=200)
@given(
    content=st.sampled_from(FILES),
    edits=st.lists(EDITS, max_size=5),
    kept=st.just(1) | st.floats(0, 1),
)
def test_damaged_text_gives_a_run_or_our_error(tmp_path_factory, content, edits, kept):
    for place, removed, inserted in edits:
        at = int(place**3 * len(content))
        content = content[:at] + inserted + content[at + removed :]
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_bytes(content[: int(kept * len(content))])
    # The reader itself, because `read_run` would wrap any other error in ours.
    with contextlib.suppress(WheelforceError), np.errstate(all="ignore"):
        run = text.read(path, ReadOptions(), silent)
        assert all(0 < channel.rate < np.inf for channel in run.channels)
        check_run(run)
