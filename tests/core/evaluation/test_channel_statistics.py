from dataclasses import replace

import numpy as np
import pytest
import rainflow

from core.evaluation.channel_statistics import odd_runs, statistics, statistics_table
from core.signals.run import Channel

ROUGHNESS = (0.1, 0.3, 1, 1, 2, 3, 10)


def figures(values, unit="kN"):
    return statistics(Channel("a", unit, 100, values), 5)


def test_the_figures_of_a_sine_on_a_level():
    values = 4 + 2 * np.sin(np.arange(4000) * np.pi / 20)
    damage = sum(count * size**5 for size, count in rainflow.count_cycles(values))
    rows = [("Fz", figures(np.r_[np.nan, values])), ("dead", figures(np.full(9, np.nan)))]
    first, second = statistics_table("Lap", "Channel", rows, 5).rows
    assert first == pytest.approx(("Fz", "kN", 2, 6, 4, 2**0.5, 2**0.5, damage))
    assert second == ("dead", "", *[None] * 6)
    in_newtons = rows[0][1].in_unit("N", 5)
    assert vars(in_newtons) == pytest.approx(vars(figures(1e3 * values, "N")))


def campaign(seed):
    rng = np.random.default_rng(seed)
    return [size * rng.uniform(0.9, 1.1) * rng.normal(size=2000) for size in ROUGHNESS]


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (lambda values: values, None),
        (lambda values: 3 * values, "its RMS is"),
        (lambda values: 0.3 * values, "its RMS is 0."),
        (lambda values: values + 9, "above what the other runs"),
        (lambda values: np.r_[values, 20], "its crest factor is"),
        (lambda values: 0 * values, "it is constant"),
    ],
)
def test_the_odd_run_is_marked_and_a_rough_road_is_not(fault, reason):
    runs = campaign(0)
    runs[2] = fault(runs[2])
    others = {name: [figures(values) for values in campaign(name)] for name in (1, 2, 3)}
    odd = odd_runs([figures(values) for values in runs], others)
    assert list(odd) == ([2] if reason else []) and (not reason or reason in odd[2])


def test_another_channels_fault_does_not_make_this_one_odd():
    own, *others = ([figures(values) for values in campaign(seed)] for seed in range(4))
    others[0][2] = replace(others[0][2], rms=10 * others[0][2].rms)
    assert odd_runs(own, dict(enumerate(others))) == {}
