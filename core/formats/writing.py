"""Writing a run in any of the export formats."""

import os
from pathlib import Path

from ..errors import WheelforceError
from ..files import whole_file
from ..progress import Progress, silent
from ..signals.findings import Finding
from ..signals.run import Run
from .table import WRITERS, Writer, load
from .timebase.one_rate import at_one_rate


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
