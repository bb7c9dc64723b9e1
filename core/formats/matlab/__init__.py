"""MATLAB files: a module per version, and `objects`, load variables; `signals` finds channels."""

from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from ...errors import WheelforceError
from ...progress import Progress
from ...signals.findings import Finding
from ...signals.run import Run
from ..options import ReadOptions
from ..series import left_out, quoted, told_apart
from ..table import first_bytes, is_matlab_4
from ..timebase.stated_starts import at_stated_starts
from ..timebase.time_channels import with_clocks
from . import level5
from .records import by_field
from .signals import find_series
from .variables import Unread, Variable, unread_names

_LONGEST_DELAY = 1e8
"""Seconds. A later start is a date, which only some of the channels may state."""
_NO_LIBRARY = (
    "those need the library mat-io, which comes with Python 3.11 to 3.13 on x86 or a Mac; "
    "start with `uv run --python 3.13`, or save the channels as vectors"
)


def read(path: Path, options: ReadOptions, progress: Progress) -> Run:
    variables = {name: by_field(variable) for name, variable in _load(path, progress).items()}
    series, findings = told_apart(find_series(variables), "."), list[Finding]()
    if max((one.start for one in series), default=0.0) > _LONGEST_DELAY:
        instants = [one.start or None for one in series]
        series, findings = at_stated_starts(path, [replace(s, start=0.0) for s in series], instants)
    objects = unread_names(variables, Unread.OBJECT)
    can_read = find_spec("matio") is not None
    if objects and not series and not can_read:
        raise WheelforceError(
            f"{path.name} holds {quoted(objects)} as a table or another object, and {_NO_LIBRARY}."
        )
    if objects and not series:
        raise WheelforceError(
            f"{path.name} holds {quoted(objects)} as an object that is damaged or that "
            "only MATLAB reads; save the channels as vectors, a table or a timetable."
        )
    findings += left_out(
        path, objects, "only MATLAB reads such objects" if can_read else _NO_LIBRARY
    )
    others = unread_names(variables, Unread.ARRAY)
    findings += left_out(path, others, "only real vectors and matrices are")
    return with_clocks(path, series, options, findings)


def _load(path: Path, progress: Progress) -> dict[str, Variable]:
    """Each loader's library is imported only for a file that needs it."""
    head = first_bytes(path)
    if is_matlab_4(head, path):
        from . import level4

        return level4.load(path)
    if is_hdf5 := head[124:128] in (b"\0\2IM", b"\2\0MI"):
        from . import hdf5

        variables = hdf5.load(path, progress)
    else:
        variables = level5.load(path, progress)
    if not (unread_names(variables, Unread.OBJECT) and find_spec("matio")):
        return variables
    from . import objects

    if is_hdf5:
        hdf5.check_whole(path)
    return objects.with_objects(path, variables)
