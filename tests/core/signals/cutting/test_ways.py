from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import WheelforceError
from core.signals.cutting.marker import by_marker, marker_channels
from core.signals.cutting.standstills import by_standstills, speed_channels
from core.signals.cutting.stretches import Stretch, cut_runs, lettered
from core.signals.cutting.unaided import unaided
from core.signals.run import Channel, Run
from tests.core.signals.small_day import loggers, merged, passes


def steps(*pairs, unit="", noise=0.0):
    """A run with the channel "x" at 100 Hz, from (seconds, value) pairs."""
    values = np.concatenate([np.full(round(100 * lasts), float(value)) for lasts, value in pairs])
    values += noise * np.random.default_rng(0).normal(size=len(values))
    return Run.from_array(values, ["x"], 100, [unit], name="log")


def times(stretches):
    return np.array([(stretch.start, stretch.stop) for stretch in stretches])


def test_a_marker_gives_the_surfaces_and_their_places_give_the_conditions():
    found = by_marker(merged(), "marker").stretches
    np.testing.assert_allclose(times(found), [one[1:] for one in passes()], atol=0.005)
    assert [s.condition for s in found] == ["surface_A", "surface_B", "surface_C"] * 2
    assert found[3].name == "surface_A_2"
    assert [s.name for s in by_marker(loggers()[0], "Marker").kept][:2] == [
        "chassis_1",
        "chassis_2",
    ]


def test_a_noisy_switch_that_bounces_is_one_stretch():
    run = steps((2, 0.3), (3, 4.8), (0.05, 0.3), (2, 4.8), (4, 0.3), unit="V", noise=0.05)
    np.testing.assert_allclose(times(by_marker(run, "x").kept), [(2, 7.05)])


def test_a_marker_with_a_number_for_each_surface_labels_them():
    found = by_marker(steps((2, 0), (3, 1), (3, 7), (2, 0), (2, 1)), "x").kept
    assert [(s.start, s.stop, s.condition) for s in found] == [
        (2, 5, "x 1"),
        (5, 8, "x 7"),
        (10, 12, "x 1"),
    ]


def test_a_push_button_cuts_from_press_to_press():
    found = by_marker(steps((2, 0), (0.2, 1), (5, 0), (0.2, 1), (4, 0), (0.2, 1), (1, 0)), "x")
    np.testing.assert_allclose(times(found.kept), [(2, 7.2), (7.2, 11.4)])
    assert "push button" in found.notes[0]


def test_what_is_no_switch_is_refused():
    with pytest.raises(WheelforceError, match="is not a switch"):
        by_marker(merged(), "Az")
    with pytest.raises(WheelforceError, match="never switches"):
        by_marker(steps((5, 1)), "x")
    assert marker_channels(merged()) == ["Marker"]


@pytest.mark.parametrize(
    ("unit", "scale"), [("km/h", 1), ("m/s", 1 / 3.6), ("", 20), ("mph", -0.6)]
)
def test_standstills_part_the_drives_but_a_locked_wheel_and_a_manoeuvre_do_not(unit, scale):
    drive = [(5, 0), (40, 60), (1, 0), (20, 50), (9, 0), (4, 6), (8, 0), (35, 70), (4, 0)]
    run = steps(*((t, scale * v) for t, v in drive), unit=unit, noise=abs(scale) * 0.3)
    found = by_standstills(run, "x")
    np.testing.assert_allclose(times(found.kept), [(5, 66), (87, 122)], atol=0.15)
    assert [s.name for s in found.stretches] == ["log_1", "log_left_out_1", "log_2"]
    assert "75 to 79 s" in found.notes[0]


def test_a_missing_speed_is_no_standstill():
    run = steps((5, 0), (20, 50), (10, np.nan), (20, 50), (5, 0), unit="km/h")
    np.testing.assert_allclose(times(by_standstills(run, "x").kept), [(5, 55)], atol=0.15)
    with pytest.raises(WheelforceError, match="shows no driving"):
        by_standstills(steps((9, 0), unit="km/h"), "x")


def test_the_vehicles_speed_is_told_from_other_speeds():
    names = {"Engine speed": "rpm", "Damper vel": "mm/s", "Wheel speed": "", "vCar": "km/h"}
    run = Run.from_array(np.ones((9, 4)), list(names), 10, list(names.values()))
    assert speed_channels(run) == ["vCar", "Wheel speed"]


def test_unaided_finds_each_surface_and_groups_its_passes():
    found = unaided(merged()).stretches
    conditions = []
    for _, start, stop in passes():
        (own,) = (s for s in found if abs(s.start - start) < 1 and abs(s.stop - stop) < 1)
        conditions.append(own.condition)
    assert conditions[:3] == conditions[3:] and len(set(conditions)) == 3
    assert len(found) <= 16


def test_unaided_leaves_an_even_road_whole_however_long():
    values = np.random.default_rng(0).normal(size=(100 * 1500, 2))
    found = unaided(Run.from_array(values, ["a", "b"], 100, ["g", "g"])).stretches
    np.testing.assert_allclose(times(found), [(0, 1500)])


def test_unaided_needs_vibration():
    with pytest.raises(WheelforceError, match="no vibration"):
        unaided(loggers()[2])


@given(st.floats(0, 8), st.floats(0.5, 5), st.floats(0, 0.4))
def test_a_cut_copies_nothing_and_every_sample_keeps_its_time(start, length, delay):
    rates = (512.0, 500.0, 10.0)
    clocks = (Channel(f"{r}", "s", r, delay * (r < 512) + np.arange(10 * r) / r) for r in rates)
    run = Run("day", tuple(replace(c, start=c.values[0]) for c in clocks))
    (part,) = cut_runs(run, [Stretch(start, start + length, "part")])
    assert part.origin == pytest.approx(start, abs=1e-3)
    for channel in part.channels:
        assert np.shares_memory(channel.values, run[channel.name].values)
        if len(channel.values) > 1:
            assert part.origin + channel.start == pytest.approx(channel.values[0], abs=2e-5)


def test_a_part_of_a_part_is_cut_in_the_recordings_time():
    found = by_marker(loggers()[0].trim(40, 90), "Marker").kept
    np.testing.assert_allclose(times(found)[-3:], [one[1:] for one in passes()[3:]], atol=0.005)


@pytest.mark.parametrize("ends", [(5, 5), (7, 3), (-2, 3), (1e4, 2e4), (np.nan, 3), (1, np.nan)])
def test_a_stretch_without_samples_is_refused(ends):
    with pytest.raises(WheelforceError, match=r"no samples|after its start"):
        cut_runs(merged(), [Stretch(*ends)])


def test_letters_go_on_after_z():
    assert [lettered("g", n) for n in (0, 25, 26, 702)] == ["g_A", "g_Z", "g_AA", "g_AAA"]
