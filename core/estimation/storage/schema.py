"""The kinds of value that a file can hold, from which its layout is put together.

A layout names every key and its kind. A file can only ever give what the layout asks for, and the
classes behind it are free to change: `renamed` keeps a key, and `added` fills one that older files
lack.
"""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

Arrays = list[NDArray[Any]]
"""A file's arrays. Its JSON refers to them by their place in this list."""


class Mismatch(Exception):
    """The file does not hold what its layout asks for. No other error means a damaged file."""


@dataclass(frozen=True)
class Kind:
    """write: a value → plain JSON. read: the reverse.

    attribute: of a record's field, where it differs from the key.
    absent: of a record's field, makes its value where the file lacks the key.
    """

    write: Callable[[Any, Arrays], Any]
    read: Callable[[Any, Arrays], Any]
    attribute: str = ""
    absent: Callable[[], Any] | None = None


def _checked(value: Any, *types: type) -> Any:
    if type(value) not in types:
        raise Mismatch(f"expected {types[0].__name__}, found {type(value).__name__}")
    return value


def _plain(made: type, *also: type) -> Kind:
    def read(value: Any, _: Arrays) -> Any:
        try:
            return made(_checked(value, made, *also))
        except OverflowError as error:
            raise Mismatch("a number is too large") from error

    return Kind(lambda value, _: made(value), read)


def _write_array(value: NDArray[Any], arrays: Arrays) -> dict[str, int]:
    arrays.append(np.asarray(value))
    return {"array": len(arrays) - 1}


def _read_array(value: Any, arrays: Arrays) -> NDArray[Any]:
    index: int = _checked(_checked(value, dict).get("array"), int)
    if not 0 <= index < len(arrays):
        raise Mismatch(f"array {index} is missing")
    return arrays[index]


TEXT = _plain(str)
FLAG = _plain(bool)
INTEGER = _plain(int)
NUMBER = _plain(float, int)
ARRAY = Kind(_write_array, _read_array)


def choice(*words: str) -> Kind:
    def read(value: Any, _: Arrays) -> Any:
        if value not in words:
            raise Mismatch(f"expected one of {words}")
        return value

    return Kind(TEXT.write, read)


def optional(kind: Kind) -> Kind:
    return Kind(
        lambda value, arrays: None if value is None else kind.write(value, arrays),
        lambda value, arrays: None if value is None else kind.read(value, arrays),
    )


def several(kind: Kind, length: int | None = None) -> Kind:
    """A tuple, of any length unless one is given."""

    def read(items: Any, arrays: Arrays) -> tuple[Any, ...]:
        if length not in (None, len(_checked(items, list))):
            raise Mismatch(f"expected {length} items")
        return tuple(kind.read(item, arrays) for item in items)

    return Kind(lambda items, arrays: [kind.write(item, arrays) for item in items], read)


def by_name(kind: Kind) -> Kind:
    """A mapping from text, in its order."""
    return Kind(
        lambda items, arrays: {name: kind.write(item, arrays) for name, item in items.items()},
        lambda items, arrays: {n: kind.read(i, arrays) for n, i in _checked(items, dict).items()},
    )


def renamed(kind: Kind, attribute: str) -> Kind:
    """A record's field whose attribute has another name than its key in the file."""
    return replace(kind, attribute=attribute)


def added(kind: Kind, absent: Callable[[], Any] = lambda: None) -> Kind:
    """A record's field that older files lack; they get `absent()`."""
    return replace(kind, absent=absent)


def record(make: Callable[..., Any], /, **keys: Kind) -> Kind:
    """An object with those keys, which is read back as `make(**attributes)`."""
    attributes = {key: kind.attribute or key for key, kind in keys.items()}

    def write(value: Any, arrays: Arrays) -> dict[str, Any]:
        held = {f.name for f in dataclasses.fields(value) if f.init}
        if lost := held - set(attributes.values()):
            raise TypeError(f"The layout of {type(value).__name__} lacks {sorted(lost)}.")
        return {key: keys[key].write(getattr(value, a), arrays) for key, a in attributes.items()}

    def read(stored: Any, arrays: Arrays) -> Any:
        values = {}
        for key, kind in keys.items():
            if key in _checked(stored, dict):
                values[attributes[key]] = kind.read(stored[key], arrays)
            elif kind.absent:
                values[attributes[key]] = kind.absent()
            else:
                raise Mismatch(f'"{key}" is missing')
        return make(**values)

    return Kind(write, read)


def one_of(kinds: Mapping[str, tuple[type, Kind]]) -> Kind:
    """Records of several classes, told apart by the word under their key "kind"."""

    def write(value: Any, arrays: Arrays) -> dict[str, Any]:
        (word,) = (word for word, (made, _) in kinds.items() if type(value) is made)
        return {"kind": word, **kinds[word][1].write(value, arrays)}

    def read(stored: Any, arrays: Arrays) -> Any:
        word = choice(*kinds).read(_checked(stored, dict).get("kind"), arrays)
        return kinds[word][1].read(stored, arrays)

    return Kind(write, read)
