"""Estimating the offline runs with models that have not seen them, sample by sample."""

from dataclasses import dataclass, replace

import numpy as np

from ...signals.arrays import Floats
from .band import Misses, margin_for, symptoms_of
from .candidates import as_inputs
from .folds import Piece
from .offline import Offline, without
from .primary import Primary, blended
from .scheduling import Trial

_MOST_MISSES = 12_000


@dataclass(frozen=True, eq=False)
class Rehearsal:
    """For each group, its misses with a part in time held out (seen), and all of it (unseen).

    seen_fit, unseen_fit: (conditions,); NaN where there is none.
    """

    seen: list[Misses]
    unseen: list[Misses]
    seen_fit: Floats
    unseen_fit: Floats


def rehearse(
    offline: Offline, target: int, primary: Primary, trial: Trial, radii: tuple[int, ...]
) -> Rehearsal:
    folds, evidence, margin = offline.folds, offline.evidence, margin_for(radii)
    groups, step = folds.shape[0], folds.step(_MOST_MISSES)
    misses: list[list[list[Misses]]] = [[[] for _ in range(groups)] for _ in range(2)]
    squares = np.zeros((3, len(offline.setup.conditions)))
    by_cell: dict[tuple[int, int], list[Piece]] = {}
    for piece in folds.pieces:
        by_cell.setdefault(folds.cell(piece), []).append(piece)
    for (group, part), pieces in by_cell.items():
        weights = np.vstack([trial.seen[part], *trial.unseen[group : group + 1]])
        models = replace(primary, weights=weights * offline.target_rms[target])
        for piece in pieces:
            recording, wide = piece.recording, (piece.start - margin, piece.stop + margin)
            signals, estimates = models.apply(
                offline.carriers, as_inputs(recording), (0, recording.inputs.shape[1]), *wide
            )
            measured = recording.targets[target, piece.start : piece.stop]
            squares[2, recording.condition] += measured.var() * len(measured)
            posterior = offline.posteriors[recording]
            ways = [
                (estimates[:groups], posterior),
                (estimates[groups:], without(posterior, group)),
            ]
            for way, (own, shares) in enumerate(ways[:groups]):
                estimate = blended(own, evidence.blend(shares, evidence.least, *wide))
                errors = measured - estimate[margin:-margin]
                errors -= errors.mean()
                squares[way, recording.condition] += errors @ errors
                symptoms = symptoms_of(signals, own, estimate)
                misses[way][group].append(Misses.of(errors, symptoms, radii, step))
    fits = 100 * (1 - np.sqrt(squares[:2] / np.where(squares[2] > 0, squares[2], np.nan)))
    seen, unseen = ([Misses.joined(own) for own in way if own] for way in misses)
    return Rehearsal(seen, unseen, fits[0], fits[1] if unseen else np.full_like(fits[1], np.nan))
