"""Wheelforce installed as users install it, outside the checkout."""

import shutil
import subprocess
import sys
import sysconfig

import pytest

from core.examples.campaign import demo_runs
from core.examples.example_run import write_campaign
from tests.packaging.installs import CHECKOUT, new_environment, uv


@pytest.fixture(scope="session")
def clone(tmp_path_factory):
    """A copy of the checkout as it is now, committed."""
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    folder = tmp_path_factory.mktemp("clone") / "wheelforce"
    clutter = shutil.ignore_patterns(
        ".git", ".venv", "venv", ".*_cache", ".hypothesis", "__pycache__"
    )
    shutil.copytree(CHECKOUT, folder, ignore=clutter)
    identity = [
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@localhost",
        "-c",
        "commit.gpgsign=false",
    ]
    for command in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "Copy"]):
        subprocess.run(["git", *command], cwd=folder, check=True)
    return folder


@pytest.fixture(scope="session")
def requirements_only(tmp_path_factory, clone):
    """requirements.txt and nothing else: neither Wheelforce nor its extras."""
    environment = new_environment(tmp_path_factory.mktemp("requirements"))
    uv("pip", "install", "--python", environment.python, "-r", clone / "requirements.txt")
    return environment


@pytest.fixture(scope="session")
def from_git(tmp_path_factory, clone, requirements_only):
    """From a git URL, without extras."""
    environment = new_environment(tmp_path_factory.mktemp("git"), requirements_only.packages)
    uv("pip", "install", "--python", environment.python, "--no-deps", f"git+{clone.as_uri()}")
    return environment


@pytest.fixture(scope="session")
def from_wheel(tmp_path_factory, clone):
    """From a wheel that was built from the source archive, with the extras."""
    folder = tmp_path_factory.mktemp("wheel")
    uv("build", "--python", sys.executable, "--out-dir", folder / "dist", clone)
    environment = new_environment(folder, sysconfig.get_path("purelib"))
    (wheel,) = (folder / "dist").glob("*.whl")
    uv("pip", "install", "--python", environment.python, "--no-deps", wheel)
    return environment


@pytest.fixture(scope="session")
def campaign(tmp_path_factory):
    folder = tmp_path_factory.mktemp("campaign")
    write_campaign(folder, demo_runs())
    return folder
