import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

from core.evaluation.design.loads import design_loads
from core.evaluation.design.outline import outline
from tests.core.evaluation.design.wheels import wheel_run
from tests.core.evaluation.estimates import RATE, road_load


@pytest.mark.parametrize("angle", [0, 33, 90, 127, 178])
def test_a_load_along_one_line_is_critical_along_it(angle):
    load, way = road_load(1000), np.radians(angle)
    values = {"Fx": load * np.cos(way), "Fz": 4000 + 1000 * load * np.sin(way)}
    (plane,) = design_loads([wheel_run(values, units={"Fz": "N"})], [7]).planes
    along = design_loads([wheel_run({"F": load})], [7]).loads["F"].estimated
    assert plane.polar.critical == pytest.approx(angle, abs=0.05)
    assert plane.polar.equivalent_range == pytest.approx(along.equivalent_range, rel=1e-4)
    expected = along.damage * np.abs(np.cos(np.radians(plane.polar.angles) - way)) ** 5
    assert plane.polar.damage == pytest.approx(expected, abs=1e-9 * along.damage)


def test_measured_and_estimated_are_set_side_by_side_on_the_same_runs_only():
    loads = {"Fy": road_load(500, 1), "Fz": road_load(500, 2)}
    harder = {target: 3 * load for target, load in loads.items()}
    (plane,) = design_loads([wheel_run(loads, loads), wheel_run(harder)]).planes
    assert plane.paired_polar.damage == pytest.approx(plane.measured_polar.damage)
    assert (plane.polar.damage > 3**5 * plane.measured_polar.damage).all()


def test_each_corner_of_an_envelope_is_an_instant_of_a_run():
    runs = [{"Fx": road_load(n, n), "Fz": 9 * road_load(n, n + 1)} for n in (70_000, 60_000)]
    envelope = design_loads([wheel_run(loads) for loads in runs]).planes[0].envelope
    for x, y, place, time in zip(*vars(envelope).values(), strict=True):
        assert (x, y) == tuple(load[round(time * RATE)] for load in runs[place].values())
    points = np.hstack([list(loads.values()) for loads in runs])
    area = (envelope.x @ np.roll(envelope.y, -1) - envelope.y @ np.roll(envelope.x, -1)) / 2
    assert area == pytest.approx(ConvexHull(points.T).volume, rel=1e-3)


@given(st.lists(st.tuples(st.integers(-5, 5), st.integers(-5, 5)), min_size=1, max_size=40))
def test_an_outline_reaches_as_far_as_its_points_in_every_direction(pairs):
    points = np.array(pairs, float).T
    ways = np.random.default_rng(0).normal(size=(50, 2))
    kept = outline(np.array_split(points, 3, axis=1))
    assert (ways @ kept).max(axis=1) == pytest.approx((ways @ points).max(axis=1))


def test_an_outline_stays_small_when_every_point_lies_on_it():
    angles = np.arange(20_000.0)
    assert outline([np.array([np.cos(angles), np.sin(angles)])]).shape == (2, 360)
