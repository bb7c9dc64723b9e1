"""Long arrays on the disk: one after another in a `.npy` file per precision, read by memory map."""

from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from ...errors import WheelforceError
from ...progress import Progress, silent
from ...signals.arrays import Floats, release, spans
from .disk import require_space
from .records import Precision, Slot

_PASS_SAMPLES = 1 << 23
"""Samples of all arrays together that are written in one pass over them."""
_ARRAYS_HELD = 32
"""Arrays touched between two releases: the system may map megabytes for each."""


def sample_file(precision: str) -> str:
    return f"{precision}.npy"


def write_samples(
    folder: Path, arrays: Sequence[Floats], name: str, progress: Progress = silent
) -> list[Slot]:
    """Plain writes, not a memory map: on a full disk a map would kill the process."""
    require_space(folder, sum(values.nbytes for values in arrays), name)
    slots: list[Slot] = []
    totals: Counter[str] = Counter()
    for values in arrays:
        precision: Precision = "float32" if values.dtype.itemsize == 4 else "float64"
        slots.append(Slot(precision, totals[precision], len(values)))
        totals[precision] += len(values)
    with ExitStack() as stack:
        files, starts = {}, {}
        for dtype, total in totals.items():
            file = files[dtype] = stack.enter_context((folder / sample_file(dtype)).open("wb"))
            header = {"descr": np.dtype(dtype).str, "fortran_order": False, "shape": (total,)}
            np.lib.format.write_array_header_1_0(file, header)
            starts[dtype] = file.tell()
        # Time is the outer loop because a reader's channels may be interleaved in one mapped file.
        longest = max(slot.length for slot in slots)
        touched: list[Floats] = []
        for start, stop in spans(longest, max(_PASS_SAMPLES // len(arrays), 1)):
            progress(start / longest, f"Storing {name}")
            for i, (values, slot) in enumerate(zip(arrays, slots, strict=True)):
                block = np.ascontiguousarray(values[start:stop], slot.dtype)
                files[slot.dtype].seek(starts[slot.dtype] + (slot.offset + start) * block.itemsize)
                files[slot.dtype].write(block.data)
                touched.append(values)
                if len(touched) == _ARRAYS_HELD or i == len(arrays) - 1:
                    while touched:
                        release(touched.pop())
    return slots


def open_samples(folder: Path, slots: Sequence[Slot], name: str) -> list[Floats]:
    """Read-only views. The files are unmapped when the last view is dropped."""
    damaged = WheelforceError(
        f'The stored samples of "{name}" are damaged or missing; '
        "restore the workspace from a backup, or delete it and make it again."
    )
    try:
        maps = {
            dtype: np.lib.format.open_memmap(folder / sample_file(dtype), mode="r")
            for dtype in {slot.dtype for slot in slots}
        }
    except (OSError, ValueError, SyntaxError) as error:
        raise damaged from error
    if any(values.ndim != 1 or values.dtype != dtype for dtype, values in maps.items()):
        raise damaged
    if any(slot.offset + slot.length > len(maps[slot.dtype]) for slot in slots):
        raise damaged
    return [np.asarray(maps[s.dtype])[s.offset : s.offset + s.length] for s in slots]
