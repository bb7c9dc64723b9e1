import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.estimation.adaptation.noticing.terms import SPRING_TERMS, TERMS, Terms
from core.numerics.inputs import Inputs


@given(st.sampled_from([50.0, 204.8, 512.0, 2048.0]), st.integers(0, 1500), st.integers(1, 500))
def test_a_term_depends_only_on_the_samples_within_its_reach(rate, start, length):
    travel = np.random.default_rng(0).normal(size=(1, 2000)).cumsum(axis=1)
    terms, inputs = Terms.of(rate, (0,), [travel]), Inputs.of(travel)
    whole = terms.between(inputs, 0, 2000)
    assert whole.shape == (1, TERMS, 2000)
    part = terms.between(inputs, start, start + length)
    np.testing.assert_allclose(part, whole[:, :, start : start + length], atol=1e-9)


def test_the_rate_of_a_sine_is_its_cosine():
    phase = 2 * np.pi * 3 * np.arange(2048) / 512
    terms = Terms.of(512.0, (0,), [np.sin(phase)[None]])
    rate = terms.of_travels(np.sin(phase)[None])[0, SPRING_TERMS]
    assert rate[10:-10] == pytest.approx(2**0.5 * np.cos(phase[10:-10]), abs=0.01)


def test_a_level_is_no_stroke_at_the_ends_or_beside_a_gap():
    travel = np.full((1, 600), 20.0)
    travel[0, 300:320] = np.nan
    terms = Terms(512.0, (0,), np.ones(1), np.ones(1))
    rows = terms.between(Inputs.of(travel, np.zeros(1)), 0, 600)
    assert np.abs(rows[0, SPRING_TERMS:]).max() < 1e-9
