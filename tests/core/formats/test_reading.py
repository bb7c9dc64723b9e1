import dataclasses
import sys

import numpy as np
import pytest

from core.errors import WheelforceError
from core.formats import LIMITS, limits, read_run, table
from core.formats.native import parent
from tests.core.formats.samples import rpc3_bytes, waves

NOISE = np.random.default_rng(0).bytes(5000)
SOUND = rpc3_bytes(np.rint(waves(1024)))


def test_the_first_bytes_decide_and_not_the_suffix(read_bytes, tmp_path):
    run = read_bytes(SOUND, "lap.3.csv")
    assert (run.format, run.name, run.path) == ("RPC III", "lap.3", str(tmp_path / "lap.3.csv"))


@pytest.mark.parametrize(
    ("name", "data", "said"),
    [
        ("a.s3t", NOISE, "nCode S3T.*RPC III"),
        ("a.S3T", b"S3 time series 1 2 3\n" * 50, "nCode S3T.*RPC III"),
        ("a.sie", NOISE, "SoMat SIE.*RPC III"),
        ("a.dat", bytes(8) + b"\x51\xed\xa7\xa0" + NOISE, "SoMat SIE.*RPC III"),
        ("a.rsp", NOISE, "does not start as RPC III.*export"),
        ("a.mf4", b"This is not what its name says.\n" * 40, "MDF.*export"),
        ("a.xyz", NOISE, "no format.*export"),
        ("a.gz", b"\x1f\x8b" + NOISE, "unpack it"),
        ("a.tdms_index", b"TDSh" + NOISE, "index"),
        ("a.rsp", b"", "is empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unknown_bytes_get_advice(read_bytes, name, data, said):
    with pytest.raises(WheelforceError, match=f"{name}.*{said}"):
        read_bytes(data, name)


def test_a_missing_file(tmp_path):
    with pytest.raises(WheelforceError, match=r"lap\.rsp does not exist"):
        read_run(tmp_path / "lap.rsp")


def test_one_byte_over_the_limit_names_the_limit(read_bytes, monkeypatch):
    monkeypatch.setattr(limits, "LIMITS", dataclasses.replace(LIMITS, file_bytes=20_000))
    assert read_bytes(SOUND.ljust(20_000, b"\0")).names
    with pytest.raises(WheelforceError, match="20,001 bytes, over the limit of 20 kB"):
        read_bytes(SOUND.ljust(20_001, b"\0"))


def test_a_thousand_channels_are_ordinary(read_bytes):
    run = read_bytes(rpc3_bytes(np.ones((1000, 2048))))
    assert (len(run.channels), run["c1000"].values[-1]) == (1000, 500)


@pytest.mark.parametrize(
    ("head", "package"),
    [
        (b"PAR1\x15", "pyarrow"),
        (b"|CF,2,1,1;", "imctermite3"),
        (b"MULTI_STREAM_FILE", "dwdatareader"),
    ],
)
def test_a_missing_extra_is_answered_with_its_command(read_bytes, monkeypatch, head, package):
    monkeypatch.setattr(table, "find_spec", lambda name: None)
    with pytest.raises(WheelforceError, match=rf"pip install {package}.*\.\[formats\]"):
        read_bytes(head + NOISE)


@pytest.mark.parametrize("head", [b"|CF,2,1,1;", b"MULTI_STREAM_FILE_VER02105"])
def test_a_compiled_library_fails_in_our_words(read_bytes, capfd, head):
    with pytest.raises(WheelforceError, match=r"run\.dat"):
        read_bytes(head + NOISE)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("script", ["import os; os.abort()", "import time; time.sleep(600)"])
def test_a_library_that_crashes_or_hangs_harms_nothing(read_bytes, monkeypatch, script):
    monkeypatch.setattr(table, "find_spec", lambda name: True)
    monkeypatch.setattr(parent, "_CHILD", (sys.executable, "-c", script))
    monkeypatch.setattr(parent, "_PATIENCE", 0.5)
    with pytest.raises(WheelforceError, match="library stopped"):
        read_bytes(b"|CF,2,1,1;")


def test_a_cancellation_comes_out_as_it_is(tmp_path):
    def cancel(share, step):
        raise LookupError("cancelled")

    (tmp_path / "a.rsp").write_bytes(SOUND)
    with pytest.raises(LookupError, match="cancelled"):
        read_run(tmp_path / "a.rsp", progress=cancel)
