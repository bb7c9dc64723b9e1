"""Stretches without a marker: borders where the vibration changes, and groups that are alike.

Each sensor's power in a few bands of frequency is followed through time, in decibels. Borders are
the change points of that table, by optimal partitioning (Killick, Fearnhead and Eckley, 2012).
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...errors import WheelforceError
from ...progress import Progress, silent
from ..arrays import BLOCK, Floats, release, spans
from ..binning import running_mean
from ..run import Channel, Run
from ..units import quantity, vibrates
from .standstills import moving_times
from .stretches import Proposal, Stretch, lettered, numbered

_FRAME = 0.5
"""Seconds: the step at which borders are placed."""
_BAND_EDGES = (1.0, 7.0, 19.0, 51.0, math.inf)
"""Hz: the body's motion, wheel hop, the tyre's modes, and all above. Below lies the driving."""
_DRIVING_SECONDS = 3.0
_SLOWEST_RATE = 16.0
_MOST_CHANNELS = 12
_SHORTEST = 3.0
"""Seconds. Less is an event on a surface, not a surface."""
_LONGEST_FRAMES = 1200
"""The search looks no further back, which keeps its time in step with the recording's length."""
_PENALTY = 8.0
"""What a border must explain, in frames' worth of the usual scatter."""
_ALIKE = 3.0
"""dB, as the RMS over all bands: stretches whose powers are within a factor of two are alike."""


def unaided(run: Run, progress: Progress = silent) -> Proposal:
    """Stretches that cover all driving. Those of one group share a condition."""
    levels = _levels(run, progress)
    moves = moving_times(run) or [(0.0, run.duration)]
    scatter = max(float(np.median(np.mean((levels[2:] - levels[:-2]) ** 2, axis=1))) / 2, 0.01)
    times: list[tuple[float, float]] = []
    parts: list[Floats] = []
    for start, stop in moves:
        first = min(round(start / _FRAME), len(levels) - 1)
        part = levels[first : max(round(stop / _FRAME), first + 1)]
        borders = _change_points(part, _PENALTY * scatter)
        inner = [(first + border) * _FRAME for border in borders[1:-1]]
        times += pairwise([start, *inner, min(stop, run.duration)])
        parts += [part[a:b] for a, b in pairwise(borders)]
    stretches: list[Stretch] = []
    for (start, stop), group in zip(times, _groups(parts, scatter), strict=True):
        one = Stretch(run.origin + start, run.origin + stop, condition=lettered("group", group))
        if stretches and (stretches[-1].stop, stretches[-1].condition) == (
            one.start,
            one.condition,
        ):
            one = replace(one, start=stretches.pop().start)
        stretches.append(one)
    return Proposal(numbered(stretches, run.name))


def _levels(run: Run, progress: Progress) -> Floats:
    """(frames, bands of all channels), in dB."""
    frames = int(run.duration / _FRAME)
    if frames < 2 * _SHORTEST / _FRAME:
        raise WheelforceError(f"{run.label} lasts only {run.duration:.3g} s; use it as it is.")
    fast = [c for c in run.channels if c.rate >= _SLOWEST_RATE and c.duration > run.duration / 2]
    motion = [
        c for c in fast if quantity(c.unit) in ("acceleration", "length") and vibrates(c.unit)
    ]
    channels = motion or [channel for channel in fast if vibrates(channel.unit)] or fast
    columns: list[Floats] = []
    picked = np.unique(
        np.linspace(0, len(channels) - 1, min(len(channels), _MOST_CHANNELS)).round()
    )
    for done, index in enumerate(picked):
        progress(done / len(picked), f"Listening to {channels[int(index)].name}")
        for power in _band_powers(channels[int(index)], frames):
            known = np.flatnonzero(np.isfinite(power))
            # A switch or a dead sensor is still most of the time, and says nothing of the road.
            if len(known) and np.mean(power[known] > 0) > 0.25:
                floor = 1e-5 * np.quantile(power[known], 0.99)
                level = np.interp(np.arange(frames), known, 10 * np.log10(power[known] + floor))
                columns.append(level - level.mean())
    if not columns:
        raise WheelforceError(
            f"{run.label} has no vibration sampled at {_SLOWEST_RATE:g} Hz or more to tell roads "
            "apart by; cut it by hand, by its speed or by gates."
        )
    return np.array(columns, np.float32).T


