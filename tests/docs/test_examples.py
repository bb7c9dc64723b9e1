"""A page's Python blocks run in order, in a folder that holds `demo/` and `demo.wfm`."""

import re
import shutil

import pytest

from cli.main import COMMANDS
from core.formats.reading import read_run
from core.signals.units import propose_role
from tests.cli.running import wheelforce
from tests.docs.manual import PAGES, blocks


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docs")
    assert wheelforce("simulate", "-o", folder / "demo").code == 0
    offline = folder / "demo" / "offline"
    channels = read_run(min(offline.glob("*.rsp"))).channels
    targets = [f"--target={c.name}" for c in channels if propose_role(c.unit) == "target"]
    assert wheelforce("fit", offline, *targets, "-o", folder / "demo.wfm").code == 0
    return folder


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.stem)
def test_the_python_examples_run(page, demo, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(demo, tmp_path / "reader"))
    namespace = {"__name__": "__main__"}
    for line, code in blocks(page, "python"):
        # The padding makes a traceback name the page's own line.
        exec(compile("\n" * (line - 1) + code, str(page), "exec"), namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_commands_and_flags_of_the_examples_exist(page):
    text = "\n".join(code for _, code in blocks(page, "")).replace("\\\n", " ")
    for command, rest in re.findall(r"(?m)(?:^|\| |uv run )wheelforce ([a-z]+)([^|#\n]*)", text):
        assert command in COMMANDS
        known = set(re.findall(r"--[a-z-]+", wheelforce(command, "--help").out))
        assert set(re.findall(r"(?<![\w-])--[a-z-]+", rest)) <= known, f"{command}{rest}"
