"""Loads long enough to be counted in sweeps, against an independent library."""

from collections import Counter

import numpy as np
import pytest
import rainflow

from core.evaluation.durability.rainflow import count_cycles

N = np.arange(6000)
NOISE = np.random.default_rng(0).normal(size=len(N))
LOADS = {
    "noise": NOISE,
    "a few levels": np.round(1.5 * NOISE),
    "a walk with rests": np.round(0.6 * NOISE).cumsum(),
    "equal cycles": np.round(100 * np.sin(np.pi * N / 4)),
    "a beat": np.sin(0.7 * N) + np.sin(0.703 * N),
    "in and out again": (-1.0) ** N * np.abs(N - 2500),
    "out and in again": (-1.0) ** N * (4000 - np.abs(N - 2500)),
}


@pytest.mark.parametrize("size", [701, len(N)])
@pytest.mark.parametrize("name", LOADS)
def test_every_range_and_mean_equals_an_independent_librarys(name, size):
    load, found, expected = LOADS[name], Counter(), Counter()
    for span, mean, count, _, _ in rainflow.extract_cycles(load):
        expected[span, mean] += count
    blocks = [(N[i : i + size], load[i : i + size]) for i in range(0, len(N), size)]
    for cycles in count_cycles(blocks):
        assert np.array_equal(load[cycles.samples], cycles.turns)
        assert (cycles.samples[0] < cycles.samples[1]).all()
        for key in zip(cycles.ranges, cycles.turns.mean(axis=0), strict=True):
            found[key] += cycles.count
    assert found == expected
