"""An offset or a drift, taken out of a channel as a straight line over the recording's time."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...errors import WheelforceError
from ...wording import duration_text, number
from ..arrays import allocate, release, spans
from ..places import NOWHERE, covered
from ..run import Channel, Run
from .operands import dropouts_of, lost_peaks_of, without


@dataclass(frozen=True)
class Level:
    """Subtracts `offset` + `slope` × the seconds since `since`, a time in the recording."""

    channel: str
    description: str
    offset: float = 0.0
    slope: float = 0.0
    since: float = 0.0
    kind: Literal["level"] = "level"


def offset(run: Run, name: str, amount: float) -> Level:
    """The repair that subtracts `amount`, in the channel's unit."""
    channel = run[name]
    if not 0 < abs(amount) < 1e30:
        raise WheelforceError(f'An offset of {amount:g} cannot be taken out of "{channel.name}".')
    text = f'"{channel.name}" has an offset of {number(amount, channel.unit, 4)} taken out.'
    return Level(channel.name, text, offset=amount)


def offset_to(run: Run, name: str, level: float = 0.0, part: Run | None = None) -> Level:
    """The repair after which the mean is `level`: over the run, or a `part` at rest."""
    return offset(run, name, _line(part or run, name)[0] - level)


def drift(run: Run, name: str) -> Level:
    """The repair that takes out the least-squares trend. The level at the run's start stays."""
    channel, slope = run[name], _line(run, name)[1]
    change = number(slope * channel.duration, channel.unit)
    text = (
        f'"{channel.name}" has a drift of {change} in {duration_text(channel.duration)} taken out.'
    )
    return Level(channel.name, text, slope=slope, since=run.origin + channel.start)


def levelled(channel: Channel, repair: Level, origin: float) -> Channel:
    """origin: the time in the recording at which the channel's run starts.

    Dropouts keep their values, by which the checks know them.
    """
    values = allocate(len(channel.values))
    invalid = dropouts_of(channel)
    for start, stop in spans(len(values)):
        time = origin + channel.start - repair.since + np.arange(start, stop) / channel.rate
        line = np.where(covered(invalid, start, stop), 0.0, repair.offset + repair.slope * time)
        values[start:stop] = channel.values[start:stop] - line
        release(channel.values)
        release(values)
    lost = lost_peaks_of(channel) if repair.slope else NOWHERE
    return replace(channel, values=without(values, lost) if len(lost) else values)


def _line(run: Run, name: str) -> tuple[float, float]:
    """The mean and the slope per second of the samples that are measurements."""
    channel, sums = run[name], np.zeros(5)
    invalid = dropouts_of(channel)
    for start, stop in spans(len(channel.values)):
        valid = ~covered(invalid, start, stop)
        time = (np.arange(start, stop)[valid] - len(channel.values) / 2) / channel.rate
        block = channel.values[start:stop][valid].astype(np.float64)
        sums += np.array([len(block), time.sum(), block.sum(), time @ time, time @ block])
        release(channel.values)
    if sums[0] < 2:
        raise WheelforceError(
            f'{run.label} has fewer than two valid samples of "{channel.name}" there; '
            "choose a longer stretch."
        )
    time_mean, mean, square, both = (sums[1:] / sums[0]).tolist()
    return mean, (both - time_mean * mean) / (square - time_mean**2)
