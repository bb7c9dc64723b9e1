import pickle

import numpy as np
import pytest
from scipy import signal

from core import fit
from core.evaluation.scores import fit_score
from core.numerics.inputs import Inputs
from tests.core.estimation import plant
from tests.core.estimation.adaptive.rig import (
    RATE,
    as_run,
    fit_of,
    offline,
    offline_samples,
    samples,
)


@pytest.fixture(scope="module")
def model():
    return fit(offline(), ["force"], order=12)


@pytest.fixture(scope="module")
def switching():
    return fit(plant.offline(), ["load"], order=6)


def test_terms_take_off_most_of_a_linear_models_error(model):
    unseen = as_run(samples(9, 1.2, 10))
    assert 100 - fit_of(model, unseen) < (100 - fit_of(model.as_paper(), unseen)) / 2
    assert "saturation of travel rate" in model.settings["Model of force"]
    assert "knee of travel" in model.settings["Model of force"]


def test_the_band_covers_nine_in_ten_and_widens_with_the_error(model):
    errors, widths = [], []
    for seed, strength in enumerate([0.4, 0.8, 1.3], start=10):
        estimate = model.estimate(as_run(samples(seed, strength, 9)))
        error = estimate.measured["force"] - estimate.values["force"]
        errors.append(np.abs(error - error.mean()))
        widths.append(estimate.high["force"] - estimate.values["force"])
    error, width = np.concatenate(errors), np.concatenate(widths)
    assert 0.85 <= np.mean(error <= width) <= 0.95
    wide = width > np.quantile(width, 0.8)
    assert error[wide].mean() > 2 * error[~wide].mean()


def test_far_beyond_the_fitted_range_the_estimate_grows_no_faster_than_the_inputs(model):
    values = samples(4, 1.5)
    near, far = (model.estimate(as_run(values * k)).values["force"].std() for k in (1, 30))
    assert far < 2 * 30 * near


