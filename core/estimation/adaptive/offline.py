"""What every target's fit shares: the recordings, their folds, and the posterior along them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...signals.arrays import Floats
from ..offline.recording import Recording, Setup
from .basis import Columns
from .candidates import as_inputs, fit_carriers, rms_of
from .evidence import Evidence, fit_evidence
from .folds import Design, Folds
from .scheduling import Likeness
from .signals import Carriers
from .terms import Term


@dataclass(frozen=True, eq=False)
class Offline:
    """posteriors: for each recording, (windows, groups), in windows of `evidence.least` samples."""

    recordings: Sequence[Recording]
    setup: Setup
    carriers: Carriers
    evidence: Evidence
    folds: Folds
    target_rms: Floats
    posteriors: Mapping[Recording, Floats]

    @classmethod
    def of(cls, recordings: Sequence[Recording], setup: Setup, fade: int) -> "Offline":
        carriers = fit_carriers(recordings, setup.rate, fade)
        evidence = fit_evidence(recordings, setup, carriers.input_rms)
        folds = Folds.of(recordings, len(setup.conditions), setup.order)
        even = evidence.with_even_priors()
        posteriors = {
            each: folds.by_group(even.posterior(as_inputs(each), even.least)) for each in recordings
        }
        target_rms = rms_of([each.targets for each in recordings])
        return cls(recordings, setup, carriers, evidence, folds, target_rms, posteriors)

    def design(self, terms: Sequence[Term], columns: Columns, targets: Sequence[int]) -> Design:
        return Design(self.carriers, terms, columns, list(targets), self.target_rms)

    def likeness(self) -> Likeness:
        seen, unseen = [], []
        for group in range(self.folds.shape[0]):
            own = [each for each in self.recordings if self.folds.groups[each.condition] == group]
            posterior = np.vstack([self.posteriors[each] for each in own])
            seen.append(posterior.mean(axis=0))
            unseen.append(without(posterior, group).mean(axis=0))
        return Likeness(np.array(seen), np.array(unseen))


def without(posterior: Floats, group: int) -> Floats:
    """(windows, groups − 1): the posterior had that group not been there."""
    others = np.delete(posterior, group, axis=1) + np.finfo(float).tiny
    return np.asarray(others / others.sum(axis=1, keepdims=True))
