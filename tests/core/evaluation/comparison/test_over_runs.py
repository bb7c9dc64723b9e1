import json
from dataclasses import replace

import numpy as np
import pytest

from core import Run, WheelforceError, fit, read_run
from core.evaluation.comparison.contenders import prepare_contest
from core.evaluation.comparison.over_runs import compare, compare_run, gather
from core.evaluation.comparison.winners import standing
from core.evaluation.scores import score
from tests.cli.bench import RATE, samples
from tests.core.estimation import plain

ORDER = 4


def bench_run(name, seed, gain, change=lambda values: values):
    values = change(samples(seed, gain, length=300))
    columns = values.shape[1]
    names, units = ("Ax", "Az", "Defl", "Fz")[:columns], ("g", "g", "mm", "kN")[:columns]
    return Run.from_array(values, names, RATE, units, name=name)


OFFLINE = [bench_run("soft", 0, 1.0), bench_run("stiff", 1, 3.0)]


@pytest.fixture(scope="module")
def model():
    return fit(OFFLINE, ["Fz"], auxiliary="Ax", method="paper", order=ORDER)


@pytest.fixture(scope="module")
def contest(model):
    return prepare_contest(model, [bench_run("other", 9, 1.0), *OFFLINE[::-1]])


def test_without_the_classifiers_every_estimator_scores_the_same(model, contest):
    run = bench_run("lap", 5, 1.0)
    quick = prepare_contest(model, OFFLINE, classifiers=False)
    few, all_ = compare_run(run, quick), compare_run(run, contest)
    assert few.fits == {target: replace(fits, own=None) for target, fits in all_.fits.items()}
    assert ("SVM" in few.chosen, "SVM" in all_.chosen) == (False, True)


def test_the_reference_campaign_gives_every_expected_figure(shared):
    folder = shared / "campaign"
    expected = json.loads((folder / "expected-paper.json").read_text(encoding="utf-8"))
    offline = [read_run(folder / "offline" / f"{name}.rsp") for name in expected["conditions"]]
    online = [read_run(folder / "online" / f"{name}.rsp") for name in expected["runs"]]
    comparison = compare(
        fit(offline, ["WFT_Fz"], auxiliary="Acc_A_X", method="paper"),
        [*online, offline[0]],
        categories={name: run["category"] for name, run in expected["runs"].items()},
    )
    for run in comparison.runs[:-1]:
        fits, reference = run.fits["WFT_Fz"], expected["runs"][run.name]
        assert fits.single == pytest.approx(reference["individual"], abs=0.01)
        assert fits.average == pytest.approx(reference["average"], abs=0.01)
        assert fits.scheduled == pytest.approx(reference["scheduled"], abs=0.01)
        assert fits.ideal == fits.single[reference["best"]]
        assert run.chosen["Bayes"] == reference["chosen"]
        assert run.chosen["Bayes, pooled variances"] == reference["chosen_pooled_variance"]
    result, summary = standing(comparison, "WFT_Fz"), expected["summary"]
    singles = [e.spread.mean for e in result.estimators if e.kind == "single"]
    assert singles == pytest.approx(summary["individual"], abs=0.01)
    for kind in ("average", "scheduled", "ideal"):
        assert result.mean(kind) == pytest.approx(summary[kind], abs=0.01)
    assert [(a.correct, a.runs) for a in result.accuracies[:2]] == [(38, 53), (34, 53)]
    assert result.accuracies[2].share > 0.41, "the SVM must do no worse than the paper's"
    assert result.categories == {"braking": 8, "event": 13, "road": 24, "steering": 8}
    assert result.per_condition_spread.count == 58
    assert result.winner.kind == "adaptive"
    assert "The average model beats the paper's scheduling here, 73.2 to 71.4." in result.detail


def test_figures_equal_those_of_an_estimate(model, contest):
    run = bench_run("lap", 2, 2.6)
    result = compare_run(run, contest)
    adaptive = fit(OFFLINE, ["Fz"], auxiliary="Ax", order=ORDER)
    fits = result.fits["Fz"]
    assert fits.scheduled == pytest.approx(score(model.estimate(run, window=0))["Fz"].fit)
    assert fits.windowed == pytest.approx(score(model.estimate(run))["Fz"].fit)
    assert fits.adaptive == pytest.approx(score(adaptive.estimate(run))["Fz"].fit)
    assert result.chosen == {"Bayes": 1, "Bayes, pooled variances": 1, "SVM": 1}


def test_per_condition_fit_equals_a_plain_fit_of_one_half_scored_on_the_other(contest):
    values = plain.centred(samples(2, 2.6, length=300).T)
    rows, load = plain.lag_matrix(values[:3], ORDER), values[3, ORDER:]
    half = len(load) // 2
    error = load[half:] - rows[half:] @ np.linalg.lstsq(rows[:half], load[:half])[0]
    expected = 100 * (1 - np.linalg.norm(error) / np.linalg.norm(load[half:] - load[half:].mean()))
    own = compare_run(bench_run("lap", 2, 2.6), contest).fits["Fz"].own
    assert own == pytest.approx(expected, abs=0.01)


def test_a_run_that_was_fitted_on_is_known_under_another_name(contest):
    assert compare_run(replace(OFFLINE[0], name="copy"), contest).label == "copy (fitted on)"
    assert not compare_run(bench_run("soft", 5, 1.0), contest).fitted_on


def test_gaps_are_kept_out_of_every_figure(contest):
    def with_gaps(values):
        values[40:100, 0] = values[150:200, 3] = np.nan
        return values

    result = compare_run(bench_run("lap", 2, 3.0, with_gaps), contest)
    fits = result.fits["Fz"]
    assert min(fits.scheduled, fits.windowed, fits.adaptive, fits.own) > 90
    assert set(result.chosen.values()) == {1}


def test_runs_without_a_measured_load_are_named_and_left_out(contest):
    lacking = compare_run(bench_run("fleet", 3, 1.0, lambda values: values[:, :3]), contest)
    dead = compare_run(bench_run("dead", 3, 1.0, lambda values: values * [1, 1, 1, 0]), contest)
    comparison = gather(contest, [lacking, compare_run(bench_run("lap", 2, 1.0), contest), dead])
    assert [run.name for run in comparison.runs] == ["lap"]
    assert "fleet and dead" in comparison.notes[0]
    with pytest.raises(WheelforceError, match=r"needs a measured Fz.* in fleet"):
        gather(contest, [lacking])


def test_an_offline_run_that_has_changed_does_not_stand_in_for_the_adaptive_fit(model):
    comparison = compare(model, OFFLINE, offline=[OFFLINE[0], bench_run("stiff", 7, 3.0)])
    assert comparison.runs[0].fits["Fz"].adaptive is None
    assert "stiff cannot be found" in comparison.notes[0]


def test_one_condition_has_no_classifiers():
    model = fit(OFFLINE[:1], ["Fz"], method="paper", order=ORDER)
    result = standing(compare(model, [bench_run("lap", 2, 1.0)]), "Fz")
    assert result.accuracies == ()
    assert result.mean("single") == result.mean("average") == result.mean("scheduled") > 90
