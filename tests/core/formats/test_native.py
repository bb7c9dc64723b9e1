"""The child that reads imc and Dewesoft files."""

import shutil
import sys

import pytest

from core.errors import WheelforceError
from core.formats import ReadOptions, read_run
from core.formats.native import parent
from core.progress import silent
from tests.core.formats.samples import needs_imc

# As the library does on Windows, where it opens files by the ANSI call.
ASCII_ONLY = """
def ImcTermite(path):
    assert path.isascii(), "the name is not ASCII"
    with open(path) as file:
        raise RuntimeError("opened " + file.read())
"""
NAMES = ["Müller/lap.raw", "Müller/Prüfung 道.raw"]


def fails(path):
    with pytest.raises(WheelforceError) as refusal:
        parent.read_imc(path, ReadOptions(), silent)
    return str(refusal.value)


@pytest.mark.parametrize("name", NAMES)
def test_the_library_is_given_an_ascii_name(tmp_path, monkeypatch, name):
    (tmp_path / "imctermite.py").write_text(ASCII_ONLY, encoding="ascii")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    (tmp_path / "Müller").mkdir()
    (tmp_path / name).write_bytes(b"the right file")
    assert "(opened the right file)" in fails(tmp_path / name)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "sample", [pytest.param("imc/Datensatzeditor.dat", marks=needs_imc), "dewesoft/data_01.dxd"]
)
def test_a_real_file_reads_under_any_name(shared, tmp_path, sample, name):
    source = shared / "formats" / sample
    (tmp_path / "Müller").mkdir()
    copy = shutil.copyfile(source, (tmp_path / name).with_suffix(source.suffix))
    assert read_run(copy).names == read_run(source).names


def test_a_cause_that_the_child_gives_late_is_told(tmp_path, monkeypatch):
    script = "import os, sys, time; os.close(1); time.sleep(0.5); sys.exit('the real cause')"
    monkeypatch.setattr(parent, "_CHILD", (sys.executable, "-c", script))
    assert "(the real cause)" in fails(tmp_path / "lap.raw")
