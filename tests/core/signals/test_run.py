import math

import numpy as np
import pytest

from core.errors import WheelforceError
from core.signals.run import Run

VALUES = np.arange(20.0).reshape(10, 2)


def test_masked_samples_are_missing():
    run = Run.from_array(np.ma.masked_equal(VALUES, 4), rate=1)
    assert np.flatnonzero(np.isnan(run["ch1"].values)).tolist() == [2]


@pytest.mark.parametrize(
    "settings", [{"units": "kN"}, {"units": ["g", None]}, {"names": [0, 1]}, {"rate": "512"}]
)
def test_names_units_and_a_rate_of_the_wrong_kind_are_refused(settings):
    with pytest.raises(WheelforceError, match="needs"):
        Run.from_array(VALUES, **{"rate": 1, **settings})


def test_a_part_may_run_to_infinity():
    assert Run.from_array(VALUES, rate=1).trim(7, math.inf)["ch1"].values.tolist() == [14, 16, 18]


@pytest.mark.parametrize("part", [(5, 3), (-1, 3), (math.nan, 3), (1, math.nan), (math.inf,) * 2])
def test_a_part_without_samples_is_refused(part):
    with pytest.raises(WheelforceError, match="within 0 to 10 s"):
        Run.from_array(VALUES, rate=1).trim(*part)
