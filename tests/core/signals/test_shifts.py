import numpy as np
import pytest

from core.signals.run import Channel
from core.signals.shifts import best_shift

ROAD, OTHER = np.random.default_rng(0).normal(size=(2, 6000))


@pytest.mark.parametrize(("first", "last"), [(250, 5000), (0, 6000), (4000, 4400)])
def test_the_same_road_is_found_either_way_round(first, last):
    whole, part = (
        Channel("a", "g", 100, ROAD),
        Channel("a", "m/s2", 100, 9.8 * ROAD[first:last] + 3),
    )
    assert best_shift(whole, part) == pytest.approx(first / 100)
    assert best_shift(part, whole) == pytest.approx(-first / 100)


@pytest.mark.parametrize("values", [OTHER, 0 * OTHER, np.nan * OTHER])
def test_another_road_has_no_shift(values):
    assert best_shift(Channel("a", "g", 100, ROAD), Channel("a", "g", 100, values)) is None
