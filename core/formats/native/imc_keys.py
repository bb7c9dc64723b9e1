"""What an imc file's keys say and its library overlooks: text lengths, code pages and a flag."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ..parsing import decode, unquoted

_KEY = re.compile(rb"\s*\|(\w\w), *\d+, *(\d{1,18}),")
_SIZED_TEXT = re.compile(rb" *(\d{1,6}),")
_LONGEST_OPENING, _LONGEST_KEY = 64, 1 << 16


class Range(NamedTuple):
    """is_scaled: whether the factor and the offset beside the unit are meant to be applied."""

    unit: str
    is_scaled: bool


class Described(NamedTuple):
    """ranges: of the values, then of the time stamps if there are any."""

    name: str
    ranges: list[Range]


def described_channels(path: Path) -> dict[int, Described]:
    """By the position of each channel's name key, which is how the library knows a channel."""
    channels: dict[int, Described] = {}
    ranges: list[Range] = []
    with path.open("rb") as file:
        for position, key, body in _keys(file):
            if key == b"CG":
                ranges = []
            elif key == b"CR" and (unit := _text_after(body, 4)) is not None:
                ranges.append(Range(unit, body.partition(b",")[0].strip() != b"0"))
            elif key == b"CN" and (name := _text_after(body, 3)) is not None:
                channels[position] = Described(name, ranges)
    return channels


def _keys(file: BinaryIO) -> Iterator[tuple[int, bytes, bytes]]:
    """Each key's position, its two letters and the start of its contents."""
    position = 0
    while match := _KEY.match(file.read(_LONGEST_OPENING)):
        length = int(match[2])
        file.seek(position + match.end())
        yield position + match.start(1) - 1, match[1], file.read(min(length, _LONGEST_KEY))
        position = file.seek(min(position + match.end() + length + 1, 1 << 40))


def _text_after(body: bytes, fields: int) -> str | None:
    """A text follows its length, so it may hold commas. Quotation marks are not counted."""
    rest = body.split(b",", fields)[-1]
    if not (size := _SIZED_TEXT.match(rest)):
        return None
    text, length = rest[size.end() :], int(size[1])
    is_quoted = text[:1] == text[length + 1 : length + 2] == b'"'
    return unquoted(decode(text[: length + 2 * is_quoted]))
