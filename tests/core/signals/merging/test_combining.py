import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.signals.merging.clock import Clock
from core.signals.merging.combining import combine
from core.signals.run import Run

FIRST = Run.from_array(np.zeros(20 * 512), ["Speed"], 512, ["km/h"], name="chassis")


def times_of(channel):
    return channel.start + np.arange(len(channel.values)) / channel.rate


@given(st.floats(-5, 5), st.floats(-500, 500), st.sampled_from([50.0, 500.0, 512.0, 1000.0]))
def test_a_merged_channel_shows_the_signal_at_the_first_clocks_times(offset, drift, rate):
    true = offset + np.arange(int(12 * rate)) / rate / (1 + drift * 1e-6)
    second = Run.from_array(np.sin(2 * np.pi * 3 * true), ["x"], rate, name="second")
    channel = combine([FIRST, second], [Clock(), Clock(offset, drift)])["x"]
    time = times_of(channel)
    assert channel.rate == (512 if rate == 500 else rate)
    assert time[0] == pytest.approx(max(offset, 0), abs=1.01 / rate) and time[-1] <= true[-1] + 1e-6
    inner = (time > true[0] + 1.5) & (time < true[-1] - 1.5)
    np.testing.assert_allclose(channel.values[inner], np.sin(6 * np.pi * time[inner]), atol=0.01)


def test_a_switch_does_not_ring_and_a_taken_name_gets_its_files():
    switch = (np.arange(5000) // 1000 % 2).astype(float)
    second = Run.from_array(np.c_[switch, switch], ["Marker", "speed"], 500, name="box")
    run = combine([FIRST, second], [Clock(), Clock(0.3337, 80)])
    assert run.names == ("Speed", "Marker", "speed (box)")
    assert set(run["Marker"].values) == {0, 1}
    assert times_of(run["Marker"])[run["Marker"].values.argmax()] == pytest.approx(2.3337, abs=2e-3)
    assert run["Speed"].values is FIRST["Speed"].values


def test_much_of_a_file_outside_the_first_ones_time_is_reported():
    long = Run.from_array(np.arange(600.0), ["x"], 10, name="gps")
    run = combine([FIRST, long], [Clock(), Clock(-10)])
    assert run.duration == 20 and run["x"].values[0] == 100
    assert [f.message[:11] for f in run.findings] == ["40 s of gps"]


@given(*[st.floats(-100, 100)] * 5)
def test_clocks_chain(offset, drift, other_offset, other_drift, time):
    inner, outer = Clock(offset, drift), Clock(other_offset, other_drift)
    assert inner.through(outer).ruling(time) == pytest.approx(
        outer.ruling(inner.ruling(time)), abs=1e-9
    )
    assert inner.own(inner.ruling(time)) == pytest.approx(time, abs=1e-9)
