"""The four corners and the other states against statics and Newton's second law."""

import numpy as np
import pytest

from core.errors import WheelforceError
from core.examples.campaign import Outing, drive_all
from core.examples.instruments import WHOLE_VEHICLE
from core.examples.vehicle import GRAVITY, Vehicle
from core.signals.corners import CORNERS

CAR = Vehicle()
RIM = CAR.rim_share * CAR.wheel_mass


@pytest.fixture(scope="module")
def runs():
    outings = [Outing(n, "online", (n,), 4.0) for n in ("circle_left_40", "pull_away_gravel")]
    outings += [
        Outing("gravel_50", "online", ("gravel_50",), 4.0, state)
        for state in ("", "laden", "sister", "softer", "worn")
    ]
    outings.append(Outing("standing", "online", ("pull_away_gravel",), 4.0, "laden"))
    return {(each.run.name, each.state): each.run for each in drive_all(outings)}


def four(run, name):
    return np.array([run[f"{name}_{corner}"].values for corner in CORNERS], float)


def test_it_has_28_inputs_24_loads_and_a_speed(runs):
    run = runs["gravel_50", ""]
    assert (len(WHOLE_VEHICLE.inputs), len(WHOLE_VEHICLE.targets), len(run.names)) == (28, 24, 53)
    assert run["Speed"].values.mean() == pytest.approx(50, rel=0.02)


def test_a_steady_turn_balances_in_side_force_and_roll(runs):
    run = runs["circle_left_40", ""]
    lateral = 0.4 * GRAVITY
    inboard = CAR.body_mass + 4 * (CAR.wheel_mass - RIM)
    assert 1e3 * four(run, "Fy").sum(axis=0).mean() == pytest.approx(inboard * lateral, rel=0.02)
    overturning = lateral * (CAR.body_mass * CAR.mass_height + 4 * CAR.wheel_mass * CAR.radius)
    righting = 1e3 * four(run, "Fz").mean(axis=1) @ [-1, 1, -1, 1] * CAR.track / 2
    assert righting == pytest.approx(overturning, rel=0.03)


def test_at_a_standstill_nothing_moves(runs):
    run = runs["pull_away_gravel", ""].trim(0, 2.5)
    assert four(run, "Fz").std(axis=1).max() < 0.01
    assert abs(run["Speed"].values).max() < 0.3


def test_a_payload_adds_its_weight_and_presses_the_springs(runs):
    empty, laden = runs["pull_away_gravel", ""].trim(0, 2), runs["standing", "laden"].trim(0, 2)
    added = 1e3 * (four(laden, "Fz") - four(empty, "Fz")).mean(axis=1)
    payload = 0.25 * CAR.body_mass * GRAVITY
    assert added.sum() == pytest.approx(payload, rel=0.02)
    assert added[2:].sum() / payload == pytest.approx((1.25 + 0.2) / 2.75, abs=0.02)
    pressed = (four(laden, "Travel") - four(empty, "Travel")).mean(axis=1)
    assert pressed == pytest.approx(1e3 * CAR.motion_ratio * added / CAR.spring, rel=0.1)


@pytest.mark.parametrize(("state", "share"), [("", 1.0), ("laden", 1.25), ("worn", 1.0)])
def test_the_vertical_forces_accelerate_the_masses(runs, state, share):
    run = runs["gravel_50", state]
    hubs = (CAR.wheel_mass - RIM) * GRAVITY * four(run, "Hub_Z").sum(axis=0)
    on_body = 1e3 * four(run, "Fz").sum(axis=0) - hubs
    heave = GRAVITY * four(run, "Body_Z").mean(axis=0)
    assert np.polyfit(heave, on_body, 1)[0] == pytest.approx(share * CAR.body_mass, rel=0.05)


def test_sisters_differ_in_damping_in_the_stated_order(runs):
    def damping(state):
        run = runs["gravel_50", state]
        rate = np.gradient(four(run, "Travel")[0])
        strut = 1e3 * four(run, "Fz")[0] - (CAR.wheel_mass - RIM) * GRAVITY * four(run, "Hub_Z")[0]
        return np.polyfit(rate, strut, 1)[0]

    assert damping("worn") < damping("softer") < damping("") < damping("sister")


def test_an_unknown_state_is_refused():
    with pytest.raises(WheelforceError, match='no state "towing"'):
        drive_all([Outing("a", "online", ("gravel_50",), 1.0, "towing")])
