import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import WheelforceError
from core.signals.checks.quality import rechecked
from core.signals.repair.applying import repaired, with_repairs
from core.signals.repair.despiking import spikes
from core.signals.repair.formulas import formula
from core.signals.repair.levels import drift, offset, offset_to
from core.signals.run import Channel, Run
from tests.core.signals.checks.test_quality import RATE, ROAD, SIGMA, TIME


def run_of(values):
    return rechecked(Run("lap", (Channel("a", "g", RATE, values),)))


def kinds(run):
    return [finding.kind for finding in run.findings]


def spiky():
    values = ROAD.copy()
    for start, width in ((1000, 1), (5000, 3), (9000, 6)):
        values[start : start + width] = 30 * SIGMA
    return values


def test_the_spikes_that_were_found_go_and_nothing_else_changes():
    run = run_of(spiky())
    mended = repaired(run, [spikes(run, "a")])
    assert (kinds(run), kinds(mended)) == (["spike"] * 3, ["repair"])
    assert str(mended.findings[0]) == '"a" has 3 spikes removed.'
    np.testing.assert_array_equal(mended["a"].values != ROAD, spiky() != ROAD)
    assert np.abs(mended["a"].values - ROAD).max() < SIGMA
    np.testing.assert_array_equal(run["a"].values, spiky())
    with pytest.raises(WheelforceError, match="no spike"):
        spikes(mended, "a")


def test_a_drift_goes_and_the_level_at_the_start_stays():
    values = 3 + ROAD + TIME / 20
    values[4000:5000] = -9999
    run = run_of(values)
    mended = repaired(run, [drift(run, "a")])
    assert (kinds(run), kinds(mended)) == (["invalid", "drift"], ["repair", "invalid"])
    valid = values > -9999
    expected = values - np.polyfit(TIME[valid], values[valid], 1)[0] * TIME * valid
    np.testing.assert_allclose(mended["a"].values, expected)


def test_an_offset_is_typed_or_taken_from_a_standstill():
    run = run_of(np.where(TIME < 5, 0.01 * ROAD, ROAD + 2) + 0.4)
    typed = with_repairs(run, [offset(run, "a", 0.4)])["a"].values
    zeroed = with_repairs(run, [offset_to(run, "a", 1.0, run.trim(0, 5))])["a"].values
    np.testing.assert_allclose(typed, run["a"].values - 0.4)
    assert zeroed[: 5 * RATE].mean() == pytest.approx(1) and np.ptp(zeroed - typed) < 1e-12


def test_a_formula_follows_a_later_repair_of_its_operand():
    run = run_of(ROAD)
    both = with_repairs(run, [formula(run, "twice", "2 * a"), offset(run, "a", 1)])
    np.testing.assert_allclose(both["twice"].values, 2 * (ROAD - 1))


WHOLE = run_of(spiky() + TIME / 20)
LATER = WHOLE.trim(1, 40)
REPAIRS = [spikes(LATER, "a"), drift(LATER, "a"), formula(WHOLE, "b", "a^2")]


@settings(max_examples=25)
@given(st.integers(0, 38), st.integers(1, 30))
def test_a_repair_does_the_same_to_any_part_of_the_recording(start, length):
    part = with_repairs(WHOLE.trim(start, start + length), REPAIRS)
    expected = with_repairs(WHOLE, REPAIRS).trim(start, start + length)
    for name in ("a", "b"):
        np.testing.assert_allclose(part[name].values, expected[name].values, atol=1e-9)


@pytest.mark.parametrize("stretch", [(9003, 9500), (8500, 9003)])
def test_a_spike_that_a_cut_halves_is_removed_too(stretch):
    part = WHOLE.trim(*(sample / RATE for sample in stretch))
    assert with_repairs(part, REPAIRS[:1])["a"].values.max() < 10 * SIGMA < part["a"].values.max()


def test_a_loads_clipped_peaks_do_not_pass_for_measured_ones_afterwards():
    load = np.minimum(4 + ROAD + TIME / 400, 4 + 2.5 * SIGMA)
    run = Run("lap", (Channel("Fz", "kN", RATE, load), Channel("a", "g", RATE, ROAD[::-1])))
    for repair in (drift(run, "Fz"), formula(run, "Net", "Fz - 40 [kg] * a")):
        values = with_repairs(run, [repair])[repair.channel].values
        np.testing.assert_array_equal(np.isnan(values), load == load.max())
