"""Paths as a Unix shell would hand them over: Windows leaves * and ~ to the program."""

import glob
import os
from pathlib import Path
from typing import Any

from core.errors import WheelforceError


def expanded(value: Any, is_input: bool) -> Any:
    """Anything but a path stays as it was typed, such as a pattern for --condition or --viewer.

    is_input: it names files to read, so wildcards in it count.
    """
    if isinstance(value, list | tuple) and value and all(isinstance(one, Path) for one in value):
        return [path for one in value for path in _meant(one, is_input)]
    if not isinstance(value, Path):
        return value
    first, *others = _meant(value, is_input)
    if others:
        raise WheelforceError(f"{value} matches {len(others) + 1} files; name one of them.")
    return first


def _meant(path: Path, is_input: bool) -> list[Path]:
    if os.path.lexists(path):
        return [path]
    text = os.path.expanduser(os.path.expandvars(path))  # noqa: PTH111  (an unknown ~name stays)
    if not is_input or not {"*", "?"} & set(text):
        return [Path(text)]
    # Brackets are common in the names of runs, and no wildcard on Windows.
    matches = glob.glob(text.replace("[", "[[]"), recursive=True)  # noqa: PTH207
    return [Path(match) for match in sorted(matches) or [text]]
