"""Estimating the offline runs with models that have not seen them, sample by sample."""

from dataclasses import dataclass

import numpy as np

from ....numerics.threads import in_parallel
from ....signals.arrays import Floats
from ..band import averaged, margin_for, own_symptoms
from ..blending import blended
from .candidates import as_inputs
from .coverage import Misses
from .folds import Piece
from .products import Products

_MOST_MISSES = 12_000
_MISSES_OF_ALL_LOADS = 100_000


@dataclass(frozen=True, eq=False)
class Rehearsal:
    """For each group, its misses with a part in time held out (seen), and all of it (unseen).

    seen_fit, unseen_fit: (loads, conditions); NaN where there is none.
    """

    seen: list[Misses]
    unseen: list[Misses]
    seen_fit: Floats
    unseen_fit: Floats


def rehearse(
    products: Products, seen: Floats, unseen: Floats, widths: tuple[int, ...]
) -> Rehearsal:
    """seen: (parts, groups, columns, loads). unseen: (groups or none, columns, loads)."""
    offline, regressors, margin = products.offline, products.regressors, margin_for(widths)
    folds, evidence = offline.folds, offline.evidence
    step = folds.step(min(_MOST_MISSES, _MISSES_OF_ALL_LOADS // products.loads))
    seen, unseen = (
        (products.in_units(each) / regressors.gains).astype(products.cells.dtype)
        for each in (seen, unseen)
    )

    def powers(symptoms: Floats) -> Floats:
        return np.array([averaged(symptoms, width, margin)[:, ::step] for width in widths])

    def rehearsed(piece: Piece) -> tuple[list[Misses], Floats]:
        (group, part), recording = folds.cell(piece), piece.recording
        stretch, first = (0, recording.inputs.shape[1]), piece.start - margin
        rows = regressors.rows(as_inputs(recording), stretch, first, piece.stop + margin)
        measured = recording.targets[:, piece.start : piece.stop]
        ways = [(seen[part], offline.posteriors[recording])]
        ways += [(models[None], np.ones((1, 1))) for models in unseen[group : group + 1]]
        misses, variances = [], np.full((3, len(measured)), np.nan)
        variances[2], of_inputs = measured.var(axis=1), powers(rows.levels**2)
        for way, (models, posterior) in enumerate(ways):
            values = blended(rows, models, evidence, posterior, evidence.least, first)
            errors = measured - values[:, margin:-margin]
            variances[way] = errors.var(axis=1)
            own = np.stack([powers(each) for each in own_symptoms(values)], axis=2)
            level = errors.mean(axis=1, keepdims=True)
            misses.append(Misses(errors[:, ::step] - level, level, of_inputs, own))
        return misses, variances * measured.shape[1]

    results = list(zip(folds.pieces, in_parallel(rehearsed, folds.pieces), strict=True))
    squares = np.zeros((3, products.loads, len(folds.groups)))
    for piece, (_, own) in results:
        squares[:, :, piece.recording.condition] += own
    fits = 100 * (1 - np.sqrt(squares[:2] / np.where(squares[2] > 0, squares[2], np.nan)))

    def by_group(way: int) -> list[Misses]:
        return [
            Misses.joined([misses[way] for p, (misses, _) in results if folds.cell(p)[0] == group])
            for group in range(folds.shape[0])
        ]

    return Rehearsal(by_group(0), by_group(1) if len(unseen) else [], fits[0], fits[1])
