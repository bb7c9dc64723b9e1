import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import Ridge

from core.estimation.adaptive.training.greedy import Greedy
from core.estimation.adaptive.training.regression import Pick, Reduced, mean_square_errors

LINEAR, FURTHER, LOADS, ROWS = 5, 6, 3, 200
seeds = st.integers(0, 10_000)


def table(seed):
    random = np.random.default_rng(seed)
    size = LINEAR + FURTHER + LOADS
    return random.normal(size=(ROWS, size)) @ (np.eye(size) + 0.3 * random.normal(size=(size,) * 2))


@given(seeds, st.floats(1e-6, 1), st.lists(st.sets(st.integers(0, 5)), min_size=3, max_size=3))
def test_each_load_gets_the_ridge_regression_on_its_own_columns(seed, ridge, sets):
    rows = table(seed)
    picks = [Pick(np.array(sorted(own), int), np.full(len(own), ridge)) for own in sets]
    gram = rows.T @ rows / ROWS
    weights = Reduced.of(gram, np.full(LINEAR, ridge)).solve(picks)
    errors = mean_square_errors(gram, weights)
    for load, pick in enumerate(picks):
        kept, y = np.r_[:LINEAR, LINEAR + pick.columns], rows[:, load - LOADS]
        peer = Ridge(ridge * ROWS, fit_intercept=False).fit(rows[:, kept], y)
        np.testing.assert_allclose(weights[kept, load], peer.coef_, atol=1e-7)
        assert not np.delete(weights[:, load], kept).any()
        np.testing.assert_allclose(errors[load], np.mean((y - peer.predict(rows[:, kept])) ** 2))


@given(seeds)
def test_held_out_products_are_those_of_the_held_out_residuals(seed):
    fitted, other = table(seed), table(seed + 1)
    reduced = Reduced.of(fitted.T @ fitted, np.full(LINEAR, 1e-12))
    weights = np.linalg.lstsq(fitted[:, :LINEAR], fitted[:, LINEAR:])[0]
    residuals = other[:, LINEAR:] - other[:, :LINEAR] @ weights
    left = reduced.left_of((other.T @ other)[None])[0]
    np.testing.assert_allclose(left, residuals.T @ residuals, atol=1e-6)


@given(seeds, st.permutations(range(3)))
def test_a_sets_gain_is_the_share_of_the_error_that_least_squares_loses_by_it(seed, order):
    rows = table(seed)[:, LINEAR:]
    sets, loads = np.arange(FURTHER).reshape(3, 2), np.arange(FURTHER, FURTHER + LOADS)
    greedy, before = Greedy(rows.T @ rows, [sets], loads, 0.0), (rows[:, loads] ** 2).sum(axis=0)
    for count, index in enumerate(order, 1):
        after = np.linalg.lstsq(rows[:, sets[order[:count]].ravel()], rows[:, loads])[1]
        np.testing.assert_allclose(greedy.gains()[index], 1 - after / before, atol=1e-8)
        greedy.take(index)
        np.testing.assert_allclose(greedy.errors, before := after)
