"""Putting a run's channels on one time axis, for the formats that have only one."""

import math
from dataclasses import replace

import numpy as np

from ..signals.arrays import Floats, allocate, release, spans
from ..signals.findings import Finding
from ..signals.lining_up import same_rate
from ..signals.resampling import resample_into, resampled_length
from ..signals.run import Channel, Run


def at_one_rate(run: Run, rate: float, samples: int | None = None) -> tuple[Run, list[Finding]]:
    """Every channel at `rate` from time 0, with NaN where it has not begun or has ended.

    samples: the length, by default the longest channel's. Channels that fit are not copied.
    """
    strides = [1.0 if same_rate(c.rate, rate) else c.rate / rate for c in run.channels]
    # Where time 0 lies in each channel's own samples.
    offsets = [-channel.start * channel.rate for channel in run.channels]
    offsets = [
        round(offset) if abs(offset - round(offset)) < 0.02 else offset for offset in offsets
    ]
    grids = list(zip(run.channels, strides, offsets, strict=True))
    samples = samples or max(resampled_length(len(c.values), 1 / s, o) for c, s, o in grids)
    fits = [s == 1 and o == 0 and len(c.values) >= samples for c, s, o in grids]
    rows = iter(allocate((fits.count(False), samples)))
    channels = tuple(
        Channel(c.name, c.unit, rate, c.values[:samples] if fit else _placed(next(rows), c, s, o))
        for (c, s, o), fit in zip(grids, fits, strict=True)
    )
    moved = [c.name for c, stride, offset in grids if stride != 1 or offset % 1]
    findings = []
    if moved:
        more = f" and {len(moved) - 1} more channels were" if moved[1:] else " was"
        message = (
            f'The format has one time axis, so "{moved[0]}"{more} resampled to {rate:.6g} Hz; '
            "MDF 4 and MATLAB keep each channel's own rate."
        )
        findings.append(Finding("rate", message, "note"))
    return replace(run, channels=channels), findings


def _placed(row: Floats, channel: Channel, stride: float, offset: float) -> Floats:
    first = min(max(math.ceil(-offset / stride), 0), len(row))
    last = max(min(resampled_length(len(channel.values), 1 / stride, offset), len(row)), first)
    for outside in (row[:first], row[last:]):
        for start, stop in spans(len(outside)):
            outside[start:stop] = np.nan
            release(row)
    inside, position = row[first:last], offset + first * stride
    if stride != 1 or position % 1:
        resample_into(inside, channel.values, stride, position)
        return row
    for start, stop in spans(len(inside)):
        inside[start:stop] = channel.values[int(position) + start : int(position) + stop]
        release(row)
        release(channel.values)
    return row
