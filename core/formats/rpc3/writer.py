"""Writing RPC III, as 16-bit integers that every rig reads or as floating point."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import numpy as np

from ...progress import Progress
from ...signals.arrays import Floats, release, spans
from ...signals.findings import Finding
from ...signals.run import Channel, Run
from ..parsing import BLOCK_BYTES, copied
from .reader import HEADER_BLOCK_BYTES, KEY_BYTES, RECORD_BYTES

_FRAME, _GROUP, _FULL_SCALE = 1024, 2048, 32752
_VALUE_BYTES = RECORD_BYTES - KEY_BYTES - 1
_PLAIN_UNITS = str.maketrans({"²": "^2", "³": "^3", "°": "deg", "µ": "u", "\u03bc": "u", "·": "*"})


def write(run: Run, path: Path, progress: Progress, stored: str = "<i2") -> list[Finding]:
    length, is_integer = len(run.channels[0].values), stored == "<i2"
    surveys = [_survey(channel.values) for channel in run.channels]
    # Samples are divided by the scale as the header prints it, which is what readers multiply by.
    scales = [
        float(f"{peak / _FULL_SCALE:.6E}") if is_integer and peak > 1e-30 else 1.0
        for peak, _ in surveys
    ]
    framed = -(-length // _FRAME) * _FRAME
    step = max(BLOCK_BYTES // (8 * _GROUP * len(run.channels)), 1) * _GROUP
    with path.open("wb") as file:
        file.write(_header(run, scales, framed // _FRAME, is_integer))
        for start, stop in spans(framed, step):
            progress(start / framed, "Writing RPC III")
            groups = -(-(stop - start) // _GROUP)
            block = np.empty((groups, len(run.channels), _GROUP), stored)
            for i, (channel, (_, edges)) in enumerate(zip(run.channels, surveys, strict=True)):
                row = np.zeros(groups * _GROUP)
                row[: stop - start] = _without_gaps(channel.values, start, stop, edges) / scales[i]
                block[:, i] = (np.rint(row) if is_integer else row).reshape(groups, _GROUP)
            file.write(block.data)
    return [
        finding
        for channel, (_, edges) in zip(run.channels, surveys, strict=True)
        for finding in _losses(channel, edges is not None)
    ]


def write_float(run: Run, path: Path, progress: Progress) -> list[Finding]:
    return write(run, path, progress, "<f4")


def _survey(values: Floats) -> tuple[float, Floats | None]:
    """The largest magnitude, and for a channel with gaps the samples on their edges.

    The edges are (2, samples): position and value.
    """
    peak, edges = 0.0, []
    for start, stop in spans(len(values)):
        first = max(start - 1, 0)
        block = values[first:stop]
        sound = np.isfinite(block)
        if not sound.all():
            changes = np.flatnonzero(sound[1:] != sound[:-1])
            places = changes + ~sound[changes]
            edges.append(np.stack([first + places, block[places]]).astype(np.float64))
            block = block[sound]
        peak = max(peak, float(np.abs(block).max(initial=0.0)))
        release(values)
    return peak, np.hstack(edges) if edges else None


def _without_gaps(values: Floats, start: int, stop: int, edges: Floats | None) -> Floats:
    """Straight lines across gaps and the last value held past the end: neither adds a cycle."""
    block = copied(values, min(start, len(values) - 1), stop).astype(np.float64, copy=False)
    if edges is not None:
        missing = np.flatnonzero(~np.isfinite(block))
        block[missing] = np.interp(start + missing, *edges) if edges.size else 0.0
    return np.pad(block, (0, stop - start - len(block)), mode="edge")


def _losses(channel: Channel, has_gaps: bool) -> Iterator[Finding]:
    if has_gaps:
        message = (
            f'RPC III cannot mark missing samples, so the gaps in "{channel.name}" were filled '
            "with straight lines; the other formats keep them."
        )
        yield Finding("gap", message, channel=channel.name)
    if _encoded(channel.name) != _encoded(channel.name, limit=None):
        message = f'RPC III holds names of {_VALUE_BYTES} bytes, so "{channel.name}" was shortened.'
        yield Finding("name", message, "note", channel.name)


def _encoded(text: str, limit: int | None = _VALUE_BYTES) -> bytes:
    """Western text as Windows programs read it, other scripts as UTF-8; whole characters only."""
    text = text.replace("\0", " ")
    try:
        return text.encode("cp1252")[:limit]
    except UnicodeEncodeError:
        return text.encode("utf-8", "replace")[:limit].decode("utf-8", "ignore").encode("utf-8")


def _header(run: Run, scales: list[float], frames: int, is_integer: bool) -> bytes:
    records: dict[str, object] = {
        "FORMAT": "BINARY_IEEE_LITTLE_END",
        "NUM_HEADER_BLOCKS": 0,
        "NUM_PARAMS": 0,
        "FILE_TYPE": "TIME_HISTORY",
        "TIME_TYPE": "RESPONSE",
        "DATA_TYPE": "SHORT_INTEGER" if is_integer else "FLOATING_POINT",
        "DELTA_T": f"{1 / run.rate:.15E}",
        "CHANNELS": len(run.channels),
        "PTS_PER_FRAME": _FRAME,
        "PTS_PER_GROUP": _GROUP,
        "FRAMES": frames,
        "SAMPLES": len(run.channels[0].values),
        "HALF_FRAMES": 0,
        "REPEATS": 0,
        "BYPASS_FILTER": 0,
        "INT_FULL_SCALE": _FULL_SCALE,
        "PARTITIONS": 1,
        "PART.CHAN_1": 1,
        "PART.NCHAN_1": len(run.channels),
        "DATE": f"{datetime.now():%Y-%m-%d %H:%M:%S}",
        "OPERATION": "Wheelforce",
    }
    for n, (channel, scale) in enumerate(zip(run.channels, scales, strict=True), 1):
        records |= {
            f"DESC.CHAN_{n}": channel.name,
            f"UNITS.CHAN_{n}": channel.unit.translate(_PLAIN_UNITS),
            f"SCALE.CHAN_{n}": f"{scale:.6E}",
            f"UPPER_LIMIT.CHAN_{n}": "1.0",
            f"LOWER_LIMIT.CHAN_{n}": "-1.0",
            f"MAP.CHAN_{n}": n,
        }
    blocks = -(-len(records) * RECORD_BYTES // HEADER_BLOCK_BYTES)
    records |= {"NUM_HEADER_BLOCKS": blocks, "NUM_PARAMS": len(records)}
    return b"".join(
        (key.encode().ljust(KEY_BYTES, b"\0") + _encoded(str(value))).ljust(RECORD_BYTES, b"\0")
        for key, value in records.items()
    ).ljust(blocks * HEADER_BLOCK_BYTES, b"\0")
