"""Lagged sums: all that a least-squares FIR fit needs to know about the samples.

The n + 1 lagged cross-products of every pair of channels, and the n samples at both ends of each
stretch, give ΦᵀΦ, ΦᵀY and YᵀY exactly, for any choice of channels and any order up to n.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ..signals.arrays import Floats
from .filter_bank import Spectra, frames_of, multiply
from .inputs import Inputs

_FRAMES_A_BLOCK = 16
_MANY_CHANNELS = 64


@dataclass(frozen=True, eq=False)
class LaggedSums:
    """products: (channels, channels, order + 1); [a, b, k] is Σ x_a(t)·x_b(t − k) over the rows t.

    heads: (pieces, channels, order), the samples before each piece's first row.
    tails: the same shape, each piece's last samples.
    opening: (pieces,), whether a head begins its stretch, so that a lower order gains rows from it.
    """

    products: Floats
    heads: Floats
    tails: Floats
    opening: NDArray[np.bool_]
    rows: int

    @property
    def order(self) -> int:
        return int(self.products.shape[2]) - 1

    def select(self, channels: Sequence[int]) -> "LaggedSums":
        """The sums of those channels, in that order."""
        kept = list(channels)
        return replace(
            self,
            products=self.products[kept][:, kept],
            heads=self.heads[:, kept],
            tails=self.tails[:, kept],
        )

    def lowered(self, order: int) -> "LaggedSums":
        """The sums that the samples would give at a lower order."""
        gained = self.order - order
        if not gained:
            return self
        products = self.products[:, :, : order + 1].copy()
        first = self.heads[self.opening]
        for lag in range(order + 1):
            earlier = first[:, :, order - lag : self.order - lag]
            products[:, :, lag] += np.tensordot(first[:, :, order:], earlier, ([0, 2], [0, 2]))
        heads = np.where(
            self.opening[:, None, None], self.heads[:, :, :order], self.heads[:, :, gained:]
        )
        rows = self.rows + gained * len(first)
        return LaggedSums(products, heads, self.tails[:, :, gained:], self.opening, rows)

    def gram(self) -> Floats:
        """(channels, taps, channels, taps); [a, i, b, j] is Σ x_a(t − i)·x_b(t − j)."""
        channels, order = len(self.products), self.order
        gram = np.empty((channels, order + 1, channels, order + 1))
        gram[:, 0] = self.products
        gram[:, :, :, 0] = self.products.transpose(1, 2, 0)
        # One step down a diagonal takes in a row before each piece and drops its last.
        heads, tails = (
            ends[:, :, ::-1].reshape(len(ends), channels * order)
            for ends in (self.heads, self.tails)
        )
        steps = (heads.T @ heads - tails.T @ tails).reshape(channels, order, channels, order)
        for lag in range(order):
            gram[:, lag + 1, :, 1:] = gram[:, lag, :, :-1] + steps[:, lag]
        return gram


def total(parts: Sequence[LaggedSums]) -> LaggedSums:
    """The sums over the rows of all parts, which share their channels and order."""
    return LaggedSums(
        sum((part.products for part in parts[1:]), parts[0].products),
        np.concatenate([part.heads for part in parts]),
        np.concatenate([part.tails for part in parts]),
        np.concatenate([part.opening for part in parts]),
        sum(part.rows for part in parts),
    )


def lagged_sums(inputs: Inputs, order: int, within: tuple[int, int] | None = None) -> LaggedSums:
    """The sums over every row that has `order` gap-free samples before it.

    within: only the rows in this [start, stop); their lags may reach back before it.
    """
    low, high = within or (0, inputs.samples)
    channels = len(inputs.channels)
    ends = np.empty((0, channels, order))
    parts = [
        LaggedSums(np.zeros((channels, channels, order + 1)), ends, ends, np.empty(0, bool), 0)
    ]
    for start, stop in inputs.stretches(longer_than=order):
        first, last = max(start + order, low), min(stop, high)
        if first < last:
            head, tail = (inputs.block(end - order, end)[None] for end in (first, last))
            products = _products(inputs, order, first, last)
            opening = np.array([first == start + order])
            parts.append(LaggedSums(products, head, tail, opening, last - first))
    return total(parts)


def _products(inputs: Inputs, order: int, first: int, last: int) -> Floats:
    """A frame's own correlation, less that of its history, leaves the pairs that end in its rows.

    So each frame is transformed once, where rows against history would take two transforms.
    """
    size = max(1024, 1 << (16 * order).bit_length())
    # The cross-spectra take memory by the square of the channels.
    if len(inputs.channels) > _MANY_CHANNELS:
        size //= 4
    history_size = fft.next_fast_len(2 * order + 1, real=True)

    def cross_spectra(frames: Floats, length: int) -> Spectra:
        spectra = fft.rfft(frames.transpose(2, 0, 1), length, axis=0)
        return multiply(spectra, spectra.conj().transpose(0, 2, 1))

    def work(start: int, stop: int) -> tuple[Spectra, Spectra]:
        frames = frames_of(inputs.block(start - order, stop), size - order, order)
        return cross_spectra(frames, size), cross_spectra(frames[:, :, :order], history_size)

    whole, history = np.zeros(1, complex), np.zeros(1, complex)
    span = _FRAMES_A_BLOCK * (size - 2 * order)
    for of_frames, of_history in inputs.scan(work, span, within=(first, last)):
        whole, history = whole + of_frames, history + of_history
    products: Floats = (
        fft.irfft(whole, size, axis=0)[: order + 1]
        - fft.irfft(history, history_size, axis=0)[: order + 1]
    )
    return products.transpose(1, 2, 0)