def _band_powers(channel: Channel, frames: int) -> Floats:
    """(bands, frames); NaN where samples are missing."""
    size = round(_FRAME * channel.rate)
    starts = np.round((np.arange(frames) * _FRAME - channel.start) * channel.rate).astype(np.intp)
    inside = np.flatnonzero((starts >= 0) & (starts + size <= len(channel.values)))
    hertz = np.fft.rfftfreq(size, 1 / channel.rate)
    bands = np.array([(hertz >= low) & (hertz < high) for low, high in pairwise(_BAND_EDGES)])
    bands = bands[bands.any(axis=1)]
    powers, taper = np.full((1 + len(bands), frames), np.nan), np.hanning(size + 2)[1:-1]
    scale = 2 / (size * taper @ taper)
    for first, last in spans(len(inside), max(BLOCK // size, 1)):
        some = inside[first:last]
        block = channel.values[starts[some, None] + np.arange(size)].astype(np.float64)
        with np.errstate(all="ignore"):
            level = block[:, :1]
            means = (block - level).mean(axis=1, keepdims=True)
            spectra = np.abs(np.fft.rfft((block - level - means) * taper)) ** 2 * scale
            powers[0, some], powers[1:, some] = (level + means)[:, 0], bands @ spectra.T
        release(channel.values)
    span = round(_DRIVING_SECONDS / _FRAME)
    sway = powers[0] - running_mean(powers[0], span)
    # Alone, a sway of a few frames scatters widely; so it counts only where it outweighs the road.
    powers[0] = np.where(powers[1] > 0, running_mean(sway**2, span // 2) + powers[1], powers[1])
    return powers


def _change_points(levels: Floats, penalty: float) -> list[int]:
    """The borders, with both ends, that leave the least scatter plus `penalty` for each."""
    frames, shortest = len(levels), round(_SHORTEST / _FRAME)
    sums = np.vstack([np.zeros(levels.shape[1]), np.cumsum(levels, axis=0, dtype=np.float64)])
    costs, previous = np.full(frames + 1, np.inf), np.zeros(frames + 1, np.intp)
    costs[0], starts = 0.0, np.empty(0, np.intp)
    for stop in range(shortest, frames + 1):
        starts = np.append(starts[starts >= stop - _LONGEST_FRAMES], stop - shortest)
        totals = sums[stop] - sums[starts]
        explained = np.einsum("ij,ij->i", totals, totals) / ((stop - starts) * levels.shape[1])
        tried = costs[starts] - explained
        costs[stop], previous[stop] = tried.min() + penalty, starts[tried.argmin()]
        # A start that has fallen this far behind cannot win later.
        starts = starts[(tried <= costs[stop]) | (starts > stop - 3 * shortest)]
    borders = [frames]
    while borders[-1]:
        borders.append(int(previous[borders[-1]]))
    return borders[::-1]


def _groups(parts: Sequence[Floats], scatter: float) -> list[int]:
    """Each part joins the nearest group if that is alike, and else starts one.

    Long parts go first, since their levels are the best known. scatter: of one frame, in dB².
    """
    totals, sizes = np.empty((0, parts[0].shape[1])), np.empty(0)
    groups = [0] * len(parts)
    for index in sorted(range(len(parts)), key=lambda index: -len(parts[index])):
        total, size = parts[index].sum(axis=0), len(parts[index])
        by_chance = scatter * (1 / sizes + 1 / size)
        excess = _apart(totals / sizes[:, None], total / size) ** 2 - by_chance
        if not len(sizes) or excess.min() > _ALIKE**2:
            totals, sizes = np.vstack([totals, total]), np.append(sizes, size)
            groups[index] = len(sizes) - 1
        else:
            groups[index] = int(excess.argmin())
            totals[groups[index]] += total
            sizes[groups[index]] += size
    order = {group: place for place, group in enumerate(dict.fromkeys(groups))}
    return [order[group] for group in groups]


def _apart(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.sqrt(np.mean((first - second) ** 2, axis=-1)))
