"""Writing MDF 4.1: one group for each time base, so that every channel keeps its own samples."""

from pathlib import Path

import numpy as np
from asammdf import Signal

from ...progress import Progress
from ...signals.arrays import spans
from ...signals.findings import Finding
from ...signals.run import Channel, Run
from ..parsing import BLOCK_BYTES, copied
from .reader import MDF


def write(run: Run, path: Path, progress: Progress) -> list[Finding]:
    groups: dict[tuple[float, float, int], list[Channel]] = {}
    for channel in run.channels:
        if len(channel.values):
            groups.setdefault((channel.rate, channel.start, len(channel.values)), []).append(
                channel
            )
    with MDF(version="4.10") as mdf, path.open("wb+") as file:
        mdf.configure(read_fragment_size=BLOCK_BYTES // 4)
        for index, ((rate, first, length), channels) in enumerate(groups.items()):
            for start, stop in spans(length, max(BLOCK_BYTES // 16 // (len(channels) + 1), 1)):
                progress((index + start / length) / len(groups), "Writing MDF 4")
                time = run.origin + first + np.arange(start, stop) / rate
                blocks = [copied(channel.values, start, stop) for channel in channels]
                if start:
                    mdf.extend(index, [(block, None) for block in (time, *blocks)])
                else:
                    named = zip(channels, blocks, strict=True)
                    signals = [Signal(block, time, unit=c.unit, name=c.name) for c, block in named]
                    mdf.append(signals, comment=f"{rate:.10g} Hz", common_timebase=True)
        mdf.save(file)
    return []
