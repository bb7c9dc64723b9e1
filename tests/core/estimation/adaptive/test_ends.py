import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from core import fit
from core.estimation.adaptive.ends import Ends
from tests.core.estimation.adaptive.rig import as_run, offline, samples


def tones(start, stop):
    time = np.arange(start, stop)
    return np.array([np.sin(2 * np.pi * time / 20), np.cos(2 * np.pi * time / 25)])


def test_tones_are_continued_both_ways():
    ends = Ends.of([tones(0, 2000)])
    np.testing.assert_allclose(ends.after(tones(0, 100), 20), tones(100, 120), atol=0.02)
    np.testing.assert_allclose(ends.before(tones(0, 100), 20), tones(-20, 0), atol=0.02)


@given(st.integers(1, 60), st.integers(0, 400), st.floats(-1e3, 1e3), st.integers(0, 99))
def test_a_prediction_stays_near_what_the_stretch_has_shown(known, wanted, level, seed):
    random = np.random.default_rng(seed)
    ends = Ends.of([np.cumsum(random.normal(size=(2, 300)), axis=1) ** 2])
    last = level + random.normal(size=(2, known))
    mean = last.mean(axis=1, keepdims=True)
    after = ends.after(last, wanted)
    assert after.shape == (2, wanted)
    assert (np.abs(after - mean) <= 1.26 * np.abs(last - mean).max() + 1e-9).all()


def test_a_run_that_starts_and_ends_in_motion_is_estimated_to_its_first_and_last_sample():
    model, whole = fit(offline(), ["force"], order=12), samples(7, 1.2)
    errors = []
    for start in range(0, 3600, 90):
        estimate = model.estimate(as_run(whole[:, start : start + 400]), offsets={"travel": 0})
        errors.append((estimate.measured["force"] - estimate.values["force"])[[0, 1, -2, -1]])
    assert np.sqrt(np.mean(np.square(errors), axis=0)).max() < 0.15 * whole[2].std()
