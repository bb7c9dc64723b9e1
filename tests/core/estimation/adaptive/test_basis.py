import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.estimation.adaptive.basis import Lags, extent, on_signals, regressors, taps_of

orders = st.integers(0, 300)
rates = st.sampled_from([0.5, 10.0, 100.0, 512.0, 2048.0])


def every_triangle(lags):
    return np.vstack([lags.near, lags.fine, lags.slow, lags.term])


@given(orders, rates, st.integers(1, 4))
def test_regressors_equal_a_convolution_with_their_taps(order, rate, step):
    columns = on_signals(every_triangle(Lags.of(order, rate)), range(2))
    lead, memory = extent(columns)
    random = np.random.default_rng(order)
    signals = random.normal(size=(2, memory + 40 + lead))
    weights = random.normal(size=(1, len(columns)))
    rows = range(memory, memory + 40, step)
    made = np.empty((len(columns), len(rows)))
    regressors(columns, signals, rows, made)
    taps = taps_of(columns, weights, 2, lead, memory)[0]
    plain = sum(np.convolve(x, h, "valid") for x, h in zip(signals, taps, strict=True))
    np.testing.assert_allclose(weights[0] @ made, plain[::step], atol=1e-7)


@given(orders, rates)
def test_every_triangle_passes_a_constant_unchanged(order, rate):
    columns = on_signals(every_triangle(Lags.of(order, rate)), [0])
    taps = taps_of(columns, np.eye(len(columns)), 1, *extent(columns))
    np.testing.assert_allclose(taps.sum(axis=(1, 2)), 1)


@pytest.mark.parametrize("order", [0, 1, 10, 50, 100])
def test_the_columns_span_any_fir_filter_of_the_order(order):
    lags = Lags.of(order, 512.0)
    columns = on_signals(np.vstack([lags.near, lags.fine, lags.slow]), [0])
    lead, memory = extent(columns)
    basis = taps_of(columns, np.eye(len(columns)), 1, lead, memory)[:, 0].T
    wanted = np.zeros(len(basis))
    wanted[lead : lead + order + 1] = np.random.default_rng(0).normal(size=order + 1)
    np.testing.assert_allclose(basis @ np.linalg.lstsq(basis, wanted)[0], wanted, atol=1e-9)
