from dataclasses import replace

import numpy as np
import pytest

from core.errors import WheelforceError
from core.evaluation.design.distance import distance_of
from core.evaluation.design.loads import design_loads
from core.evaluation.design.shares import damage_shares
from core.evaluation.design.side_by_side import compare_schedules, compare_states
from core.signals.run import Run
from tests.core.evaluation.design.wheels import wheel_run

WAVE = np.array([0, 1, 0, 1, 0.0])
"""Two cycles of range 1."""


def drive(name, size, km=None, target="Fz", **more):
    return replace(wheel_run({target: size * WAVE}, name=name, **more), distance=km)


def test_a_surface_holds_its_runs_at_every_speed():
    runs = [drive("gravel_30", 1, 0.5), drive("belgian 20", 2, 0.2), drive("gravel_50kph", 1, 1.5)]
    design = design_loads(runs, [4, 1, 4])
    belgian, gravel = damage_shares(design)
    assert (belgian.name, gravel.name, gravel.distance) == ("belgian", "gravel", 8)
    assert (belgian.shares["Fz"], gravel.shares["Fz"]) == pytest.approx((64 / 80, 16 / 80))
    assert (belgian.per_km["Fz"], gravel.per_km["Fz"]) == pytest.approx((320, 2))
    assert design.loads["Fz"].per_km == pytest.approx(80 / 8.2)


def test_runs_that_differ_by_their_number_alone_stay_apart():
    shares = damage_shares(design_loads([drive("run_1", 1), drive("run_2", 2)]))
    assert [group.name for group in shares] == ["run_2", "run_1"]


def test_a_run_without_a_speed_leaves_the_schedule_without_a_distance():
    design = design_loads([drive("a", 1, 2.0), drive("b", 1)])
    assert (design.distance, design.loads["Fz"].per_km) == (None, None)
    assert "no speed in b" in design.notes[0]


def test_the_distance_comes_from_the_vehicles_speed_and_no_other_velocity():
    swing, steady = np.sin(np.arange(1000.0)), np.full(1000, 36.0)
    steady[5:10] = 65535
    values = np.column_stack([swing, steady, steady, steady])
    run = Run.from_array(values, ["heave", "damper", "T", "v"], 10, ["m/s", "mm/s", "°C", "km/h"])
    assert distance_of(run, 100) == (pytest.approx(1.0), "v")
    assert distance_of(replace(run, channels=run.channels[:3]), 100) == (None, "")
    with pytest.raises(WheelforceError, match="no speed"):
        distance_of(run, 100, "T")


def test_states_are_compared_on_the_roads_that_both_drove_and_equally_far():
    empty = design_loads([drive("gravel", 1, 1.0), drive("kerb", 9, 1.0)], [10, 1], name="Empty")
    laden = design_loads([drive("gravel", 1.25, 2.0)], name="Laden")
    pair = compare_states(empty, laden)
    assert pair.rows[0].damage_ratio == pytest.approx(1.25**5 / 2)
    assert pair.rows[0].peak_ratio == 1.25
    assert pair.headline == (
        "Laden does 1.53 times the damage of Empty in Fz, on the 1 condition that both drove: "
        "its equivalent load is 9 % higher."
    )


def test_another_vehicles_loads_are_matched_by_position_and_converted():
    van = design_loads([drive("a", 1, 1.0, "Fz_FL")])
    bus = design_loads([drive("b", 2000, 4.0, "WFT_LF_Fz", units={"WFT_LF_Fz": "N"})])
    pair = compare_states(van, bus)
    assert pair.rows[0].damage_ratio == pytest.approx(2**5 / 4)
    assert "per kilometre" in pair.basis
    with pytest.raises(WheelforceError, match="in common"):
        compare_states(van, design_loads([drive("c", 1, 1.0, "Fy_FL")]))


def test_schedules_are_compared_whole():
    runs = [drive("gravel", 1)]
    (row,) = compare_schedules(design_loads(runs, [10]), design_loads(runs, [320])).rows
    assert (row.damage_ratio, row.load_ratio) == pytest.approx((32, 2))
