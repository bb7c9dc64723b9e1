"""The offline rows as normal equations: one set of mean products for all loads."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....numerics.threads import in_parallel
from ....progress import Progress
from ....signals.arrays import Floats, spans
from ..basis import precision
from ..regressors import Regressors
from .candidates import as_inputs
from .folds import Piece
from .greedy import Indices
from .offline import Offline

_ROWS_AT_ONCE = 2048
_ROWS_TIMES_PRODUCTS = 1e11
_ROWS = (30_000, 120_000)
_ROWS_A_CONDITION = 4_000


@dataclass(frozen=True, eq=False)
class Products:
    """cells: (groups, parts, size, size), mean products of the columns, then of the loads.

    scales: (size,), what each was divided by, so that loads and terms have unit power.
    rows: how many were summed, every `step`-th.
    """

    offline: Offline
    regressors: Regressors
    cells: Floats
    scales: Floats
    step: int
    rows: int

    @classmethod
    def of(cls, offline: Offline, regressors: Regressors, progress: Progress) -> "Products":
        folds, size = offline.folds, regressors.ends[-1] + len(offline.target_rms)
        most = int(np.clip(_ROWS_TIMES_PRODUCTS / size**2, *_ROWS))
        step = folds.step(max(most, _ROWS_A_CONDITION * len(folds.groups)))
        cells = np.zeros((*folds.shape, size, size), precision(len(offline.setup.inputs)))
        by_cell = defaultdict(list)
        for piece in folds.pieces:
            by_cell[folds.cell(piece)].append(piece)

        def fill(cell: tuple[int, int]) -> None:
            cells[cell] = _mean_products(regressors, by_cell[cell], step)

        for done, _ in enumerate(in_parallel(fill, list(by_cell)), 1):
            progress(done / len(by_cell), "Summing the rows")
        ends, gains = regressors.ends, regressors.gains
        means = cells[:, :, 0].mean(axis=(0, 1))[ends[1] : ends[2]]
        powers = np.einsum("gpcc->gpc", cells).mean(axis=(0, 1))[ends[1] : ends[2]]
        variances = ((powers - means**2) / gains[ends[1] :] ** 2).reshape(regressors.shapes[2])
        sizes = np.sqrt(np.maximum(variances.max(axis=0, initial=0), 1e-12))
        scales = np.r_[gains[: ends[1]], gains[ends[1] :] * np.tile(sizes, len(variances))]
        scales = np.r_[scales, offline.target_rms]
        cells *= np.outer(1 / scales, 1 / scales).astype(cells.dtype)
        return cls(offline, regressors, cells, scales, step, offline.samples // step)

    @property
    def loads(self) -> int:
        return len(self.offline.target_rms)

    def narrowed(self, regressors: Regressors, columns: Indices) -> "Products":
        """For regressors that are those of the columns."""
        kept = np.r_[columns, -self.loads : 0]
        cells = np.asarray(self.cells.take(kept, 2).take(kept, 3))
        return replace(
            self, regressors=regressors, cells=np.asarray(cells), scales=self.scales[kept]
        )

    def of_condition(self, condition: int) -> Floats:
        """(size, size). Those of many conditions are summed anew, as they would fill the memory."""
        folds = self.offline.folds
        if len(folds.groups) == len(self.cells):
            return np.asarray(self.cells[condition].mean(axis=0))
        pieces = [each for each in folds.pieces if each.recording.condition == condition]
        return _mean_products(self.regressors, pieces, self.step) / np.outer(
            self.scales, self.scales
        )

    def in_units(self, weights: Floats) -> Floats:
        """(..., loads, columns) for the regressors, from (..., columns, loads) for the cells."""
        scales = self.regressors.gains / self.scales[: -self.loads]
        return np.asarray(weights.swapaxes(-1, -2) * scales * self.offline.target_rms[:, None])


def _mean_products(regressors: Regressors, pieces: Sequence[Piece], step: int) -> Floats:
    columns = regressors.ends[-1]
    size = columns + len(pieces[0].recording.targets)
    gram = np.zeros((size, size), precision(len(regressors.carriers.input_rms)))
    for piece in pieces:
        recording = piece.recording
        inputs, stretch = as_inputs(recording), (0, recording.inputs.shape[1])
        for first, last in spans(piece.stop - piece.start, _ROWS_AT_ONCE * step):
            start, stop = piece.start + first, piece.start + last
            rows = np.empty((size, -(-(stop - start) // step)), gram.dtype)
            regressors.rows(inputs, stretch, start, stop).fill(
                rows[:columns], slice(None, None, step)
            )
            rows[columns:] = recording.targets[:, start:stop:step]
            gram += rows @ rows.T
    return np.asarray(gram / max(gram[0, 0], 1))
