import numpy as np
import pytest
from scipy import signal

from core import fit, read_run
from core.evaluation.scores import fit_score, score
from core.examples import quarter_car
from tests.core.estimation.adaptive.rig import (
    NAMES,
    as_run,
    fit_of,
    offline,
    offline_samples,
    samples,
)


@pytest.mark.parametrize(
    ("order", "scales", "units"),
    [
        ([1, 0, 2], [1, 1, 1], ["g", "mm", "kN"]),
        ([0, 1, 2], [9.80665, 1e-3, 1e3], ["m/s^2", "m", "N"]),
        ([0, 1, 2], [1e6, -1e-7, -1], ["", "", ""]),
    ],
)
def test_units_signs_and_the_order_of_channels_change_nothing(order, scales, units):
    def changed(values, name="run"):
        scaled = values * np.array(scales)[:, None]
        return as_run(scaled[order], name, [NAMES[i] for i in order], [units[i] for i in order])

    online = samples(8, 1.1, 9)
    plain = fit(offline(), ["force"], order=12).estimate(as_run(online))
    runs = [changed(values, name) for name, values in offline_samples().items()]
    other = fit(runs, ["force"], order=12).estimate(changed(online))
    np.testing.assert_allclose(other.values["force"] / scales[2], plain.values["force"], atol=1e-3)
    widths = [each.high["force"] - each.low["force"] for each in (other, plain)]
    np.testing.assert_allclose(widths[0] / abs(scales[2]), widths[1], rtol=0.01)
    np.testing.assert_allclose(other.posterior, plain.posterior, atol=1e-4)


def test_a_load_is_estimated_as_well_beside_another_as_alone():
    def with_moment(values, name="run"):
        rows = np.vstack([values, values[0] * values[1]])
        return as_run(rows, name, [*NAMES, "moment"], ["g", "mm", "kN", "Nm"])

    runs = [with_moment(values, name) for name, values in offline_samples().items()]
    online = with_moment(samples(8))
    both, alone = (fit(runs, targets, order=12) for targets in (["moment", "force"], ["force"]))
    assert fit_of(both, online, "moment") > 88
    assert fit_of(both, online) == pytest.approx(fit_of(alone, online), abs=0.2)


def linear(seed, inputs, taps, noise, length=6000):
    filters = np.random.default_rng(0).normal(size=(inputs, taps))
    random = np.random.default_rng(seed)
    x = random.normal(size=(inputs, length))
    y = sum(signal.lfilter(h, 1, row) for h, row in zip(filters, x, strict=True))
    y += noise * y.std() * random.normal(size=length)
    names = [f"x{i}" for i in range(inputs)] + ["force"]
    return as_run(np.vstack([x, y]), f"run {seed}", names, [""] * (inputs + 1))


@pytest.mark.parametrize(
    ("inputs", "order", "noise"), [(1, 50, 0.1), (3, 20, 0.0), (2, 1, 0.3), (12, 10, 0.05)]
)
def test_a_linear_system_gets_no_terms_and_the_fit_that_its_noise_allows(inputs, order, noise):
    model = fit([linear(1, inputs, order + 1, noise)], ["force"], order=order)
    assert model.settings["Model of force"].startswith("linear")
    best = 100 * (1 - noise / np.hypot(1, noise))
    assert fit_of(model, linear(2, inputs, order + 1, noise)) > best - 1


def test_a_short_run_gives_a_usable_model():
    model = fit([as_run(samples(1, length=150))], ["force"], order=5)
    assert fit_of(model, as_run(samples(2))) > 55


def test_gaps_in_the_offline_runs_are_left_out():
    runs = []
    for name, values in offline_samples().items():
        values[1, 1000:1300] = values[2, 1320:1500] = np.nan
        runs.append(as_run(values, name))
    assert fit_of(fit(runs, ["force"], order=12), as_run(samples(9))) > 88


def test_a_duplicated_input_and_a_load_that_rests_in_one_condition_do_no_harm():
    def doubled(values, name="run"):
        return as_run(values[[1, 0, 1, 2]], name, ["copy", *NAMES], ["mm", "g", "mm", "kN"])

    resting = samples(4, 1e-3)
    resting[2] = 3.0
    runs = [doubled(v, name) for name, v in {**offline_samples(), "rest": resting}.items()]
    model = fit(runs, ["force"], order=12)
    assert fit_of(model, doubled(samples(9))) > 88
    assert np.isfinite(model.estimate(doubled(resting)).high["force"]).all()


def test_many_conditions_are_held_out_in_groups():
    runs = [as_run(samples(i, 0.4 + i / 10, 5 + i % 7, 800), f"run {i}") for i in range(14)]
    model = fit(runs, ["force"], order=12)
    assert model.adaptive.held_out_fit.shape == (1, 14)
    assert fit_of(model, as_run(samples(99))) > 88


def test_the_quarter_car_switches_as_well_as_under_the_papers_method():
    fits = []
    for seed in range(5):
        *training, scenario, _ = (example.run for example in quarter_car.quarter_car_runs(seed))
        target = quarter_car.TARGET
        model = fit(training, [target], quarter_car.INPUTS, order=quarter_car.ORDER)
        pair = model, model.as_paper()
        fits.append([fit_of(each, scenario, target, quarter_car.WINDOW) for each in pair])
    adaptive, paper = np.median(fits, axis=0)
    assert adaptive > paper - 2


def read_all(folder):
    return [read_run(path) for path in sorted(folder.iterdir())]


def test_the_reference_campaign_meets_the_targets(shared):
    model = fit(read_all(shared / "campaign/offline"), ["WFT_Fz"])
    estimates = [model.estimate(run) for run in read_all(shared / "campaign/online")]
    scores = [score(estimate)["WFT_Fz"] for estimate in estimates]
    fits, ratios = np.array([(each.fit, each.damage_ratio) for each in scores]).T
    assert fits.mean() >= 90 and fits.min() >= 78
    assert ((ratios >= 0.5) & (ratios <= 2)).all()
    assert ((ratios >= 0.8) & (ratios <= 1.25)).sum() >= 49
    errors = np.array([e.measured["WFT_Fz"] - e.values["WFT_Fz"] for e in estimates])
    widths = np.array([e.high["WFT_Fz"] - e.values["WFT_Fz"] for e in estimates])
    assert 0.85 <= np.mean(np.abs(errors) <= widths) <= 0.95
    for lap in read_all(shared / "campaign/laps"):
        singles = [*model.single_estimates(lap).values()]
        best = max(fit_score(lap["WFT_Fz"].values, each["WFT_Fz"], 50) for each in singles)
        assert fit_of(model, lap, "WFT_Fz") > best


@pytest.mark.parametrize(
    ("name", "target", "paper", "margin"),
    [("thruster", "ch4", [84.2, 64.9, 87.9, 92.3], 3), ("damper", "Force", [49.9], 12)],
)
def test_it_beats_the_papers_method_on_measured_runs(shared, name, target, paper, margin):
    model = fit(read_all(shared / "measured" / name / "offline"), [target])
    fits = [fit_of(model, run, target) for run in read_all(shared / "measured" / name / "online")]
    assert (np.array(fits) > paper).all()
    assert np.mean(fits) >= np.mean(paper) + margin
