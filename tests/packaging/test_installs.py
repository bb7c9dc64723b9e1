"""Each way of installing serves the pages and runs the main job."""

import ast
import re
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib.metadata import packages_distributions

import pytest
import requests

from tests.packaging.installs import CHECKOUT, PATIENCE, wait_for
from tests.pages.browser import find_chromium, key_number, launch

PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))


@contextmanager
def serving(environment, clone, tmp_path, *command, **options):
    """The address of the dashboard, once it has served all that its first page needs."""
    workspace = tmp_path / "workspace"
    browser = requests.Session()
    browser.trust_env = False

    def get(path):
        return browser.get(url + path, timeout=PATIENCE)

    def announced():
        with suppress(FileNotFoundError):
            return re.search(r"serves (\S+)/\n", (workspace / "wheelforce.log").read_text("utf-8"))

    flags = ("--workspace", workspace, "--port", 0, "--no-browser")
    with environment.start(*command, *flags, **options) as server:
        url = wait_for(announced, server)[1]
        page = get("/").text
        assert "Wheelforce" in page
        assert get("/_dash-layout").json()
        assert "Installing" in get("/help/index").text
        linked = set(re.findall(r'(?:src|href)="(/[^"]+)"', page))
        assert any("upload.js" in path for path in linked)
        assert [path for path in linked if not get(path).ok] == []
        for asset in (clone / "assets").glob("*.*"):
            assert get(f"/assets/{asset.name}").content == asset.read_bytes()
        yield url


def demo_fit(url):
    """The FIT that the Estimate page shows once the demo campaign is ready."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright, launch(playwright) as chromium:
        page, faults = chromium.new_page(), []
        page.set_default_timeout(1000 * PATIENCE)
        page.on("console", lambda note: note.type == "error" and faults.append(note.text))
        page.goto(f"{url}/estimate")
        fit = float(key_number(page, "FIT"))
        assert faults == []
        return fit


@pytest.mark.parametrize("install", ["from_wheel", "from_git"])
def test_an_install_does_the_main_job_under_one_name(install, request, clone, campaign, tmp_path):
    environment = request.getfixturevalue(install)
    added = {path.name.partition("-")[0] for path in environment.packages.iterdir()}
    assert added - {"lent.pth", "_virtualenv.pth", "_virtualenv.py", "__pycache__"} == {
        "wheelforce"
    }

    model, lap = tmp_path / "model.wfm", campaign / "laps" / "lap.rsp"
    fitting = ("fit", campaign / "offline", "--target", "WFT_Fz", "--method", "paper", "-o", model)
    fitted = environment.run("wheelforce", *fitting)
    assert fitted.code == 0, fitted.err
    estimated = environment.run("wheelforce", "estimate", model, lap, "-o", tmp_path, "--json")
    fit = estimated.json["runs"][0]["scores"]["WFT_Fz"]["fit"]
    assert fit > 60

    library = environment.run(
        "python",
        "-c",
        "import importlib.util, sys; from wheelforce.core import load_model, read_run;"
        "from wheelforce.core.evaluation.scores import score;"
        "assert not importlib.util.find_spec('core');"
        "print(score(load_model(sys.argv[1]).estimate(read_run(sys.argv[2])))['WFT_Fz'].fit)",
        model,
        lap,
    )
    assert library.code == 0, library.err
    assert float(library.out) == pytest.approx(fit, abs=1e-3)
    with serving(environment, clone, tmp_path, "wheelforce", "serve") as url:
        # Without extras is the harder case. The browser tests may have this thread's event loop.
        if install == "from_git" and find_chromium():
            with ThreadPoolExecutor(1) as elsewhere:
                assert elsewhere.submit(demo_fit, url).result() > 75


def test_the_wheel_holds_every_file_of_the_program(from_wheel, clone):
    def files(root):
        folders = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["sources"]
        found = (path for folder in folders for path in (root / folder).rglob("*.*"))
        return {path.relative_to(root) for path in found if path.suffix != ".pyc"}

    assert files(from_wheel.packages / "wheelforce") == files(clone)


def test_app_py_runs_on_the_requirements_alone(requirements_only, clone, tmp_path):
    with serving(requirements_only, clone, tmp_path, "python", "app.py", cwd=clone):
        assert any((tmp_path / "workspace").iterdir())


def test_a_missing_extra_is_answered_with_its_command(from_git, campaign, tmp_path):
    fitting = ("fit", campaign / "offline", "--target", "WFT_Fz", "-o", tmp_path / "model.wfm")
    refused = from_git.run("wheelforce", *fitting, "--scheduler", "tcp://127.0.0.1:1")
    assert re.search(r"pip install .*\[cluster\]", refused.sentence)


def distribution(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def test_requirements_txt_has_every_dependency():
    lines = (CHECKOUT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    pinned = {distribution(line) for line in lines if line[:1].isalpha()}
    assert set(map(distribution, PROJECT["project"]["dependencies"])) <= pinned


def test_every_import_comes_with_the_requirements_or_an_extra(requirements_only):
    extras = PROJECT["project"]["optional-dependencies"]
    installed = (path.name.partition("-")[0] for path in requirements_only.packages.glob("*-info"))
    known = {
        *map(distribution, [*installed, *extras["formats"], *extras["cluster"]]),
        "distributed",
    }
    imported, own = set(), PROJECT["tool"]["mypy"]["files"]
    for name in own:
        for path in (CHECKOUT / name).rglob("*.py") if "." not in name else [CHECKOUT / name]:
            for node in ast.walk(ast.parse(path.read_bytes())):
                if isinstance(node, ast.Import):
                    imported |= {alias.name.partition(".")[0] for alias in node.names}
                elif isinstance(node, ast.ImportFrom) and not node.level:
                    imported.add(node.module.partition(".")[0])
    foreign = imported - sys.stdlib_module_names - {name.removesuffix(".py") for name in own}
    # These two have no wheels for every Python, so they may be declared without being installed.
    providers = {"matio": ["mat-io"], "imctermite": ["imctermite3"]} | packages_distributions()
    known |= {*map(distribution, PROJECT["project"]["dependencies"])} & {distribution("mat-io")}
    assert {m for m in foreign if not known & set(map(distribution, providers.get(m, ())))} == set()
