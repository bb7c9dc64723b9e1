"""Overlap-save frames that begin on window borders, so that no frame serves two windows.

A window's residual then needs no reordering, and its estimate one inverse transform, whichever
models its neighbours have.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from ..signals.arrays import Floats, spans
from .filter_bank import Spectra, frame_size, multiply
from .inputs import Inputs

_OUTPUTS_AT_ONCE = 8


@dataclass(frozen=True)
class WindowFrames:
    """Each window is cut into `pieces` frames of `size` samples, which give `hop` outputs each."""

    window: int
    order: int
    pieces: int
    hop: int
    size: int

    @classmethod
    def of(cls, window: int, order: int) -> "WindowFrames":
        pieces = max(round(window / frame_size(order)), 1)
        hop = -(-window // pieces)
        return cls(window, order, pieces, hop, fft.next_fast_len(hop + order, real=True))

    def responses(self, taps: Floats) -> Spectra:
        """(frequencies, ..., inputs) from taps: (..., inputs, order + 1)."""
        return np.ascontiguousarray(np.moveaxis(fft.rfft(taps, self.size), -1, 0))

    def transform(self, inputs: Inputs, start: int, stop: int) -> Spectra:
        """(frequencies, inputs, frames), of the windows from `start` on that reach up to `stop`."""
        last = (stop - start - 1) // self.window * self.window
        length = (self.pieces - 1) * self.hop + self.size
        block = inputs.block(start - self.order, start - self.order + last + length)
        windows = sliding_window_view(block, length, axis=1)[:, :: self.window]
        frames = sliding_window_view(windows, self.size, axis=2)[:, :, :: self.hop]
        spectra: Spectra = fft.rfft(frames.transpose(3, 0, 1, 2), axis=0)
        return spectra.reshape(len(spectra), len(block), -1)

    def energies(
        self, responses: Spectra, spectra: Spectra, valid: NDArray[np.bool_]
    ) -> tuple[Floats, Floats]:
        """Each filter's energy over the valid samples, (windows, filters), and their count."""
        windows = spectra.shape[2] // self.pieces
        counted = np.zeros((windows, self.pieces * self.hop), bool)
        padded = np.pad(valid, (0, windows * self.window - len(valid)))
        counted[:, : self.window] = padded.reshape(windows, -1)
        energies = np.empty((spectra.shape[2], responses.shape[1]))
        for first, last in spans(responses.shape[1], _OUTPUTS_AT_ONCE):
            products = multiply(responses[:, first:last], spectra)
            outputs = fft.irfft(products, self.size, axis=0)[self.order : self.order + self.hop]
            if not counted.all():
                outputs *= counted.reshape(-1, self.hop).T[:, None]
            energies[:, first:last] = np.einsum("tqf,tqf->qf", outputs, outputs).T
        rows = np.count_nonzero(counted, axis=1)
        return energies.reshape(windows, self.pieces, -1).sum(axis=1), rows

    def scheduled(self, responses: Spectra, spectra: Spectra, chosen: NDArray[np.intp]) -> Floats:
        """(outputs, samples): each window through its chosen model.

        responses: (frequencies, models, outputs, inputs).
        """
        used, places = np.unique(np.repeat(chosen, self.pieces), return_inverse=True)
        frequencies, _, outputs, inputs = responses.shape
        products = multiply(responses[:, used].reshape(frequencies, -1, inputs), spectra)
        products = products.reshape(frequencies, len(used), outputs, -1)
        own = products[:, places, :, np.arange(len(places))].transpose(2, 0, 1)
        frames: Floats = fft.irfft(own, self.size)[:, :, self.order : self.order + self.hop]
        return frames.reshape(outputs, len(chosen), -1)[:, :, : self.window].reshape(outputs, -1)
