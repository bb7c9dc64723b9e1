"""Imports run down the layers, and never in a circle: late and typing-only ones included."""

import ast
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
LAYERS = [
    "wheelforce",
    "app",
    "cli",
    "server",
    "pages",
    "components",
    "core.workspace",
    "core.reports",
    "core.charts",
    "core.live",
    "core.fleet",
    "core.export",
    "core.evaluation",
    "core.estimation",
    "core.numerics",
    "core.examples",
    "core.formats",
    "core.signals",
]


def within(module, packages):
    return any(f"{module}.".startswith(f"{package}.") for package in packages)


@cache
def imports(root):
    """Each module of the product → the absolute names of the modules that it imports."""
    tops = {layer.partition(".")[0] for layer in LAYERS}
    paths = [*root.glob("app.py"), *(path for top in tops for path in (root / top).rglob("*.py"))]
    names = {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
        for path in sorted(paths)
    }
    found = {name: set() for name in names}
    for name, path in names.items():
        package = path.relative_to(root).parts[:-1]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found[name].update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = package[: len(package) - node.level + 1] if node.level else ()
                source = ".".join([*base, *filter(None, [node.module])])
                parts = (f"{source}.{alias.name}" for alias in node.names)
                found[name].update(part if part in names else source for part in parts)
    return found


def imports_of(layer):
    graph = imports(ROOT)
    return [(name, other) for name in graph if within(name, [layer]) for other in graph[name]]


def circle(root):
    try:
        TopologicalSorter(imports(root)).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return []


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_down_the_layers(layer):
    found = imports_of(layer)
    assert found
    assert [pair for pair in found if within(pair[1], LAYERS[: LAYERS.index(layer)])] == []


def test_every_folder_of_the_core_is_a_layer():
    folders = {f"core.{path.parent.name}" for path in ROOT.glob("core/*/__init__.py")}
    assert folders <= set(LAYERS)


def test_the_core_knows_nothing_of_pages_or_terminals():
    banned = ["dash", "flask", "rich", "typer"]
    assert [pair for pair in imports_of("core") if within(pair[1], banned)] == []


def test_no_files_import_each_other_in_a_circle():
    assert " → ".join(circle(ROOT)) == ""


@pytest.mark.parametrize(
    "back",
    [
        "import core.a",
        "from core.a import x",
        "from .. import a",
        "def late():\n    from ..a import x",
        "if TYPE_CHECKING:\n    from ..a import X",
    ],
)
def test_a_circle_is_found_whatever_the_kind_of_import(tmp_path, back):
    (tmp_path / "core" / "b").mkdir(parents=True)
    for name, text in {
        "a": "from .b import y",
        "b/__init__": "from . import c",
        "b/c": back,
    }.items():
        (tmp_path / "core" / f"{name}.py").write_text(text, encoding="utf-8")
    assert set(circle(tmp_path)) == {"core.a", "core.b", "core.b.c"}
