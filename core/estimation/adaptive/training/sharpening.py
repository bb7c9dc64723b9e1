"""The posterior for conditions that are different plants, where a soft one mixes in wrong models.

A sharp posterior is always sure of the runs that it was fitted on. So here each half of the
offline time is judged by evidence from the other half, for the temper and for the band.
"""

from dataclasses import replace

import numpy as np

from ....signals.arrays import Floats
from ...offline.recording import Recording
from ..evidence import Evidence, fit_evidence
from .candidates import as_inputs
from .offline import Offline

_FACTORS = (1, 4, 16, 64, 256)
_BEARABLE_MIX = 1e-5


def sharpened(offline: Offline) -> Offline:
    """With the softest temper whose Brier score is about the best.

    That score is the squared error of a blend of models that have nothing in common.
    """
    halves = [_evidence_of_half(offline, late) for late in (False, True)]
    trials = [_held_out_posteriors(offline, each, halves) for each in offline.recordings]
    truth = np.eye(len(offline.setup.conditions))
    misses = [
        ((trial - truth[each.condition]) ** 2).sum(axis=2)
        for each, trial in zip(offline.recordings, trials, strict=True)
    ]
    scores = np.hstack(misses).mean(axis=1)
    best = int(np.argmax(scores <= scores.min() + _BEARABLE_MIX))
    return replace(
        offline,
        evidence=replace(offline.evidence, temper=offline.evidence.temper * _FACTORS[best]),
        posteriors={
            each: offline.folds.by_group(trial[best])
            for each, trial in zip(offline.recordings, trials, strict=True)
        },
    )


def _evidence_of_half(offline: Offline, late: bool) -> Evidence:
    recordings = []
    for piece in offline.folds.pieces:
        if offline.folds.is_late(piece) == late:
            whole, kept = piece.recording, np.s_[:, piece.start - offline.setup.order : piece.stop]
            recordings.append(
                replace(whole, inputs=whole.inputs[kept], targets=whole.targets[kept])
            )
    evidence = fit_evidence(recordings, offline.setup, offline.carriers.input_rms)
    return evidence.with_even_priors()


def _held_out_posteriors(offline: Offline, recording: Recording, halves: list[Evidence]) -> Floats:
    """(factors, windows, conditions). halves: the evidence of the early half, then the late."""
    inputs, window = as_inputs(recording), offline.evidence.least

    def judged_by(half: Evidence) -> Floats:
        sums = half.window_sums(inputs, window)
        return np.array([replace(half, temper=half.temper * f).bayes(sums) for f in _FACTORS])

    by_early, by_late = map(judged_by, halves)
    own = [piece for piece in offline.folds.pieces if piece.recording is recording]
    border = max((piece.stop for piece in own if not offline.folds.is_late(piece)), default=0)
    early = round(border / window)
    return np.concatenate([by_late[:, :early], by_early[:, early:]], axis=1)
