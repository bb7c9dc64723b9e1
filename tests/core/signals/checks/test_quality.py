import numpy as np
import pytest
from scipy import signal

from core.examples.quarter_car import quarter_car_runs
from core.formats import read_run
from core.signals.arrays import BLOCK
from core.signals.checks.quality import check_run
from core.signals.findings import Finding
from core.signals.run import Channel, Run

RATE = 512
NOISE = np.random.default_rng(0).normal(size=(3, 40 * RATE))
TIME = np.arange(NOISE.shape[1]) / RATE
ROAD = signal.sosfilt(signal.butter(2, 30, fs=RATE, output="sos"), NOISE[0]) + 0.01 * NOISE[1]
SIGMA = ROAD.std()


def check(values, unit="g", findings=()):
    channels = (Channel("a", unit, RATE, values), Channel("b", "g", RATE, NOISE[2]))
    return check_run(Run("run", channels, findings=findings))


def overwritten(start, count, value, base=ROAD):
    values = base.copy()
    values[start : start + count] = value
    return values


@pytest.mark.parametrize(
    ("count", "value", "kind", "severity"),
    [
        (1, np.nan, "gap", "note"),
        (600, np.nan, "gap", "warning"),
        (2, np.inf, "gap", "note"),
        (2, 9.9e37, "gap", "note"),
        (3, -1e6, "invalid", "note"),
        (600, -9999, "invalid", "warning"),
        (100, 0, "dropout", "warning"),
        (600, 0.123, "stuck", "warning"),
        (len(ROAD) - 5120, 0.123, "stuck", "warning"),
        (1, 8 * SIGMA, "spike", "warning"),
        (3, -20 * SIGMA, "spike", "warning"),
        (7, 20 * SIGMA, "spike", "warning"),
    ],
)
def test_a_fault_is_found_at_its_place(count, value, kind, severity):
    (finding,) = check(overwritten(5120, count, value))
    assert (finding.kind, finding.severity, finding.channel) == (kind, severity, "a")
    assert (finding.start, finding.stop) == (10, 10 + count / RATE)
    assert " 10 " in finding.message


def test_faults_across_the_border_of_two_blocks_are_found_once():
    long = np.tile(ROAD, 14)
    for count, value in ((14, 0.123), (2, 20 * SIGMA), (40, np.nan)):
        start = BLOCK - count // 2
        (finding,) = check(overwritten(start, count, value, long))
        assert (finding.start, finding.stop) == (start / RATE, (start + count) / RATE)


@pytest.mark.parametrize("step", [1e-9, 0.02])
def test_clipping_is_found_where_it_is(step):
    values = np.rint(np.minimum(ROAD, 2.5 * SIGMA) / step) * step
    findings = check(values)
    assert {finding.kind for finding in findings} == {"clipping"} and len(findings) <= 12
    assert all(any(f.start <= t < f.stop for f in findings) for t in TIME[ROAD > 2.5 * SIGMA])


def test_clipping_is_found_where_the_limit_wavers_by_a_digit():
    values = np.rint(np.minimum(ROAD, 2.5 * SIGMA) / 0.005) * 0.005
    values[values.argmax()] += 0.005
    assert {finding.kind for finding in check(values)} == {"clipping"}


@pytest.mark.parametrize("value", [0.0, 4.2, np.nan, -1e6])
def test_a_dead_channel_is_named(value):
    assert [(f.kind, f.channel) for f in check(np.full(len(ROAD), value))] == [("dead", "a")]


def test_drift_is_found_with_its_size():
    (finding,) = check(ROAD + TIME / 40)
    assert finding.kind == "drift" and "drifts by 1 g" in finding.message


def test_a_load_that_drops_out_is_not_taken_for_a_lifted_wheel():
    assert [f.kind for f in check(overwritten(5120, 50, 0, 4 + ROAD), "kN")] == ["dropout"]


@pytest.mark.parametrize("start", [0, 5120, len(ROAD) - 11])
@pytest.mark.parametrize("count", [1, 4, 11])
def test_a_brief_drop_to_zero_is_bridged(start, count):
    (finding,) = check(overwritten(start, count, 0, 8 + ROAD), "mm")
    assert (finding.kind, finding.severity) == ("dropout", "note")
    assert (finding.start, finding.stop) == (start / RATE, (start + count) / RATE)


@pytest.mark.parametrize(("count", "value"), [(15, 0), (600, 0), (40, -327.68)])
def test_a_dropout_is_found_in_a_coarse_and_slow_channel(count, value):
    coarse = np.rint(200 + 40 * np.sin(3 * TIME)) / 4
    (finding,) = check(overwritten(5120, count, value, coarse), "mm")
    assert (finding.start, finding.stop) == (10, 10 + count / RATE)


@pytest.mark.parametrize("count", [10, 500, len(ROAD) - 5120])
def test_a_jump_of_the_level_is_found_at_its_place(count):
    values = overwritten(5120, count, ROAD[5120 : 5120 + count] + 8 * SIGMA)
    findings = check(values)
    assert {finding.kind for finding in findings} == {"jump"}
    assert [f.start * RATE for f in findings] == [5120, 5120 + count][: len(findings)]
    assert check(values, "bar") == ()


@pytest.mark.parametrize(
    ("start", "count", "value", "kind"),
    [(0, 300, 0, "dropout"), (len(ROAD) - 300, 300, 0, "dropout"), (12288, 8192, 4.1, "stuck")],
    ids=["zeros first", "zeros last", "a frozen logger"],
)
def test_ends_that_all_channels_hold_are_left_out_where_they_do_harm(start, count, value, kind):
    channels = [overwritten(start, count, value, 4 + values) for values in (ROAD, ROAD[::-1])]
    findings = check_run(Run.from_array(np.transpose(channels), rate=RATE))
    expected = (kind, start / RATE, (start + count) / RATE)
    assert [(f.kind, f.start, f.stop) for f in findings] == [expected] * 2


