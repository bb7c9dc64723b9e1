import numpy as np

from core.evaluation.comparison.quarter_car import fit_quarter_car, study_quarter_car
from core.evaluation.scores import fit_score
from core.examples.quarter_car import ORDER, TARGET, WINDOW, quarter_car_runs


def test_bayes_follows_the_switch_in_most_of_200_seeds():
    right, fits = [], []
    for seed in range(200):
        examples = quarter_car_runs(seed)
        estimate = fit_quarter_car(examples).estimate(examples[2].run, WINDOW)
        right.append(estimate.chosen.tolist() == [0] * 4 + [1] * 4)
        fits.append(fit_score(estimate.measured[TARGET], estimate.values[TARGET], ORDER))
    assert np.mean(right) >= 0.88
    assert np.median(fits) >= 90


def test_the_study_has_both_scenarios_with_the_svm_beside_bayes():
    once, back = study_quarter_car()
    assert (len(once.measured), len(back.measured)) == (160, 240)
    assert once.truth == once.bayes == (0,) * 4 + (1,) * 4
    assert back.truth == back.bayes == (0,) * 4 + (1,) * 4 + (0,) * 4
    assert back.right(back.svm) > 8, "always naming condition 1 would get 8"
    assert back.right((1,) * 12) == 4
