from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

from core import Preparation, Run, fit, read_run
from core.evaluation.scores import score
from tests.core.estimation.plant import NAMES, RATE, UNITS, as_run, offline, samples


@pytest.fixture(scope="module", params=["paper", "adaptive"])
def model(request):
    return fit(offline(), ["load"], method=request.param, order=6)


def changed(x, scales=(1, 1, 1), order=(0, 1, 2)):
    return as_run(x[list(order)] * np.array(scales)[:, None])


def test_a_sound_run_is_ok(model):
    verdict = model.estimate(as_run(samples(1, seed=4))).verdict
    assert (verdict.status, verdict.stretches, verdict.correction) == ("ok", (), None)


def test_the_measured_load_has_no_say(model):
    x = samples(1, seed=4)
    x[3] = 0.0
    assert model.estimate(as_run(x)).status == "ok"


@pytest.mark.parametrize(
    ("change", "sentence", "description"),
    [
        ({"scales": (1, -1, 1)}, '"b" seems inverted', 'Flip "b"'),
        ({"scales": (9.80665, 1, 1)}, "too large by a factor of 9.81", 'Divide "a" by 9.81'),
        ({"scales": (1, 1, 1e-3)}, "too small by a factor of 1000", 'Multiply "c" by 1000'),
        (
            {"scales": (9.80665, 9.80665, 1)},
            '"a" and "b" seem scaled',
            'Divide "a" and "b" by 9.81',
        ),
        ({"order": (1, 0, 2)}, '"a" and "b" seem swapped', 'Swap "a" and "b"'),
    ],
)
def test_a_fault_is_named_and_its_correction_undoes_it(model, change, sentence, description):
    x = samples(0, seed=8)
    run = changed(x, **change)
    faulty = model.estimate(run)
    assert faulty.status == "unreliable"
    assert sentence in faulty.findings[0].message
    assert faulty.verdict.correction.description == description
    mended = model.estimate(run, preparation=faulty.verdict.correction.preparation)
    assert mended.status == "ok"
    expected = model.estimate(as_run(x)).values["load"]
    np.testing.assert_allclose(mended.values["load"], expected, atol=1e-6)
    assert np.abs(faulty.values["load"] - expected).max() > 0.01


def test_a_correction_keeps_the_aliases_and_scales_that_apply_already():
    model = fit(
        offline(), ["load"], method="paper", order=6, preparation=Preparation(scales={"a": -1})
    )
    x = samples(0, seed=8)
    run = Run.from_array(
        (x[[1, 0, 2]] * [[-1], [-1], [0.5]]).T, ["left", "B", "c"], RATE, ["g", "g", "mm"]
    )
    steps = Preparation(aliases={"left": "a"}, scales={"c": 2})
    correction = model.estimate(run, preparation=steps).verdict.correction
    mended = model.estimate(run, preparation=correction.preparation)
    np.testing.assert_allclose(mended.values["load"], model.estimate(as_run(x)).values["load"])


@pytest.mark.parametrize("noise", [0.0, 0.01])
def test_a_dead_sensor_is_named_and_has_no_correction(model, noise):
    x = samples(0, seed=8)
    x[1] = noise * np.random.default_rng(77).normal(size=x.shape[1])
    verdict = model.estimate(as_run(x)).verdict
    assert (verdict.status, verdict.correction) == ("unreliable", None)
    assert (verdict.findings[0].kind, verdict.findings[0].channel) == ("dead", "b")


def test_of_two_inputs_either_may_be_the_inverted_one():
    model = fit(offline(), ["load"], ["a", "c"], method="paper", order=6)
    verdict = model.estimate(changed(samples(0, seed=8), (1, 1, -1))).verdict
    assert all(f'"{name}" seems inverted' in verdict.findings[0].message for name in "ac")
    assert verdict.correction is None


def test_a_stretch_beyond_the_fitted_range_is_shaded_at_its_place(model):
    x = samples(0, seed=8)
    mean = x.mean(axis=1, keepdims=True)
    x[:, 1000:1300] = mean + 4 * (x[:, 1000:1300] - mean)
    verdict = model.estimate(as_run(x)).verdict
    assert [(s.start, s.stop) for s in verdict.stretches if s.kind == "out of range"] == [(10, 13)]
    assert verdict.status == "check"
    assert 'Record a run like "soft"' in verdict.findings[0].message


def test_a_stretch_of_other_dynamics_is_shaded_and_its_error_is_larger(model):
    x = samples(0, seed=8)
    x[2, 2000:2400] = x[2, 1000:1400]
    estimate = model.estimate(as_run(x))
    start, stop = estimate.verdict.stretches[0].start, estimate.verdict.stretches[-1].stop
    assert (start, estimate.verdict.stretches[0].kind) == (20, "unfamiliar")
    assert stop in (24, 25)
    error = estimate.values["load"] - x[3]
    assert error[2000:2400].std() > 3 * error[100:1900].std()


def test_a_standstill_raises_no_alarm(model):
    x = samples(0, seed=8)
    x[:3, 1000:] = x[:3, :1000].mean(axis=1, keepdims=True)
    x[:3, 1000:] += 0.01 * np.random.default_rng(5).normal(size=(3, 2000))
    kinds = {finding.kind for finding in model.estimate(as_run(x)).findings}
    assert not kinds & {"dead", "scaled", "swapped", "inverted", "range"}


def test_a_sensor_that_fails_for_a_short_part_of_the_run_asks_for_a_check(model):
    x = samples(0, seed=8)
    x[2, 2600:] = 2 * x[2].mean() - x[2, 2600:]
    estimate = model.estimate(as_run(x))
    assert estimate.status == "check"
    assert "Check the sensors there" in estimate.findings[0].message