@pytest.mark.parametrize("unit", ["g", "deg/s", ""])
def test_a_brief_load_at_a_low_rate_is_no_spike_where_the_wheel_rings(unit):
    load = Channel("load", "kN", 128, overwritten(1250, 1, 30 * SIGMA, ROAD[:5120]))
    kinds = [
        [f.kind for f in check_run(Run("run", (load, Channel("wheel", unit, RATE, wheel))))]
        for wheel in (pothole(), ROAD)
    ]
    assert kinds == [[], ["spike"]]


def test_a_gap_in_time_is_not_told_again_for_each_channel():
    gap = Finding("time gap", "…", start=10, stop=12)
    assert check(overwritten(5120, 1024, np.nan), findings=(gap,)) == ()


def pothole():
    ringing = 60 * np.exp(-30 * TIME[:400]) * np.cos(2 * np.pi * 45 * TIME[:400])
    return overwritten(5000, 400, ROAD[5000:5400] + ringing)


SOUND = {
    "road": (ROAD, "g"),
    "pothole": (pothole(), "g"),
    "lifting wheel": (np.maximum(1 + 2 * ROAD, 0), "kN"),
    "tapered at both ends": (ROAD * np.clip(19 - np.abs(TIME - 20), 0, 1), "g"),
    "tapered to a pause": (4 + ROAD * np.clip(np.abs(TIME - 20) - 1, 0, 1), "kN"),
    "coarse": (np.rint(ROAD * 3) / 3, "g"),
    "coarse and slow": (np.rint(20 * np.sin(0.7 * TIME) + 0.05 * NOISE[1]), "mm"),
    "held between updates": (np.repeat(ROAD[::64], 64), "g"),
    "held briefly": (np.repeat(ROAD[::5], 5), "g"),
    "oversampled": (np.rint(signal.resample_poly(ROAD[:4096], 10, 1) * 200) / 200, "g"),
    "steering": (np.repeat(np.rint(5 * ROAD[::40]) * 5, 8), "°"),
    "sine": (np.sin(2 * np.pi * 8 * TIME), "g"),
    "sine in single precision": (np.sin(2 * np.pi * 25.6 * TIME).astype(np.float32), "g"),
    "stop and go": (np.maximum(50 * np.sin(0.3 * TIME) + ROAD, 0), "km/h"),
    "cruise": (np.minimum(TIME * 4, 80), "km/h"),
    "distance": (TIME * 14, "m"),
    "gear": (np.floor(TIME / 9), ""),
    "one corner": (ROAD + 2 * np.exp(-((TIME - 15) ** 2) / 20), "g"),
    "counts through -999": (np.rint(ROAD / ROAD.min() * -999), ""),
    "one sample": (np.ones(1), ""),
}


@pytest.mark.parametrize("name", SOUND)
def test_sound_signals_raise_no_alarm(name):
    assert check(*SOUND[name]) == ()


def test_padding_in_all_channels_raises_no_alarm():
    channels = [
        overwritten(len(ROAD) - 300, 300, values[-301], values) for values in (ROAD, NOISE[2])
    ]
    assert check_run(Run.from_array(np.transpose(channels), rate=RATE)) == ()


def test_the_quarter_car_raises_no_alarm():
    assert [f for example in quarter_car_runs() for f in check_run(example.run)] == []


def test_the_reference_runs_raise_no_alarm(shared):
    patterns = ("campaign/*/*.rsp", "measured/*/*/*.csv", "formats/rpc3/*.rsp", "formats/ncode_dac")
    paths = [path for pattern in patterns for path in shared.glob(pattern)]
    assert len(paths) > 70
    assert [(path.name, str(f)) for path in paths for f in check_run(read_run(path))] == []


def at_20_hz(values, unit):
    return check_run(Run("run", (Channel("a", unit, 20, values),)))


@pytest.mark.parametrize("dither", [1, 3])
def test_a_coarse_channel_that_rests_at_zero_has_not_dropped_out(dither):
    settling = dither * 0.01 * np.resize([1, -2, 3, -1, 2, -3], 30)
    driving = 2 * np.cos(np.arange(400) / 5) + 0.2 * NOISE[0, :400]
    values = np.r_[driving, settling, np.zeros(800), driving].round(2)
    assert at_20_hz(values, "m/s2") == ()
    assert [f.kind for f in at_20_hz(np.delete(values, slice(400, 430)), "m/s2")] == ["dropout"]


def test_a_wheel_that_lifts_for_one_sample_has_not_dropped_out():
    load = 1200 + 5 * NOISE[0, :600]
    load[240:300] = np.linspace(1200, 78, 60)
    load[300:302] = 0, 1162
    assert at_20_hz(load, "N") == ()
    load[240:300] = load[:60]
    assert [f.kind for f in at_20_hz(load, "N")] == ["dropout"]


@pytest.mark.parametrize(("unit", "rest"), [("mm", 0), ("mm", 12), ("%", 0), ("N", 3), ("", 0)])
def test_a_lifted_pedal_is_no_slipped_sensor(unit, rest):
    pressed = np.linspace(0, 60, 150) + 0.1 * NOISE[0, :150]
    released = 0.02 * np.abs(NOISE[1, :100])
    blip = np.r_[released[:50], 40, released[50:]]
    assert at_20_hz(rest + np.r_[np.abs(pressed), released, np.abs(pressed), blip], unit) == ()
