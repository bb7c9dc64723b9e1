import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
LAYERS = [
    "cli",
    "app",
    "server",
    "pages",
    "components",
    "core.workspace",
    "core.reports",
    "core.charts",
    "core.live",
    "core.fleet",
    "core.evaluation",
    "core.estimation",
    "core.numerics",
    "core.examples",
    "core.formats",
    "core.signals",
]


def imports_of(layer):
    """(file, absolute module name) for every import in a layer."""
    for path in ROOT.joinpath(*layer.split(".")).rglob("*.py"):
        package = path.relative_to(ROOT).parts[:-1]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = package[: len(package) - node.level + 1] if node.level else ()
                yield path.name, ".".join([*base, *filter(None, [node.module])])


def within(module, packages):
    return any(f"{module}.".startswith(f"{package}.") for package in packages)


@pytest.mark.parametrize("layer", [layer for layer in LAYERS if layer != "app"])
def test_imports_run_down_the_layers(layer):
    imports = list(imports_of(layer))
    assert imports
    assert [found for found in imports if within(found[1], LAYERS[: LAYERS.index(layer)])] == []


def test_the_core_knows_nothing_of_pages_or_terminals():
    banned = ["dash", "flask", "rich", "typer"]
    assert [found for found in imports_of("core") if within(found[1], banned)] == []
