"""One pass over the offline rows with every candidate column, which serves all targets."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from ...numerics.threads import in_parallel
from ...progress import Progress, silent
from ...signals.arrays import Floats
from .basis import Columns, Lags, on_signals
from .candidates import propose_terms
from .folds import Design, Folds, centred, to_means
from .offline import Offline
from .selection import Choice, Offer
from .terms import Term

_MOST_ROWS = 26_000
_MOST_INPUTS_WITH_TERMS = 8
_MOST_FINE = 800


@dataclass(frozen=True, eq=False)
class Screening:
    """offer: that of the first target; the others follow it in the cells."""

    design: Design
    offer: Offer

    def offer_for(self, target: int) -> Offer:
        return replace(self.offer, target=self.offer.target + target)

    def chosen(self, choice: Choice) -> tuple[tuple[Term, ...], Columns]:
        """Its terms, and its columns with the signals counted anew for just those terms."""
        inputs = len(self.design.carriers.input_rms)
        signals = np.arange(inputs + len(self.design.terms))
        signals[inputs + np.array(choice.terms, int)] = inputs + np.arange(len(choice.terms))
        columns = self.design.columns[self.offer.columns(choice)[1:] - 1]
        columns[:, 0] = signals[columns[:, 0]]
        return tuple(self.design.terms[term] for term in choice.terms), columns


def screen(offline: Offline, lags: Lags, progress: Progress) -> Screening:
    inputs = len(offline.setup.inputs)
    near = on_signals(lags.near, range(inputs))
    ranked = _inputs_by_worth(offline, near)
    foremost = ranked[: max(_MOST_INPUTS_WITH_TERMS, _MOST_FINE // max(len(lags.fine), 1))]
    terms = propose_terms(offline.recordings, offline.carriers, ranked[:_MOST_INPUTS_WITH_TERMS])
    blocks = [
        near,
        on_signals(lags.slow, foremost),
        *(on_signals(lags.fine, [input_]) for input_ in foremost if len(lags.fine)),
        on_signals(lags.term, range(inputs, inputs + len(terms))),
    ]
    design = offline.design(terms, np.vstack(blocks), range(len(offline.setup.targets)))
    ends = 1 + np.cumsum([len(block) for block in blocks])
    base, *extras, of_terms = np.split(np.arange(ends[-1]), ends[:-1])
    cells = _cells(design, offline.folds, progress)
    offer = Offer(cells, base, extras, of_terms.reshape(len(terms), -1), int(ends[-1]))
    return Screening(design, offer)


def _cells(design: Design, folds: Folds, progress: Progress) -> Floats:
    """Single precision will do for choosing; the chosen columns are fitted in double."""
    cells = np.zeros((*folds.shape, design.size, design.size), np.float32)
    step, by_cell = folds.step(_MOST_ROWS), defaultdict(list)
    for pieces in folds.by_condition_and_part():
        by_cell[folds.cell(pieces[0])].append(pieces)

    def fill(cell: tuple[int, int]) -> None:
        for pieces in by_cell[cell]:
            cells[cell] += centred(design.products(pieces, step, np.float32))

    for done, _ in enumerate(in_parallel(fill, list(by_cell)), 1):
        progress(done / len(by_cell), "Trying terms")
    return to_means(cells)


def _inputs_by_worth(offline: Offline, near: Columns) -> list[int]:
    """Of many inputs, first those that a linear model of some target would miss most."""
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
    return list(np.argsort(-worth).tolist())
