"""The size limits as settings."""

import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import pytest

from cli.serve import Sizes
from core.errors import WheelforceError
from core.formats import LIMITS, read_run
from core.formats.limits import SETTINGS, Limits, variable_of


@pytest.fixture
def table(tmp_path):
    rows = "".join(f"{i / 100},{i % 7},{i % 5},{i % 3}\n" for i in range(200))
    (tmp_path / "lap.csv").write_text(f"time [s],A,B,C\n{rows}", encoding="ascii")
    return tmp_path / "lap.csv"


@pytest.mark.parametrize(
    ("limit", "text", "amount"),
    [
        ("file_bytes", "100GB", 10**11),
        ("unpacked_bytes", " 1.5 tb", 15 * 10**11),
        ("samples", "2e10", 2 * 10**10),
        ("channels", "50000", 50_000),
    ],
)
def test_a_variable_sets_its_limit_and_no_other(limit, text, amount):
    limits = Limits()
    limits.follow({variable_of(limit): text})
    assert limits == Limits(**{limit: amount})


@pytest.mark.parametrize("text", ["100", "0GB", "-1GB", "1,5GB", "big", "1e999GB"])
def test_a_size_is_never_guessed(text):
    with pytest.raises(WheelforceError, match=r"WHEELFORCE_MAX_FILE_SIZE must be a size with its"):
        Limits().follow({"WHEELFORCE_MAX_FILE_SIZE": text})


def test_a_command_follows_the_variable_and_names_it(table, monkeypatch):
    monkeypatch.setenv("WHEELFORCE_MAX_CHANNELS", "2")
    command = [sys.executable, "-m", "wheelforce", "info", table]
    done = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[3])
    assert done.returncode == 1
    assert "limit of 2;" in done.stderr and "raise WHEELFORCE_MAX_CHANNELS." in done.stderr


def test_the_servers_flags_lower_and_raise_a_limit(table, monkeypatch):
    assert list(asdict(Sizes())) == list(SETTINGS)
    monkeypatch.setattr(LIMITS, "file_bytes", LIMITS.file_bytes)
    monkeypatch.setenv("WHEELFORCE_MAX_FILE_SIZE", "")
    Sizes(file_bytes="1kB").apply()
    with pytest.raises(WheelforceError, match="over the limit of 1 kB"):
        read_run(table)
    Sizes(file_bytes="1MB").apply()
    assert read_run(table).names == ("A", "B", "C")
