"""Road heights under the left and right wheels, as a tyre feels them."""

from dataclasses import dataclass

import numpy as np
from scipy.fft import irfft, next_fast_len, rfftfreq

from ..signals.arrays import Floats
from .conditions import Condition

SPACING = 0.02
"""Metres between the points of a profile."""

_LONGEST_WAVE = 25.0
_CONTACT_PATCH = 0.05
"""The standard deviation, in m, of the bell with which a tyre envelops the road."""
_JOINT = 2.0
"""Metres over which a piece of road rises from level, and falls back to it."""


@dataclass(frozen=True)
class _Surface:
    """roughness: the ISO 8608 density at 0.1 cycles/m, in m³. The others are (length, height) in m.

    stones: their mean length, and the standard deviation of their height.
    ripple: its wavelength and amplitude.
    """

    roughness: float
    stones: tuple[float, float] | None = None
    ripple: tuple[float, float] | None = None


@dataclass(frozen=True)
class _Obstacle:
    """Humps of half a sine, in m, at `offsets` along the road.

    right: the height on the right, as a share. skew: how much later the right wheel meets it.
    """

    length: float
    height: float
    offsets: tuple[float, ...] = (0.0,)
    right: float = 1.0
    skew: float = 0.0


_SURFACES = {
    "asphalt": _Surface(16e-6),
    "country": _Surface(128e-6),
    "gravel": _Surface(160e-6, stones=(0.06, 0.004)),
    "belgian": _Surface(500e-6, stones=(0.2, 0.007)),
    "cobbles": _Surface(200e-6, stones=(0.12, 0.006)),
    "washboard": _Surface(48e-6, ripple=(0.75, 0.006)),
}
_OBSTACLES = {
    "bump": _Obstacle(1.0, 0.055),
    "pothole": _Obstacle(0.7, -0.04, right=0.0),
    "rail": _Obstacle(0.25, 0.02, offsets=(0.0, 1.5), skew=0.3),
}
_OBSTACLE_SECONDS = 3.5


def road_piece(condition: Condition, points: int, random: np.random.Generator) -> Floats:
    """(2, points): left and right heights in m, level at both ends so that pieces join."""
    surface = _SURFACES[condition.surface]
    along = np.arange(points) * SPACING
    heights = _rough(surface.roughness, points, random)
    if surface.stones:
        length, deviation = surface.stones
        for side in heights:
            edges = np.cumsum(random.uniform(0.7, 1.3, int(along[-1] / length / 0.7) + 2)) * length
            side += random.normal(0.0, deviation, len(edges))[np.searchsorted(edges, along)]
    if surface.ripple:
        wavelength, amplitude = surface.ripple
        phase = 2 * np.pi * along / wavelength + np.cumsum(random.normal(0.0, 0.02, points))
        heights += amplitude * np.sin(phase + np.array([[0.0], [0.5]]))
    if condition.obstacle:
        apart = _OBSTACLE_SECONDS * condition.speed / 3.6
        heights += _obstacles(_OBSTACLES[condition.obstacle], along, apart, random)
    bell = np.exp(-0.5 * (np.arange(-10, 11) * SPACING / _CONTACT_PATCH) ** 2)
    felt = np.array([np.convolve(side, bell / bell.sum(), "same") for side in heights])
    ramp = np.minimum(np.minimum(along, along[::-1]) / _JOINT, 1.0)
    return np.asarray(felt * np.sin(np.pi / 2 * ramp) ** 2)


def _rough(roughness: float, points: int, random: np.random.Generator) -> Floats:
    """ISO 8608 profiles. The two tracks share their long waves and differ in the short ones."""
    size = next_fast_len(points, real=True)
    waves = rfftfreq(size, SPACING)
    density = roughness * 0.01 * waves**2 / (waves**2 + _LONGEST_WAVE**-2) ** 2
    left, other = random.standard_normal((2, len(waves), 2)) @ np.array([1, 1j])
    shared = 1 / (1 + (waves / 0.2) ** 2)
    spectra = np.array([left, shared * left + np.sqrt(1 - shared**2) * other])
    return np.asarray(irfft(spectra * np.sqrt(density * size / (4 * SPACING)), size)[:, :points])


def _obstacles(
    obstacle: _Obstacle, along: Floats, apart: float, random: np.random.Generator
) -> Floats:
    heights = np.zeros((2, len(along)))
    hump = np.sin(np.linspace(0, np.pi, round(obstacle.length / SPACING)))
    for place in np.arange(apart / 2, along[-1], apart):
        start = place + apart * random.uniform(-0.2, 0.2)
        height = obstacle.height * random.uniform(0.7, 1.15)
        for offset in obstacle.offsets:
            for side, share, skew in ((0, 1.0, 0.0), (1, obstacle.right, obstacle.skew)):
                stretch = heights[side, round((start + offset + skew) / SPACING) :][: len(hump)]
                stretch += share * height * hump[: len(stretch)]
    return heights
