"""pip and uv install the versions that were tested, under licences that the docs name."""

import json
import re
import sys
import tomllib
from importlib.metadata import distributions

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

from tests.packaging.installs import CHECKOUT, Environment, uv

PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))
PINS = [*map(Requirement, (CHECKOUT / "requirements.txt").read_text("utf-8").splitlines())]
HERE = {pin.name: str(pin.specifier) for pin in PINS if not pin.marker or pin.marker.evaluate()}
LIST = (
    "import importlib.metadata as m, json;"
    "print(json.dumps({d.name: d.version for d in m.distributions()}))"
)


def test_uv_run_installs_exactly_requirements_txt(clone, tmp_path, monkeypatch):
    monkeypatch.setenv("UV_PROJECT_ENVIRONMENT", str(tmp_path / "venv"))
    uv("run", "--directory", clone, "--python", sys.executable, "wheelforce", "--version")
    installed = json.loads(Environment(tmp_path).run("python", "-c", LIST).out)
    del installed["wheelforce"]
    assert {canonicalize_name(name): f"=={v}" for name, v in installed.items()} == HERE


def test_uv_has_the_same_pins_for_every_system_and_one_for_each_extra():
    constraints = [*map(Requirement, PROJECT["tool"]["uv"]["constraint-dependencies"])]
    assert {(p.name, p.specifier) for p in PINS} <= {(c.name, c.specifier) for c in constraints}
    extras = PROJECT["project"]["optional-dependencies"].values()
    named = {canonicalize_name(Requirement(one).name) for extra in extras for one in extra}
    assert named - {c.name for c in constraints} == {"wheelforce"}


def test_ci_checks_the_wheels_of_every_python_that_is_allowed():
    allowed = SpecifierSet(PROJECT["project"]["requires-python"])
    script = (CHECKOUT / ".ci" / "pins.py").read_text(encoding="utf-8")
    checked = re.findall(r"3\.\d+", re.search(r"^PYTHONS = .*", script, re.M)[0])
    assert [f"3.{minor}" for minor in range(30) if f"3.{minor}" in allowed] == checked


def test_the_docs_name_every_dependency_with_a_copyleft_licence():
    page = (CHECKOUT / "docs" / "install.md").read_text(encoding="utf-8").lower()
    copyleft = set()
    for found in distributions():
        fields = found.metadata
        stated = [fields.get("License-Expression", ""), fields.get("License", "")[:80]]
        stated += [line for line in fields.get_all("Classifier", []) if line.startswith("License")]
        if canonicalize_name(found.name) in HERE and re.search("GPL|MPL", " ".join(stated)):
            copyleft.add(canonicalize_name(found.name))
    assert "asammdf" in copyleft
    assert {name for name in copyleft if name not in page} == set()
