"""Lined-up channels as the numerics see them: means removed, block by block."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..progress import Progress, silent
from ..signals.arrays import BLOCK, Floats, release, spans
from .threads import in_parallel

Result = TypeVar("Result")

_RELEASE_BYTES = 1 << 28


@dataclass(frozen=True, eq=False)
class Inputs:
    """channels: each (samples,), as recorded; offsets: (channels,), taken off every block.

    gaps: (gaps, 2), the sorted [start, stop) samples in which any channel is missing.
    """

    channels: tuple[Floats, ...]
    offsets: Floats
    gaps: NDArray[np.int64]

    @classmethod
    def of(cls, channels: Sequence[Floats] | Floats, offsets: Floats | None = None) -> "Inputs":
        """Find the gaps and, unless offsets are given, each channel's mean over what it has."""
        rows = tuple(channels)
        whole = cls(rows, np.zeros(len(rows)), np.empty((0, 2), np.int64))

        def survey(start: int, stop: int) -> tuple[Floats, Floats, NDArray[np.int64]]:
            totals = np.array([row[start:stop].sum(dtype=np.float64) for row in rows])
            if np.isfinite(totals).all():
                return totals, np.full(len(rows), float(stop - start)), whole.gaps
            block = np.array([row[start:stop] for row in rows], dtype=np.float64)
            present = np.isfinite(block)
            borders = np.flatnonzero(np.diff(np.r_[True, present.all(axis=0), True]))
            return block.sum(1, where=present), present.sum(1), start + borders.reshape(-1, 2)

        with np.errstate(invalid="ignore"):
            totals, counts, gaps = zip(*whole.scan(survey, BLOCK), strict=True)
        borders, times = np.unique(np.concatenate(gaps), return_counts=True)
        means = np.sum(totals, axis=0) / np.maximum(np.sum(counts, axis=0), 1)
        # A border that stands twice joins two blocks of one gap.
        return cls(rows, means if offsets is None else offsets, borders[times == 1].reshape(-1, 2))

    @property
    def samples(self) -> int:
        return len(self.channels[0])

    def block(self, start: int, stop: int, dtype: DTypeLike = np.float64) -> Floats:
        """(channels, stop − start); zero before the run, after it and in its gaps."""
        block: Floats = np.empty((len(self.channels), stop - start), dtype)
        first = min(max(start, 0), stop)
        last = max(min(stop, self.samples), first)
        block[:, : first - start] = block[:, last - start :] = 0
        if last > first:
            for row, channel, offset in zip(block, self.channels, self.offsets, strict=True):
                np.subtract(channel[first:last], offset, out=row[first - start : last - start])
        for gap_start, gap_stop in self._gaps_in(start, stop):
            block[:, max(gap_start - start, 0) : gap_stop - start] = 0
        return block

    def valid(self, start: int, stop: int, history: int) -> NDArray[np.bool_]:
        """(stop − start,): the samples that are there, with `history` samples before them."""
        valid = np.ones(stop - start, bool)
        valid[: max(history - start, 0)] = False
        valid[max(self.samples - start, 0) :] = False
        for gap_start, gap_stop in self._gaps_in(start - history, stop):
            valid[max(gap_start - start, 0) : gap_stop + history - start] = False
        return valid

    def stretches(self, longer_than: int) -> list[tuple[int, int]]:
        """The gap-free [start, stop) stretches of more than that many samples."""
        borders = np.r_[0, self.gaps.ravel(), self.samples].reshape(-1, 2).tolist()
        return [(start, stop) for start, stop in borders if stop - start > longer_than]

    def scan(
        self,
        work: Callable[[int, int], Result],
        size: int,
        progress: Progress = silent,
        *,
        step: str = "",
        within: tuple[int, int] | None = None,
        written: Sequence[Floats] = (),
    ) -> Iterator[Result]:
        """`work(start, stop)` for consecutive spans of `size` samples, on several cores, in order.

        File-backed pages of the channels, and of the `written` arrays, are let go on the way.
        """
        first, last = within or (0, self.samples)
        pieces = [(first + start, first + stop) for start, stop in spans(last - first, size)]
        held = sum(array.nbytes for array in (*self.channels, *written))
        every = max(self.samples * _RELEASE_BYTES // max(held, 1), 1)
        results = in_parallel(lambda piece: work(*piece), pieces)
        for (start, stop), result in zip(pieces, results, strict=True):
            if start // every != stop // every:
                for array in (*self.channels, *written):
                    release(array)
            progress((stop - first) / (last - first), step)
            yield result

    def _gaps_in(self, start: int, stop: int) -> list[list[int]]:
        first = np.searchsorted(self.gaps[:, 1], start, side="right")
        last = np.searchsorted(self.gaps[:, 0], stop, side="left")
        return list(self.gaps[first:last].tolist())


def overlaps(
    stretches: NDArray[np.int64], first: int, last: int
) -> Iterator[tuple[tuple[int, int], int, int]]:
    """Each stretch that has samples from `first` to `last`, with the start and stop of those."""
    starts, stops = stretches.reshape(-1, 2).T
    met = slice(np.searchsorted(stops, first, side="right"), np.searchsorted(starts, last))
    for low, high in stretches[met].tolist():
        yield (low, high), max(low, first), min(high, last)
