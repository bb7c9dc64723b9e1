"""No shell expands anything here, as on Windows."""

import os
import sys
from types import SimpleNamespace

import pytest
import typer.core

from cli.main import main
from core import load_model
from core.errors import WheelforceError
from tests.cli.bench import samples, save
from tests.cli.running import wheelforce

FIT = ("--target", "Fz", "--method", "paper", "--order", "4", "--aux", "Ax")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate(["soft [1].csv", "soft [2].csv", "stiff.csv"]):
        save(tmp_path / name, samples(seed, gain=1.0 + seed))


def test_wildcards_name_runs_and_the_tilde_the_home_folder(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    assert wheelforce("fit", "soft [?].csv", *FIT, "-o", "~/m.wfm").code == 0
    assert load_model(tmp_path / "m.wfm").conditions == ("soft [1]", "soft [2]")
    assert wheelforce("info", "sti*").code == 0
    assert "matches 3 files" in wheelforce("info", "*.csv").sentence
    assert "*.rsp" in wheelforce("info", "*.rsp").sentence


@pytest.fixture
def on_windows(monkeypatch):
    """Typer expands wildcards only there, and only in sys.argv."""

    def run(*typed):
        monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
        monkeypatch.setattr(sys, "argv", ["wheelforce", *typed])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code

    return run


def test_a_conditions_pattern_stays_a_pattern(on_windows):
    assert on_windows("fit", "*.csv", "--condition", "soft*=soft", *FIT, "-o", "m.wfm") == 0
    assert load_model("m.wfm").conditions == ("soft", "stiff")


def test_anyone_may_be_a_viewer(on_windows, monkeypatch, capsys):
    def refuse(*given):
        raise WheelforceError(repr(given))

    monkeypatch.setattr("server.settings.Provider", refuse)
    assert on_windows("serve", "--viewer", "*") == 1
    assert "('*',)" in capsys.readouterr().err
