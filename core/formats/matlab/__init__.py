"""MATLAB files: `level5` and `hdf5` load the variables, and `signals` finds their channels."""

from pathlib import Path

from ...errors import WheelforceError
from ...progress import Progress
from ...signals.run import Run
from ..clocks import with_clocks
from ..options import ReadOptions
from ..series import left_out, quoted, told_apart
from .signals import find_series
from .variables import Unread, unread_names


def read(path: Path, options: ReadOptions, progress: Progress) -> Run:
    with path.open("rb") as file:
        is_hdf5 = file.read(128)[124:] in (b"\0\2IM", b"\2\0MI")
    if is_hdf5:
        from .hdf5 import load
    else:
        from .level5 import load
    variables = load(path, progress)
    series = told_apart(find_series(variables), ".")
    objects = unread_names(variables, Unread.OBJECT)
    if objects and not series:
        raise WheelforceError(
            f"{path.name} holds {quoted(objects)} as a table, timeseries or other object, which "
            "only MATLAB reads; save plain vectors, as table2struct(t, ToScalar=true) gives them."
        )
    findings = left_out(path, objects, "only MATLAB reads its tables and other objects")
    others = unread_names(variables, Unread.ARRAY)
    findings += left_out(path, others, "only real vectors and matrices are")
    return with_clocks(path, series, options, findings)
