from dataclasses import replace

import numpy as np
import pytest

from core.errors import WheelforceError
from core.signals.cutting.gates import Gate, Surface, by_gates, gate_at, surfaces_of
from core.signals.cutting.stretches import Stretch
from core.signals.cutting.track import position_channels, track_of
from core.signals.run import Run
from tests.core.signals.small_day import LAP, SURFACES, degrees, merged, passes

TRUE = [one[1:] for one in passes()]


def surface(name, aside=0.0):
    return Surface(name, *(Gate(*degrees(at, aside)) for at in SURFACES[name]))


def drive(distance, aside=0.0):
    """A run of positions alone, at 10 Hz."""
    return Run.from_array(np.c_[degrees(distance, aside)], ["Lat", "Long"], 10, ["°N", "°E"])


def found(run, surfaces):
    return [(s.start, s.stop) for s in by_gates(run, track_of(run), surfaces).kept]


def test_gates_on_the_first_lap_give_every_lap_and_its_conditions():
    track = track_of(merged())
    gates = surfaces_of(track, [Stretch(start, stop, name) for name, start, stop in passes()])
    assert [one.name for one in gates] == list(SURFACES)
    stretches = by_gates(merged(), track, gates).stretches
    np.testing.assert_allclose([(s.start, s.stop) for s in stretches], TRUE, atol=0.1)
    assert [s.condition for s in stretches] == [*SURFACES] * 2


def test_a_receiver_that_wanders_between_laps_is_corrected_by_the_roads_edge():
    run, late = merged(), []
    for channel in run.channels:
        values = channel.values.copy()
        if channel.name in ("Latitude", "Longitude"):
            values[500:] = values[495:-5]  # Half a second: over 6 m.
        late.append(replace(channel, values=values))
    gates = list(map(surface, SURFACES))
    np.testing.assert_allclose(found(replace(run, channels=tuple(late)), gates), TRUE, atol=0.15)


def test_the_track_is_true_to_scale():
    track = track_of(drive(np.arange(0, LAP, 1.0)))
    assert np.median(track.speed) == pytest.approx(10, rel=0.01)
    assert track.metres(*track.degrees(30, -40)) == pytest.approx((30, -40))
    assert gate_at(track, LAP / 40).heading == pytest.approx(270, abs=1)


def test_a_pass_the_other_way_or_beside_the_gates_is_none():
    track = track_of(drive(np.arange(0, LAP, 1.0)))
    gates = surfaces_of(track, [Stretch(4, 12, "blocks")])
    assert found(drive(np.arange(2 * LAP, 0, -1.0)), gates) == []
    assert found(drive(np.arange(0, LAP, 1.0), aside=15), gates) == []


def test_of_two_lanes_side_by_side_the_nearer_one_is_driven():
    run = drive(np.arange(0, LAP, 1.0), aside=3.5)
    lanes = [surface("blocks"), replace(surface("blocks", aside=4), name="outer")]
    assert [s.condition for s in by_gates(run, track_of(run), lanes).kept] == ["outer"]


def test_standing_on_a_gate_is_one_pass():
    distance = np.r_[np.arange(0, 40.0), np.full(300, 40.0), np.arange(40, 200.0)]
    distance += np.random.default_rng(0).normal(size=len(distance))
    ((_, stop),) = found(drive(distance), [surface("blocks")])
    assert stop == pytest.approx(42, abs=0.2)


def test_one_gate_as_both_ends_gives_whole_laps():
    line = Gate(*degrees(20))
    laps = found(drive(np.arange(0, 3.2 * LAP, 1.0)), [Surface("lap", line, line)])
    np.testing.assert_allclose(laps, [(2, 42), (42, 82), (82, 122)], atol=0.05)


def test_a_pass_with_a_detour_is_listed_but_left_out():
    distance = np.arange(0, 3 * LAP, 1.0)
    run = drive(distance, aside=80 * np.exp(-(((distance - LAP - 80) / 12) ** 2)))
    proposal = by_gates(run, track_of(run), [surface("blocks")])
    assert [s.kept for s in proposal.stretches] == [True, False, True]
    assert "Left out" in proposal.notes[0]


def test_lost_and_false_fixes_are_passed_over():
    run = drive(np.arange(0, LAP, 1.0))
    run["Lat"].values[:20] = run["Long"].values[:20] = 0
    run["Lat"].values[80] += 1
    run["Lat"].values[115:125] = np.nan
    np.testing.assert_allclose(found(run, [surface("blocks")]), [(4, 12)], atol=0.1)


def test_lateral_and_longitudinal_accelerations_are_no_position():
    run = Run.from_array(np.ones((9, 2)), ["G Force Lat", "G Force Long"], 10, ["g", "g"], name="x")
    assert position_channels(run) is None
    with pytest.raises(WheelforceError, match="no channels named latitude and longitude"):
        track_of(run)
