import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal
from sklearn.linear_model import Ridge

from core.numerics.autoregression import fit_autoregression
from core.numerics.filter_bank import FilterBank
from core.numerics.inputs import Inputs
from core.numerics.ridge import NormalEquations
from core.numerics.sums import lagged_sums, total
from tests.core.estimation.plain import centred, lag_matrix

seeds = st.integers(0, 2**16)


def noise(seed, channels, samples):
    return np.random.default_rng(seed).normal(3.0, 1.0, (channels, samples))


def assert_gram(sums, phi):
    assert sums.rows == len(phi)
    np.testing.assert_allclose(sums.gram().reshape(phi.shape[1], -1), phi.T @ phi, atol=1e-8)


@given(seeds, st.integers(1, 4), st.integers(0, 70), st.integers(1, 3000))
def test_sums_give_the_lag_matrix_product(seed, channels, order, rows):
    x = noise(seed, channels, order + rows)
    assert_gram(lagged_sums(Inputs.of(x), order), lag_matrix(centred(x), order))


def test_sums_over_many_blocks_give_the_lag_matrix_product():
    x = noise(0, 2, 100_000)
    assert_gram(lagged_sums(Inputs.of(x), 5), lag_matrix(centred(x), 5))


@given(seeds, st.integers(0, 20), st.integers(0, 20), st.integers(0, 300))
def test_sums_add_over_parts_and_serve_lower_orders_and_fewer_channels(seed, order, spare, cut):
    x = noise(seed, 3, 300)
    inputs = Inputs.of(x)
    parts = [lagged_sums(inputs, order + spare, within) for within in ((0, cut), (cut, 300))]
    assert_gram(total(parts).lowered(order).select([2, 0]), lag_matrix(centred(x)[[2, 0]], order))


@given(seeds, st.integers(0, 10), st.integers(20, 100), st.integers(1, 50))
def test_no_row_spans_a_gap(seed, order, start, length):
    x = noise(seed, 2, 200)
    x[1, start : start + length] = np.nan
    phi = lag_matrix(x - np.nanmean(x, axis=1, keepdims=True), order)
    whole = np.isfinite(phi).all(axis=1)
    inputs = Inputs.of(x)
    assert_gram(lagged_sums(inputs, order), phi[whole])
    assert inputs.valid(order, 200, order).tolist() == whole.tolist()


def test_a_gap_across_blocks_is_one_gap():
    x = noise(0, 1, 700_000)
    x[0, 30_000:600_000] = np.nan
    assert Inputs.of(x).gaps.tolist() == [[30_000, 600_000]]


@given(seeds, st.integers(0, 80), st.integers(1, 2000))
def test_the_filter_bank_equals_direct_filtering(seed, order, samples):
    x = noise(seed, 3, samples)
    taps = np.random.default_rng(seed).normal(size=(2, 3, order + 1))
    expected = [sum(signal.lfilter(b, 1, c) for b, c in zip(t, x, strict=True)) for t in taps]
    filtered = FilterBank.of(taps).filter(np.pad(x, ((0, 0), (order, 0))))
    np.testing.assert_allclose(filtered, expected, atol=1e-10)


@pytest.mark.parametrize("limit", [10.0, 1e3])
def test_the_ridge_brings_the_condition_number_to_its_limit(limit):
    x = centred(signal.lfilter([1], [1, -0.99], noise(1, 3, 2000) - 3))
    phi, y = lag_matrix(x[:2], 8), x[2, 8:]
    values = np.linalg.svd(phi, compute_uv=False) ** 2
    rho = (values[0] - limit * values[-1]) / (limit - 1)
    assert (values[0] + rho) / (values[-1] + rho) == pytest.approx(limit)
    equations = NormalEquations.of(lagged_sums(Inputs.of(x), 8).gram(), [0, 1], [2])
    theta = equations.solve(limit)
    expected = Ridge(alpha=rho, fit_intercept=False).fit(phi, y).coef_
    np.testing.assert_allclose(theta[:, 0], expected, atol=1e-9)
    assert equations.residual(theta)[0] == pytest.approx(np.sum((y - phi @ expected) ** 2))


def test_the_autoregression_whitens_its_process_at_the_known_gain():
    mixing = np.array([[2.0, 0.0], [1.0, 0.25]])
    x = centred(signal.lfilter([1], [1, -0.8], mixing @ (noise(2, 2, 50_000) - 3)))
    fitted = fit_autoregression(lagged_sums(Inputs.of(x), 4), x.var(axis=1))
    innovations = FilterBank.of(fitted.whitening).filter(x)
    np.testing.assert_allclose(np.cov(innovations), np.eye(2), atol=0.01)
    assert fitted.log_gain == pytest.approx(-np.log(np.linalg.det(mixing)), abs=0.02)
