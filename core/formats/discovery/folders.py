"""Finding the runs among files, folders and zips."""

import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ...errors import WheelforceError
from ..advice import RUN_SUFFIXES
from ..names import safe_stem
from ..table import TEXT, first_bytes, recognise
from .archives import is_archive, unpack
from .grouping import group_files

_NESTED_ARCHIVES = 2
_CLUTTER = re.compile(
    r"^(\.|~\$|__MACOSX$|\$RECYCLE\.BIN$|System Volume Information$|lost\+found$"
    r"|wheelforce-(summary|channels)\.csv$)"
    r"|\.(posterior\.csv|md|rst|json|xml|html?|svg|ini|cfg|toml"
    r"|ya?ml|py|ipynb|m|sh|bat|pdf|rtf|docx?|pptx?|db|dbc|a2l|tst|event|tdms_index|wfm|bak|tmp)$",
    re.IGNORECASE,
)


def find_runs(
    paths: Iterable[str | os.PathLike[str]], scratch: Path, *, keep_going: bool = False
) -> list[tuple[Path, ...]]:
    """The files of each run, for `read_run`: in the order given, and by name within a folder.

    A file that is named is always listed, so that reading it can say what is wrong with it.
    Notes, pictures and the like inside folders and zips are passed over.
    scratch: zips are unpacked below this folder, which the caller removes.
    keep_going: a zip or folder that is refused is listed as a run, for `read_run` to refuse.
    """
    files: list[Path] = []
    for path in map(Path, paths):
        files += _Search(scratch, keep_going).find(path, _NESTED_ARCHIVES, is_named=True)
    return group_files(list(dict.fromkeys(files)))


@dataclass
class _Search:
    """The walk through one folder or zip, whose nested zips share one limit."""

    scratch: Path
    keep_going: bool
    unpacked: int = 0

    def find(self, path: Path, depth: int, *, is_named: bool = False) -> list[Path]:
        """depth: how many zips within each other may still be opened."""
        try:
            found = list(self._expand(path, depth))
            if is_named and not found:
                raise WheelforceError(
                    f"{path.name or path} holds no runs; choose a folder or zip with data files "
                    "such as RPC III, MDF or CSV."
                )
        except (OSError, WheelforceError) as error:
            if self.keep_going:
                return [path]
            if isinstance(error, WheelforceError):
                raise
            raise WheelforceError(
                f"{error.filename or path} cannot be opened ({error.strerror or error}); "
                "check that you may read it and that the disk has room."
            ) from error
        return found

    def _expand(self, path: Path, depth: int) -> Iterator[Path]:
        if path.is_dir():
            yield from self._walk(path, depth)
        elif not (path.is_file() and os.access(path, os.R_OK) and is_archive(path)):
            yield path
        elif not depth:
            raise WheelforceError(
                f"{path.name} is a zip within {_NESTED_ARCHIVES} other zips, which is over the "
                "limit; unpack the outer ones."
            )
        else:
            self.scratch.mkdir(parents=True, exist_ok=True)
            # Files of one run that share no stem are named after their folder.
            folder = Path(tempfile.mkdtemp(dir=self.scratch), safe_stem(path.stem))
            folder.mkdir()
            self.unpacked += unpack(path, folder, self.unpacked)
            yield from self._walk(folder, depth - 1)

    def _walk(self, folder: Path, depth: int) -> Iterator[Path]:
        visited, refusals = set(), list[OSError]()
        for parent, folders, names in os.walk(folder, onerror=refusals.append, followlinks=True):
            # A link may lead back up, or to a folder that is listed already.
            if (real := os.path.realpath(parent)) in visited:
                folders.clear()
                continue
            visited.add(real)
            folders[:] = sorted(name for name in folders if not _CLUTTER.search(name))
            for path in (Path(parent, name) for name in sorted(names)):
                if _may_hold_runs(path):
                    yield from self.find(path, depth)
        for refusal in refusals:
            if not self.keep_going:
                raise refusal
            yield Path(refusal.filename)


def _may_hold_runs(path: Path) -> bool:
    if _CLUTTER.search(path.name) or not path.is_file():
        return False
    suffix = path.suffix.lower()
    if suffix in RUN_SUFFIXES - {".txt"}:
        return True
    try:
        head = first_bytes(path)
    except OSError:
        return True
    reader = recognise(head, path)
    if reader is TEXT:
        return _has_rows_of_numbers(head)
    return reader is not None or is_archive(path)


def _has_rows_of_numbers(head: bytes) -> bool:
    """Tells a table from notes."""
    lines = head.replace(b"\0", b"").splitlines()
    digits = (len(re.findall(rb"\d", line)) - len(re.findall(rb"[A-Za-z]", line)) for line in lines)
    return sum(excess > 0 for excess in digits) >= 5
