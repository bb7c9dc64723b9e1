from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from core.errors import WheelforceError
from core.signals.merging.clock import Clock
from core.signals.merging.placing import Wish, place
from core.signals.run import Run
from tests.core.signals.small_day import DRIFT, GPS_OFFSET, OFFSET, loggers


def single(name, values, rate, unit="g", channel="a"):
    return Run.from_array(values, [channel], rate, [unit], name=name)


def tones(times, seed=0):
    """A broadband signal that can be read at any instant."""
    chance = np.random.default_rng(seed)
    hertz, phases = chance.uniform(0.5, 40, 60), chance.uniform(0, 2 * np.pi, 60)
    return np.sin(2 * np.pi * np.outer(times, hertz) + phases).sum(axis=1)


def test_a_shared_channel_is_found_under_another_name_unit_rate_and_sign():
    _, transducer, gps = place(loggers())
    assert (transducer.match.first, transducer.match.second) == ("Az", "Wheel acc")
    assert transducer.match.correlation < -0.99 and transducer.match.certainty == "sure"
    assert transducer.clock.offset == pytest.approx(OFFSET, abs=1e-4)
    assert transducer.clock.drift == pytest.approx(DRIFT, abs=1)
    assert gps.clock.offset == pytest.approx(GPS_OFFSET, abs=0.03)


@settings(max_examples=6, phases=[Phase.generate])
@given(st.floats(-15, 15), st.floats(-400, 400), st.sampled_from([100.0, 128.0, 204.8]))
def test_any_offset_and_drift_are_recovered(offset, drift, rate):
    own = np.arange(int(30 * rate)) / rate
    first = single("first", tones(np.arange(40 * 128) / 128), 128)
    second = single("second", tones(offset + own / (1 + drift * 1e-6)), rate)
    clock = place([first, second])[1].clock
    assert clock.offset == pytest.approx(offset, abs=1e-4)
    assert clock.drift == pytest.approx(drift, abs=3)


def test_a_file_is_placed_through_another_where_the_first_shares_nothing_with_it():
    chassis, transducer, gps = loggers()
    _, through, between = place([transducer, gps, chassis])
    assert through.against == 2
    assert between.clock.offset == pytest.approx(Clock(OFFSET, DRIFT).own(0), abs=1e-4)
    assert between.clock.drift == pytest.approx(-DRIFT, abs=1)
    assert through.clock.offset == pytest.approx(GPS_OFFSET - OFFSET, abs=0.03)


@pytest.mark.parametrize("hertz", [0.4, 12.3, 55.0])
@pytest.mark.parametrize("wish", [Wish(), Wish(on=(("a", "a"),))])
def test_a_periodic_road_is_a_question(hertz, wish):
    chance = np.random.default_rng(0)
    runs = [
        single(name, np.sin(2 * np.pi * hertz * t) + 0.03 * chance.normal(size=len(t)), rate)
        for name, rate, t in (("A", 256, np.arange(7680) / 256), ("B", 250, np.arange(6000) / 250))
    ]
    placed = place(runs, [Wish(), wish])[1]
    assert placed.clock is None and "repeat themselves" in placed.question
    for rival in placed.match.rivals:
        half_periods = 2 * hertz * (rival.offset - placed.match.clock.offset)
        assert half_periods == pytest.approx(round(half_periods), abs=0.3)


def test_a_force_that_follows_an_acceleration_is_no_shared_channel():
    chassis, transducer, _ = loggers()
    placed = place([chassis, replace(transducer, channels=transducer.channels[:1])])[1]
    assert placed.clock is None
    assert placed.question == "transducer shares no channel with chassis"


def test_a_rear_wheel_that_meets_the_same_road_later_is_no_shared_channel():
    t = np.arange(30 * 128) / 128
    front = single("front", tones(t), 128, channel="Hub_Z_FL")
    assert place([front, single("rear", tones(t - 0.2), 128, channel="Hub_Z_RL")])[1].clock is None


def test_a_merely_similar_channel_is_used_only_if_it_is_named_and_then_with_a_remark():
    t = np.arange(30 * 128) / 128
    runs = [single("A", tones(t), 128), single("B", tones(t + 2) + 0.6 * tones(t, seed=1), 128)]
    assert "only similar" in place(runs)[1].question
    named = place(runs, [Wish(), Wish(on=(("a", "a"),))])[1]
    assert named.clock.offset == pytest.approx(2, abs=0.005)
    assert named.match.certainty == "fair" and "only similar" in named.match.remark


@pytest.mark.parametrize("lost", [2, 300])
def test_samples_that_a_logger_lost_are_a_question(lost):
    values = tones(np.arange(80 * 128) / 128)
    damaged = np.delete(values[256:], slice(6000, 6000 + lost))
    placed = place([single("A", values, 128), single("B", damaged, 128)])[1]
    assert placed.clock is None and "clock jumped" in placed.question


def test_gaps_and_a_glitch_do_not_move_the_match():
    chassis, transducer, _ = loggers()
    values = transducer["Wheel acc"].values.copy()
    values[3000:4000], values[9000] = np.nan, 1e4
    damaged = replace(transducer, channels=(replace(transducer["Wheel acc"], values=values),))
    assert place([chassis, damaged])[1].clock.offset == pytest.approx(OFFSET, abs=2e-4)


def test_still_and_tiny_channels_are_a_question():
    for values in (np.zeros(500), np.full(500, np.nan), np.arange(5.0), np.ones(1)):
        assert place([loggers()[0], single("B", values, 100)])[1].clock is None


@pytest.mark.parametrize(
    ("first", "second", "offset"),
    [(1.7e9, 1.7e9 + 4.5, 4.5), (86_398.0, 3.0, 5.0), (19_000 * 86_400 + 100.0, 97.0, -3.0)],
)
def test_stated_start_times_place_a_file_with_or_without_a_date(first, second, offset):
    runs = [replace(run, started=t) for run, t in zip(loggers(), (first, second), strict=False)]
    assert place(runs, [Wish(), Wish("stated")])[1].clock == Clock(offset)


def test_start_times_that_are_missing_or_hours_apart_are_a_question():
    chassis, transducer, _ = loggers()
    wishes = [Wish(), Wish("stated")]
    assert place([chassis, transducer], wishes)[1].question == "chassis states no start time"
    runs = [replace(chassis, started=1.7e9), replace(transducer, started=1.7e9 + 3600)]
    assert "would start 1 h after chassis" in place(runs, wishes)[1].question


def test_an_impossible_drift_is_refused():
    with pytest.raises(WheelforceError, match="drift within"):
        place(loggers()[:2], [Wish(), Wish("typed", clock=Clock(0, -1e6))])
