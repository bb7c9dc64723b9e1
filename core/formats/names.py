"""File names made from users' text."""

import re

_DEVICE = re.compile(r"(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³])(?=\s*(\.|$))", re.IGNORECASE)
_STEM_BYTES = 180


def safe_stem(name: str) -> str:
    """A name that stays in its folder and is valid on Windows, macOS and Linux."""
    plain = re.sub(r'[<>:"/\\|?*\x00-\x1f\x7f]', "_", name)
    stem = plain.encode("utf-8", "ignore")[:_STEM_BYTES].decode("utf-8", "ignore").strip(". ")
    return f"_{stem}" if _DEVICE.match(stem) else stem or "run"


def distinct(stem: str, taken: set[str], suffix: str = "") -> str:
    """`stem` + `suffix`, numbered if `taken` has it in any letter case. It is added to `taken`."""
    name, count = stem + suffix, 1
    while name.casefold() in taken:
        count += 1
        name = f"{stem}_{count}{suffix}"
    taken.add(name.casefold())
    return name
