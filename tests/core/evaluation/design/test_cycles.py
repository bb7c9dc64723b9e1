"""The schedule's counts against the independent `rainflow` package on the joined samples."""

import numpy as np
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st

from core.errors import WheelforceError
from core.evaluation.design.loads import design_loads
from tests.core.evaluation.design.wheels import wheel_run
from tests.core.evaluation.estimates import road_load


def oracle(samples):
    # The package needs a third sample to see a ramp.
    return np.array(rainflow.count_cycles([*samples, samples[-1], samples[-1]]) or [[0, 0]]).T


def in_laps(loads, repeats):
    laps = range(max(repeats))
    return np.concatenate(
        [x for lap in laps for x, n in zip(loads, repeats, strict=True) if n > lap]
    )


@given(
    st.lists(
        st.tuples(st.lists(st.integers(-9, 9), min_size=1, max_size=25), st.integers(1, 4)),
        min_size=1,
        max_size=4,
    )
)
def test_the_schedule_does_the_damage_of_its_runs_driven_in_laps(plan):
    loads, repeats = zip(*plan, strict=True)
    load = design_loads([wheel_run({"Fz": x}) for x in loads], repeats).loads["Fz"]
    ranges, counts = oracle(in_laps(loads, repeats))
    assert load.estimated.damage == pytest.approx(counts @ ranges**5)
    assert sum(load.by_run) + load.between_runs == pytest.approx(float(ranges.any()))


def test_the_spectrum_counts_the_cycles_of_at_least_each_range():
    loads = [road_load(70_000, 1), 3 * road_load(2000, 2) + 20, 0.1 * road_load(2000, 3) - 9]
    repeats = [2, 3, 5]
    spectrum = design_loads([wheel_run({"Fz": x}) for x in loads], repeats).loads["Fz"].estimated
    ranges, counts = oracle(in_laps(loads, repeats))
    assert spectrum.ranges[-1] == ranges.max()
    assert spectrum.counts.tolist() == [counts[ranges >= size].sum() for size in spectrum.ranges]
    assert spectrum.equivalent_range == pytest.approx((counts @ ranges**5 / 1e6) ** 0.2)


def test_a_left_and_a_right_turn_make_a_cycle_that_neither_holds():
    turns = [wheel_run({"Fy": [2.0, 2.0]}), wheel_run({"Fy": [-3.0, -3.0]})]
    load = design_loads(turns, [100, 100]).loads["Fy"]
    assert load.estimated.damage == pytest.approx(99.5 * 5**5)
    assert load.between_runs == 1


def test_a_payload_is_put_on_once_and_not_in_every_lap():
    runs = [wheel_run({"Fz": [4, 4]}, state="empty"), wheel_run({"Fz": [6, 6]}, state="laden")]
    assert design_loads(runs, [100, 100]).loads["Fz"].estimated.damage == pytest.approx(0.5 * 2**5)


def test_part_of_a_repeat_does_that_part_of_the_damage():
    run = wheel_run({"Fz": road_load(2000)})
    whole, part = (design_loads([run], [n]).loads["Fz"].estimated.damage for n in (1, 0.25))
    assert part == pytest.approx(whole / 4)


def test_a_schedule_that_drives_nothing_is_refused():
    with pytest.raises(WheelforceError, match="drives no run"):
        design_loads([wheel_run({"Fz": [1, 2]})], [0])
