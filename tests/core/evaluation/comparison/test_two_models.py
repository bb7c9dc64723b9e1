import numpy as np
import pytest

from core.evaluation.comparison.two_models import ScoredRun, duel
from core.evaluation.scores import score_load
from tests.core.evaluation.estimates import road_load

LOADS = {"rough": 5 * road_load(3000, 1), "smooth": 0.1 * road_load(1000, 2)}


def scored(change, fitted_on=()):
    """change: a run's name and its measured load → the estimate."""
    return {
        name: ScoredRun(len(load), name in fitted_on, {"Fz": score_load(load, change(name, load))})
        for name, load in LOADS.items()
    }


def test_the_fit_is_that_of_the_runs_joined_so_a_quiet_run_hardly_counts():
    gains = {"rough": 0.98, "smooth": 0.1}
    result = duel(("a", "b"), scored(lambda n, x: gains[n] * x), scored(lambda n, x: 0.9 * x))
    measured = np.concatenate([load - load.mean() for load in LOADS.values()])
    error = np.concatenate([(1 - gains[n]) * (x - x.mean()) for n, x in LOADS.items()])
    load = result.loads["Fz"]
    assert load.first.fit == pytest.approx(
        100 - 100 * np.linalg.norm(error) / np.linalg.norm(measured)
    )
    assert (load.second.fit, load.second.damage_ratio) == pytest.approx((90, 0.9**5))
    assert result.headline == '"a" follows Fz more closely.'


def test_a_run_that_either_was_fitted_on_counts_for_neither():
    exact, poor = scored(lambda n, x: x, ["rough"]), scored(lambda n, x: x * (n == "smooth"))
    result = duel(("a", "b"), exact, poor)
    assert (list(result.loads["Fz"].fits), result.fitted_on) == (["smooth"], 1)
    assert result.headline == "The two models follow the loads equally well."
    assert duel(("a", "b"), scored(lambda n, x: x, LOADS), poor).loads == {}


def test_a_wrong_level_is_told_though_fit_cannot_see_it():
    result = duel(("a", "b"), scored(lambda n, x: x + 3), scored(lambda n, x: x))
    assert result.detail("Fz").endswith("against 0 %.")