def test_inputs_that_are_all_far_too_small_ask_for_a_check(model):
    estimate = model.estimate(as_run(samples(0, seed=8) / 1000))
    assert (estimate.status, estimate.findings[0].kind) == ("check", "quiet")


def with_a_load_of_noise(x, seed):
    noise = np.random.default_rng(seed).normal(size=x.shape[1])
    return Run.from_array(np.c_[noise, x.T], ["side", *NAMES], RATE, ["kN", *UNITS])


@pytest.mark.parametrize(
    ("targets", "status"), [(["side"], "unreliable"), (["side", "load"], "ok")]
)
def test_a_load_that_the_inputs_do_not_show_is_named_and_spoils_no_other(targets, status):
    model = fit([with_a_load_of_noise(samples(0), 50)], targets, order=6)
    estimate = model.estimate(with_a_load_of_noise(samples(0, seed=8), 51))
    assert estimate.status == status
    side = estimate.verdict.loads["side"]
    assert (side.status, side.unseen) == ("unreliable", True)
    assert list(model.unseen_loads) == ["side"]
    assert model.readiness.status == ("ok" if "load" in targets else "check")
    assert model.main_target == targets[-1]


def test_faults_are_named_on_the_reference_campaign(shared):
    runs = [read_run(path) for path in sorted((shared / "campaign/offline").iterdir())]
    model = fit(runs, ["WFT_Fz"], auxiliary="Acc_A_X", method="paper")
    named, unreliable = [], []
    for index, path in enumerate(sorted((shared / "campaign/online").iterdir())):
        run, name = read_run(path), model.inputs[index % 7]
        unreliable.append(model.estimate(run).status == "unreliable")
        kind, scale = [("inverted", -1), ("scaled", 9.81), ("scaled", 1 / 9.81)][index % 3]
        channels = [
            replace(c, values=c.values * scale) if c.name == name else c for c in run.channels
        ]
        findings = model.estimate(replace(run, channels=tuple(channels))).findings
        named.append(any((f.kind, f.channel) == (kind, name) for f in findings))
    assert np.mean(named) >= 0.9
    assert np.mean(unreliable) <= 0.05


def with_a_side_load(x, seed, noise):
    """Its "side" follows "a" alone, but for noise that no input shows."""
    side = x[0] - 1 + noise * np.random.default_rng(seed).normal(size=x.shape[1])
    return Run.from_array(np.c_[side, x.T], ["side", *NAMES], RATE, ["kN", *UNITS])


@pytest.mark.parametrize("method", ["paper", "adaptive"])
@pytest.mark.parametrize(("noise", "status"), [(0.1, "ok"), (0.4, "check"), (2.0, "unreliable")])
def test_the_expected_error_is_the_one_that_comes(method, noise, status):
    model = fit([with_a_side_load(samples(0), 1, noise)], ["side", "load"], method=method, order=4)
    estimate = model.estimate(with_a_side_load(samples(0, seed=8), 2, noise))
    side, error = estimate.verdict.loads["side"], 100 - score(estimate)["side"].fit
    assert side.expected_error == pytest.approx(error, rel=0.25)
    assert (side.status, estimate.verdict.loads["load"].status) == (status, "ok")
    assert estimate.status == "ok"


def test_a_flaw_in_one_input_concerns_only_the_loads_that_draw_on_it():
    model = fit([with_a_side_load(samples(0), 1, 0.01)], ["side", "load"], order=4)
    x = samples(0, seed=8)
    x[2] = np.minimum(x[2], np.quantile(x[2], 0.99))
    loads = model.estimate(with_a_side_load(x, 2, 0.01)).verdict.loads
    assert (loads["side"].status, loads["load"].status) == ("ok", "check")
    assert '"c" is clipped' in loads["load"].reason


def smooth_travel(seed, noise):
    rng = np.random.default_rng(seed)
    travel, hub = sosfilt(butter(4, 12, fs=256, output="sos"), rng.normal(size=(2, 8000)))
    sensed = np.c_[travel, hub] + rng.normal(size=(8000, 2)) * [noise, 0.002]
    columns = np.c_[sensed, 4 + travel + hub]
    return Run.from_array(columns, ["travel", "hub", "Fz"], 256.0, ["mm", "g", "kN"])


@pytest.mark.parametrize("method", ["paper", "adaptive"])
def test_an_input_that_is_noisier_than_offline_is_named_with_what_it_costs(method):
    model = fit([smooth_travel(1, 0.002)], ["Fz"], method=method, order=4)
    assert "noisy" not in {f.kind for f in model.estimate(smooth_travel(2, 0.003)).findings}
    estimate = model.estimate(smooth_travel(2, 0.02))
    (noisy,) = (finding for finding in estimate.findings if finding.kind == "noisy")
    assert noisy.channel == "travel" and "in the offline runs" in noisy.message
    error = 100 - score(estimate)["Fz"].fit
    assert 0.5 < estimate.verdict.loads["Fz"].expected_error / error < 2
    assert estimate.status != "ok"


@pytest.mark.parametrize(
    ("inputs", "sensor"),
    [
        (
            ["Hub_Z_FL", "Body_X_FL", "Travel_FL"],
            "a fore-and-aft accelerometer at the wheel centre",
        ),
        (["Hub_Z_FL", "Hub_X_FL", "Travel_FL"], "that wheel's speed of rotation"),
    ],
)
def test_the_sensor_that_would_help_is_one_that_is_missing(inputs, sensor):
    x = samples(0)
    x[3] = np.random.default_rng(3).normal(size=x.shape[1])
    run = Run.from_array(x.T, [*inputs, "My_FL"], RATE, ["g", "g", "mm", "Nm"])
    assert sensor in str(fit([run], ["My_FL"], order=2).unseen_loads["My_FL"])
