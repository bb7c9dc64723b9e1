import numpy as np
import pytest

from core.errors import WheelforceError
from tests.core.formats.samples import catman_bytes, messages, waves

A, B = waves(1200, 2, 600)
TIME = np.arange(1200) / 600
STEP = 1000 / 600


@pytest.mark.parametrize(
    ("version", "width"), [(5010, 8), (5011, 8), (5012, 8), (5012, 4), (5012, 2)]
)
def test_reads_each_version_and_width_at_two_rates(read_bytes, version, width):
    channels = [
        ("Zeit  1 - Standardmessrate", "s", STEP, TIME),
        ("Dehnung", "µm/m", STEP, A),
        ("Berechnet", "kN", 0.0, B),
        ("Zeit  2 - langsame Messrate", "s", 10 * STEP, TIME[::10]),
        ("Temperatur", "°C", 10 * STEP, B[::10]),
    ]
    run = read_bytes(catman_bytes(channels, version, width))
    described = [(channel.name, channel.unit, channel.rate) for channel in run.channels]
    assert described == [
        ("Dehnung", "µm/m", 600),
        ("Berechnet", "kN", 600),
        ("Temperatur", "°C", 60),
    ]
    np.testing.assert_allclose(run["Berechnet"].values, B, atol=100 / 32767 if width == 2 else 1e-5)
    assert run.findings == ()


def test_invalid_readings_are_missing(read_bytes):
    marked = np.where(np.arange(1200) == 7, -1e6, A)
    values = read_bytes(catman_bytes([("F", "N", STEP, marked)])).channels[0].values
    assert np.flatnonzero(np.isnan(values)).tolist() == [7]


def test_a_pause_in_storing_stays_a_gap(read_bytes):
    paused = TIME + 3 * (TIME >= 1)
    run = read_bytes(catman_bytes([("Time  1", "s", STEP, paused), ("F", "N", STEP, A)]))
    assert (run.rate, run.duration) == pytest.approx((600, 5))
    assert np.isnan(run["F"].values[600:2400]).all()


def test_a_channel_in_seconds_is_not_always_time(read_bytes):
    run = read_bytes(catman_bytes([("Time  1", "s", STEP, TIME), ("Period", "s", STEP, B)]))
    assert run.names == ("Period",)


def test_a_cut_file_lacks_the_end_of_its_last_channel(read_bytes):
    run = read_bytes(catman_bytes([("A", "N", STEP, A), ("B", "N", STEP, B)])[:-1000])
    np.testing.assert_array_equal(run["B"].values, np.r_[B[:-125], np.full(125, np.nan)])
    assert messages(run, "cut short")


def test_an_old_version_gets_advice(read_bytes):
    with pytest.raises(WheelforceError, match="older than 4"):
        read_bytes(catman_bytes([("A", "N", STEP, A)], version=5008))
