from collections import Counter

import numpy as np
import pytest
import rainflow
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import WheelforceError
from core.evaluation.durability.rainflow import count_cycles
from core.evaluation.scored import Scored
from core.evaluation.scores import fit_score, load_figures, score, score_load
from tests.core.evaluation.estimates import made_estimate, road_load

ASTM = np.array([-2, 1, -3, 5, -1, 3, -4, 4, -2])
ASTM_COUNTS = {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}


def pseudo_damage(values, slope=5):
    return load_figures(Scored(values), slope).damage


def counts(blocks):
    found = Counter()
    for cycles in count_cycles(blocks):
        for size in cycles.ranges:
            found[size] += cycles.count
    return dict(found)


@pytest.mark.parametrize("factor", [1, 100_000])
def test_the_standards_example_is_counted_also_as_int32(factor):
    series = (ASTM * factor).astype(np.int32)
    assert counts(Scored(series).blocks()) == {r * factor: n for r, n in ASTM_COUNTS.items()}
    expected = sum(n * float(r * factor) ** 5 for r, n in ASTM_COUNTS.items())
    assert pseudo_damage(series) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("series", "expected"),
    [
        ([0, 1, 2, 3], {3: 0.5}),
        ([7, 7, 7], {}),
        ([1, 3], {2: 0.5}),
        ([1], {}),
        ([], {}),
        ([np.nan, np.nan], {}),
    ],
)
def test_a_series_without_a_turn_has_half_a_cycle_or_none(series, expected):
    assert counts(Scored(np.array(series, float)).blocks()) == expected


@settings(max_examples=300)
@given(st.lists(st.integers(-4, 4), min_size=3, max_size=60), st.integers(1, 20))
def test_counts_equal_an_independent_librarys_for_any_block_size(series, size):
    values, index = np.array(series, float), np.arange(len(series))
    blocks = [(index[i : i + size], values[i : i + size]) for i in range(0, len(series), size)]
    assert counts(blocks) == {r: n for r, n in rainflow.count_cycles(series) if r}
    for cycles in count_cycles(blocks):
        assert np.array_equal(values[cycles.samples], cycles.turns)


@pytest.mark.parametrize("slope", [3, 5, 8.5])
def test_damage_of_a_long_load_with_gaps_equals_an_independent_librarys(slope):
    load = road_load(150_000)
    load[65_000:66_000] = load[:10] = np.nan
    expected = sum(n * r**slope for r, n in rainflow.count_cycles(load[np.isfinite(load)]))
    assert pseudo_damage(load, slope) == pytest.approx(expected, rel=1e-10)


def test_a_load_estimated_a_tenth_too_small():
    load = road_load()
    result = score_load(load + 4000, 0.9 * load + 3500)
    assert result.fit == pytest.approx(90)
    assert result.damage_ratio == pytest.approx(0.9**5)
    assert result.rms_error == pytest.approx(10)
    assert result.peak_error == pytest.approx(-10)
    assert (result.highest_error, result.lowest_error) == pytest.approx((-10, -10))
    assert result.measured.rms == pytest.approx(load.std())


def test_the_first_samples_and_the_gaps_of_either_load_are_not_scored():
    measured = road_load()
    estimated = measured.copy()
    estimated[:50] = estimated[1000:1100] = measured[3000:3100] = 1e3
    measured[1000:1100] = estimated[3000:3100] = np.nan
    result = score_load(measured, estimated, skip=50)
    assert (result.fit, result.damage_ratio, result.peak_error) == (100, 1, 0)


@pytest.mark.parametrize("value", [4000.1, 4000 + 1e-12 * road_load(5000), np.nan])
def test_a_constant_or_missing_load_has_no_score(value):
    result = score_load(np.full(5000, value), road_load(5000))
    assert result.fit is result.damage_ratio is result.rms_error is result.peak_error is None


def test_a_run_shorter_than_the_order_has_no_fit():
    assert fit_score(road_load(30), road_load(30), skip=50) is None


def test_only_measured_targets_are_scored():
    load = road_load()
    estimate = made_estimate({"Fx": load, "Fz": load}, {"Fz": 2 * load})
    assert {target: s.fit for target, s in score(estimate).items()} == {"Fz": pytest.approx(50)}


@pytest.mark.parametrize("slope", [0, -5, 1000, np.nan])
def test_a_senseless_slope_is_refused(slope):
    with pytest.raises(WheelforceError, match="slope must be 1 to 30"):
        pseudo_damage(ASTM, slope)
