"""A sensor that is far noisier than its like in the same run.

Noise is the flat part at the top of a spectrum. A wheel that has the rougher side of the road has
more of everything, so a channel is named only if noise is also a far larger share of it.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...wording import number
from ..arrays import Floats, release
from ..findings import Finding
from ..run import Channel
from ..units import factor, quantity, vibrates
from .dropouts import HUGE

FRAME = 128
_FEWEST_FRAMES = 8
_MOST_FRAMES = 256
_LOWER, _UPPER = slice(24, 38), slice(38, 52)
"""A frame's bins from 0.19 to 0.3 and on to 0.4 of the rate, below an anti-aliasing filter."""

_FLAT = 3.0
"""The most by which the power of noise differs between those two bands."""

_FAR_NOISIER = 5.0
_LEAST_SHARE = 0.15
"""Of the channel's standard deviation. Less noise does little harm to an estimate."""

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W\d_]+")
_PLACE = re.compile(r"[fr][lr]|[lr][fr]|[vh][lr]|[lrf]|[lr]h|left|right|front|rear|links|rechts")


class Noise(NamedTuple):
    """level: its standard deviation, in the channel's unit. share: of the channel's."""

    level: float
    share: float
    is_flat: bool


def noise_findings(channels: Sequence[Channel]) -> Iterator[Finding]:
    """The noisiest first."""
    kin: dict[object, list[Channel]] = {}
    for channel in channels:
        if quantity(channel.unit) and vibrates(channel.unit):
            kin.setdefault(_likeness(channel), []).append(channel)
    found = [each for alike in kin.values() if alike[1:] for each in _noisy_among(alike)]
    yield from (finding for _, finding in sorted(found, key=lambda pair: -pair[0]))


def _likeness(channel: Channel) -> tuple[object, ...]:
    """Equal for sensors of one kind whose names differ only by a number or a place on the vehicle.

    All travels are alike: unlike an acceleration, none has motion at the top of its spectrum.
    """
    kind = quantity(channel.unit)
    words = [word.casefold() for word in _WORD.findall(channel.name) if kind != "length"]
    return kind, channel.rate, *(word for word in words if not _PLACE.fullmatch(word))


def _noisy_among(alike: Sequence[Channel]) -> Iterator[tuple[float, Finding]]:
    noises = {channel: noise for channel in alike if (noise := _noise(channel))}
    for channel, noise in noises.items():
        if not noise.is_flat or noise.share < _LEAST_SHARE:
            continue
        quieter = {
            other: theirs.level * (factor(other.unit, channel.unit) or 1.0)
            for other, theirs in noises.items()
            if noise.share > _FAR_NOISIER * theirs.share
        }
        # One quiet channel among many is oddly smooth, rather than all the others noisy.
        quieter = {c: level for c, level in quieter.items() if noise.level > _FAR_NOISIER * level}
        if quieter and len(quieter) >= (len(noises) - 1) / 3:
            like = min(quieter, key=quieter.__getitem__)
            message = (
                f'"{channel.name}" has {number(noise.level, channel.unit, 2)} of noise, where '
                f'"{like.name}" has {number(quieter[like], channel.unit, 2)}; '
                "check its sensor and cable."
            )
            yield noise.share, Finding("noisy", message, "warning", channel.name)


def _noise(channel: Channel) -> Noise | None:
    """From frames spread over the run, by the median, which impacts and faults do not move."""
    frames = min(len(channel.values) // FRAME, _MOST_FRAMES)
    starts = np.linspace(0, len(channel.values) - FRAME, frames).astype(np.intp)
    samples = channel.values[starts[:, None] + np.arange(FRAME)].astype(np.float64)
    release(channel.values)
    return noise_in(samples)


def noise_in(samples: Floats) -> Noise | None:
    """samples: (frames, `FRAME`). None where too few of them are sound."""
    samples = samples[(np.abs(samples) < HUGE).all(axis=1)]
    samples = samples[np.ptp(samples, axis=1) > 0]
    if len(samples) < _FEWEST_FRAMES:
        return None
    taper = np.hanning(FRAME)
    swings = samples - samples.mean(axis=1, keepdims=True)
    power = np.abs(np.fft.rfft(swings * taper)) ** 2 / (taper**2).sum()
    lower, upper = (float(np.median(power[:, band].mean(axis=1))) for band in (_LOWER, _UPPER))
    if not upper > 0:
        return None
    return Noise(upper**0.5, upper**0.5 / samples.std(), 1 / _FLAT < lower / upper < _FLAT)
