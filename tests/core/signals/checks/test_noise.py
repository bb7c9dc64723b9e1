import numpy as np
import pytest
from scipy import signal

from core.formats import read_run
from core.signals.checks.quality import check_run, rechecked
from core.signals.findings import Finding, told
from core.signals.run import Channel, Run

WHITE = np.random.default_rng(1).normal(size=(4, 20000))
MOTION = signal.sosfilt(signal.butter(4, 0.08, output="sos"), WHITE[:2])
QUIET = MOTION[0] + 0.005 * WHITE[2]
NOISY = MOTION[1] + 0.15 * WHITE[3]


def noisy(*channels):
    run = Run("run", tuple(Channel(name, unit, 500, values) for name, unit, values in channels))
    return [finding for finding in check_run(run) if finding.kind == "noisy"]


@pytest.mark.parametrize(
    "names", [("Az_FL", "Az_RR"), ("accHubLeft", "accHubRight"), ("Wheel 1 Z", "Wheel 2 Z")]
)
def test_a_noisy_sensor_is_named_with_the_size_of_its_noise(names):
    (finding,) = noisy((names[0], "m/s2", 9.80665 * QUIET), (names[1], "g", NOISY))
    assert finding.channel == names[1]
    assert f'has 0.15 g of noise, where "{names[0]}" has 0.00' in finding.message


def test_any_two_travels_are_alike():
    assert [f.channel for f in noisy(("pot", "mm", NOISY), ("laser", "mm", QUIET))] == ["pot"]


@pytest.mark.parametrize(
    "other",
    [("Hub_FL", "g", NOISY), ("Body_FR", "g", 30 * QUIET), ("Body_FR", "g", 0 * QUIET)],
    ids=["another place", "a rougher side", "a dead like"],
)
def test_what_is_only_different_is_not_noisy(other):
    assert noisy(("Body_FL", "g", QUIET), other) == []


def test_a_part_is_checked_anew_and_keeps_what_reading_found():
    values = QUIET.copy()
    values[[100, 15000]] = 9
    run = Run("run", (Channel("a", "g", 500, values),), findings=(Finding("skipped", "Text."),))
    part = rechecked(rechecked(run).trim(20, 40))
    assert [(f.kind, f.start) for f in part.findings] == [("skipped", None), ("spike", 10)]
    assert "at 30 s of the recording," in part.findings[1].message
    assert "at 30 s," in rechecked(run).findings[2].message


def test_each_stint_of_the_race_car_has_few_findings_and_its_noisy_rear_sensor(shared):
    log = read_run(next((shared / "measured/racecar").glob("*.ld")))
    for stint in ((69, 134), (211, 297), (318, 355), (500, 582), (1182, 1319), (0, 1331)):
        findings = check_run(log.trim(*stint))
        named = [finding.channel for finding in findings if finding.kind == "noisy"]
        assert named[0] == "Susp Pos RL" and "Susp Pos FL" not in named
        assert stint[0] == 69 or ("clipping", "Susp Force FL") in {
            (f.kind, f.channel) for f in findings
        }
        assert not any("Speed" in finding.message for finding in findings)
        assert len(told(findings)) <= 10
