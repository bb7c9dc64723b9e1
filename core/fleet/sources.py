"""The runs behind a command's paths: where each lies, and a name that no other has."""

import hashlib
import os
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import WheelforceError
from ..export import safe_stem
from ..files import file_hash
from ..formats import find_runs, read_run
from ..formats.options import ReadOptions
from ..progress import Progress, silent
from ..signals.run import Run
from ..wording import listing


@dataclass(frozen=True)
class Source:
    """A run that is not read yet, small enough to send to a worker.

    name: unique among a command's runs, whatever the letter case, and fit for a file.
    paths: absolute; several where a format keeps each channel in a file of its own.
    """

    name: str
    paths: tuple[Path, ...]
    options: ReadOptions | None = None
    condition: str = ""

    def __str__(self) -> str:
        return self.name

    @property
    def stem(self) -> str:
        return _stem(self.paths)

    def read(self, progress: Progress = silent) -> Run:
        run = read_run(self.paths, self.options, progress=progress)
        return replace(run, name=self.name, condition=self.condition or self.stem)

    def content_hash(self) -> str:
        hashes = "".join(file_hash(path) for path in self.paths)
        return hashlib.sha256(hashes.encode()).hexdigest()


@contextmanager
def open_sources(
    paths: Sequence[Path], options: ReadOptions | None = None, *, shared: bool = False
) -> Iterator[list[Source]]:
    """The runs in files, folders and zips, in the order given. Zips stay unpacked until the end.

    shared: unpack beside the first path, on the storage that a cluster's workers see too.
    """
    paths = [Path(os.path.abspath(path)) for path in paths]  # noqa: PTH100 (links keep their names)
    beside = paths[0].parent if shared and any(map(_holds_zip, paths)) else None
    with tempfile.TemporaryDirectory(
        prefix=".wheelforce-", dir=beside, ignore_cleanup_errors=True
    ) as scratch:
        groups = list(dict.fromkeys(find_runs(paths, Path(scratch))))
        if not groups:
            raise WheelforceError(
                f"There are no runs in {listing([str(path) for path in paths])}; "
                "give files, or a folder or zip that holds some."
            )
        yield name_sources(groups, options)


def name_sources(groups: Sequence[tuple[Path, ...]], options: ReadOptions | None) -> list[Source]:
    """Each run is named by its stem; runs that share one get what tells them apart as well."""
    names = [safe_stem(_stem(group)) for group in groups]
    alike = defaultdict(list)
    for index, name in enumerate(names):
        alike[name.casefold()].append(index)
    taken = {key for key, indices in alike.items() if len(indices) == 1}
    for indices in (indices for indices in alike.values() if len(indices) > 1):
        files = [groups[index][0] for index in indices]
        for index, longer in zip(indices, _longer_names(files), strict=True):
            names[index] = unused_name(safe_stem(longer), taken)
            taken.add(names[index].casefold())
    return [Source(name, group, options) for name, group in zip(names, groups, strict=True)]


def unused_name(name: str, taken: set[str]) -> str:
    """`name`, with a number if `taken` (in folded case) has it already."""
    candidate, number = name, 1
    while candidate.casefold() in taken:
        number += 1
        candidate = f"{name}_{number}"
    return candidate


def protect_inputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse to write over a file that is being read, under whatever name it is reached."""
    existing = {_identity(path): path for path in outputs if path.is_file()}
    for path in inputs if existing else ():
        if path.is_file() and _identity(path) in existing:
            raise WheelforceError(
                f"{existing[_identity(path)]} is an input and would be overwritten; "
                "choose another place with -o."
            )


def _identity(path: Path) -> object:
    status = path.stat()
    # Some network drives number every file 0.
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()


def _stem(paths: Sequence[Path]) -> str:
    return paths[0].stem


def _holds_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip" or (path.is_dir() and any(path.rglob("*.[zZ][iI][pP]")))


def _longer_names(files: Sequence[Path]) -> list[str]:
    """Stems with the folders before them, and the suffix after them, that differ."""
    folders = [file.parent.parts for file in files]
    common = len(os.path.commonprefix(folders))
    stems = ["_".join([*parts[common:], f.stem]) for parts, f in zip(folders, files, strict=True)]
    if len({stem.casefold() for stem in stems}) == len(stems):
        return stems
    return [f"{stem}_{file.suffix[1:]}" for stem, file in zip(stems, files, strict=True)]
