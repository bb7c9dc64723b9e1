"""Reading a run from a file of any format."""

import os
import tempfile
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..errors import AmbiguousFile, WheelforceError
from ..progress import Progress, part, silent
from ..signals.run import Channel, Run
from .advice import RUN_SUFFIXES, advise, closed_format
from .discovery.archives import is_archive
from .discovery.folders import find_runs
from .discovery.grouping import run_name
from .limits import check_counts, check_size
from .options import ReadOptions
from .parsing import respelled, respelled_unit
from .table import TEXT, Reader, first_bytes, load, recognise

Source = str | os.PathLike[str]


def read_run(
    source: Source | Sequence[Source],
    options: ReadOptions | None = None,
    *,
    progress: Progress = silent,
) -> Run:
    """The run in a file, or in several files that hold some of its channels each.

    The format is told from the first bytes. A folder or a zip will do if it holds one run.
    """
    paths = [Path(p) for p in ([source] if isinstance(source, str | os.PathLike) else source)]
    if not paths:
        raise WheelforceError("No file was given; name the run's file.")
    options = options or ReadOptions()
    try:
        if len(paths) == 1 and (paths[0].is_dir() or is_archive(paths[0])):
            return _read_only_run(paths[0], options, progress)
        runs = [
            _read_file(path, options, part(progress, i / len(paths), (i + 1) / len(paths)))
            for i, path in enumerate(paths)
        ]
    except FileNotFoundError as error:
        raise WheelforceError(f"{error.filename} does not exist; check the path.") from error
    except OSError as error:
        raise WheelforceError(
            f"{error.filename or paths[0]} cannot be read ({error.strerror or error}); check that "
            "you may open it, that no other program holds it and that the disk has room."
        ) from error
    channels = [channel for run in runs for channel in run.channels]
    check_counts(paths[0], len(channels))
    if origin := min(channel.start for channel in channels):
        channels = [replace(channel, start=channel.start - origin) for channel in channels]
    return replace(
        runs[0],
        name=run_name(paths),
        path=str(paths[0]),
        channels=_named_apart(channels),
        findings=tuple(finding for run in runs for finding in run.findings),
    )


def _read_only_run(container: Path, options: ReadOptions, progress: Progress) -> Run:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        found = find_runs([container], Path(scratch))
        if len(found) > 1:
            raise WheelforceError(f"{container.name} holds {len(found)} runs; name one of them.")
        run = read_run(found[0], options, progress=progress)
    return run if container.is_dir() else replace(run, path=str(container))


def _read_file(path: Path, options: ReadOptions, progress: Progress) -> Run:
    check_size(path)
    head = first_bytes(path)
    reader = recognise(head, path)
    if reader in (None, TEXT) and (advice := closed_format(head, path)):
        raise WheelforceError(advice)
    if reader is None:
        raise WheelforceError(advise(head, path))
    try:
        run = _guarded_read(reader, path, options, progress)
    except WheelforceError as error:
        is_misnamed = reader is TEXT and path.suffix.lower() in RUN_SUFFIXES - set(TEXT.suffixes)
        if is_misnamed and not isinstance(error, AmbiguousFile):
            raise WheelforceError(advise(head, path)) from error
        raise
    if not any(len(channel.values) for channel in run.channels):
        raise WheelforceError(
            f"{path.name} holds no channel with samples over time; export the time histories."
        )
    return replace(run, format=run.format or reader.name)


def _guarded_read(reader: Reader, path: Path, options: ReadOptions, progress: Progress) -> Run:
    """Libraries fail on a damaged file in ways of their own; a cancellation is not one of them."""
    cancellations: list[BaseException] = []

    def report(share: float, step: str) -> None:
        try:
            progress(share, step)
        except BaseException as cancellation:
            cancellations.append(cancellation)
            raise

    read = load(reader, path)
    try:
        # Damaged bytes make signalling NaNs and overflows; the checks on import report those.
        with np.errstate(all="ignore"):
            run: Run = read(path, options, report)
    except Exception as error:
        if cancellations:
            raise cancellations[0] from None
        if isinstance(error, WheelforceError) or (isinstance(error, OSError) and error.filename):
            raise
        # A failed look-up or the like says nothing to a user; a library's own message may.
        is_telling = not isinstance(error, LookupError | TypeError | AttributeError | NameError)
        cause = textwrap.shorten(str(error) * is_telling, 120, placeholder=" …").rstrip(".")
        raise WheelforceError(
            f"{path.name} cannot be read as {reader.name}: it is damaged or cut short"
            f"{cause and f' ({cause})'}; copy or export it again."
        ) from error
    return run


def _named_apart(channels: Sequence[Channel]) -> tuple[Channel, ...]:
    """A blank name becomes ch1, ch2, …; a second Fz becomes Fz_2."""
    channels = [replace(c, unit=respelled_unit(c.unit)) for c in channels]
    names = [respelled(channel.name) or f"ch{i + 1}" for i, channel in enumerate(channels)]
    taken, seen = set(names), dict[str, int]()
    for i, name in enumerate(names):
        if name in seen:
            while names[i] in taken:
                seen[name] += 1
                names[i] = f"{name}_{seen[name]}"
            taken.add(names[i])
        seen.setdefault(name, 1)
    return tuple(replace(c, name=name) for c, name in zip(channels, names, strict=True))
