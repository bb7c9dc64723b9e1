import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from core import Preparation, Run, WheelforceError, fit, read_run
from core.estimation.fitting import fit_summaries
from core.estimation.offline.plan import plan_fit
from core.estimation.offline.summary import summarise_run
from core.estimation.storage.offline_layout import load_summary, save_summary
from core.evaluation.comparators import offline_examples, regressors_at
from core.evaluation.scores import score
from tests.core.estimation import plain, plant
from tests.core.estimation.plant import as_run, lap, offline, samples


def fit_paper(runs=None, targets=("load",), auxiliary="c", order=4, **options):
    return fit(
        runs or offline(), targets, auxiliary=auxiliary, method="paper", order=order, **options
    )


@given(st.integers(0, 12), st.sampled_from([1, 3, 20, 137, 0]), st.floats(0.05, 20))
def test_the_fast_path_equals_the_lag_matrix(order, window, weight):
    groups = [[samples(0, 400), samples(0, 300, seed=1) * 2], [samples(1, 500)]]
    runs = [as_run(x, f"r{q}{i}", f"q{q}") for q, g in enumerate(groups) for i, x in enumerate(g)]
    model = fit_paper(runs, order=order, priors={"q0": weight})
    x = lap(250)
    result = model.estimate(as_run(x), window / plant.RATE)
    expected, posterior = plain.schedule(
        groups, x, [0, 1, 2], 3, 2, order, window or 500, [weight, 1]
    )
    static = np.concatenate([x[3] for group in groups for x in group]).mean()
    np.testing.assert_allclose(result.values["load"], expected + static, atol=1e-7)
    np.testing.assert_allclose(result.posterior, posterior, atol=1e-7)


@pytest.mark.parametrize("window", [100, 777, 30_000, 40_000, 0])
def test_a_run_of_many_blocks_equals_the_lag_matrix(window):
    x = lap(45_000)
    model = fit_paper()
    result = model.estimate(as_run(x), window / plant.RATE, static={"load": 0})
    groups = [[samples(0)], [samples(1)]]
    expected, posterior = plain.schedule(groups, x, [0, 1, 2], 3, 2, 4, window or 90_000, [1, 1])
    np.testing.assert_allclose(result.values["load"], expected, atol=1e-7)
    np.testing.assert_allclose(result.posterior, posterior, atol=1e-7)


def test_the_true_filters_and_the_switch_are_found():
    model = fit_paper(order=2)
    np.testing.assert_allclose(model.paper.primary[:, 0], plant.PRIMARY, atol=0.01)
    assert model.estimate(as_run(lap())).chosen.tolist() == [0] * 10 + [1] * 10


def test_several_targets_equal_one_at_a_time():
    both = fit_paper(targets=["load", "b"], inputs=["a", "c"]).estimate(as_run(lap()))
    alone = fit_paper(targets=["b"], inputs=["a", "c"]).estimate(as_run(lap()))
    np.testing.assert_allclose(both.values["b"], alone.values["b"], atol=1e-9)


def test_the_reference_campaign_is_matched(shared):
    expected = json.loads((shared / "campaign/expected-paper.json").read_text(encoding="utf-8"))
    runs = [read_run(shared / f"campaign/offline/{name}.rsp") for name in expected["conditions"]]
    model = fit(runs, ["WFT_Fz"], auxiliary="Acc_A_X", method="paper")
    for name, reference in expected["runs"].items():
        result = model.estimate(read_run(shared / f"campaign/online/{name}.rsp"), window=0)
        assert result.chosen.tolist() == [reference["chosen"]]
        assert score(result)["WFT_Fz"].fit == pytest.approx(reference["scheduled"], abs=0.01)


def test_a_run_needs_no_target_and_does_not_use_one():
    model, x = fit_paper(), lap()
    without = model.estimate(as_run(x[:3]))
    assert not without.measured
    np.testing.assert_array_equal(without.values["load"], model.estimate(as_run(x)).values["load"])


