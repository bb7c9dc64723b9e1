import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.estimation.adaptive.band import averaged, margin_for
from core.estimation.adaptive.basis import Lags, extent, gains, lagged, responses

lags = st.builds(
    Lags.of,
    order=st.integers(0, 300),
    rate=st.sampled_from([0.5, 10.0, 100.0, 512.0, 2048.0]),
    inputs=st.sampled_from([2, 28]),
    longest=st.sampled_from([0, 9, 10_000]),
)


@given(lags, st.sampled_from(["linear", "fine", "term"]))
def test_the_columns_equal_a_convolution_with_their_taps(lags, kind):
    taps = getattr(lags, kind)
    lead, memory = extent(taps)
    signals = np.random.default_rng(len(taps)).normal(size=(2, memory + 40 + lead))
    views = lagged(signals, taps, memory, 40)
    for view, gain, response in zip(views, gains(taps), responses(taps, lead, memory), strict=True):
        plain = [np.convolve(signal, response, "valid") for signal in signals]
        np.testing.assert_allclose(view / gain, plain, atol=1e-12)


@given(lags)
def test_every_triangle_passes_a_constant_unchanged(lags):
    taps = np.vstack([lags.linear, lags.fine, lags.term])
    np.testing.assert_allclose(responses(taps, *extent(taps)).sum(axis=1), 1)


@pytest.mark.parametrize("order", [0, 1, 10, 50, 100])
def test_the_columns_span_any_fir_filter_of_the_order(order):
    lags = Lags.of(order, 512.0, inputs=7, longest=10_000)
    taps = np.vstack([lags.linear, lags.fine])
    lead, memory = extent(taps)
    basis = responses(taps, lead, memory).T
    wanted = np.zeros(len(basis))
    wanted[lead : lead + order + 1] = np.random.default_rng(0).normal(size=order + 1)
    np.testing.assert_allclose(basis @ np.linalg.lstsq(basis, wanted)[0], wanted, atol=1e-9)


@given(st.integers(0, 7))
def test_a_symptoms_average_is_a_moving_mean(width):
    margin, size = margin_for([width]), 1 << width
    powers = np.random.default_rng(width).random((2, 2 * margin + 30))
    plain = [powers[:, t - size // 2 :][:, :size].mean(axis=1) for t in range(margin, margin + 30)]
    np.testing.assert_allclose(averaged(powers, width, margin), np.transpose(plain))
