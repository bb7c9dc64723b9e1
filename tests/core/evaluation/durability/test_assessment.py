import numpy as np
import pytest
import rainflow

from core.evaluation.durability.assessment import assess
from core.evaluation.durability.events import nearby_peaks
from tests.core.evaluation.estimates import RATE, made_estimate, road_load

TIME = np.arange(20_480) / RATE


def sine(hertz):
    return np.sin(2 * np.pi * hertz * TIME)


@pytest.fixture(scope="module")
def long_load():
    load = road_load(140_000)
    held = np.r_[np.full(50, load[50]), load[50:]]
    result = assess(made_estimate({"Fz": 0.9 * held}, {"Fz": load + 4}, order=50), "Fz")
    return load[50:] - load[50:].mean(), result


def test_range_pairs_and_matrix_equal_an_independent_librarys(long_load):
    load, result = long_load
    sizes, means, counts = np.array([cycle[:3] for cycle in rainflow.extract_cycles(load)]).T
    axes = result.axes
    assert result.measured.range_pairs.tolist() == [counts[sizes >= r].sum() for r in axes.ranges]
    matrix = np.histogram2d(sizes, means, [axes.range_edges, axes.mean_edges], weights=counts)[0]
    assert np.array_equal(result.measured.matrix, matrix)
    assert result.measured.matrix.sum() == counts.sum()


def test_level_crossings_equal_those_counted_sample_by_sample(long_load):
    load, result = long_load
    plain = [np.sum((load[:-1] < level) & (load[1:] >= level)) for level in result.axes.levels]
    assert result.measured.crossings.tolist() == plain


def test_accumulated_damage_ends_at_the_pseudo_damage(long_load):
    _, result = long_load
    assert result.measured.accumulated[-1] == pytest.approx(result.score.measured.damage)
    assert result.estimated.accumulated == pytest.approx(0.9**5 * result.measured.accumulated)


def test_the_spectra_hold_the_variance_and_a_scaled_copy_is_coherent(long_load):
    load, result = long_load
    spectra = result.spectra
    assert np.trapezoid(spectra.measured, spectra.frequency) == pytest.approx(load.var(), rel=0.05)
    assert spectra.estimated == pytest.approx(0.81 * spectra.measured, rel=1e-3)
    assert spectra.coherence == pytest.approx(1, abs=1e-3)


def test_the_damage_spectrum_shows_which_band_is_understated():
    measured, estimated = sine(3) + sine(90), sine(3) + 0.5 * sine(90)
    result = assess(made_estimate({"Fz": estimated}, {"Fz": measured}), "Fz")
    bands = {band.label: band for band in result.bands}
    assert bands["2–4"].ratio == pytest.approx(1, abs=0.01)
    assert bands["64–128"].ratio == pytest.approx(0.5**5, rel=0.01)
    assert bands["2–4"].measured == pytest.approx(120 * 2**5, rel=0.05)
    assert (result.bands[0].low, result.bands[-1].high) == (0, RATE / 2)


def test_the_step_across_a_gap_does_not_ring_in_the_high_bands():
    load = sine(0.25)
    load[512:1536] = np.nan
    bands = assess(made_estimate({"Fz": load}), "Fz").bands
    assert bands[-2].estimated < 1e-10


def test_the_worst_events_are_the_potholes_also_without_a_transducer():
    load = 0.05 * road_load(len(TIME))
    load[round(12.25 * RATE)] = 8
    load[round(31.5 * RATE)] = 10
    result = assess(made_estimate({"Fz": load + 4}), "Fz")
    assert result.score is result.measured is result.spectra.coherence is None
    assert [event.time for event in result.events[:2]] == [31.5, 12.25]
    shares = [event.share for event in result.events[:2]]
    assert shares == pytest.approx([10**5 / (10**5 + 8**5), 8**5 / (10**5 + 8**5)], abs=0.05)
    just_after = np.searchsorted(result.axes.times, 31.8)
    assert nearby_peaks(result.estimated)[just_after] == 31.5


@pytest.mark.parametrize("load", [np.full(4000, 4.1), np.full(4000, np.nan), np.array([0.0, 1.0])])
def test_a_constant_missing_or_tiny_load_gives_no_error(load):
    result = assess(made_estimate({"Fz": load}, {"Fz": load}), "Fz")
    assert result.estimated.accumulated[-1] == (0.5 if len(load) == 2 else 0)
