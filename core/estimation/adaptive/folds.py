"""The offline rows as normal equations, apart by condition and by time so as to be held out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ...signals.arrays import Floats, spans
from ..offline.recording import Recording
from .basis import Columns, extent, regressors
from .candidates import as_inputs
from .signals import Carriers
from .terms import Term

_MOST_GROUPS = 6
_MOST_CELLS = 12
_MOST_PARTS = 4
_ROWS_AT_ONCE = 4096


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

    def by_condition_and_part(self) -> list[list[Piece]]:
        together: dict[tuple[int, int], list[Piece]] = {}
        for piece in self.pieces:
            together.setdefault((piece.recording.condition, piece.part), []).append(piece)
        return list(together.values())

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


@dataclass(frozen=True, eq=False)
class Design:
    """The regressors: a constant, then the columns. After them come the targets."""

    carriers: Carriers
    terms: Sequence[Term]
    columns: Columns
    targets: Sequence[int]
    target_rms: Floats

    @property
    def size(self) -> int:
        return 1 + len(self.columns) + len(self.targets)

    def products(self, pieces: Sequence[Piece], step: int, dtype: DTypeLike) -> Floats:
        """(size, size), summed over every `step`-th row. The first row holds the plain sums."""
        gram: Floats = np.zeros((self.size, self.size), dtype)
        for piece in pieces:
            for start, stop in spans(piece.stop - piece.start, _ROWS_AT_ONCE * step):
                samples = range(piece.start + start, piece.start + stop, step)
                rows = self._rows(piece, samples, dtype)
                gram += rows @ rows.T
        return gram

    def _rows(self, piece: Piece, samples: range, dtype: DTypeLike) -> Floats:
        recording, (lead, memory) = piece.recording, extent(self.columns)
        signals = self.carriers.signals(
            as_inputs(recording),
            (0, recording.inputs.shape[1]),
            samples.start - memory,
            samples.stop + lead,
        ).rows(self.terms)
        rows: Floats = np.ones((self.size, len(samples)), dtype)
        within = range(memory, memory + samples.stop - samples.start, samples.step)
        regressors(self.columns, signals, within, rows[1 : -len(self.targets)])
        measured = recording.targets[self.targets, samples.start : samples.stop : samples.step]
        rows[-len(self.targets) :] = measured / self.target_rms[self.targets, None]
        return rows


def centred(gram: Floats) -> Floats:
    """The products of the rows less their means, in place; the constant is left to itself."""
    rows, sums = gram[0, 0], gram[0].copy()
    gram -= np.outer(sums, sums / rows)
    gram[0, 0] = rows
    return gram


def to_means(grams: Floats) -> Floats:
    """Turn sums of products, (..., size, size), into their means, in place."""
    grams /= np.maximum(grams[..., :1, :1], 1)
    return grams
