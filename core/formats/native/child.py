"""The script that opens one file with a compiled library. It imports nothing of Wheelforce.

Its output is a line of JSON that lists the channels, then float64 numbers: for each channel
in turn its values, or pairs of time and value if it is the first one on its clock.
"""

import ctypes
import json
import os
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Blocks = Iterator[tuple[NDArray[Any], NDArray[Any]]]
Listed = tuple[dict[str, Any], Callable[[], Blocks]]

_BLOCK = 1 << 18


def from_its_folder(path: str) -> str:
    """The bare name: on Windows the libraries cannot open a path with a letter such as ü.

    Call it once the library is loaded, so that no DLL beside the file is taken for part of it.
    """
    os.chdir(Path(path).parent)
    return Path(path).name


def imc_channels(path: str) -> Iterator[Listed]:
    import imctermite

    file = imctermite.ImcTermite(from_its_folder(path))

    def blocks(key: str) -> Blocks:
        for chunk in file.iter_channel_numpy(key, chunk_rows=_BLOCK):
            yield chunk["x"], chunk["y"]

    for channel in file.get_channels_metadata():
        is_stamped = channel.dimension > 1
        entry = {
            "name": channel.name,
            "unit": channel.y_unit,
            "axis_unit": channel.x_unit,
            "is_numeric": channel.kind == "numeric",
            "count": channel.sample_count if channel.kind == "numeric" else 0,
            "clock": channel.uuid if is_stamped else None,
            "step": 0.0 if is_stamped else channel.x_step_width,
            "start": 0.0 if is_stamped else channel.x_offset,
            "trigger": channel.absolute_trigger_time,
            "place": int(channel.uuid) if channel.uuid.isdecimal() else -1,
            "scalings": [
                (channel.y_factor, channel.y_offset),
                (channel.x_factor, channel.x_scaling_offset),
            ],
        }
        yield entry, partial(blocks, channel.uuid)


def dewesoft_channels(path: str) -> Iterator[Listed]:
    import dwdatareader as dewesoft

    file = dewesoft.DWFile(from_its_folder(path))
    dewesoft.encoding = "latin-1"  # Keeps every byte of a name, for the parent to decode.

    def part(channel: Any, start: int, count: int) -> tuple[NDArray[Any], NDArray[Any]]:
        # The wrapper's own calls read a channel whole, or drop samples with repeated stamps.
        time, values = np.zeros(count), np.zeros(count)
        place = ctypes.c_longlong(start), ctypes.c_longlong(count)
        status = dewesoft.DLL.DWIGetScaledSamples(
            file.reader_handle, channel.index, *place, values.ctypes, time.ctypes
        )
        if status:
            raise dewesoft.DWError(status)
        return time, values

    def blocks(channel: Any, count: int) -> Blocks:
        for start in range(0, count, _BLOCK):
            yield part(channel, start, min(_BLOCK, count - start))

    names = [channel.name for channel in file.values()]
    for key, channel in file.items():
        entry = {
            "name": channel.name if names.count(channel.name) == 1 else key,
            "unit": channel.unit,
            "is_numeric": type(channel) is dewesoft.DWChannel
            and channel.array_size == 1
            and channel.data_type <= dewesoft.DWDataType.dtLongword,
            "count": 0,
        }
        try:
            if entry["is_numeric"] and (count := channel.number_of_samples):
                first = float(part(channel, 0, 1)[0][0])
                # Even a synchronous channel has stamps, since storing may have paused.
                rate = channel.sample_rate
                clock = f"{rate} {count} {first}" if rate else key
                entry |= {"count": count, "clock": clock, "step": 1 / rate if rate else 0.0}
        except dewesoft.DWError:
            entry["is_unreadable"] = True
        yield entry, partial(blocks, channel, entry["count"])


def main(library: str, path: str) -> None:
    with os.fdopen(os.dup(1), "wb") as pipe:
        os.dup2(2, 1)  # What the library prints must not mix with the samples.
        channels = list({"imc": imc_channels, "dewesoft": dewesoft_channels}[library](path))
        pipe.write(json.dumps([entry for entry, _ in channels]).encode() + b"\n")
        pipe.flush()
        sent = {None}
        for entry, blocks in channels:
            with_time, count = entry.get("clock") not in sent, 0
            sent.add(entry.get("clock"))
            for time, values in blocks() if entry["count"] else ():
                block = np.column_stack([time, values]) if with_time else values
                pipe.write(np.ascontiguousarray(block, np.float64).data)
                count += len(values)
            if count != entry["count"]:
                sys.exit(f"a channel has {count} of its {entry['count']} samples")


if __name__ == "__main__":
    main(*sys.argv[1:])
