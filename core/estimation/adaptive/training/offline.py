"""What the steps of a fit share: the recordings, their folds, and the posterior along them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ....numerics.threads import in_parallel
from ....signals.arrays import Floats
from ...offline.recording import Recording, Setup
from ..evidence import Evidence, fit_evidence
from ..signals import Carriers
from .candidates import as_inputs
from .folds import Folds


@dataclass(frozen=True, eq=False)
class Offline:
    """recordings: from the readings and the loads at rest.

    posteriors: for each recording, (windows, groups), in windows of `evidence.least` samples.
    """

    recordings: Sequence[Recording]
    setup: Setup
    carriers: Carriers
    target_rms: Floats
    evidence: Evidence
    folds: Folds
    posteriors: Mapping[Recording, Floats]

    @classmethod
    def of(
        cls, recordings: Sequence[Recording], setup: Setup, carriers: Carriers, target_rms: Floats
    ) -> "Offline":
        evidence = fit_evidence(recordings, setup, carriers.input_rms)
        folds = Folds.of(recordings, len(setup.conditions), setup.order)
        even = evidence.with_even_priors()
        each = in_parallel(lambda one: even.posterior(as_inputs(one), even.least), recordings)
        posteriors = dict(zip(recordings, map(folds.by_group, each), strict=True))
        return cls(recordings, setup, carriers, target_rms, evidence, folds, posteriors)

    @property
    def samples(self) -> int:
        return sum(each.inputs.shape[1] for each in self.recordings)

    def likeness(self) -> Floats:
        """(2, groups, groups): the mean posterior in each group, and had it not been there."""
        groups = [self.folds.groups[each.condition] for each in self.recordings]
        likeness = np.zeros((2, *2 * self.folds.shape[:1]))
        for group, (seen, unseen) in enumerate(likeness.swapaxes(0, 1)):
            tables = zip(groups, self.posteriors.values(), strict=True)
            posterior = np.vstack([table for own, table in tables if own == group])
            others = (posterior + np.finfo(float).tiny) * (np.arange(len(seen)) != group)
            others /= np.maximum(others.sum(axis=1, keepdims=True), np.finfo(float).tiny)
            seen[:], unseen[:] = posterior.mean(axis=0), others.mean(axis=0)
        return likeness
