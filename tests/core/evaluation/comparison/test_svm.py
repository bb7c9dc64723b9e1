import numpy as np
from sklearn.svm import SVC

from core.evaluation.comparison.svm import tune_svm

LABELS = np.repeat([0, 1], 150)


def clouds(seed):
    """Both about zero, like regressor vectors: no plane parts them."""
    return np.random.default_rng(seed).normal(size=(300, 4)) * np.where(LABELS, 3.0, 1.0)[:, None]


def test_it_tells_conditions_apart_as_scikit_learns_own_kernel_does_in_any_unit():
    units = np.array([1e-3, 1, 1e3, 1e6])
    svm, fresh = tune_svm(clouds(0) * units, LABELS), clouds(1) * units
    assert svm.accuracy > 0.8
    assert (svm.vote(fresh[:150]), svm.vote(fresh[150:])) == (0, 1)
    plain = SVC(C=svm.penalty, gamma=svm.gamma).fit(svm.examples, LABELS)
    few = fresh[::5]
    assert [svm.vote(vector[None]) for vector in few] == plain.predict(few / svm.scale).tolist()


def test_tuning_does_not_reward_memorising_neighbours():
    alike = np.repeat(np.random.default_rng(0).normal(size=(60, 4)), 5, axis=0)
    assert tune_svm(alike, LABELS).accuracy < 0.75
