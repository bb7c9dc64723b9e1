import numpy as np
import pytest
from scipy.integrate import solve_ivp

from core.examples.quarter_car import INPUTS, TARGET, quarter_car_runs, respond

PAPER = {"condition_1": (2e4, 1.8e5, 1.5e3), "condition_2": (4e4, 2e5, 2.5e3)}


def motion(time, state, road, spring, tyre, damper):
    body, body_speed, wheel, wheel_speed = state
    strut = spring * (wheel - body) + damper * (wheel_speed - body_speed)
    return [body_speed, strut / 300, wheel_speed, (tyre * (road - wheel) - strut) / 40]


def test_it_follows_newtons_laws_through_a_switch():
    road = np.random.default_rng(0).normal(0, 0.1, (2, 6))
    state, expected = np.zeros(4), []
    for condition, heights in zip(PAPER, road, strict=True):
        for height in heights:
            arguments = (height, *PAPER[condition])
            _, body, _, wheel = motion(0, state, *arguments)
            expected.append([wheel, body, state[0] - state[2]])
            state = solve_ivp(motion, (0, 0.1), state, args=arguments, rtol=1e-10, atol=1e-12).y[
                :, -1
            ]
    np.testing.assert_allclose(respond(list(PAPER), road), expected, rtol=1e-6, atol=1e-8)


def test_the_runs_are_those_of_the_paper():
    runs = {example.run.name: example for example in quarter_car_runs()}
    lengths = {name: len(example.run[TARGET].values) for name, example in runs.items()}
    assert lengths == {
        "condition_1": 1000,
        "condition_2": 1000,
        "switch_1_2": 160,
        "switch_1_2_1": 240,
    }
    assert {example.run.rate for example in runs.values()} == {10.0}
    truth = [runs["switch_1_2_1"].condition_at(start)[-1] for start in np.arange(12) * 2.0]
    assert "".join(truth) == "111122221111"


def test_the_noise_is_50_db_below_each_channel():
    run = quarter_car_runs(seed=3)[0].run
    clean = respond(["condition_1"], np.random.default_rng(3).normal(0, 0.1, (1, 1000)))
    for name, signal in zip((*INPUTS, TARGET), clean.T, strict=True):
        snr = 20 * np.log10(signal.std() / (run[name].values - signal).std())
        assert snr == pytest.approx(50, abs=0.7)
