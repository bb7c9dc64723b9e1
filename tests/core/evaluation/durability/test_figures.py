from dataclasses import asdict

import numpy as np
import pytest
from pydantic import TypeAdapter

from core.errors import WheelforceError
from core.evaluation.durability.figures import RunDurability, assess_run, tally
from core.evaluation.durability.schedule import total_schedule
from core.evaluation.limits import Limits, grade
from core.evaluation.scores import score_load
from tests.core.evaluation.estimates import RATE, made_estimate, road_load

LOAD = road_load()


def scaled_run(gain, **options):
    return assess_run(made_estimate({"Fz": gain * LOAD}, {"Fz": LOAD}, **options))


def square_run(size, cycles, measured_size=None, name="lap"):
    """Exactly `cycles` cycles of that range."""
    wave = np.append(np.tile([0.0, 1.0], cycles), 0.0)
    measured = measured_size and {"Fz": measured_size * wave}
    return assess_run(made_estimate({"Fz": size * wave}, measured, name))


@pytest.mark.parametrize(
    ("gain", "failures", "good"),
    [
        (0.98, [], True),
        (0.92, [], False),
        (1.12, ["peak error"], False),
        (0.85, ["damage ratio", "peak error"], False),
        (1.3, ["damage ratio", "RMS error", "peak error"], False),
    ],
)
def test_each_check_fails_at_its_own_limit(gain, failures, good):
    verdict = grade(score_load(LOAD, gain * LOAD), Limits())
    assert (list(verdict.failures), verdict.passed, verdict.good) == (failures, not failures, good)


def test_the_right_damage_from_the_wrong_load_does_not_pass():
    result = score_load(LOAD, LOAD[::-1])
    assert result.damage_ratio == pytest.approx(1)
    assert list(grade(result, Limits()).failures) == ["RMS error"]


def test_wider_limits_let_a_load_pass():
    result = score_load(LOAD, 0.85 * LOAD)
    assert "0.44 is outside 0.5–2" in grade(result, Limits()).failures["damage ratio"]
    assert grade(result, Limits(acceptable=(0.4, 2.5), peak_error=16)).passed


@pytest.mark.parametrize(
    "wrong",
    [{"slope": 0}, {"good": (2, 1)}, {"acceptable": (-1, 2)}, {"rms_error": float("nan")}],
)
def test_senseless_limits_are_refused(wrong):
    with pytest.raises(WheelforceError, match="must"):
        Limits(**wrong)


def test_runs_fitted_on_and_runs_without_a_transducer_are_not_tallied():
    unmeasured = assess_run(made_estimate({"Fz": LOAD}))
    dead = assess_run(made_estimate({"Fz": LOAD}, {"Fz": np.zeros_like(LOAD)}))
    runs = [scaled_run(0.98), scaled_run(0.92), scaled_run(0.7), scaled_run(1, fitted_on=True)]
    result = tally([*runs, unmeasured, dead], "Fz", Limits())
    assert (result.judged, result.passed, result.acceptable, result.good) == (3, 2, 2, 1)
    assert result.median_ratio == pytest.approx(0.92**5)
    assert result.total_ratio == pytest.approx((0.98**5 + 0.92**5 + 0.7**5) / 3)
    assert result.passing_share == pytest.approx(2 / 3)
    assert result.headline == "Fz passes in 2 of 3 unseen runs."
    assert "1 run that the model was fitted on and 2 runs without a measured load" in result.detail


def test_a_gap_in_the_transducer_takes_nothing_from_the_estimated_damage():
    measured = LOAD.copy()
    measured[5000:15000] = np.nan
    load = assess_run(made_estimate({"Fz": LOAD}, {"Fz": measured})).loads["Fz"]
    assert load.estimated == scaled_run(1).loads["Fz"].estimated
    assert (load.score.damage_ratio, load.missing) == (1, 0)
    assert assess_run(made_estimate({"Fz": measured})).loads["Fz"].missing == 0.5


def test_a_runs_figures_come_back_from_json():
    run = scaled_run(0.9)
    assert TypeAdapter(RunDurability).validate_python(asdict(run)) == run


def test_a_schedule_adds_damage_by_miners_rule():
    runs = [square_run(2, 100, 2), square_run(4, 10, 8), square_run(9, 10)]
    schedule = total_schedule(runs, [32, 30, 0], "Fz", slope=5, cycles=400)
    assert schedule.damage == 32 * 100 * 2**5 + 30 * 10 * 4**5
    assert [run.share for run in schedule.runs] == [0.25, 0.75, 0]
    assert schedule.equivalent_range == pytest.approx(4)
    assert schedule.measured_damage == 32 * 100 * 2**5 + 30 * 10 * 8**5
    assert schedule.damage_ratio == pytest.approx(4 / 97)
    assert schedule.duration == pytest.approx((32 * 201 + 30 * 21) / RATE)


def test_a_schedule_needs_no_transducer():
    schedule = total_schedule([square_run(3, 50), square_run(3, 50, 3)], [1, 1], "Fz", 5, 100)
    assert schedule.equivalent_range == pytest.approx(3)
    assert schedule.measured_damage is schedule.measured_equivalent_range is None
    assert schedule.damage_ratio == 1


def test_an_empty_schedule_does_no_damage_and_negative_repeats_are_refused():
    runs = [square_run(3, 50, 3, name="pavé")]
    empty = total_schedule(runs, [0], "Fz", 5)
    assert (empty.damage, empty.runs[0].share, empty.damage_ratio) == (0, 0, None)
    with pytest.raises(WheelforceError, match="repeats of pavé"):
        total_schedule(runs, [-1], "Fz", 5)
