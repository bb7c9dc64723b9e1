import json
from dataclasses import asdict

import numpy as np
import pytest

from core import Run, WheelforceError
from core.estimation.offline.plan import plan_fit
from core.evaluation.advice import advise_conditions, advise_confusion, advise_order, advise_sensors
from tests.core.estimation.plant import as_run, offline, samples

methods = pytest.mark.parametrize("method", ["paper", "adaptive"])


def plan_for(runs, method, target="load", order=4):
    return plan_fit(runs[0], [target], method=method, order=order)


@methods
def test_the_proposed_conditions_are_one_of_each_kind(method):
    runs = [as_run(samples(q, 1500, seed), f"{q}-{seed}") for q in (0, 1) for seed in range(3)]
    advice = advise_conditions(runs, plan_for(runs, method), k=2)
    assert {name[0] for name in advice.proposed} == {"0", "1"}
    assert not set(advice.scored) & set(advice.ranked)
    assert advice.fits[0]["load"] < 80 < 90 < advice.fits[1]["load"]
    assert json.loads(json.dumps(asdict(advice)))["proposed"] == list(advice.proposed)


@methods
def test_a_sensor_costs_its_share_of_the_load(method):
    x = np.random.default_rng(0).normal(size=(4000, 3))
    runs = [Run.from_array(np.c_[x, x @ [0.8, 0.6, 0.0]], rate=100)]
    advice = advise_sensors(runs, plan_for(runs, method, "ch4"))
    assert list(advice.lost) == ["ch1", "ch2", "ch3"]
    parts = x[2000:] * [0.8, 0.6, 0.0]
    shares = 100 * parts.std(axis=0) / parts.sum(axis=1).std()
    assert [fits["ch4"] for fits in advice.lost.values()] == pytest.approx(shares, abs=1.5)


def test_the_proposed_order_is_the_lowest_that_reaches_the_delay():
    x = np.random.default_rng(0).normal(size=(4000, 2))
    runs = [Run.from_array(np.c_[x, x[:, 1] + np.roll(x[:, 0], 15)], rate=100)]
    advice = advise_order(runs, plan_for(runs, "paper", "ch3"))
    assert advice.proposed == 20
    assert advice.fits[advice.orders.index(10)]["ch3"] == pytest.approx(29.3, abs=3)


@methods
def test_twins_are_confused_and_only_a_different_load_costs(method):
    doubled = samples(0, seed=5) * [[1], [1], [1], [2]]
    runs = [*offline(), as_run(doubled, "twin")]
    advice = advise_confusion(runs, plan_for(runs, method))
    assert advice.shares[1] == (0, 1, 0)
    assert {(c.condition, c.taken_for) for c in advice.confusions} <= {
        ("soft", "twin"),
        ("twin", "soft"),
    }
    # A model of twice the load leaves an error as large as the load; one of half, half of it.
    assert advice.costs[0][2]["load"] == pytest.approx(100, abs=15)
    assert advice.costs[2][0]["load"] == pytest.approx(50, abs=15)
    assert advice.confusions


def test_advice_that_cannot_be_given_says_why():
    runs = offline()[:1]
    with pytest.raises(WheelforceError, match="two or more conditions"):
        advise_conditions(runs, plan_for(runs, "paper"))
    with pytest.raises(WheelforceError, match="one input"):
        advise_sensors(runs, plan_fit(runs[0], ["load"], ["a"]))