def test_a_prior_of_zero_rules_a_condition_out():
    assert not fit_paper(priors={"stiff": 0}).estimate(as_run(lap())).chosen.any()


def test_one_condition_is_always_chosen():
    result = fit_paper(offline()[:1], auxiliary=None).estimate(as_run(samples(0, seed=3)))
    assert (result.posterior == 1).all()
    assert score(result)["load"].fit > 95


def test_one_input_tells_conditions_apart_by_its_level():
    x = np.random.default_rng(0).normal(size=(3, 2000)) * [[1], [10], [10]]
    runs = [
        Run.from_array(np.c_[a, gain * a], rate=100) for a, gain in zip(x, (2, 5, 5), strict=True)
    ]
    result = fit(runs[:2], ["ch2"], method="paper", order=2).estimate(runs[2])
    assert result.conditions == ("run1", "run2")
    assert result.chosen.all()
    assert score(result)["ch2"].fit == pytest.approx(100)


def test_a_gap_is_kept_out_of_the_fit_and_blank_in_the_estimate():
    x = samples(0)
    x[1, 1000:1400] = np.nan
    model = fit_paper([as_run(x)], order=2)
    np.testing.assert_allclose(model.paper.primary[0, 0], plant.PRIMARY[0], atol=0.02)
    missing = np.isnan(model.estimate(as_run(x)).values["load"])
    assert np.flatnonzero(missing).tolist() == list(range(1000, 1402))


def test_a_run_that_was_fitted_on_is_known_under_any_name():
    model = fit_paper()
    assert model.estimate(as_run(samples(0).astype(np.float32), "copy")).fitted_on
    assert not model.estimate(as_run(samples(0, seed=1), "soft")).fitted_on


def test_steps_stored_with_a_model_and_those_of_a_run_both_apply():
    x = lap()
    expected = fit_paper().estimate(as_run(x)).values["load"]
    model = fit_paper(preparation=Preparation(scales={"a": -2.0}))
    x[0] *= 10
    result = model.estimate(as_run(x), preparation=Preparation(scales={"A": 0.1}))
    np.testing.assert_allclose(result.values["load"], expected, atol=1e-8)
    assert model.settings["Scales"] == "a × -2"


def test_stored_summaries_serve_fewer_inputs_and_a_lower_order(tmp_path):
    runs = offline()
    wide = plan_fit(runs[0], ["load"], method="paper", order=9)
    for run in runs:
        save_summary(summarise_run(run, wide), tmp_path / run.name)
    stored = [load_summary(tmp_path / run.name) for run in runs]
    narrow = plan_fit(runs[0], ["load"], ["c", "a"], "a", "paper", order=3)
    refitted, direct = (
        fit_summaries(stored, narrow),
        fit_paper(None, ["load"], "a", 3, inputs=["c", "a"]),
    )
    np.testing.assert_allclose(refitted.paper.primary, direct.paper.primary, atol=1e-10)
    np.testing.assert_allclose(refitted.paper.sigma, direct.paper.sigma)
    assert not stored[0].serves(plan_fit(runs[0], ["load"], method="paper", order=10))


def test_an_input_that_is_only_noise_ranks_last():
    noise = np.random.default_rng(99).normal(size=(2, 3000))
    runs = [
        Run.from_array(np.c_[samples(q).T, noise[q]], [*plant.NAMES, "hiss"], plant.RATE)
        for q in (0, 1)
    ]
    model = fit_paper(runs, auxiliary=None)
    best, *_, worst = model.ranking
    assert (model.auxiliary, best.accuracy) == (best.channel, 1.0)
    assert worst.channel == "hiss"
    assert worst.snr_db < 3
    assert worst.margin < best.margin / 10


def test_the_held_out_fit_is_that_of_the_second_half():
    x = samples(0, noise=1.0)
    expected = 100 * (1 - 1.0 / x[3, 1500:].std())
    assert fit_paper([as_run(x)]).held_out_fit["run"]["load"] == pytest.approx(expected, abs=2)


