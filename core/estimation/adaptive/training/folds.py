"""The offline rows, apart by condition and by time so as to be held out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ....signals.arrays import Floats
from ...offline.recording import Recording

_MOST_GROUPS = 6
_MOST_CELLS = 12
_MOST_PARTS = 4


@dataclass(frozen=True, eq=False)
class Piece:
    """The samples of a recording that belong to one part, in time, of its condition."""

    recording: Recording
    part: int
    start: int
    stop: int


@dataclass(frozen=True, eq=False)
class Folds:
    """groups: (conditions,), the group of like conditions that each is held out with."""

    pieces: tuple[Piece, ...]
    groups: NDArray[np.intp]
    parts: int

    @classmethod
    def of(cls, recordings: Sequence[Recording], conditions: int, order: int) -> "Folds":
        members = [[r for r in recordings if r.condition == q] for q in range(conditions)]
        groups = _groups(members)
        parts = min(_MOST_CELLS // (int(groups.max()) + 1), _MOST_PARTS)
        pieces = []
        for own in members:
            ends = np.cumsum([0] + [max(r.inputs.shape[1] - order, 0) for r in own])
            borders = np.linspace(0, ends[-1], parts + 1).round().astype(int)
            for recording, first, last in zip(own, ends[:-1], ends[1:], strict=True):
                cuts = (np.clip(borders, first, last) - first + order).tolist()
                pieces += [Piece(recording, part, *cuts[part : part + 2]) for part in range(parts)]
        return cls(tuple(piece for piece in pieces if piece.stop > piece.start), groups, parts)

    @property
    def shape(self) -> tuple[int, int]:
        """(groups, parts)."""
        return int(self.groups.max()) + 1, self.parts

    def cell(self, piece: Piece) -> tuple[int, int]:
        return int(self.groups[piece.recording.condition]), piece.part

    def is_late(self, piece: Piece) -> bool:
        """Whether it lies in the second half of its condition's time."""
        return piece.part >= self.parts / 2

    def by_group(self, posterior: Floats) -> Floats:
        """(windows, groups) from (windows, conditions)."""
        return np.asarray(posterior @ np.eye(self.shape[0])[self.groups])

    def step(self, most_rows: int) -> int:
        """Every how many rows to take, for no more than that many."""
        return max(-(-sum(piece.stop - piece.start for piece in self.pieces) // most_rows), 1)


def _groups(members: Sequence[Sequence[Recording]]) -> NDArray[np.intp]:
    """Each condition alone or, of many, those together whose inputs are about as strong."""
    if len(members) <= _MOST_GROUPS:
        return np.arange(len(members))
    from scipy.cluster.hierarchy import cut_tree, linkage

    power = np.array([np.hstack([each.inputs for each in own]).var(axis=1) for own in members])
    profile = np.log(power + 1e-9 * power.max(axis=0) + np.finfo(float).tiny)
    return np.asarray(cut_tree(linkage(profile, "ward"), _MOST_GROUPS)[:, 0])
