"""The runs behind a command's paths: where each lies, and a name that no other has."""

import os
import tempfile
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from itertools import count
from pathlib import Path

from ..errors import WheelforceError
from ..formats import find_runs, read_run, run_name
from ..formats.names import distinct, safe_stem
from ..formats.options import ReadOptions
from ..progress import Progress, silent
from ..signals.run import Run
from ..wording import listing


@dataclass(frozen=True)
class Source:
    """A run that is not read yet, small enough to send to a worker.

    name: unique among a command's runs, even in any letter case and after `safe_stem`.
    stem: the name that its files give it, which other runs may share.
    paths: absolute; several where a format keeps each channel in a file of its own.
    origin: its first file as a user knows it; for a file in a zip, from the zip's name on.
    """

    name: str
    stem: str
    paths: tuple[Path, ...]
    origin: Path
    options: ReadOptions | None = None
    condition: str = ""

    def __str__(self) -> str:
        return self.name

    def read(self, progress: Progress = silent) -> Run:
        run = read_run(self.paths, self.options, progress=progress)
        return replace(run, name=self.name, condition=self.condition or self.stem)


@contextmanager
def open_sources(
    paths: Sequence[Path],
    options: ReadOptions | None = None,
    *,
    shared: bool = False,
    ignore: Collection[Path] = (),
) -> Iterator[list[Source]]:
    """The runs in files, folders and zips, in the order given. Zips stay unpacked until the end.

    shared: unpack beside the first zip, on the storage that a cluster's workers see too.
    ignore: files to pass over in a folder, such as a command's own earlier output.
    """
    paths = [absolute(path) for path in paths]
    zipped = next(_zips(paths), None) if shared else None
    with tempfile.TemporaryDirectory(
        prefix=".wheelforce-", dir=zipped and zipped.parent, ignore_cleanup_errors=True
    ) as temporary:
        scratch = Path(temporary)
        unwanted = set(ignore) - set(paths)
        sources = []
        for files in find_runs(paths, scratch, keep_going=True):
            origin = files[0]
            if origin.is_relative_to(scratch):
                origin = Path(*origin.relative_to(scratch).parts[1:])
            if origin not in unwanted:
                stem = run_name(files)
                sources.append(Source(stem, stem, files, origin, options))
        if paths and not sources:
            raise WheelforceError(
                f"There are no runs in {listing([str(path) for path in paths])}; "
                "choose a folder with data files such as RPC III, MDF or CSV."
            )
        yield _named_apart(sources)


def absolute(path: Path) -> Path:
    """Without `..`, and with links and mapped drives under the names that the user knows."""
    return Path(os.path.normpath(path.absolute()))


def matches(source: Source, pattern: str) -> bool:
    """By the run's name, its file's or its folder's."""
    names = (source.name, source.stem, source.origin.name, source.origin.parent.name)
    return any(n == pattern or fnmatchcase(n.casefold(), pattern.casefold()) for n in names)


def labelled(sources: Sequence[Source], labels: Mapping[str, str], by_folder: bool) -> list[Source]:
    """The sources with their conditions. The first pattern that matches a run decides.

    labels: a pattern for a run's name, its file's name or its folder's → the condition.
    by_folder: a run that matches no pattern takes its folder's name, instead of its stem.
    """
    for pattern in labels:
        if not any(matches(source, pattern) for source in sources):
            raise WheelforceError(
                f'No run or folder matches "{pattern}"; '
                f"the runs are {listing([source.name for source in sources])}."
            )
    result = []
    for source in sources:
        default = source.origin.parent.name if by_folder else source.stem
        label = next((label for p, label in labels.items() if matches(source, p)), default)
        result.append(replace(source, condition=label))
    return result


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


def _zips(paths: Sequence[Path]) -> Iterator[Path]:
    for path in paths:
        files = path.rglob("*") if path.is_dir() else [path]
        yield from (file for file in files if file.suffix.lower() == ".zip")


def _named_apart(sources: Sequence[Source]) -> list[Source]:
    alike = defaultdict(list)
    for source in sources:
        alike[safe_stem(source.name).casefold()].append(source)
    taken = {key for key, group in alike.items() if len(group) == 1}
    names = {
        source.paths: distinct(safe_stem(name), taken)
        for group in alike.values()
        if len(group) > 1
        for source, name in zip(group, _longer_names(group), strict=True)
    }
    return [replace(source, name=names.get(source.paths, source.name)) for source in sources]


def _longer_names(group: Sequence[Source]) -> list[str]:
    """Stems after as few folders as tell them apart; within one folder, before their suffix."""
    folders = [source.origin.parent.parts for source in group]
    depth = next(n for n in count() if len({f[::-1][:n] for f in folders}) == len(set(folders)))
    crowded = {folder for folder, runs in Counter(folders).items() if runs > 1}
    return [
        "_".join([*folder[::-1][:depth][::-1], source.stem])
        + (source.origin.suffix.replace(".", "_") if folder in crowded else "")
        for source, folder in zip(group, folders, strict=True)
    ]
