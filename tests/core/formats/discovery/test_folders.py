import dataclasses
import io
import os
import struct
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import WheelforceError
from core.formats import LIMITS, find_runs, limits, read_run
from core.formats.names import safe_stem
from tests.core.formats.samples import dac_bytes, rpc3_bytes, waves

RUN = rpc3_bytes(np.rint(waves(1024)))
TABLE = b"time,Fz\n" + b"".join(b"0.0%d,%d\n" % (i, i) for i in range(10))
DROP = {
    "b.rsp": RUN,
    "a.csv": TABLE,
    "day 2/a.txt": TABLE,
    "day 2/Prüfung.001": RUN,
    "day 2/kerb_x.dac": dac_bytes([1, 2, 3], "x"),
    "day 2/kerb_z.dac": dac_bytes([1, 2, 3], "z"),
    "broken.rsp": b"\1\2\3",
    "notes.txt": b"Run 3 was driven at 40 km/h.\n" * 10,
    "README.md": TABLE,
    "a.posterior.csv": TABLE,
    "photo.jpg": b"\xff\xd8\xff" + bytes(100),
    ".hidden/c.rsp": RUN,
    "__MACOSX/._b.rsp": RUN,
    "~$book.xlsx": b"lock",
}
FOUND = [
    ["a.csv"],
    ["b.rsp"],
    ["broken.rsp"],
    ["Prüfung.001"],
    ["a.txt"],
    ["kerb_x.dac", "kerb_z.dac"],
]


def zipped(entries, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", method) as archive:
        for name, data in entries.items():
            archive.writestr(name, data)
    return stream.getvalue()


@pytest.fixture
def find_in_zip(tmp_path):
    def find(data, **how):
        (tmp_path / "drop.zip").write_bytes(data)
        return find_runs([tmp_path / "drop.zip"], tmp_path / "scratch", **how)

    return find


def names(runs):
    return [[path.name for path in run] for run in runs]


def test_a_linked_folder_is_searched_once(tmp_path):
    for folder in "fleet", "archive":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / f"{folder}.rsp").write_bytes(RUN)
    for link, target in ("old", "archive"), ("again", "archive"), ("loop", "fleet"):
        (tmp_path / "fleet" / link).symlink_to(tmp_path / target)
    assert names(find_runs([tmp_path / "fleet"], tmp_path)) == [["fleet.rsp"], ["archive.rsp"]]


def test_a_subfolder_that_may_not_be_read_is_not_passed_over(tmp_path, monkeypatch):
    def scandir(path, allowed=os.scandir):
        if str(path).endswith("locked"):
            raise PermissionError(13, "Permission denied", path)
        return allowed(path)

    (tmp_path / "locked").mkdir()
    (tmp_path / "a.rsp").write_bytes(RUN)
    monkeypatch.setattr(os, "scandir", scandir)
    found = find_runs([tmp_path], tmp_path, keep_going=True)
    assert names(found) == [["a.rsp"], ["locked"]]
    for attempt in (lambda: read_run(found[1]), lambda: find_runs([tmp_path], tmp_path)):
        with pytest.raises(WheelforceError, match=r"locked cannot be opened \(Permission denied"):
            attempt()


def test_a_folder_gives_its_runs_without_the_clutter(tmp_path):
    for name, data in DROP.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(data)
    assert names(find_runs([tmp_path, tmp_path / "b.rsp"], tmp_path)) == FOUND
    assert names(find_runs([tmp_path / "notes.txt"], tmp_path)) == [["notes.txt"]]
    with pytest.raises(WheelforceError, match="holds 6 runs"):
        read_run(tmp_path)


def test_a_zip_gives_the_same_also_within_a_zip(find_in_zip):
    assert names(find_in_zip(zipped(DROP))) == FOUND
    assert names(find_in_zip(zipped({"inner.zip": zipped(DROP)}))) == FOUND
    with pytest.raises(WheelforceError, match="within 2 other zips"):
        find_in_zip(zipped({"1.zip": zipped({"2.zip": zipped(DROP)})}))


def test_an_uncompressed_zip_of_tables_is_not_one_table(find_in_zip):
    data = zipped({"a.csv": TABLE * 500, "b.csv": TABLE * 500}, zipfile.ZIP_STORED)
    assert names(find_in_zip(data)) == [["a.csv"], ["b.csv"]]


def test_a_zip_of_one_run_reads_as_that_run(read_bytes):
    assert read_bytes(zipped({"lap.rsp": RUN}), "upload.zip").name == "lap"


def test_a_workbook_is_not_unpacked(find_in_zip):
    assert names(find_in_zip(zipped({"xl/workbook.xml": b"", "a.csv": TABLE}))) == [["drop.zip"]]


@pytest.mark.parametrize("entry", ["../a.rsp", "x/../../a.rsp", "..\\a.rsp", "/a.rsp", "C:\\a.rsp"])
def test_an_entry_that_points_outside_is_refused_before_any_is_written(
    find_in_zip, tmp_path, entry
):
    with pytest.raises(WheelforceError, match="points outside"):
        find_in_zip(zipped({"fine.rsp": RUN, entry: RUN}))
    assert not list(tmp_path.rglob("*.rsp"))


def test_a_link_becomes_a_plain_file_and_clashing_names_both_arrive(find_in_zip, tmp_path):
    link = zipfile.ZipInfo("link.rsp")
    link.external_attr = 0o120777 << 16
    runs = find_in_zip(zipped({link: b"../drop.zip", "a.rsp": RUN, "A.rsp": RUN, "aux.rsp": RUN}))
    assert names(runs) == [["A_2.rsp"], ["_aux.rsp"], ["a.rsp"], ["link.rsp"]]
    assert not runs[-1][0].is_symlink()


def test_the_unpacked_size_is_limited_over_nested_zips(find_in_zip, monkeypatch):
    monkeypatch.setattr(limits, "LIMITS", dataclasses.replace(LIMITS, unpacked_bytes=15_000))
    with pytest.raises(WheelforceError, match="limit of 15 kB"):
        find_in_zip(zipped({f"{i}.zip": zipped({"a.rsp": RUN}) for i in range(2)}))


def test_a_zip_that_claims_too_much_is_refused_unopened(find_in_zip, tmp_path):
    data = bytearray(zipped({"a.rsp": RUN}))
    struct.pack_into("<I", data, data.index(b"PK\1\2") + 24, 4 * 10**9)
    with pytest.raises(WheelforceError, match="to 4 GB, over the limit of 200 times"):
        find_in_zip(bytes(data))
    assert not list(tmp_path.rglob("*.rsp"))


@pytest.mark.parametrize(
    ("data", "said"),
    [(zipped(DROP)[:-100], "cut short"), (zipped({"a.md": b""}), "holds no runs")],
    ids=["cut", "empty"],
)
def test_a_bad_zip_can_be_left_for_its_reader_to_refuse(find_in_zip, data, said):
    with pytest.raises(WheelforceError, match=said):
        find_in_zip(data)
    (run,) = find_in_zip(data, keep_going=True)
    with pytest.raises(WheelforceError, match=said):
        read_run(run)


@given(st.text() | st.sampled_from(["..", "CON", "nul.txt", "a/../b", "名" * 300]))
def test_any_text_gives_a_plain_file_name(text):
    stem = safe_stem(text)
    assert 0 < len(stem.encode()) < 200
    assert not set(stem) & set('/\\:*?"<>|\0')
    assert stem.strip(". ") == stem
    assert stem.split(".")[0].upper() not in ("CON", "NUL")
