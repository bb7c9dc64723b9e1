"""Conditions whose filters have nothing in common, as in a switched system."""

import numpy as np
import pytest
from scipy import signal

from core import Run, fit
from core.evaluation.scores import score

ORDER, RATE, NOISE = 20, 512, 0.02
FILTERS = np.random.default_rng(0).normal(size=(3, 3, ORDER + 1))


def recorded(condition, seed, signature=0.5, length=8000):
    """signature: how strongly the inputs tell the condition."""
    random = np.random.default_rng([condition, seed])
    x = random.normal(size=(3, length))
    x[0] += signature * (condition + 1) * np.roll(x[2], condition + 1)
    y = sum(signal.lfilter(taps, 1, row) for taps, row in zip(FILTERS[condition], x, strict=True))
    y += NOISE * y.std() * random.normal(size=length)
    return Run.from_array(np.vstack([x, y]).T, [*"abc", "y"], RATE, name=f"plant {condition}")


def fitted(**how):
    return fit([recorded(condition, 0, **how) for condition in range(3)], ["y"], order=ORDER)


def covered(estimate):
    error = (estimate.measured["y"] - estimate.values["y"])[ORDER:]
    width = (estimate.high["y"] - estimate.values["y"])[ORDER:]
    return np.mean(np.abs(error - error.mean()) <= width)


@pytest.fixture(scope="module")
def model():
    return fitted()


@pytest.mark.parametrize("condition", range(3))
def test_each_plant_gets_the_fit_that_its_noise_allows_and_a_true_band(model, condition):
    estimate = model.estimate(recorded(condition, 1))
    assert score(estimate)["y"].fit > 100 * (1 - NOISE) - 0.5
    assert 0.85 < covered(estimate) < 0.95
    assert estimate.status == "ok"
    assert "different plants" in model.settings["Model of y"]


def test_plants_that_the_inputs_do_not_tell_apart_get_a_wide_band_and_no_trust():
    model = fitted(signature=0)
    estimates = [model.estimate(recorded(condition, 1, signature=0)) for condition in range(3)]
    assert np.mean([covered(estimate) for estimate in estimates]) > 0.85
    assert {estimate.status for estimate in estimates} == {"unreliable"}


@pytest.mark.parametrize("left", [1, 5, 30])
def test_a_few_samples_at_the_end_do_not_change_the_model_live_or_in_a_batch(model, left):
    run = recorded(1, 2, length=6 * RATE + left)
    estimate = model.estimate(run)
    assert estimate.posterior[:, 1].min() > 0.99
    stream = model.stream(dict(zip("abc", model.levels.rest, strict=True)))
    outputs = stream.push(np.array([run[name].values for name in "abc"]).T), stream.finish()
    live = np.concatenate([output.values["y"] for output in outputs])
    np.testing.assert_allclose(live, estimate.values["y"], atol=1e-8)
