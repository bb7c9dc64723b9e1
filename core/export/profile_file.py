"""An export profile as a TOML file, which a person can write in any editor."""

import difflib
import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import WheelforceError
from ..formats.text.encoding import find_encoding
from .axes import read_sides
from .profiles import BUILT_IN, Profile, ProfileChannel

SUFFIX = ".toml"

_LARGEST = 1 << 20
_TEXTS = ("name", "order", "names", "force_unit", "moment_unit")
_NUMBERS = ("rate", "high_pass", "low_pass", "taper")
_SWITCHES = ("static", "band")
_AXES = ("axes", "axes_left", "axes_right")
_KINDS: Mapping[str, type] = {
    **dict.fromkeys((*_TEXTS, *_AXES), str),
    **dict.fromkeys(_NUMBERS, float),
    **dict.fromkeys(_SWITCHES, bool),
    "channels": list,
}
_EXAMPLES = {
    str: "text in quotes",
    float: "a number such as 2.5",
    bool: "true or false",
    list: 'a list such as ["Fx", "Fz"]',
}


def find_profile(name: str) -> Profile:
    """The built-in profile of that name, or else the one in that file."""
    if built_in := BUILT_IN.get(name.casefold()):
        return built_in
    path = Path(name)
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST + 1)
    except OSError as error:
        raise WheelforceError(
            f'The profile "{name}" cannot be opened ({error.strerror}); '
            f"give {', '.join(BUILT_IN)} or a profile's file."
        ) from error
    return read_profile(content, path.name)


def read_profile(content: bytes, file_name: str) -> Profile:
    try:
        if len(content) > _LARGEST:
            raise WheelforceError("It is too large for an export profile; choose a TOML file.")
        text = content.decode(find_encoding(content, None), "replace")
        text = re.sub(r"\r\n?", "\n", text).rstrip("\0\x1a").replace("\xa0", " ")
        return _profile(_checked(_parsed(text), _KINDS), Path(file_name).stem)
    except WheelforceError as error:
        raise WheelforceError(f"{file_name}: {error}") from error


def profile_text(profile: Profile) -> str:
    """What `read_profile` reads back as the same profile."""
    values = {key: getattr(profile, key) for key in (*_TEXTS, *_NUMBERS, *_SWITCHES)}
    if profile.axes:
        values |= {"axes_left": str(profile.axes.left), "axes_right": str(profile.axes.right)}
    lines = [
        f"{key} = {_written(value)}" for key, value in values.items() if value not in (None, "")
    ]
    if profile.channels:
        entries = (
            ", ".join(f"{key} = {_written(text)}" for key, text in vars(channel).items() if text)
            for channel in profile.channels
        )
        lines += ["channels = [", *(f"  {{ {entry} }}," for entry in entries), "]"]
    return "\n".join(lines) + "\n"


def _written(value: object) -> str:
    return (
        json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f").replace("\xa0", r"\u00a0")
    )


def _parsed(text: str) -> dict[str, Any]:
    try:
        values = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        lines = text.rstrip().split("\n")
        number = min(int(place[1]), len(lines)) if place else len(lines)
        raise WheelforceError(
            f"Line {number} ({lines[number - 1].strip()[:60]}) cannot be read; write each setting "
            'once, as in rate = 204.8 or force_unit = "kN", with a decimal point and plain quotes.'
        ) from error
    if not values:
        raise WheelforceError('It holds no setting; write one such as force_unit = "N".')
    return values


def _checked(values: Mapping[str, Any], kinds: Mapping[str, type]) -> dict[str, Any]:
    """A misspelt setting is refused: ignoring it would give a wrong file that looks right."""
    result = {}
    for typed, value in values.items():
        key = re.sub(r"[- ]", "_", typed.strip().casefold())
        if key not in kinds:
            closest = difflib.get_close_matches(key, kinds, n=1)
            remedy = f'did you mean "{closest[0]}"?' if closest else f"use {', '.join(kinds)}."
            raise WheelforceError(f'There is no setting "{typed}"; {remedy}')
        if key in result:
            raise WheelforceError(f'"{key}" is set twice; keep one.')
        if kinds[key] is float and re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", str(value)):
            value = float(str(value))
        if type(value) is not kinds[key]:
            raise WheelforceError(f'"{typed}" takes {_EXAMPLES[kinds[key]]}, not {value!r}.')
        result[key] = value.strip() if isinstance(value, str) else value
    return result


def _profile(values: dict[str, Any], stem: str) -> Profile:
    axes = read_sides(*(values.pop(key, None) for key in _AXES))
    channels = tuple(_channel(entry) for entry in values.pop("channels", ()))
    # 0 is how people switch a filter or a taper off.
    values = {key: value for key, value in values.items() if key not in _NUMBERS or value}
    return Profile(**{"name": stem, **values}, channels=channels, axes=axes)


def _channel(entry: object) -> ProfileChannel:
    table = entry if isinstance(entry, dict) else {"load": entry}
    values = _checked(table, dict.fromkeys(("load", "name", "unit"), str))
    if not values.get("load"):
        raise WheelforceError('Each channel needs its load, as in { load = "Fz", unit = "N" }.')
    return ProfileChannel(**values)
