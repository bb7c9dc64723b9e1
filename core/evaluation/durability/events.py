"""The moments of a run that did the most damage."""

from dataclasses import dataclass

import numpy as np

from .counts import Array, Counts

_REACH = 0.5
"""Seconds on either side of its peak that belong to an event, at the least."""


@dataclass(frozen=True)
class Event:
    """time: of its peak, in seconds. share: of the run's damage, from 0 to 1."""

    time: float
    share: float


def worst_events(counts: Counts, most: int = 5) -> tuple[Event, ...]:
    """Worst first. No damage is counted in two of them."""
    steps = np.diff(counts.accumulated, prepend=0.0)
    events: list[Event] = []
    while len(events) < most and steps.any():
        time = float(counts.peak_times[steps.argmax()])
        near = np.abs(counts.peak_times - time) <= _REACH
        events.append(Event(time, float(steps[near].sum() / counts.accumulated[-1])))
        steps[near] = 0
    return tuple(sorted(events, key=lambda event: -event.share))


def nearby_peaks(*loads: Counts) -> Array:
    """For each step of the accumulated damage, the time of the worst peak close to it in any load.

    Close is 1 % of the run, about as well as a mouse points at a rise of the curve.
    """
    steps = np.diff([load.accumulated for load in loads], prepend=0.0)
    places = np.arange(steps.shape[1])
    times = np.array([load.peak_times for load in loads])[steps.argmax(axis=0), places]
    reach = len(places) // 100
    padded = np.pad(steps.max(axis=0), reach, constant_values=-1.0)
    offsets = np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1).argmax(axis=1)
    return np.asarray(times[places + offsets - reach])
