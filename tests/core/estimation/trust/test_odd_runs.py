import pytest

from core import fit
from tests.core.estimation import plant


def scaled(seed, factor, condition=""):
    values = plant.samples(0, seed=seed)
    values[3] *= factor
    return plant.as_run(values, f"run {seed}", condition)


def fitted(factors, conditions=None):
    conditions = conditions or [""] * len(factors)
    runs = map(scaled, range(len(factors)), factors, conditions)
    return fit(runs, ["load"], method="paper", order=6)


@pytest.mark.parametrize(
    ("factor", "words"),
    [
        (-1, "inverted beside"),
        (1000, "about 1,000 times too large"),
        (1 / 9.81, "about 10 times too small"),
        (-4.448, "inverted and about 4 times too large"),
    ],
)
def test_a_run_with_a_wrong_calibration_is_named_and_puts_every_estimate_in_doubt(factor, words):
    model = fitted([1, factor, 1.1, 0.9])
    (finding,) = model.findings
    assert finding.message.startswith(f'"load" in run 1 seems {words}')
    estimate = model.estimate(scaled(9, 1))
    assert estimate.status == "check"
    assert finding.message in estimate.findings[0].message


def test_runs_of_its_own_condition_are_witnesses():
    (finding,) = fitted([1, 1, -1], ["road"] * 3).findings
    assert "run 2 seems inverted" in finding.message


def test_among_many_runs_only_the_odd_one_is_named():
    (finding,) = fitted([1] * 11 + [-1] + [1] * 8).findings
    assert "run 11 seems inverted" in finding.message


@pytest.mark.parametrize(
    ("factors", "conditions"),
    [
        ([1, 1, 2], None),
        ([1, -1], None),
        ([1, 4, 16], None),
        ([1, 1, 1, -1], ["soft", "soft", "soft", "stiff"]),
    ],
)
def test_without_two_witnesses_to_a_large_factor_no_run_is_named(factors, conditions):
    assert not fitted(factors, conditions).findings
