"""Many FIR filters on the same channels, by overlap-save with one forward transform for all."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from ..signals.arrays import Floats

Spectra = NDArray[np.complexfloating[Any, Any]]

SPAN = 1 << 14
"""Samples to filter at a time, so that a block's spectra stay in the processor's cache."""

_ZEROS = np.zeros(64)


def frame_size(order: int) -> int:
    """The transform length at which the overlap costs a tenth, or of long filters a third."""
    return max(256, min(1 << (8 * order).bit_length(), 1024), 1 << (3 * order).bit_length())


def multiply(left: Spectra, right: Spectra) -> Spectra:
    """`left @ right`, leaving the processor fit for the next transform."""
    products = left @ right
    # OpenBLAS's complex product leaves the upper halves of the vector registers in use, which
    # makes FFTs up to four times slower on AMD processors. NumPy's own loops free them.
    np.add(_ZEROS, _ZEROS)
    return products


def frames_of(block: Floats, size: int, overlap: int) -> Floats:
    """(channels, frames, size) view of (channels, samples), padded with zeros at the end."""
    hop = size - overlap
    missing = -(block.shape[1] - overlap) % hop
    if missing:
        block = np.concatenate([block, np.zeros((len(block), missing), block.dtype)], axis=1)
    return sliding_window_view(block, size, axis=1)[:, ::hop]


@dataclass(frozen=True, eq=False)
class Transformed:
    """spectra: (frequencies, channels, frames), of a block that gives `samples` outputs."""

    spectra: Spectra
    samples: int


def transform(block: Floats, order: int) -> Transformed:
    """block: (channels, order + samples); its first `order` samples are history."""
    frames = frames_of(block, frame_size(order), order)
    return Transformed(fft.rfft(frames.transpose(2, 0, 1), axis=0), block.shape[1] - order)


@dataclass(frozen=True, eq=False)
class FilterBank:
    """responses: (frequencies, outputs, channels). It computes in the precision of its taps."""

    responses: Spectra
    order: int

    @classmethod
    def of(cls, taps: Floats) -> "FilterBank":
        """taps: (outputs, channels, order + 1); tap i weighs the sample i steps back."""
        order = taps.shape[2] - 1
        responses = fft.rfft(taps, frame_size(order)).transpose(2, 0, 1)
        return cls(np.ascontiguousarray(responses), order)

    def apply(self, block: Transformed) -> Floats:
        """(outputs, samples), from a block that was transformed for this bank's order."""
        products = multiply(self.responses, block.spectra)
        frames: Floats = fft.irfft(products.transpose(1, 2, 0), overwrite_x=True)
        return frames[:, :, self.order :].reshape(len(frames), -1)[:, : block.samples]

    def filter(self, block: Floats) -> Floats:
        """(outputs, samples) from (channels, order + samples)."""
        return self.apply(transform(block, self.order))
