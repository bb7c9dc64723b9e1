"""Spikes: a few samples that leap away from the signal and straight back.

A pothole is as sudden, but the wheel rings after it. A spike leaves its neighbours calm.
"""

import numpy as np

from .arrays import Floats
from .gaps import filled
from .places import Places, joined

_SIDE = 24
_WIDEST = 3

SPIKE_MARGIN = 4 * _SIDE
"""Samples on either side of a spike that `find_spikes` looks at."""


def find_spikes(block: Floats, deviation: float) -> Places:
    """deviation: the channel's standard deviation; smaller leaps do no harm and are not told."""
    padded = np.pad(filled(block), SPIKE_MARGIN, "reflect")
    steps = np.diff(padded)
    sizes = np.abs(steps[: len(steps) // _SIDE * _SIDE]).reshape(-1, _SIDE)
    pace = sizes.mean(axis=1)
    calm = np.minimum(pace[:-4], pace[4:])
    chunk, place = np.nonzero(sizes[2:-2] > np.maximum(5 * calm, deviation)[:, None])
    starts = (chunk + 2) * _SIDE + place + 1
    # In a coarsely quantised channel, a blip of the last digit is no spike.
    deviation = max(deviation, 4 * float(sizes.min(initial=np.inf, where=sizes > 0)))
    found = []
    for width in range(1, _WIDEST + 1):
        away, back = steps[starts - 1], steps[starts + width - 1]
        leap = np.minimum(np.abs(away), np.abs(back))
        before = steps[starts[:, None] - 2 - np.arange(_SIDE)]
        after = steps[starts[:, None] + width + np.arange(_SIDE)]
        neighbours = np.abs(np.stack([before, after]))
        # Ringing shows at once; further off, another spike may be the largest step.
        nearest = neighbours[..., :6].max(axis=(0, 2))
        usual = np.sort(neighbours, axis=2)[..., :-2].mean(axis=2).max(axis=0)
        spiky = (away * back < 0) & (
            leap > np.maximum(3 * nearest, np.maximum(9 * usual, deviation))
        )
        found.append(np.column_stack([starts[spiky], starts[spiky] + width]) - SPIKE_MARGIN)
    places = joined(found)
    return places[(places[:, 0] >= 0) & (places[:, 1] <= len(block))]
