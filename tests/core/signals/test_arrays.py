import errno

import numpy as np
import pytest

from core.signals.arrays import allocate, release


def test_a_long_array_keeps_its_values_when_its_pages_are_let_go():
    values = allocate((2, 1_000_000))
    values[1] = np.arange(1_000_000)
    release(values[1])
    assert not values[0].any()
    assert values[1].sum() == 999_999 * 500_000


def test_more_than_the_disk_holds_is_refused_at_once():
    with pytest.raises(OSError) as refusal:
        allocate(1 << 50)
    assert refusal.value.errno == errno.ENOSPC
