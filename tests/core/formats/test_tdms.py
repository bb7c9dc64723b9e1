import io

import numpy as np
import pytest
from nptdms import ChannelObject, GroupObject, TdmsWriter

from core.errors import AmbiguousFile, WheelforceError
from core.formats.tdms import reader as tdms
from tests.core.formats.samples import messages, waves

A, B = waves(1000, 2, 500)
NOON = np.datetime64("2024-05-01T12:00:00")
WAVE = {"wf_increment": 0.002, "unit_string": "kN"}


def tdms_bytes(*segments):
    with TdmsWriter(stream := io.BytesIO()) as writer:
        for objects in segments:
            writer.write_segment(objects)
        return stream.getvalue()


def in_segments(count):
    parts = zip(np.split(A, count), np.split(B, count), strict=True)
    return tdms_bytes(
        *([ChannelObject("g", "A", a, WAVE), ChannelObject("g", "B", b, WAVE)] for a, b in parts)
    )


@pytest.mark.parametrize("block_bytes", [16, 1 << 20])
def test_waveforms_in_many_segments(read_bytes, monkeypatch, block_bytes):
    monkeypatch.setattr(tdms, "BLOCK_BYTES", block_bytes)
    run = read_bytes(in_segments(10))
    assert (run.names, run.units, run.rate, run.findings) == (("A", "B"), ("kN", "kN"), 500, ())
    np.testing.assert_array_equal(run["B"].values, B)


def test_raw_numbers_do_not_pass_for_scaled_ones(read_bytes):
    raw = ChannelObject("g", "A", A.astype("i2"), WAVE | {"NI_Scale[0]_Scale_Type": "Bridge"})
    run = read_bytes(tdms_bytes([raw, ChannelObject("g", "B", B, WAVE)]))
    assert run.names == ("B",)
    assert "unknown type" in messages(run, "skipped")[0]
    with pytest.raises(WheelforceError, match="save scaled data"):
        read_bytes(tdms_bytes([raw]))


@pytest.mark.parametrize("change", [{"wf_increment": 0.001}, {"unit_string": "N"}])
def test_an_added_recording_with_other_settings_is_reported(read_bytes, change):
    parts = ([ChannelObject("g", "A", A, settings)] for settings in (WAVE, WAVE | change))
    assert 'rate, unit or scale of "A"' in messages(read_bytes(tdms_bytes(*parts)), "header")[0]


def test_a_spectrum_without_an_axis_unit_is_left_out(read_bytes):
    spectrum = ChannelObject("g", "PSD", B, WAVE | {"wf_xname": "Frequency"})
    assert read_bytes(tdms_bytes([ChannelObject("g", "A", A, WAVE), spectrum])).names == ("A",)


def test_scaling_is_applied(read_bytes):
    scale = {"NI_Number_Of_Scales": 1, "NI_Scale[0]_Scale_Type": "Linear"}
    scale |= {"NI_Scale[0]_Linear_Slope": 0.5, "NI_Scale[0]_Linear_Y_Intercept": 10.0}
    counts = np.rint(A).astype(np.int16)
    run = read_bytes(tdms_bytes([ChannelObject("g", "A", counts, WAVE | scale)]))
    np.testing.assert_array_equal(run["A"].values, counts * 0.5 + 10)


@pytest.mark.parametrize(
    ("name", "stamps", "properties"),
    [
        ("Time", np.arange(1000) / 500, {}),
        ("Zeit", np.arange(1000) * 2, {"unit_string": "ms"}),
        ("Time (ms)", np.arange(1000) * 2.0, {"wf_increment": 1.0}),
        ("Untitled", NOON + np.arange(1000) * np.timedelta64(2000, "us"), {}),
    ],
)
def test_a_time_channel_gives_the_rate(read_bytes, name, stamps, properties):
    plain = ChannelObject("g", "Fz [kN]", A, {"wf_increment": 1.0})
    run = read_bytes(tdms_bytes([ChannelObject("g", name, stamps, properties), plain]))
    assert (run.names, run.units, run.findings) == (("Fz",), ("kN",), ())
    assert run.rate == pytest.approx(500)


def test_each_group_has_its_own_time_and_repeated_names_get_their_group(read_bytes):
    objects = [
        ChannelObject(group, name, values)
        for group, rate in (("front", 500), ("rear", 100))
        for name, values in (("Time", np.arange(1000) / rate), ("Fz", A))
    ]
    run = read_bytes(tdms_bytes(objects))
    assert [(c.name, c.rate) for c in run.channels] == [("front/Fz", 500), ("rear/Fz", 100)]


def test_a_rate_among_the_group_properties(read_bytes):
    objects = [GroupObject("g", {"Sample Rate (Hz)": 250.0}), ChannelObject("g", "A", A)]
    assert read_bytes(tdms_bytes(objects)).rate == 250


def test_a_default_step_of_one_is_no_rate(read_bytes):
    data = tdms_bytes([ChannelObject("g", "A", A, {"wf_increment": 1.0})])
    with pytest.raises(AmbiguousFile) as question:
        read_bytes(data)
    assert (question.value.option, question.value.preview[0]) == ("rate", ("A",))
    assert read_bytes(data, rate=128).rate == 128


def test_a_task_that_starts_later_keeps_its_delay(read_bytes):
    late = {"wf_increment": 0.01, "wf_start_time": NOON + np.timedelta64(250, "ms")}
    objects = [
        ChannelObject("g", "A", A, WAVE | {"wf_start_time": NOON}),
        ChannelObject("h", "B", B, late),
    ]
    assert read_bytes(tdms_bytes(objects))["B"].start == pytest.approx(0.25, abs=2e-6)


def test_spectra_and_text_are_left_out(read_bytes):
    spectrum = ChannelObject("g", "PSD", B, {"wf_increment": 0.5, "wf_xunit_string": "Hz"})
    run = read_bytes(
        tdms_bytes([ChannelObject("g", "A", A, WAVE), spectrum, ChannelObject("g", "note", ["a"])])
    )
    assert run.names == ("A",)
    assert '"PSD" and "note"' in messages(run, "skipped")[0]


@pytest.mark.parametrize("segments", [1, 10])
@pytest.mark.parametrize("lost", [3, 1000, 1700])
def test_a_cut_file_is_reported_and_not_filled_with_zeros(read_bytes, segments, lost):
    run = read_bytes(in_segments(segments)[:-lost])
    values = run["B"].values
    assert 700 < len(values) < 1000
    np.testing.assert_array_equal(values, B[: len(values)])
    assert messages(run, "cut short")


def test_a_false_count_is_refused(read_bytes):
    data = in_segments(1).replace((1000).to_bytes(8, "little"), (10**12).to_bytes(8, "little"))
    with pytest.raises(WheelforceError, match=r"claims|cut short"):
        read_bytes(data)


def test_a_channel_that_lacks_its_last_block_shortens_no_other(read_bytes):
    columns = {"Time": np.arange(1000) / 500, "A": A, "B": B[:990]}
    run = read_bytes(tdms_bytes([ChannelObject("g", *column) for column in columns.items()]))
    assert [(len(c.values), c.rate) for c in run.channels] == [(1000, 500), (990, 500)]
