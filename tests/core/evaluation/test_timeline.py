import numpy as np
import pytest

from core.estimation.estimate import Estimate, Verdict
from core.evaluation.timeline import band_edges, chosen_shares, error_curve, schedule

RATE, WINDOW, SAMPLES = 100.0, 100, 100_050


def estimate_of(values, measured):
    posterior = np.zeros((1001, 2))
    posterior[:250, 0] = posterior[250:, 1] = 1
    return Estimate(
        name="lap",
        rate=RATE,
        order=0,
        window=WINDOW,
        conditions=("smooth", "rough"),
        posterior=posterior,
        values={"Fz": values},
        low={"Fz": values - 1},
        high={"Fz": values + 2},
        measured={"Fz": measured},
        units={"Fz": "kN"},
        static={"Fz": 0.0},
        fitted_on=False,
        judge=lambda: Verdict("ok"),
    )


@pytest.fixture
def load():
    return np.random.default_rng(0).normal(size=SAMPLES)


def test_an_error_peak_shows_where_neither_curve_has_one(load):
    measured = load.copy()
    measured[54_321] -= 0.25
    time, error = error_curve(estimate_of(load, measured), "Fz", 100, 900)
    assert len(time) < 2100
    assert (time[error.argmax()], error.max()) == pytest.approx((543.21, 0.25))


def test_the_edges_hold_the_whole_band_and_part_at_a_gap(load):
    load[40_000:41_000] = np.nan
    time, low, high = band_edges(estimate_of(load, load), "Fz", 0, 2000)
    assert np.nanmax(high) == np.nanmax(load) + 2
    assert np.nanmin(low) == np.nanmin(load) - 1
    gap = (time > 401) & (time < 409)
    assert gap.any() and np.isnan(low[gap]).all()
    assert np.isfinite(low[(time < 399) | (time > 411)]).all()


@pytest.mark.parametrize(
    ("span", "spells"),
    [
        ((0, 2000), [(0, 249, 0), (249, 1000.5, 1)]),
        ((249.5, 250.2), [(249, 250, 0), (250, 251, 1)]),
        ((5000, 6000), [(1000, 1000.5, 1)]),
    ],
)
def test_spells_cover_the_view_to_within_a_slice(load, span, spells):
    slices = schedule(estimate_of(load, load), *span)
    assert slices.spells() == spells
    np.testing.assert_allclose(slices.posterior.sum(axis=1), 1)


def test_shares_count_the_windows(load):
    shares = chosen_shares(estimate_of(load, load))
    assert list(shares.items()) == [("rough", 751 / 1001), ("smooth", 250 / 1001)]
