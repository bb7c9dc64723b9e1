"""What lets a repeated command skip a run: a note of what was done, from which bytes, and how.

Each run has one receipt, written by its worker after its outputs. It counts only while the run's
bytes, the settings and the program are the same, and the outputs are as they were left.
"""

import contextlib
import functools
import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic import TypeAdapter

from ..files import file_hash, whole_file
from ..formats.names import safe_stem
from .sources import Source

Value = TypeVar("Value")

_FOLDER = ".wheelforce"
_DAMAGED = (OSError, ValueError, KeyError, TypeError, AttributeError)


@dataclass(frozen=True)
class Receipt(Generic[Value]):
    """key: stands for everything that the value depends on. hashes: of the run's files."""

    folder: Path
    path: Path
    key: str
    kind: type[Value]
    hashes: tuple[str, ...]

    def recall(self) -> Value | None:
        """The value that was kept, if it still holds. A damaged receipt holds nothing."""
        with contextlib.suppress(*_DAMAGED):
            note = json.loads(self.path.read_bytes())
            if note["key"] == self.key and len(_intact(self.folder, note)) == len(note["outputs"]):
                value: Value = _adapter(self.kind).validate_python(note["value"])
                return value
        return None

    def keep(self, value: Any, outputs: Sequence[Path] = ()) -> None:
        """value: a dataclass of plain data. Where it cannot be kept, the run is just done again."""
        with contextlib.suppress(OSError):
            stamps = {path.relative_to(self.folder).as_posix(): _stamp(path) for path in outputs}
            note = {"key": self.key, "outputs": stamps, "value": asdict(value)}
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with whole_file(self.path) as temporary:
                temporary.write_text(json.dumps(note), encoding="utf-8")


def receipt(
    folder: Path, job: str, source: Source, settings: object, kind: type[Value]
) -> Receipt[Value]:
    """The receipt of one job on one run, kept below `folder`. This reads the run's bytes.

    settings: all else that the value depends on; its `repr` must tell.
    """
    try:
        content = tuple(file_hash(path) for path in source.paths)
    except OSError:
        content = ()  # Reading the run will say what is wrong with it.
    described = (_program(), settings, source.name, str(source.origin), source.options, content)
    key = hashlib.sha256(ascii(described).encode()).hexdigest()
    return Receipt(
        folder, folder / _FOLDER / job / f"{safe_stem(source.name)}.json", key, kind, content
    )


def earlier_outputs(folder: Path, job: str) -> Iterator[Path]:
    """The files that this job has written to `folder`, and that nobody has changed since."""
    for path in (folder / _FOLDER / job).rglob("*.json"):
        with contextlib.suppress(*_DAMAGED):
            yield from _intact(folder, json.loads(path.read_bytes()))


def _intact(folder: Path, note: dict[str, Any]) -> list[Path]:
    stamps = {folder / name: stamp for name, stamp in note["outputs"].items()}
    return [path for path, stamp in stamps.items() if path.is_file() and _stamp(path) == stamp]


def _stamp(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns]


_adapter: Callable[[Any], TypeAdapter[Any]] = functools.cache(TypeAdapter)


@functools.cache
def _program() -> str:
    """Tells one build from another, which the version does not between releases."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r", b""))
    return digest.hexdigest()
