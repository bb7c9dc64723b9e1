"""Writing a run in any of the export formats."""

import os
from pathlib import Path

from ..errors import WheelforceError
from ..files import whole_file
from ..progress import Progress, silent
from ..signals.findings import Finding
from ..signals.run import Channel, Run
from ..signals.statistics import summarise
from .series import quoted
from .table import WRITERS, Writer, load
from .timebase.one_rate import at_one_rate

_LEAST_SWING = 0.01
"""Of a channel's level. A smaller swing would be left with under 330 of the 16-bit steps."""


def writer_for(format: str) -> Writer:
    if format not in WRITERS:
        raise WheelforceError(f'There is no format "{format}"; choose from {", ".join(WRITERS)}.')
    return WRITERS[format]


def write_run(
    run: Run, path: str | os.PathLike[str], format: str, *, progress: Progress = silent
) -> tuple[Finding, ...]:
    """Write the file whole or not at all, and return what the format could not hold as it was.

    format: a key of `WRITERS`. Formats with one rate get every channel at the run's highest.
    """
    writer, path = writer_for(format), Path(path)
    write = load(writer, path)
    findings: list[Finding] = []
    if writer.one_rate:
        run, findings = at_one_rate(run, run.rate)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with whole_file(path) as temporary:
            findings += write(run, temporary, progress)
    except OSError as error:
        raise WheelforceError(
            f"{path} cannot be written ({error.strerror or error}); check that the folder is "
            "writable and has room, and that no other program has the file open."
        ) from error
    return tuple(findings)


def write_recording(
    run: Run, path: Path, format: str, *, progress: Progress = silent
) -> tuple[Finding, ...]:
    """As `write_run`, for a logger's channels: 16 bits would put a latitude 160 m off."""
    coarse = [c.name for c in run.channels if _needs_floats(c)] if format == "rsp" else []
    if not coarse:
        return write_run(run, path, format, progress=progress)
    message = f"RPC III is written as floating point, since 16 bits cannot hold {quoted(coarse)}."
    return (
        Finding("format", message, "note"),
        *write_run(run, path, "rsp-float", progress=progress),
    )


def format_of(path: Path) -> str:
    """The key of `WRITERS` for a file's suffix."""
    suffixes = {writer.suffix: key for key, writer in reversed(WRITERS.items())}
    if path.suffix.lower() not in suffixes:
        raise WheelforceError(
            f"{path.name} does not say which format to write; "
            f"end it in one of {', '.join(sorted(suffixes))}."
        )
    return suffixes[path.suffix.lower()]


def _needs_floats(channel: Channel) -> bool:
    figures = summarise(channel)
    low, high = figures.min or 0.0, figures.max or 0.0
    return 0 < high - low < _LEAST_SWING * max(abs(low), abs(high))
