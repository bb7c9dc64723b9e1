import pytest

from core.evaluation.comparison.results import Comparison, Fits, RunComparison
from core.evaluation.comparison.winners import Spread, standing


def run(single, average, chosen, category="road", condition="lap", fitted_on=False, own=80.0):
    fits = Fits(single, average, single[chosen], single[chosen], None, own)
    return RunComparison("lap", condition, category, fitted_on, {"Fz": fits}, {"Bayes": chosen})


def result_of(*runs, target="Fz"):
    offline = {"soft": {"Fz": 90.0}, "stiff": {}}
    return standing(Comparison(("soft", "stiff"), ("Fz",), runs, offline, ()), target)


def test_runs_that_were_fitted_on_are_shown_and_kept_out_of_every_mean():
    result = result_of(
        run((60.0, 40.0), 50.0, 0),
        run((30.0, 90.0), 56.0, 1, category=""),
        run((80.0, 30.0), 56.0, 1),
        run((99.0, 99.0), 99.0, 0, category="offline", condition="soft", fitted_on=True),
    )
    scheduled = next(e for e in result.estimators if e.kind == "scheduled")
    assert scheduled.fits == (60, 90, 30, 99)
    assert scheduled.spread == Spread(3, 60, 30, 30, 60, 90)
    assert scheduled.by_category == {"road": 45, "No category": 90}
    assert result.mean("ideal") == pytest.approx(230 / 3)
    assert [(a.correct, a.runs, a.mean_fit) for a in result.accuracies] == [(2, 3, 60)]
    assert result.winner is scheduled
    assert result.detail == (
        "The paper's scheduling beats the average model, 60.0 to 54.0. "
        "Not counted: 1 run that the model was fitted on."
    )


def test_it_says_so_when_the_average_model_wins_and_the_ideal_does_not_compete():
    result = result_of(run((40.0, 90.0), 70.0, 0), run((90.0, 20.0), 70.0, 1))
    assert result.mean("ideal") > result.mean("average")
    assert result.headline == "The average model wins for Fz: mean FIT 70.0 over 2 unseen runs."
    assert "adaptive" not in {estimator.kind for estimator in result.estimators}


def test_per_condition_fit_has_one_figure_for_each_condition():
    runs = [run((1.0, 2.0), 1.0, 0, own=own) for own in (60.0, 80.0, None)]
    assert result_of(*runs).per_condition == {"soft": 90, "lap": 70}


@pytest.mark.parametrize("target", ["Fz", "Fx"])
def test_without_an_unseen_run_there_is_no_winner(target):
    result = result_of(run((99.0, 9.0), 50.0, 0, fitted_on=True), target=target)
    assert (result.winner, result.accuracies, result.mean("average")) == (None, (), None)
    assert "no winner" in result.headline
