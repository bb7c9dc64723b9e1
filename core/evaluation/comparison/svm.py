"""The paper's rival to Bayes: a support vector machine on the regressor vectors."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...progress import Progress, silent
from ...signals.arrays import Floats

Labels = NDArray[np.intp]

_PENALTIES = (0.1, 1.0, 10.0, 100.0, 1000.0)
_GAMMAS = (1 / 64, 1 / 16, 1 / 4, 1.0, 4.0, 16.0, 64.0)
"""Divided by the length of a vector: 1 is scikit-learn's default for scaled features."""
FOLDS = 3
_MOST_FOR_TUNING = 1200


@dataclass(frozen=True, eq=False)
class Svm:
    """A radial-basis machine on `examples`, (vectors, features), which are divided by `scale`.

    accuracy: on single held-out vectors, from 0 to 1, each condition weighing the same.
    """

    machine: Any
    examples: Floats
    scale: Floats
    penalty: float
    gamma: float
    accuracy: float

    def vote(self, vectors: Floats) -> int:
        """The condition that most of the vectors, (vectors, features), are given."""
        distances = _distances(vectors / self.scale, self.examples)
        return int(np.bincount(self.machine.predict(np.exp(-self.gamma * distances))).argmax())


def tune_svm(vectors: Floats, labels: Labels, progress: Progress = silent) -> Svm:
    """Choose penalty and kernel width by cross-validation, then train on all the vectors.

    Each condition's vectors must be in time order. Neighbours share samples, so the folds are
    blocks of time: shuffled ones would reward a machine that only memorises.
    """
    from sklearn.model_selection import StratifiedKFold, cross_val_score

    deviation = vectors.std(axis=0, dtype=np.float64)
    scale = np.where(deviation > 0, deviation, 1.0)
    examples = vectors / scale
    distances = _distances(examples, examples)
    step = -(-len(labels) // _MOST_FOR_TUNING)
    few = np.concatenate(
        [
            own[:: max(min(step, len(own) // FOLDS), 1)]
            for own in (np.flatnonzero(labels == label) for label in np.unique(labels))
        ]
    )
    trials = []
    for place, width in enumerate(_GAMMAS):
        progress(place / len(_GAMMAS), "Tuning the SVM")
        gamma = width / vectors.shape[1]
        kernel = np.exp(-gamma * distances[np.ix_(few, few)])
        for penalty in _PENALTIES:
            scores = cross_val_score(
                _machine(penalty),
                kernel,
                labels[few],
                cv=StratifiedKFold(FOLDS),
                scoring="balanced_accuracy",
            )
            trials.append((float(scores.mean()), penalty, gamma))
    accuracy, penalty, gamma = max(trials, key=lambda trial: trial[0])
    machine = _machine(penalty).fit(np.exp(-gamma * distances), labels)
    return Svm(machine, examples, scale, penalty, gamma, accuracy)


def _machine(penalty: float) -> Any:
    from sklearn.svm import SVC

    # One matrix product gives the kernel many times faster than the machine's own loop.
    return SVC(C=penalty, kernel="precomputed", class_weight="balanced")


def _distances(vectors: Floats, others: Floats) -> Floats:
    from sklearn.metrics.pairwise import euclidean_distances

    return np.asarray(euclidean_distances(vectors, others, squared=True))
