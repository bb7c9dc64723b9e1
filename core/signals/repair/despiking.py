"""The spikes that the checks found, replaced from the samples on either side."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...errors import WheelforceError
from ...wording import count
from ..arrays import allocate, release, spans
from ..checks.quality import find_spikes
from ..places import lengths
from ..run import Channel, Run

_WIDEST_CUBIC = 3
_WIDEST = 16


@dataclass(frozen=True)
class Spikes:
    """places: each one's first sample, as a time in the recording, and its number of samples."""

    channel: str
    description: str
    places: tuple[tuple[float, int], ...]
    kind: Literal["spikes"] = "spikes"


def spikes(run: Run, name: str) -> Spikes:
    """The repair that removes what the checks call a spike in that channel."""
    channel = run[name]
    found = find_spikes(run, channel)
    if not len(found):
        raise WheelforceError(f'The checks find no spike in "{channel.name}" of {run.label}.')
    times = run.origin + channel.start + found[:, 0] / channel.rate
    places = tuple(zip(times.tolist(), lengths(found).tolist(), strict=True))
    text = f'"{channel.name}" has {count(len(places), "spike")} removed.'
    return Spikes(channel.name, text, places)


def despiked(channel: Channel, repair: Spikes, origin: float) -> Channel:
    """origin: the time in the recording at which the channel's run starts.

    As for a gap, a cubic spans up to three samples and a straight line more.
    """
    source, length = channel.values, len(channel.values)
    times, widths = np.array(repair.places, np.float64).reshape(-1, 2).T
    firsts = np.rint((times - origin - channel.start) * channel.rate)
    inside = (firsts + widths > 0) & (firsts < length) & (widths > 0) & (widths <= _WIDEST)
    if not inside.any() or length <= _WIDEST:
        return channel
    values = allocate(length)
    for start, stop in spans(length):
        values[start:stop] = source[start:stop]
        release(source)
        release(values)
    for width in np.unique(widths[inside]).astype(int).tolist():
        starts = firsts[inside & (widths == width)].astype(np.intp)[:, None]
        known = np.array([-2, -1, width, width + 1] if width <= _WIDEST_CUBIC else [-1, width])
        wanted = np.arange(width)
        weights = np.vander(wanted, len(known)) @ np.linalg.inv(np.vander(known, len(known)))
        # At an end of the run, the one side that there is stands for both.
        beside = (starts + known).clip(0, length - 1)
        beside = np.where(starts <= 0, starts + width, beside)
        beside = np.where(starts + width >= length, starts - 1, beside)
        values[(starts + wanted).clip(0, length - 1)] = source[beside] @ weights.T
    return replace(channel, values=values)