@pytest.mark.parametrize("window", [1, 7, 64, 200, 1000])
def test_a_piece_with_its_reach_gives_the_whole_runs_results(model, window):
    adaptive = model.adaptive
    values = np.hstack([samples(5, 0.5, 5, 3000), samples(6, 1.5, 14, 3000)])[:2]
    values[:, 2700:2750] = np.nan
    whole = adaptive.estimate(Inputs.of(values, np.zeros(2)), window)
    before, after = adaptive.reach(window)
    start = 3000 // window * window
    piece = values[:, start - before : start + window + after]
    part = adaptive.estimate(Inputs.of(piece, np.zeros(2)), window)
    for got, wanted in ((part.values, whole.values), (part.half_width, whole.half_width)):
        np.testing.assert_allclose(
            got[:, before : before + window], wanted[:, start : start + window], atol=1e-8
        )
    np.testing.assert_allclose(
        part.posterior[before // window], whole.posterior[start // window], atol=1e-8
    )


def test_a_long_run_has_no_seams(model):
    values = np.tile(samples(5, length=2000), 40)
    estimate = model.estimate(as_run(values))
    for rows in (estimate.values, estimate.high):
        periods = rows["force"].reshape(40, -1)[1:-1]
        np.testing.assert_allclose(periods, np.tile(periods[0], (38, 1)), atol=1e-7)


def test_a_gap_and_the_runs_ends_make_no_false_load_cycle(model):
    values = samples(7, 1.2)
    values[:2, 2000:2100] = np.nan
    estimate = model.estimate(as_run(values))
    error = estimate.measured["force"] - estimate.values["force"]
    assert np.isnan(error[2000:2100]).all()
    assert np.isfinite(np.r_[error[:1950], error[2150:]]).all()
    inner = error[model.order : -model.order]
    assert np.nanmax(np.abs(inner - np.nanmean(inner))) < 0.15 * np.ptp(values[2])
    assert np.nanmax(np.abs(estimate.values["force"])) < 1.1 * np.abs(values[2]).max()


def test_on_a_lap_the_posterior_moves_and_the_blend_beats_every_single_model(switching):
    run = plant.as_run(plant.lap())
    estimate = switching.estimate(run)
    assert estimate.chosen.tolist() == [0] * 10 + [1] * 10
    singles = switching.single_estimates(run).values()
    best = max(fit_score(estimate.measured["load"], single["load"], 6) for single in singles)
    assert fit_of(switching, run, "load") > best + 30


def test_one_model_fades_into_the_next_without_a_step(switching):
    posterior = np.array([[1.0, 0], [0, 1], [0, 1]])
    shares = switching.adaptive.evidence.blend(posterior, 100, -10, 310)
    np.testing.assert_allclose(shares.sum(axis=0), 1)
    assert (shares[0, :80] == 1).all() and (shares[1, 140:] == 1).all()
    assert 0 < np.diff(shares[1]).max() < 1.5 / 25


def test_a_single_model_is_the_estimate_where_its_posterior_is_one(switching):
    run = plant.as_run(plant.samples(1, seed=3))
    single = switching.single_estimates(run, ["stiff"])["stiff"]["load"]
    np.testing.assert_allclose(single, switching.estimate(run, 0).values["load"], atol=1e-3)


def test_a_prior_of_zero_rules_a_condition_out():
    model = fit(plant.offline(), ["load"], order=6, priors={"stiff": 0})
    assert not model.estimate(plant.as_run(plant.lap())).posterior[:, 1].any()


def test_with_an_auxiliary_only_its_residual_is_evidence():
    model = fit(plant.offline(), ["load"], auxiliary="c", order=6)
    assert model.estimate(plant.as_run(plant.lap())).chosen.tolist() == [0] * 10 + [1] * 10
    # What is left of "c" is its own noise, in the paper's auxiliary model as here.
    whitening = model.adaptive.evidence.whitening[0, 0]
    np.testing.assert_allclose(-whitening[0, :2] / whitening[2, 0], plant.COUPLING[0][0], atol=0.06)


def test_the_frequency_response_is_the_plants(switching):
    frequencies, response = switching.frequency_response("load")
    delays = np.exp(-2j * np.pi * np.outer(np.arange(3), frequencies) / plant.RATE)
    np.testing.assert_allclose(response, np.array(plant.PRIMARY) @ delays, atol=0.05)


def test_a_used_model_travels_to_another_process(model):
    model.estimate(as_run(samples(1, length=int(RATE))))
    copy = pickle.loads(pickle.dumps(model.adaptive))
    inputs = Inputs.of(samples(2)[:2])
    wanted = model.adaptive.estimate(inputs, 200).values
    np.testing.assert_array_equal(copy.estimate(inputs, 200).values, wanted)


def test_the_posterior_ignores_the_top_of_the_band():
    """A logger at half the rate records none of it."""
    runs = [as_run(values, name, rate=600.0) for name, values in offline_samples().items()]
    evidence = fit(runs, ["force"], order=12).adaptive.evidence
    values = samples(9, 1.0, 10)[:2]
    halved = signal.resample_poly(signal.resample_poly(values, 1, 2, axis=1), 2, 1, axis=1)
    clean, other = (evidence.posterior(Inputs.of(each), 600) for each in (values, halved))
    np.testing.assert_allclose(other[1:-1], clean[1:-1], atol=0.02)


def test_samples_within_a_run_can_be_estimated_alone(model):
    inputs = Inputs.of(samples(5)[:2])
    whole, some = (model.adaptive.estimate(inputs, 200, within=w) for w in (None, (900, 1300)))
    np.testing.assert_allclose(some.values[:, 900:1300], whole.values[:, 900:1300], atol=1e-9)
    assert not some.values[:, :900].any()


def test_conditions_that_differ_in_level_alone_are_told_apart():
    def run(seed, level):
        return plant.as_run(level * plant.samples(0, seed=seed), f"level {level}")

    model = fit([run(1, 1), run(2, 4)], ["load"], order=6)
    assert model.estimate(run(3, 1)).posterior[:, 0].mean() > 0.9
    assert model.estimate(run(3, 4)).posterior[:, 1].mean() > 0.9


def test_at_a_high_rate_a_pieces_posterior_is_the_whole_runs():
    runs = [as_run(values, name, rate=600.0) for name, values in offline_samples().items()]
    evidence = fit(runs, ["force"], order=12).adaptive.evidence
    values = samples(9, 1.0, 10, 20_001)[:2]
    for window in (600, 601):
        whole, piece = (
            evidence.posterior(Inputs.of(values[:, start:], np.zeros(2)), window)
            for start in (0, 3 * window)
        )
        np.testing.assert_allclose(piece[1:], whole[4:], atol=1e-9)
