"""The tested version of every dependency: in requirements.txt for pip, in pyproject.toml for uv.

python .ci/pins.py renew [--upgrade]   write both, after a change to the dependencies
python .ci/pins.py check               fail if a supported system would need a compiler
"""

import argparse
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECT, REQUIREMENTS = ROOT / "pyproject.toml", ROOT / "requirements.txt"
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
SYSTEMS = (
    "x86_64-pc-windows-msvc",
    "aarch64-apple-darwin",
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
)
OLDEST_MACOS = "14.0"
PINS_START = "constraint-dependencies = [\n"


def resolve(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        ["uv", "pip", "compile", "--quiet", "--no-header", *arguments],
        cwd=ROOT,
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS},
        stdout=subprocess.DEVNULL,
        text=True,
    )


def renew(upgrade: bool) -> None:
    before = PROJECT.read_text(encoding="utf-8")
    head, _, old = before.partition(PINS_START)
    everywhere = ("--universal", "--python-version", PYTHONS[0], PROJECT.name)
    with tempfile.TemporaryDirectory() as folder:
        # uv keeps the versions that it finds in its output file, where they still fit.
        pins = Path(folder, "pins.txt")
        kept = [] if upgrade else [line.strip(' ",') for line in old.splitlines()[:-1]]
        pins.write_text("\n".join(kept), encoding="utf-8")
        PROJECT.write_text(f"{head}{PINS_START}]\n", encoding="utf-8")
        try:
            resolve(*everywhere, "--all-extras", "--no-annotate", "-o", pins).check_returncode()
        finally:
            PROJECT.write_text(before, encoding="utf-8")
        lines = [f'    "{pin}",\n' for pin in pins.read_text(encoding="utf-8").splitlines()]
    PROJECT.write_text(f"{head}{PINS_START}{''.join(lines)}]\n", encoding="utf-8")
    resolve(*everywhere, "--no-annotate", "-o", REQUIREMENTS.name).check_returncode()


def check() -> None:
    """requirements.txt, and the extras that users install, on each system and Python."""

    def has_wheels(target: tuple[str, str]) -> bool:
        where = ("--python-platform", target[0], "--python-version", target[1])
        sources = (REQUIREMENTS.name, PROJECT.name, "--extra", "all")
        return resolve(*sources, "--only-binary", ":all:", *where).returncode == 0

    targets = list(product(SYSTEMS, PYTHONS))
    with ThreadPoolExecutor(2) as pool:
        found = list(pool.map(has_wheels, targets))
    for (system, python), whole in zip(targets, found, strict=True):
        print(f"{system}, Python {python}: {'wheels only' if whole else 'DOES NOT RESOLVE'}")
    sys.exit(not all(found))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("task", choices=["renew", "check"])
    parser.add_argument("--upgrade", action="store_true", help="take the newest releases")
    asked = parser.parse_args()
    if asked.task == "renew":
        renew(asked.upgrade)
    else:
        check()
