"""Clocks whose counter runs over and starts again, as 32 bits of microseconds do after 72 min."""

import numpy as np

from ...signals.arrays import Floats, allocate, release, spans
from .steady_clock import some_steps, step_blocks

_TICKS = (1e-9, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2)
_BINARY = tuple(2.0**bits * tick for bits in (16, 24, 31, 32) for tick in _TICKS)
_ROUND = (1.0, 10.0, 100.0, 1e3, 1e4, 1e5, 60.0, 3600.0, 86400.0, 604800.0)
"""Periods in seconds: of so many digits, and a minute, an hour, a day and a GPS week."""

_SLACK = 3
"""Steps by which a turn may miss its period, where a row was lost just then."""


def unwrapped(time: Floats) -> Floats:
    """time: (rows,), in seconds. The array itself unless it wraps; else a copy that runs on."""
    steps = some_steps(time)
    if not (steps > 0).any() or np.mean(steps < 0) > 0.25:
        return time
    step = float(np.median(steps[steps > 0]))
    falls = np.concatenate([row + np.flatnonzero(d < -4 * step) for row, d in step_blocks(time)])
    if not len(falls):
        return time
    tops, bottoms = time[falls - 1].astype(np.float64), time[falls].astype(np.float64)
    # Runs that were joined in one file each count from zero, and often last a round time.
    periods = _BINARY if abs(time[0]) < step / 2 and len(falls) < 20 else _BINARY + _ROUND
    misses = {p: abs(float(np.median(bottoms + p - tops)) - step) for p in periods}
    period = min(misses, key=misses.__getitem__)
    # A counter turns at the end of its range, be it signed or not.
    turns = np.minimum(np.abs(bottoms), np.abs(bottoms + period / 2)) <= _SLACK * step
    if misses[period] > (_SLACK - 1) * step or turns.mean() < 0.5:
        return time
    wraps = falls[(tops - bottoms > period / 2) & (tops - bottoms <= period + step / 2)]
    result = allocate(len(time))
    for start, stop in spans(len(time)):
        turned = np.searchsorted(wraps, np.arange(start, stop), "right")
        result[start:stop] = time[start:stop] + period * turned
        release(time)
        release(result)
    return result
