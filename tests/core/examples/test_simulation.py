"""The simulated vehicle against statics, vibration theory and ISO 8608."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import welch

from core.examples.conditions import CONDITIONS, Condition
from core.examples.driving import STEP_RATE, Drive, drive
from core.examples.instruments import record
from core.examples.roads import SPACING, road_piece
from core.examples.simulation import INPUTS, TARGETS, simulate
from core.examples.vehicle import GRAVITY, Vehicle

# Without the kinematics that pass part of a load through the links, past the springs.
CAR = replace(Vehicle(), imbalance=0.0, recession=0.0, scrub=0.0)
STEPS = 5 * STEP_RATE
TIME = np.arange(STEPS) / STEP_RATE


def level_drive(forward=0.0, sideways=0.0, height=0.0 * TIME):
    ramp = np.minimum(TIME, 1.0)
    return Drive(
        speed=np.full(STEPS, 15.0),
        distance=15.0 * TIME,
        acceleration=np.array([forward * ramp, sideways * ramp]),
        height=np.tile(height, (4, 1)),
        slope=np.zeros((4, STEPS)),
        camber=np.zeros((4, STEPS)),
    )


@pytest.fixture(scope="module")
def responses():
    drives = {
        "rest": level_drive(),
        "braking": level_drive(forward=-3.0),
        "left": level_drive(sideways=3.0),
        "drop": level_drive(height=np.where(TIME > 1, -0.3, 0.0)),
    }
    signals = simulate(CAR, list(drives.values()))
    return {
        name: dict(zip(INPUTS + TARGETS, s, strict=True))
        for name, s in zip(drives, signals, strict=True)
    }


def settled(responses, name, channel):
    return responses[name][channel][-200:].mean() - responses["rest"][channel][-200:].mean()


def test_at_rest_the_hub_carries_its_share_of_the_weight(responses):
    body = CAR.body_mass * CAR.rear_axle / CAR.wheelbase / 2
    inboard = CAR.wheel_mass * (1 - CAR.rim_share)
    assert responses["rest"]["WFT_Fz"][-1] == pytest.approx((body + inboard) * GRAVITY, rel=2e-3)


def test_braking_moves_load_to_the_front_by_the_lever_rule(responses):
    raised = CAR.body_mass * CAR.mass_height + 4 * CAR.wheel_mass * CAR.radius
    transfer = 3.0 * raised / CAR.wheelbase / 2
    assert settled(responses, "braking", "WFT_Fz") == pytest.approx(transfer, rel=0.02)
    rim = CAR.rim_share * CAR.wheel_mass
    force = -3.0 * (CAR.body_mass + 4 * CAR.wheel_mass) * CAR.front_braking / 2
    assert settled(responses, "braking", "WFT_Fx") == pytest.approx(force + 3.0 * rim, rel=0.01)
    assert settled(responses, "braking", "WFT_My") == pytest.approx(-force * 0.3, rel=0.03)
    assert settled(responses, "braking", "Susp_Defl") > 0
    assert settled(responses, "braking", "Acc_A_X") == pytest.approx(-3.0, rel=0.08)


def test_a_left_turn_unloads_the_left_wheel(responses):
    both_axles = CAR.body_mass * 3.0 * CAR.mass_height / CAR.track
    assert -0.7 * both_axles < settled(responses, "left", "WFT_Fz") < -0.5 * both_axles
    assert settled(responses, "left", "WFT_Fy") > 0
    assert settled(responses, "left", "Susp_Defl") < 0


def test_a_tyre_in_the_air_pulls_on_nothing(responses):
    drop = responses["drop"]
    rim = CAR.rim_share * CAR.wheel_mass
    from_road = drop["WFT_Fz"] + rim * (drop["Acc_B_Z"] + GRAVITY)
    assert from_road.min() == pytest.approx(0, abs=0.1)
    assert np.sum(from_road < 0.1) > 0.1 * STEP_RATE
    assert drop["Susp_Defl"].max() < 3 * CAR.bump_travel


def test_the_wheel_hops_at_its_natural_frequency():
    car = replace(CAR, damper_slow=300.0, damper_fast=300.0, friction=0.0)
    random = np.random.default_rng(0)
    (signals,) = simulate(car, [drive([CONDITIONS["asphalt_70"]], 12.0, car.wheelbase, random)])
    frequency, density = welch(
        record(car, signals, random)[INPUTS.index("Acc_B_Z")], 512, nperseg=512
    )
    hop = np.sqrt((car.tyre + car.spring + car.anti_roll) / car.wheel_mass) / (2 * np.pi)
    assert frequency[density.argmax()] == pytest.approx(hop, abs=1.0)


def test_asphalt_is_a_class_a_road():
    heights = road_piece(Condition("", "road", 50.0), 200_000, np.random.default_rng(0))
    waves, density = welch(heights, 1 / SPACING, nperseg=8192)
    band = (waves > 0.2) & (waves < 0.6)
    assert np.mean(density[:, band] * (waves[band] / 0.1) ** 2) == pytest.approx(16e-6, rel=0.15)
