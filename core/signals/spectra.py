"""Power spectral densities, spectrograms and coherence, by Welch's method with Hann windows."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..errors import WheelforceError
from .arrays import BLOCK, Floats, release, spans
from .gaps import bridged
from .resampling import onto_grid
from .run import Channel
from .units import quantity

_SHORTEST_SEGMENT = 8
_LONGEST_SEGMENT = 1 << 21


@dataclass(frozen=True, eq=False)
class Spectrum:
    """frequency: (bins,), in Hz. density: (bins,), one-sided, in `unit`, such as "g²/Hz"."""

    frequency: Floats
    density: Floats
    unit: str


@dataclass(frozen=True, eq=False)
class Spectrogram:
    """time: (columns + 1,), the edges in seconds of the run. frequency: (bins,), in Hz.

    density: (bins, columns), in `unit`; NaN where a column has no whole segment.
    """

    time: Floats
    frequency: Floats
    density: Floats
    unit: str


class Coherence(NamedTuple):
    """frequency: (bins,), in Hz. values: (bins,), magnitude squared, from 0 to 1."""

    frequency: Floats
    values: Floats


def psd(channel: Channel, resolution_hz: float = 1.0) -> Spectrum:
    """Its area is the variance. Segments with a long gap are left out; NaN if none is left.

    A channel too short for the resolution, or too broken by gaps, gets a coarser one.
    """
    frequency, products = _welch([channel.values], channel.rate, resolution_hz, fewest=1)
    return Spectrum(frequency, products[0, 0].real, density_unit(channel.unit))


def spectrogram(
    channel: Channel, span: tuple[float, float], resolution_hz: float, columns: int = 240
) -> Spectrogram:
    """The PSD over time. Each column averages all its segments, so no brief event is missed."""
    rate, length = channel.rate, len(channel.values)
    size = max(min(round(rate / resolution_hz), length), _SHORTEST_SEGMENT)
    first, last = (min(max(round((t - channel.start) * rate), 0), length) for t in span)
    count = max(min(columns, (last - first) // max(size // 8, 1)), 1)
    edges = np.linspace(first, last, count + 1).round().astype(int)
    density = np.full((size // 2 + 1, count), np.nan)
    for column, (start, stop) in enumerate(pairwise(edges.tolist())):
        # Segments overlap by half, so a quarter more on either side weighs all samples alike.
        reach = max(size // 2 * (round(2 * (stop - start) / size) + 1) + size % 2, size)
        begin = min(max((start + stop - reach) // 2, 0), max(length - reach, 0))
        products, found = _summed_products([channel.values[begin : begin + reach]], rate, size)
        if found:
            density[:, column] = _one_sided(products, rate * found, size)[0, 0].real
    frequency = np.fft.rfftfreq(size, 1 / rate)
    return Spectrogram(channel.start + edges / rate, frequency, density, density_unit(channel.unit))


def density_unit(unit: str) -> str:
    """Such as "g²/Hz", "(m/s²)²/Hz" and "(Nm)²/Hz"."""
    simple = unit.isalpha() and quantity(unit) != "moment"
    return f"{unit}²/Hz" if simple else f"({unit})²/Hz" if unit else "1/Hz"


def coherence(a: Channel, b: Channel, resolution_hz: float = 1.0) -> Coherence:
    """Over the time that both cover, at the lower of their rates.

    One segment is always fully coherent, so the resolution is coarsened until there are eight.
    """
    rate, start = min(a.rate, b.rate), max(a.start, b.start)
    samples = max(round((min(c.start + c.duration for c in (a, b)) - start) * rate), 0)
    pair = [onto_grid(channel, rate, start, samples) for channel in (a, b)]
    frequency, products = _welch(pair, rate, resolution_hz, fewest=8)
    power = products[0, 0].real * products[1, 1].real
    shared = np.abs(products[0, 1]) ** 2
    values = np.divide(shared, power, out=np.zeros_like(power), where=power != 0)
    return Coherence(frequency, values.clip(0, 1))


def noise_floor(spectrum: Spectrum) -> float:
    """The density of the flat part that is left where the signal has died away.

    It is the lowest median among sixteen bands up to 80 % of the Nyquist frequency; above that
    a logger's anti-alias filter takes the noise down too.
    """
    density = spectrum.density[1 : max(round(0.8 * len(spectrum.density)), 2)]
    bands = np.array_split(density, min(16, max(len(density) // 4, 1)))
    return min(float(np.median(band)) for band in bands)


def _welch(
    signals: list[Floats], rate: float, resolution_hz: float, fewest: int
) -> tuple[Floats, NDArray[np.complex128]]:
    """The frequencies, and the cross-spectral densities as (signals, signals, bins)."""
    if not (math.isfinite(resolution_hz) and resolution_hz > 0):
        raise WheelforceError(f"The resolution must be above 0 Hz, not {resolution_hz:g}.")
    longest = min(2 * len(signals[0]) // (fewest + 1), _LONGEST_SEGMENT)
    size = max(round(min(rate / resolution_hz, longest)), _SHORTEST_SEGMENT)
    products, count = _summed_products(signals, rate, size)
    while count < fewest and size >= 2 * _SHORTEST_SEGMENT:
        size //= 2
        products, count = _summed_products(signals, rate, size)
    return np.fft.rfftfreq(size, 1 / rate), _one_sided(products, rate * count, size)


def _one_sided(
    products: NDArray[np.complex128], weight: float, size: int
) -> NDArray[np.complex128]:
    """weight: the rate times the number of segments that were summed."""
    products *= 2 / weight if weight else np.nan
    products[..., 0] /= 2
    if size % 2 == 0:
        products[..., -1] /= 2
    return products


def _summed_products(
    signals: list[Floats], rate: float, size: int
) -> tuple[NDArray[np.complex128], int]:
    window = np.hanning(size + 1)[:-1]
    window /= np.linalg.norm(window)
    hop = size - size // 2
    products = np.zeros((len(signals), len(signals), size // 2 + 1), np.complex128)
    count = 0
    for first, last in spans((len(signals[0]) - size) // hop + 1, max(BLOCK // size, 1)):
        block = np.array([s[first * hop : (last - 1) * hop + size] for s in signals], np.float64)
        if not (sound := bool(np.isfinite(block).all())):
            block = np.array([bridged(row, rate) for row in block])
        segments = sliding_window_view(block, size, axis=1)[:, ::hop]
        if not sound:
            segments = segments[:, np.isfinite(segments).all(axis=(0, 2))]
        spectra = np.fft.rfft((segments - segments.mean(axis=2, keepdims=True)) * window)
        products += np.einsum("isf,jsf->ijf", spectra.conj(), spectra)
        count += segments.shape[1]
        for signal in signals:
            release(signal)
    return products, count
