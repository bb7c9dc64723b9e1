import os
import subprocess
import sys

import pytest

from cli.main import COMMANDS
from core import __version__
from tests.cli.bench import samples, save
from tests.cli.running import wheelforce
from wheelforce import ROOT


def python(*arguments, **variables):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, cwd=ROOT, env=os.environ | variables)


def test_the_bare_command_lists_every_command():
    shown = wheelforce()
    assert shown.code == 0
    assert all(f"\n  {name} " in shown.out for name in COMMANDS)
    assert wheelforce("--version").out == f"wheelforce {__version__}\n"


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help_that_any_console_shows(name):
    shown = wheelforce(name, "--help")
    assert shown.code == 0
    assert shown.out.startswith(f"Usage: wheelforce {name}")
    assert shown.out.isascii()


def test_help_imports_nothing_heavy():
    imported = python("-X", "importtime", "-m", "wheelforce", "--help").stderr.decode()
    modules = {line.rpartition("|")[2].strip().partition(".")[0] for line in imported.splitlines()}
    assert "typer" in modules
    assert not modules & {"numpy", "scipy", "pandas", "pydantic", "rich", "flask", "dash"}


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["estimat"], "Did you mean 'estimate'"),
        (["fit", "a.csv", "-o", "m.wfm"], "Missing option '--target'"),
        (["fit", "a.csv", "--target", "Fz", "-o", "m", "--order", "x"], "'--order'"),
        (["estimate", "m", "a.csv", "-o", ".", "--format", "xls"], "'xls' is not one of"),
        (["info", "no [red]such[/red].csv"], "no [red]such[/red].csv does not exist"),
        (["info", "a.csv", "--rate", "0"], "above 0 Hz"),
        (["stream", "absent.wfm"], "absent.wfm"),
    ],
)
def test_bad_input_gets_one_line(arguments, expected):
    assert expected in wheelforce(*arguments).sentence


def test_a_folder_that_cannot_be_made_gets_one_line(bench_model, bench_offline):
    refused = wheelforce("estimate", bench_model, bench_offline, "-o", bench_model / "below")
    assert "bench.wfm" in refused.sentence


def test_a_fault_of_our_own_gets_one_line_and_a_traceback_on_request():
    faulty = "import core.formats, cli.main; core.formats.read_run = None; cli.main.main()"
    (line,) = python("-c", faulty, "info", "run.csv").stderr.splitlines()
    assert b"failed unexpectedly (TypeError" in line
    assert b"info.py" in python("-c", faulty, "--traceback", "info", "run.csv").stderr


def test_names_stay_text_on_a_windows_console(tmp_path):
    path = save(tmp_path / "run.csv", samples(0)[:, :2], ["轮力 [µm]", "[b]x\x1b[2J [°C]"])
    shown = python("-m", "wheelforce", "info", path, PYTHONIOENCODING="cp1252")
    assert shown.returncode == 0, shown.stderr
    text = shown.stdout.decode("cp1252")
    assert all(part in text for part in ("\\u8f6e\\u529b", "µm", "°C", "[b]x"))
    assert "\x1b" not in text


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar_and_the_results_stay_apart(bench_model, tmp_path):
    run = save(tmp_path / "[bold]lap.csv", samples(5))
    terminal, screen = os.openpty()
    command = [
        sys.executable,
        "-m",
        "wheelforce",
        "estimate",
        bench_model,
        run,
        "-o",
        tmp_path / "o",
    ]
    variables = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=screen, cwd=ROOT, env=variables
    ) as process:
        os.close(screen)
        shown = b""
        while b"The results are in" not in shown:
            shown += os.read(terminal, 4096)
        table = process.stdout.read()
    os.close(terminal)
    assert b"[bold]lap " in shown
    assert b"%" in shown
    assert table.startswith(b"Run ")
