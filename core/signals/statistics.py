"""The figures that describe a channel at a glance."""

import math
from dataclasses import dataclass

import numpy as np

from .arrays import Floats, release, spans
from .run import Channel


@dataclass(frozen=True, eq=False)
class RegriddedChannel(Channel):
    """A channel whose time stamps were uneven or had gaps.

    recorded: its samples as the file holds them; `values` are those on an even grid.
    recorded_rate: the mean rate of those, in Hz.
    """

    recorded: Floats | None = None
    recorded_rate: float | None = None


@dataclass(frozen=True)
class Summary:
    """samples: all of them. The other figures leave out missing ones, and are None if all are."""

    samples: int
    missing: int
    min: float | None
    max: float | None
    mean: float | None


def summarise_values(values: Floats) -> Summary:
    low, high, total, count = math.inf, -math.inf, 0.0, 0
    for start, stop in spans(len(values)):
        block = values[start:stop]
        valid = np.isfinite(block)
        block = block if valid.all() else block[valid]
        if len(block):
            low, high = min(low, float(block.min())), max(high, float(block.max()))
            # Summing shares of the mean cannot overflow, whatever a damaged file holds.
            total += float(np.divide(block, len(values), dtype=np.float64).sum())
            count += len(block)
        release(values)
    if not count:
        return Summary(len(values), len(values), None, None, None)
    mean = min(max(total * (len(values) / count), low), high)
    return Summary(len(values), len(values) - count, low, high, mean)


def summarise(channel: Channel) -> Summary:
    return summarise_values(channel.values)


def as_recorded(channel: Channel) -> Floats:
    """A freshly read channel's samples as its file holds them, before any regridding."""
    recorded = channel.recorded if isinstance(channel, RegriddedChannel) else None
    return channel.values if recorded is None else recorded


def recorded_rate(channel: Channel) -> float:
    """The rate that goes with `as_recorded`."""
    return (isinstance(channel, RegriddedChannel) and channel.recorded_rate) or channel.rate


def summarise_recorded(channel: Channel) -> Summary:
    return summarise_values(as_recorded(channel))
