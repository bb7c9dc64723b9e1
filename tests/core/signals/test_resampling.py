import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.signals.arrays import BLOCK
from core.signals.resampling import onto_grid, resampled_length
from core.signals.run import Channel


def wave(time, frequency=40.0):
    return np.sin(2 * np.pi * frequency * time + 1)


def resample(values, rate, new_rate):
    samples = resampled_length(len(values), new_rate / rate)
    return onto_grid(Channel("a", "", rate, values), new_rate, 0.0, samples)


def test_the_same_rate_gives_the_same_values():
    values = np.random.default_rng(0).normal(size=100)
    np.testing.assert_array_equal(resample(values, 512, 512), values)


@given(st.floats(100, 5000), st.floats(100, 5000), st.floats(0.01, 0.45))
def test_a_wave_within_both_bands_is_kept(rate, new_rate, share):
    frequency = share * min(rate, new_rate)
    result = resample(wave(np.arange(round(3 * rate)) / rate, frequency), rate, new_rate)
    error = np.abs(result - wave(np.arange(len(result)) / new_rate, frequency))
    assert error[len(result) // 3 : -len(result) // 3].max() < 2e-3
    assert len(result) / new_rate == pytest.approx(3, abs=2 / min(rate, new_rate))


@pytest.mark.parametrize("rate", [2048, 1000])
def test_a_wave_above_the_new_band_does_not_alias(rate):
    assert np.abs(resample(wave(np.arange(4 * rate) / rate, 280), rate, 512)[100:-100]).max() < 1e-3


@pytest.mark.parametrize("rate", [2048, 500, 100])
def test_a_constant_and_a_ramp_hold_to_both_ends(rate):
    np.testing.assert_allclose(resample(np.full(3000, 4000.0), rate, 512), 4000, rtol=1e-12)
    ramp = resample(np.arange(3000) / rate, rate, 512)
    np.testing.assert_allclose(ramp, np.arange(len(ramp)) / 512, atol=1e-6)


@pytest.mark.parametrize("dtype", [np.int16, np.float32])
@pytest.mark.parametrize("new_rate", [512, 51200])
def test_narrow_types_give_what_float64_gives(dtype, new_rate):
    values = (30000 * wave(np.arange(2000) / 5120)).round()
    np.testing.assert_array_equal(
        resample(values.astype(dtype), 5120, new_rate), resample(values, 5120, new_rate)
    )


def test_blocks_join_without_a_seam():
    result = resample(wave(np.arange(BLOCK + 5000) / 1000), 1000, 512)
    np.testing.assert_allclose(
        result[99:-99], wave(np.arange(len(result)) / 512)[99:-99], atol=1e-4
    )


def test_a_gap_stays_at_its_place_and_does_not_spread():
    values = wave(np.arange(4096) / 1024, 2)
    values[1024:2048] = np.nan
    assert np.flatnonzero(np.isnan(resample(values, 1024, 512))).tolist() == list(range(512, 1024))


def test_a_channel_is_missing_before_it_starts_and_after_it_ends():
    channel = Channel("a", "", 500, wave(1.0003 + np.arange(1000) / 500, 5), start=1.0003)
    values, time = onto_grid(channel, 512, 0.0, 2048), np.arange(2048) / 512
    present = np.isfinite(values)
    assert time[present][[0, -1]] == pytest.approx([1, 3], abs=0.003)
    np.testing.assert_allclose(values[present], wave(time[present], 5), atol=2e-3)
