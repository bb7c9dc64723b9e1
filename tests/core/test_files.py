"""Files that another program holds. Windows' refusals are imitated, and real on Windows."""

import errno
import os
import threading
from pathlib import Path

import pytest

from core import files
from core.files import FileInUse, whole_file
from core.workspace.storage.disk import disk_errors

DENIED, SHARED = 5, 32


@pytest.fixture
def report(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "_PAUSES", (0.05,) * 4)
    (tmp_path / "report.pdf").write_bytes(b"old")
    return tmp_path / "report.pdf"


def refuse(monkeypatch, method, code, times=100):
    real, left = getattr(Path, method), iter(range(times))

    def refusing(*given, **more):
        if next(left, None) is None:
            return real(*given, **more)
        error = PermissionError(errno.EACCES, "Access is denied")
        error.winerror = code
        raise error

    monkeypatch.setattr(Path, method, refusing)


def write(path):
    with disk_errors(), whole_file(path) as temporary, open(temporary, "wb") as file:  # noqa: PTH123
        file.write(b"new")


def left(path):
    return {other.name: other.read_bytes() for other in path.parent.iterdir()}


@pytest.mark.parametrize("method", ["open", "replace"])
def test_a_virus_scanner_is_waited_for(report, monkeypatch, method):
    refuse(monkeypatch, method, SHARED, times=3)
    write(report)
    assert left(report) == {"report.pdf": b"new"}


def test_a_file_that_is_open_elsewhere_is_named_and_kept(report, monkeypatch):
    refuse(monkeypatch, "replace", DENIED)
    refuse(monkeypatch, "rename", SHARED)
    with pytest.raises(FileInUse, match=r"report\.pdf is open in another program; close it"):
        write(report)
    assert left(report) == {"report.pdf": b"old"}


def test_a_temporary_file_that_stays_held_is_no_matter_of_permissions(report, monkeypatch):
    refuse(monkeypatch, "replace", SHARED)
    refuse(monkeypatch, "unlink", SHARED)
    with pytest.raises(FileInUse, match=r"report\.pdf .* virus scanner"):
        write(report)


def test_a_forbidden_file_is_not_called_open(report, monkeypatch):
    refuse(monkeypatch, "replace", DENIED)
    refuse(monkeypatch, "rename", DENIED)
    with pytest.raises(PermissionError), whole_file(report) as temporary:
        temporary.touch()


@pytest.mark.skipif(os.name != "nt", reason="only Windows holds open files")
def test_a_real_reader_is_named_or_waited_for(report):
    with report.open("rb") as reader:
        with pytest.raises(FileInUse, match="open in another program"):
            write(report)
        threading.Timer(0.05, reader.close).start()
        write(report)
    assert left(report) == {"report.pdf": b"new"}
