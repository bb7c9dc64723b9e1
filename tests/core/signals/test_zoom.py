import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from core.signals.run import Channel
from core.signals.statistics import Summary, summarise
from core.signals.zoom import envelope

VALUES = np.random.default_rng(0).normal(size=100_000)
VALUES[40_000:45_000] = VALUES[::997] = np.nan
CHANNEL = Channel("a", "g", 100, VALUES, start=2.0)


@given(st.integers(0, 39_000), st.integers(10, 60_000), st.integers(2, 3000))
def test_points_are_true_samples_and_hold_the_peaks(first, count, points):
    time, values = envelope(CHANNEL, 2 + first / 100, 2 + (first + count) / 100, points)
    np.testing.assert_array_equal(values, VALUES[np.rint((time - 2) * 100).astype(int)])
    shown = VALUES[first : first + count + 1]
    assert np.nanmax(values) >= np.nanmax(shown) and np.nanmin(values) <= np.nanmin(shown)
    assert len(values) <= points + 2 and (np.diff(time) > 0).all()


def test_a_close_view_has_every_sample():
    np.testing.assert_array_equal(envelope(CHANNEL, 3.005, 3.095)[1], VALUES[100:111])


def test_a_long_gap_breaks_the_line():
    time, values = envelope(CHANNEL)
    assert np.isnan(values[(time > 404) & (time < 450)]).all()
    assert np.isfinite(values[(time > 3) & (time < 400)]).all()


def test_a_view_beside_the_run_is_empty():
    assert len(envelope(CHANNEL, -9, 1)[0]) == len(envelope(CHANNEL, 2000, 3000)[0]) == 0


def test_a_summary_leaves_out_missing_samples():
    values = np.array([1, np.nan, 5, np.inf], np.float32)
    assert summarise(Channel("a", "", 1, values)) == Summary(4, 2, 1, 5, 3)
    assert summarise(Channel("a", "", 1, values[1::2])) == Summary(2, 2, None, None, None)
