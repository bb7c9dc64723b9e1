import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import wording


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.0, "0"),
        (4.5, "4.50"),
        (-0.012345, "-0.0123"),
        (9.996, "10.0"),
        (12345.6, "12346"),
        (1.234e9, "1.23e+09"),
        (1.234e-7, "1.23e-07"),
        (None, "–"),
        (math.nan, "–"),
        (math.inf, "–"),
    ],
)
def test_numbers_keep_three_digits(value, text):
    assert wording.number(value) == text


@given(st.floats(min_value=1e-200, max_value=1e200))
def test_a_number_reads_back_within_its_last_digit(value):
    assert float(wording.number(value)) == pytest.approx(value, rel=5.1e-3, abs=0)


def test_scores_have_their_own_digits():
    assert [wording.fit_text(v) for v in (84.249, -0.04, None)] == ["84.2", "0.0", "–"]
    ratios = (0.8, 0.004321, 123.4, None, math.nan)
    assert [wording.ratio_text(v) for v in ratios] == ["0.80", "0.0043", "123", "–", "–"]
    assert wording.percent(0.123, signed=True) == "+12 %"
    assert wording.percent(None) == "–"


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0.25, "0.25 s"), (40, "40 s"), (99.97, "1 min 40 s"), (3599.8, "1 h"), (5400, "1 h 30 min")],
)
def test_durations_carry_over_into_the_next_unit(seconds, text):
    assert wording.duration_text(seconds) == text


def test_long_lists_are_cut_and_counted():
    assert wording.listing([]) == ""
    assert wording.listing(["a"]) == "a"
    assert wording.listing(list("abc"), most=2) == "a, b and c"
    assert wording.listing(list("abcd"), most=2) == "a, b and 2 more"
