"""Ids, and the names that users' text may take in the catalogue and on the disk."""

import hashlib
import json
import re
import secrets
import unicodedata
from collections.abc import Collection

from ...errors import WheelforceError
from ...formats.names import safe_stem

ID = re.compile(r"[0-9a-f]{16}")
LONGEST_LABEL = 200

_LONGEST_SUFFIX = 16
_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com[0-9]|lpt[0-9]) *(\..*)?", re.I)


def new_id() -> str:
    return secrets.token_hex(8)


def digest(*parts: object) -> str:
    """A short hash of JSON values, in the shape of an id."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def printable(text: str) -> str:
    """The text on one line, without control characters or broken code points."""
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in text).strip()


def label(text: str, what: str, *, blank: bool = False) -> str:
    """A name that a user typed, checked."""
    text = printable(text)
    if not text and not blank:
        raise WheelforceError(f"The {what} is blank; type one.")
    if len(text) > LONGEST_LABEL:
        raise WheelforceError(
            f"The {what} has {len(text)} characters; keep it to {LONGEST_LABEL} at most."
        )
    return text


def unused(name: str, taken: Collection[str]) -> str:
    """The name itself, or the first of "name (2)", "name (3)", … that is free."""
    candidate, number = name, 1
    while candidate in taken:
        number += 1
        candidate = f"{name} ({number})"
    return candidate


def file_name(text: str) -> str:
    """The nearest name that is one ordinary file within a folder, on any system."""
    stem, dot, suffix = text.rpartition(".")
    if not (stem and suffix.isalnum() and len(suffix.encode()) <= _LONGEST_SUFFIX):
        stem, dot, suffix = text, "", ""
    # A leading dot marks clutter, and has to stay.
    return "." * stem.startswith(".") + safe_stem(stem) + dot + suffix


def is_file_name(name: str) -> bool:
    """Whether a name from elsewhere stays within its folder."""
    return bool(name) and not (
        _FORBIDDEN.search(name) or name.endswith((".", " ")) or _DEVICE.fullmatch(name)
    )
