"""A channel as the checks see it: without its dropouts, block by block."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, release, spans
from ..places import Places, covered, lengths
from ..run import Channel
from ..statistics import as_recorded

_FEWEST_SAMPLES = 32
_FEWEST_LEVELS = 12
"""A channel with fewer distinct values is a switch, a gear or a trigger."""


@dataclass(frozen=True, eq=False)
class Measured:
    """A channel without its dropouts."""

    channel: Channel
    invalid: Places

    @property
    def is_short(self) -> bool:
        return bool(len(self.channel.values) - lengths(self.invalid).sum() < _FEWEST_SAMPLES)

    def block(self, start: int, stop: int) -> Floats:
        block = self.channel.values[start:stop].astype(np.float64)
        if len(self.invalid):
            block[covered(self.invalid, start, start + len(block))] = np.nan
        release(self.channel.values)
        return block

    def blocks(self) -> Iterator[tuple[int, Floats]]:
        for start, stop in spans(len(self.channel.values)):
            yield start, self.block(start, stop)


@dataclass(frozen=True)
class Extent:
    low: float
    high: float
    deviation: float


def amount(value: float, channel: Channel) -> str:
    return f"{value:z.4g} {channel.unit}".rstrip()


def extent_of(measured: Measured) -> Extent:
    lows, highs, squares, count = [], [], 0.0, 0
    for _, block in measured.blocks():
        valid = block[np.isfinite(block)] if len(measured.invalid) else block
        if len(valid):
            lows.append(float(valid.min()))
            highs.append(float(valid.max()))
            squares, count = squares + float(valid.var()) * len(valid), count + len(valid)
    return Extent(min(lows), max(highs), (squares / count) ** 0.5)


def has_many_levels(channel: Channel) -> bool:
    values = as_recorded(channel)
    levels: set[float] = set()
    for start, stop in spans(len(values), 1 << 12):
        block = values[start:stop]
        levels.update(np.unique(block[np.isfinite(block)])[:_FEWEST_LEVELS].tolist())
        if len(levels) >= _FEWEST_LEVELS:
            break
    release(values)
    return len(levels) >= _FEWEST_LEVELS
