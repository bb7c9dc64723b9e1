"""Timing the passes through one gate by the road itself.

A receiver's position wanders by metres from lap to lap, which at a low speed is half a second.
Where the vibration changes near the gate, each pass is moved to meet that change as the first did.
"""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..binning import binned, running_mean
from ..run import Channel, Run
from ..units import quantity
from .track import Track

_WANDER = 8.0
"""Metres: the most that a pass is moved."""
_AROUND, _STEP = 16.0, 0.25
"""Metres to either side that are compared, and between two points."""
_BIN = 0.1
_SLOWEST_RATE, _SLOWEST_SPEED, _MOST_CHANNELS = 80.0, 2.0, 8
_LEAST_CHANGE = 3.0
"""dB, as a standard deviation around the gate. An even road has no edge to go by."""
_LEAST_LIKENESS = 0.9


def met_at_the_edge(run: Run, track: Track, times: Sequence[float]) -> list[float]:
    """times: of the passes through one gate, in the recording's seconds. The first one stays."""
    sensors = [
        channel
        for channel in run.channels
        if quantity(channel.unit) == "acceleration" and channel.rate >= _SLOWEST_RATE
    ][:_MOST_CHANNELS]
    if len(times) < 2 or not sensors:
        return list(times)
    reach = round(_WANDER / _STEP)
    speeds = np.interp(times, track.time, running_mean(track.speed, 11))
    first, *later = (
        _loudness(sensors, time - run.origin, float(speed))
        for time, speed in zip(times, speeds, strict=True)
    )
    if first is None or first[reach:-reach].std() < _LEAST_CHANGE:
        return list(times)
    pattern = first[reach:-reach] - first[reach:-reach].mean()
    met = [times[0]]
    for time, speed, loudness in zip(times[1:], speeds[1:], later, strict=True):
        metres = 0.0
        if loudness is not None:
            windows = np.lib.stride_tricks.sliding_window_view(loudness, len(pattern))
            likeness = (
                windows @ pattern / (len(pattern) * pattern.std() * windows.std(axis=1) + 1e-9)
            )
            best = int(likeness.argmax())
            if likeness[best] > _LEAST_LIKENESS and 0 < best < 2 * reach:
                metres = (best - reach) * _STEP
        met.append(time + metres / float(speed) if metres else time)
    return met


def _loudness(sensors: Sequence[Channel], time: float, speed: float) -> Floats | None:
    """In dB, every `_STEP` metres around the place that is passed at that second of the run."""
    if not speed > _SLOWEST_SPEED:
        return None
    side = round((_AROUND + _WANDER) / _STEP)
    instants = np.arange(-side, side + 1) * _STEP / speed
    begin, bins = time + instants[0], int(np.ptp(instants) / _BIN) + 1
    levels = []
    for sensor in sensors:
        moved = Channel(sensor.name, sensor.unit, sensor.rate, sensor.values, sensor.start - begin)
        if ((power := binned(moved, _BIN, bins)[1]) > 0).all():
            levels.append(10 * np.log10(power))
    if not levels:
        return None
    middles = instants[0] + (np.arange(bins) + 0.5) * _BIN
    return np.asarray(np.interp(instants, middles, np.mean(levels, axis=0)))
