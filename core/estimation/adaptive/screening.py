"""One pass over the offline rows with every candidate column, which serves all targets."""

from dataclasses import dataclass

import numpy as np

from ...progress import Progress, silent
from ...signals.arrays import Floats
from .basis import Columns, Lags, on_signals
from .candidates import propose_terms
from .folds import Design, Folds, to_means
from .offline import Offline
from .selection import Choice, Offer
from .terms import Term

_MOST_ROWS = 40_000
_MOST_INPUTS_WITH_TERMS = 8


@dataclass(frozen=True, eq=False)
class Screening:
    """cells: (groups, parts, size, size). ends: of the near, slow and fine columns in `size`."""

    design: Design
    cells: Floats
    ends: tuple[int, int, int]

    def offer(self, target: int) -> Offer:
        near, slow, fine = self.ends
        targets = 1 + len(self.design.columns)
        return Offer(
            cells=self.cells,
            base=np.arange(near),
            extras=(np.arange(near, slow), np.arange(slow, fine)),
            terms=np.arange(fine, targets).reshape(len(self.design.terms), -1),
            target=targets + target,
        )

    def chosen(self, choice: Choice) -> tuple[tuple[Term, ...], Columns]:
        """Its terms, and its columns with the signals counted anew for just those terms."""
        inputs = len(self.design.carriers.input_rms)
        signals = np.arange(inputs + len(self.design.terms))
        signals[inputs + np.array(choice.terms, int)] = inputs + np.arange(len(choice.terms))
        columns = self.design.columns[self.offer(0).columns(choice)[1:] - 1]
        columns[:, 0] = signals[columns[:, 0]]
        return tuple(self.design.terms[term] for term in choice.terms), columns


def screen(offline: Offline, lags: Lags, progress: Progress) -> Screening:
    inputs = len(offline.setup.inputs)
    near = on_signals(lags.near, range(inputs))
    foremost = _foremost_inputs(offline, near)
    terms = propose_terms(offline.recordings, offline.carriers, foremost)
    linear = [near, on_signals(lags.slow, foremost), on_signals(lags.fine, foremost)]
    columns = np.vstack([*linear, on_signals(lags.term, range(inputs, inputs + len(terms)))])
    design = offline.design(terms, columns, range(len(offline.setup.targets)))
    ends = 1 + np.cumsum([len(columns) for columns in linear])
    return Screening(design, _cells(design, offline.folds, progress), tuple(ends.tolist()))


def _cells(design: Design, folds: Folds, progress: Progress) -> Floats:
    """Single precision will do for choosing; the chosen columns are fitted in double."""
    cells = np.zeros((*folds.shape, design.size, design.size), np.float32)
    step = folds.step(_MOST_ROWS)
    for index, piece in enumerate(folds.pieces):
        progress(index / len(folds.pieces), "Trying terms")
        design.add_products(piece, step, cells[folds.cell(piece)])
    return to_means(cells)


def _foremost_inputs(offline: Offline, near: Columns) -> list[int]:
    """Every input or, of many, those that a linear model of some target would miss most."""
    inputs, targets = len(offline.setup.inputs), len(offline.setup.targets)
    if inputs <= _MOST_INPUTS_WITH_TERMS:
        return list(range(inputs))
    design = offline.design((), near, range(targets))
    gram = _cells(design, offline.folds, silent).mean(axis=(0, 1), dtype=np.float64)
    inverse = np.linalg.inv(gram[:-targets, :-targets] + 1e-3 * np.eye(1 + len(near)))
    weights = inverse @ gram[:-targets, -targets:]
    errors = np.diag(gram[-targets:, -targets:] - gram[-targets:, :-targets] @ weights)
    missed = [
        (weights[own] * np.linalg.solve(inverse[np.ix_(own, own)], weights[own])).sum(axis=0)
        for own in 1 + np.arange(len(near)).reshape(inputs, -1)
    ]
    worth = np.max(missed / np.maximum(errors, 1e-6), axis=1)
    return sorted(np.argsort(-worth)[:_MOST_INPUTS_WITH_TERMS].tolist())
