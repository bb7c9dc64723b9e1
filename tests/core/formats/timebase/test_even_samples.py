import contextlib

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from core.formats.timebase.even_samples import Column, NoTimeBase, even_channels
from core.signals.statistics import summarise, summarise_recorded

ROWS = np.arange(10_000)
TIME = ROWS / 512


def wave(time):
    return np.sin(2 * np.pi * 14 * time) + 0.3 * np.sin(2 * np.pi * 70 * time)


def read(stamps, true_time=None, **settings):
    values = wave(stamps if true_time is None else true_time)
    (channel,), findings = even_channels(stamps, [Column("a", "g", values)], **settings)
    error = np.nanmax(np.abs(channel.values - wave(np.arange(len(channel.values)) / channel.rate)))
    return channel, [(f.kind, f.severity) for f in findings], error


@given(
    st.sampled_from([60, 204.8, 256, 500, 512, 800, 996, 1000, 1024, 2048]),
    st.integers(3, 7),
    st.floats(-10, 1e4),
)
def test_rounded_stamps_are_even(rate, digits, start):
    channel, findings, error = read((start + ROWS / rate).round(digits), ROWS / rate)
    assert (channel.rate, findings, error) == (rate, [], 0)


@pytest.mark.parametrize(
    "stamps",
    [(TIME + 1000.1).astype(np.float32), np.array([float(f"{t:g}") for t in TIME + 990]),
     (TIME + 1.7e9).round(3), np.floor(TIME + 0.3)],
    ids=["float32", "six digits", "Unix", "whole seconds"],
)  # fmt: skip
def test_coarse_stamps_are_even(stamps):
    assert read(stamps, TIME)[1:] == ([], 0)


def test_a_stated_rate_counts_only_if_the_stamps_agree():
    assert read(TIME[:8].round(3), nominal_rate=512)[0].rate == 500
    assert read(TIME[:30].round(3), nominal_rate=512)[0].rate == 512
    assert read(TIME, nominal_rate=500)[0].rate == 512


@pytest.mark.parametrize(("rate", "digits"), [(512, 3), (512, 6), (1000, 3)])
@pytest.mark.parametrize(("lost", "severity"), [(1, "note"), (1000, "warning")])
def test_lost_rows_become_a_gap_at_their_place(rate, digits, lost, severity):
    time = np.delete(ROWS, slice(5000, 5000 + lost)) / rate
    channel, findings, error = read(time.round(digits), time)
    assert np.flatnonzero(np.isnan(channel.values)).tolist() == list(range(5000, 5000 + lost))
    assert (channel.rate, findings, error) == (rate, [("time gap", severity)], 0)
    assert (summarise(channel).missing, summarise_recorded(channel).samples) == (lost, len(time))


@pytest.mark.parametrize("jitter", [0.05, 0.3, 0.45])
def test_jittered_samples_are_resampled(jitter):
    offsets = np.r_[0, np.random.default_rng(0).uniform(-jitter, jitter, len(ROWS) - 2), 0]
    channel, findings, error = read((ROWS + offsets) / 512)
    assert (channel.rate, len(channel.values), findings[0][0]) == (512, len(ROWS), "uneven steps")
    assert error < 5e-3


@pytest.mark.parametrize(
    ("stamps", "severity"),
    [
        ((ROWS + np.random.default_rng(0).uniform(0, 0.6, len(ROWS))) / 512, "note"),
        (
            np.maximum.accumulate(TIME + np.random.default_rng(0).exponential(1e-3, len(ROWS))),
            "warning",
        ),
        (ROWS // 16 / 32 + ROWS % 16 * 1e-5, "warning"),
    ],
    ids=["a little late", "often late", "in batches"],
)
def test_even_samples_that_were_stamped_on_arrival_stay_as_they_are(stamps, severity):
    channel, findings, error = read(stamps, TIME)
    assert (channel.rate, findings, error) == (512, [("uneven steps", severity)], 0)


def test_lost_rows_are_not_taken_for_late_stamps():
    time = np.delete(TIME, slice(10, None, 40))
    assert read(time.round(4), time)[2] == 0
    time = np.delete(TIME, slice(5000, 5040))
    late = np.random.default_rng(0).uniform(0, 1e-3, len(time))
    assert ("time gap", "warning") in read(time + late, time)[1]


def test_crowded_stamps_do_not_alias():
    time = np.r_[TIME, TIME[-1] + np.arange(1, 4001) / 2048]
    values = np.where(time > TIME[-1], np.sin(2 * np.pi * 700 * time), 0)
    (channel,), _ = even_channels(time, [Column("a", "", values)])
    assert np.abs(channel.values[-800:-100]).max() < 0.02


@pytest.mark.parametrize(
    "order", [ROWS[::-1], np.random.default_rng(0).permutation(ROWS), np.r_[0:500, 499:10_000]],
    ids=["reversed", "shuffled", "a row twice"],
)  # fmt: skip
def test_rows_are_put_in_order(order):
    channel, findings, error = read(TIME[order].round(6), TIME[order])
    assert (len(channel.values), len(findings), error) == (len(ROWS), 1, 0)


@pytest.mark.parametrize("rate", [512, 1000, 5000])
def test_a_restarted_clock_keeps_both_parts_apart(rate):
    channel, findings, _ = read(np.r_[ROWS, ROWS] / rate)
    np.testing.assert_array_equal(channel.values[-len(ROWS) :], wave(ROWS / rate))
    assert findings == [("time order", "warning"), ("time gap", "warning")]


def test_a_jump_of_years_takes_no_memory():
    channel, findings, _ = read(np.r_[TIME, TIME + 1e9])
    assert channel.duration < 60
    assert ("time order", "warning") in findings


def test_a_later_start_is_kept():
    assert read(TIME + 7, origin=5)[0].start == 2


@pytest.mark.parametrize("stamps", [[1.0], [2.0, 2.0, 2.0], [np.nan, 1.0, np.nan]])
def test_stamps_without_a_step_are_refused(stamps):
    with pytest.raises(NoTimeBase):
        read(np.array(stamps))


@pytest.mark.parametrize("shift", range(1, 8))
def test_stamps_read_from_the_wrong_byte_give_channels_or_our_error(shift):
    stamps = np.frombuffer(TIME[:256].tobytes()[shift : shift + 2040])
    with contextlib.suppress(NoTimeBase), np.errstate(all="ignore"):
        (channel,), _ = even_channels(stamps, [Column("a", "", wave(TIME[:255]))])
        assert 0 < channel.rate < np.inf


@example([0.0, 0.0, 1.0, 1666834.0, 5.0])
@example([0.0, 0.0, 3e7, 1.0])
@given(st.lists(st.floats(width=32) | st.integers(0, 20).map(float), min_size=2, max_size=30))
def test_any_stamps_give_channels_or_our_error(stamps):
    try:
        (channel,), _ = even_channels(np.array(stamps), [Column("a", "", np.ones(len(stamps)))])
    except NoTimeBase:
        return
    assert 0 < channel.rate < np.inf and len(channel.values) < 200_000
    assert summarise(channel).mean in (None, pytest.approx(1))