def test_examples_are_regressors_of_the_offline_runs():
    model = fit_paper()
    examples = offline_examples(model, 20)
    phi = plain.lag_matrix(plain.centred(samples(1))[:3], 4)
    for regressor in examples.regressors[examples.conditions == 1]:
        assert np.abs(phi - regressor).max(axis=1).min() < 1e-5
    _, inputs = model.lined_up(as_run(samples(1)))
    np.testing.assert_allclose(regressors_at(inputs, np.array([4, 99]), 4), phi[[0, 95]])


def test_loads_clocks_and_empty_channels_are_not_proposed_as_inputs():
    x = samples(0)
    table = np.c_[x.T, x[3] * 2, np.arange(3000) / 100, np.full(3000, np.nan)]
    names, units = [*plant.NAMES, "moment", "clock", "empty"], [*plant.UNITS, "Nm", "s", "g"]
    assert fit_paper([Run.from_array(table, names, 100, units)]).inputs == ("a", "b", "c")


@pytest.mark.parametrize("method", ["paper", "adaptive"])
def test_the_frequency_response_is_that_of_the_true_filter(method):
    model = fit(offline()[:1], ["load"], method=method, order=8)
    frequency, response = model.frequency_response("load")
    _, expected = signal.freqz(plant.PRIMARY[0][0], worN=frequency, fs=plant.RATE)
    np.testing.assert_allclose(response[0, 0], expected, atol=0.05)


def constant(row):
    x = samples(0)
    x[row] = 0.1
    return [as_run(x, "flat")]


def test_a_proposed_input_that_is_constant_is_left_out():
    model = fit_paper(constant(1))
    assert model.inputs == ("a", "c")
    assert '"b" is constant' in model.findings[0].message


@pytest.mark.parametrize(
    ("options", "sentence"),
    [
        (
            {"runs": [as_run(samples(0, 100), "short")], "order": 50},
            "short.*lower the order to 24 ",
        ),
        ({"runs": [as_run(samples(0, 30), "short")], "order": 50}, "short.*too few for order 50"),
        ({"runs": constant(3)}, 'target "load" is constant in flat'),
        ({"runs": constant(1), "inputs": ["b", "c"]}, 'input "b" is constant in flat'),
        ({"runs": [*offline(), *constant(2)]}, 'auxiliary channel "c" is constant in flat'),
        ({"inputs": ["c", "load"]}, '"load" is both a target and an input'),
        ({"targets": ["lode"]}, 'soft has no channel "lode". Closest: "load"'),
        ({"inputs": ["a", "b"]}, '"c" is not an input'),
        ({"targets": []}, "needs a target"),
        ({"order": -1}, "order must be"),
        ({"order": 5000}, "limit of 8000"),
        ({"priors": {"hard": 1}}, "the conditions are soft and stiff"),
        ({"priors": {"soft": 0, "stiff": 0}}, "Every prior is 0"),
        ({"priors": {"soft": -1}}, "must be 0 or more"),
        ({"condition_limit": 1}, "must be above 1"),
    ],
)
def test_a_fit_that_cannot_work_says_what_to_change(options, sentence):
    with pytest.raises(WheelforceError, match=sentence):
        fit_paper(**options)


@pytest.mark.parametrize(
    ("run", "options", "sentence"),
    [
        (as_run(lap()[:2], "lap"), {}, 'lap has no channel "c"'),
        (as_run(lap(2), "lap"), {}, "lap has no more than 4 samples"),
        (as_run(lap()), {"window": -1}, "window must be"),
        (as_run(lap()), {"static": {"Fz": 1}}, 'no target "Fz"'),
    ],
)
def test_an_estimate_that_cannot_work_says_what_to_change(run, options, sentence):
    with pytest.raises(WheelforceError, match=sentence):
        fit_paper().estimate(run, **options)
