"""Wheelforce, a virtual wheel force transducer. The library is `wheelforce.core`."""

from pathlib import Path

_here = Path(__file__).resolve().parent
ROOT = _here if (_here / "core").is_dir() else _here.parent
"""The folder that holds `core`: this package when installed, its parent in a checkout."""

if _here != ROOT:
    __path__.append(str(ROOT))
