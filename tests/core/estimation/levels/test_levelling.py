"""An axle in turns. Its load follows from statics, so every level here is known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from core import Preparation, Run, fit, load_model, read_run

RATE, STATIC = 100.0, 4.0
NAMES = ["side", "side too", "up", "left", "right", "Fz"]
UNITS = ["g", "g", "g", "mm", "mm", "kN"]
REST = np.array([0.0, 0.0, 1.0, 12.0, -7.0, STATIC])
ROLL, SPRING = 80.0, 0.04
"""In mm for each g, and in kN for each mm."""


def drive(seed, turn=0.0, weave=0.0, road=1.0, seconds=30, parked=0):
    """(channels, samples). turn: a steady lateral acceleration; weave: the size of a slow one."""
    random, count = np.random.default_rng(seed), int(seconds * RATE)
    bumps = signal.lfilter(
        *signal.butter(2, [2, 12], "band", fs=RATE), random.normal(size=(4, count))
    )
    bumps *= road / bumps.std()
    side = turn + weave * np.sin(2 * np.pi * 0.1 * np.arange(count) / RATE) + 0.05 * bumps[3]
    left, right = 6 * bumps[0] + ROLL * side, 6 * bumps[1] - ROLL * side
    values = np.array([side, side, 0.3 * bumps[2], left, right, SPRING * left + 0.2 * bumps[2]])
    values[:, : int(parked * RATE)] = 0
    noise = np.array([0.002, 0.002, 0.002, 0.05, 0.05, 0.005])[:, None]
    return values + REST[:, None] + noise * random.normal(size=values.shape)


def as_run(values, name="run"):
    return Run.from_array(values.T, NAMES, RATE, UNITS, name=name)


def offline(change=lambda values, index: values):
    drives = drive(1, road=0.3), drive(2), drive(3, weave=0.4, road=0.5), drive(4, road=1.5)
    return [as_run(change(each, index), f"run {index}") for index, each in enumerate(drives)]


def shifted(values, **offsets):
    return values + np.array([[offsets.get(name, 0.0)] for name in NAMES])


def without_means(values, index=0):
    return values - values.mean(axis=1, keepdims=True)


def mean_load(estimate):
    return float(np.nanmean(estimate.values["Fz"]))


def told(estimate, kind):
    return [finding for finding in estimate.findings if finding.kind == kind]


def load_in(turn):
    return pytest.approx(STATIC + SPRING * ROLL * turn, abs=0.01 * STATIC)


@pytest.fixture(scope="module")
def model():
    return fit(offline(), ["Fz"], order=5)


def test_the_static_load_is_the_load_at_rest(model):
    assert model.static["Fz"] == load_in(0)
    np.testing.assert_allclose(model.levels.rest, REST[:-1], atol=0.3)


@pytest.mark.parametrize("turn", [-0.4, 0.0, 0.25])
def test_a_steady_turn_is_followed_without_a_word(model, turn):
    estimate = model.estimate(as_run(drive(5, turn)))
    assert mean_load(estimate) == load_in(turn)
    assert not told(estimate, "offset") + told(estimate, "payload")
    assert estimate.verdict.level_source == "sensors"


@settings(max_examples=25)
@given(st.sampled_from(NAMES[:-1]), st.sampled_from([-1, 1]), st.floats(-0.3, 0.3))
def test_an_offset_in_one_sensor_is_named_and_moves_no_load(model, name, sign, turn):
    offset = sign * (0.15 if UNITS[NAMES.index(name)] == "g" else 30)
    estimate = model.estimate(as_run(shifted(drive(6, turn, seconds=12), **{name: offset})))
    assert [finding.channel for finding in told(estimate, "offset")] == [name]
    assert mean_load(estimate) == pytest.approx(STATIC + SPRING * ROLL * turn, abs=0.03 * STATIC)


def test_gravity_that_was_taken_off_is_a_note(model):
    estimate = model.estimate(as_run(shifted(drive(7, 0.3), up=-0.98)))
    assert [(each.channel, each.severity) for each in told(estimate, "gravity")] == [("up", "note")]
    assert mean_load(estimate) == load_in(0.3)


def test_a_run_without_its_means_falls_back_on_the_static_load_and_says_so(model):
    estimate = model.estimate(as_run(without_means(drive(8, 0.3))))
    assert mean_load(estimate) == pytest.approx(model.static["Fz"], abs=1e-9)
    assert estimate.verdict.level_source == "static load"
    assert "averages to its static load" in told(estimate, "level")[0].message


def test_a_mean_that_was_taken_off_one_sensor_is_put_back(model):
    values = drive(8, 0.3)
    values[3] -= values[3].mean()
    assert mean_load(model.estimate(as_run(values))) == load_in(0.3)


@pytest.mark.parametrize(
    "spoil", [without_means, lambda v: shifted(v, side=0.3, up=0.2, left=-25, right=9)]
)
def test_a_standstill_gives_every_sensor_its_zero(model, spoil):
    estimate = model.estimate(as_run(spoil(drive(9, 0.3, parked=3))))
    assert estimate.values["Fz"][400:].mean() == load_in(0.3)
    assert estimate.verdict.level_source == "standstill"


def test_the_users_zeros_hold_whatever_the_data_say(model):
    offsets = np.array([0.3, -0.2, 0.5, 40, 15])
    run = as_run(drive(9, 0.3) + np.r_[offsets, 0][:, None])
    estimate = model.estimate(run, offsets=dict(zip(NAMES, REST[:-1] + offsets, strict=False)))
    assert mean_load(estimate) == load_in(0.3)
    assert estimate.verdict.level_source == "given zeros"


def test_a_payload_is_named_and_is_counted_once_when_its_static_load_is_given(model):
    run = as_run(shifted(drive(10), left=25, right=25))
    assert [each.severity for each in told(model.estimate(run), "payload")] == ["warning"]
    weighed = model.estimate(run, static={"Fz": 5.0})
    assert mean_load(weighed) == pytest.approx(5.0, abs=0.05)
    assert [each.severity for each in told(weighed, "payload")] == ["note"]


def test_one_travel_alone_cannot_tell_a_payload_from_a_new_zero_and_asks():
    corner = fit(offline(), ["Fz"], ["side", "up", "left"], order=5)
    (finding,) = told(corner.estimate(as_run(shifted(drive(10), left=30))), "offset")
    assert (finding.channel, finding.severity) == ("left", "warning")
    assert "give its static load" in finding.message


def test_an_offline_run_with_another_zero_or_a_drifted_transducer_spoils_no_level():
    def spoilt(values, index):
        return shifted(values, left=40 * (index == 1), Fz=3.0 * (index == 3))

    model = fit(offline(spoilt), ["Fz"], order=5)
    assert mean_load(model.estimate(as_run(drive(5, 0.3)))) == load_in(0.3)


@pytest.mark.parametrize("how", ["means removed", "high-passed"])
def test_a_model_without_levels_takes_any_offset_off(how):
    runs = offline(without_means) if how == "means removed" else offline()
    band = (0.5 if how == "high-passed" else None, None)
    model = fit(runs, ["Fz"], order=5, preparation=Preparation(band=band))
    plain, moved = (model.estimate(as_run(shifted(drive(5), left=by))) for by in (0, 30))
    np.testing.assert_allclose(moved.values["Fz"], plain.values["Fz"], atol=1e-6)
    assert mean_load(moved) == pytest.approx(model.static["Fz"], abs=1e-9)


def test_a_stream_that_starts_in_a_turn_keeps_the_level_and_one_at_rest_finds_its_zero(model):
    for values in drive(5, 0.3), shifted(drive(5, 0.3, parked=2), left=30):
        stream = model.stream()
        outputs = stream.push(values[:-1].T), stream.finish()
        assert np.concatenate([each.values["Fz"] for each in outputs])[300:].mean() == load_in(0.3)


def test_levels_come_back_from_the_model_file(model, tmp_path):
    model.save(tmp_path / "model.wfm")
    run = as_run(shifted(drive(5, 0.3), right=30))
    again, first = load_model(tmp_path / "model.wfm").estimate(run), model.estimate(run)
    np.testing.assert_allclose(again.values["Fz"], first.values["Fz"], atol=1e-12)
    assert again.findings == first.findings


@pytest.mark.parametrize(("vehicle", "loads", "vertical"), [("bus", 77, 96), ("truck", 75, 91)])
def test_a_whole_vehicle_is_estimated_at_its_true_level(shared, vehicle, loads, vertical):
    folder = shared / "multibody" / vehicle
    runs = [read_run(path) for path in sorted((folder / "offline").iterdir())]
    model = fit(runs, [each.name for each in runs[0].channels if each.unit in ("kN", "Nm")])
    estimates = [model.estimate(read_run(path)) for path in sorted((folder / "online").iterdir())]
    measured = np.array([[e.measured[t] for e in estimates] for t in model.targets])
    errors = measured - np.array([[e.values[t] for e in estimates] for t in model.targets])
    fits = 100 * (1 - np.sqrt((errors**2).mean(axis=(1, 2))) / measured.std(axis=(1, 2)))
    is_vertical = np.char.startswith(model.targets, "Fz")
    assert fits.mean() >= loads and fits[is_vertical].mean() >= vertical
    statics = np.array(list(model.static.values()))[is_vertical, None]
    assert np.abs(errors[is_vertical].mean(axis=2) / statics).max() < 0.05
