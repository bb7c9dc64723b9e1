"""What a file states is not dropped: starts, code pages, channels, rates, flags and damage."""

import io
import tempfile
from pathlib import Path

import numpy as np
import pytest
from asammdf import MDF, Signal
from hypothesis import given
from hypothesis import strategies as st
from nptdms import ChannelObject
from scipy.io import savemat

from core.errors import AmbiguousFile
from core.formats.native.imc_keys import described_channels
from tests.core.formats import samples
from tests.core.formats.samples import messages, waves
from tests.core.formats.test_tdms import NOON, tdms_bytes

A, B = waves(1000, 2, 500).round(3)


def waveform(name, values, start=0.0, **more):
    stamp = NOON + np.timedelta64(round(start * 1e6), "us")
    return ChannelObject("g", name, values, {"wf_increment": 0.002, "wf_start_time": stamp, **more})


def mat_bytes(variables):
    savemat(stream := io.BytesIO(), variables)
    return stream.getvalue()


def mdf_bytes(name, unit, version):
    with MDF(version=version) as mdf, tempfile.TemporaryDirectory() as folder:
        mdf.append([Signal(A, np.arange(1000) / 500, unit, name)])
        return mdf.save(Path(folder, "run")).read_bytes()


def lvm_bytes(*segments):
    """segments: the two channels' start times and samples."""
    text = "LabVIEW Measurement\t\nSeparator\tTab\nX_Columns\tNo\n***End_of_Header***\t\n"
    for starts, columns in segments:
        times = "\t".join(f"10:00:{start:09.6f}" for start in starts)
        text += f"\nChannels\t2\t\nTime\t{times}\nY_Unit_Label\tN\tN\nX0\t0.0\t0.0\n"
        text += "Delta_X\t0.002\t0.002\n***End_of_Header***\t\t\nX_Value\tA\tB\tComment\n"
        text += "".join(f"\t{a}\t{b}\n" for a, b in zip(*columns, strict=True))
    return text.encode()


def imc_bytes(name="Fz", unit="kN", scaled=1):
    def key(letters, body, version=1):
        body = body if isinstance(body, bytes) else body.encode("cp1252")
        return b"|%s,%d,%d,%s;" % (letters.encode(), version, len(body), body)

    size = 4 * len(A)
    keys = [
        ("CK", "1,1"),
        ("CG", "1,1,1"),
        ("CD", "2E-3,1,1,s,0,0,0"),
        ("NT", "1,3,2024,10,0,0.0"),
        ("CC", "1,1"),
        ("CP", "1,4,7,32,0,0,1,0"),
        ("Cb", f"1,0,1,1,0,{size},0,{size},1,0,0,"),
        ("CR", f"{scaled},2.5,7,1,{len(unit)},{unit}"),
        ("CN", f"0,0,0,{len(name)},{name},0,"),
        ("CS", b"1," + A.astype("<f4").tobytes()),
    ]
    return key("CF", "1", 2) + b"".join(key(*each) for each in keys)


def parquet_bytes(delay):
    pa, pq = map(pytest.importorskip, ("pyarrow", "pyarrow.parquet"))
    stamps = NOON + np.arange(1000) * np.timedelta64(2000, "us")
    late = stamps + np.timedelta64(round(delay * 1e6), "us")
    table = pa.table({"time_A": stamps, "A": A, "time_B": late, "B": B})
    pq.write_table(table, stream := io.BytesIO())
    return stream.getvalue()


LATE = {
    "tdms": lambda delay: tdms_bytes([waveform("A", A), waveform("B", B, delay)]),
    "bin": lambda delay: samples.catman_bytes(
        [("A", "N", 2.0, A), ("B", "N", 2.0, B)], days=[45000.5, 45000.5 + delay / 86400]
    ),
    "lvm": lambda delay: lvm_bytes(((0, delay), (A, B))),
    "mat": lambda delay: mat_bytes(
        {"A": {"data": A, "fs": 500, "t0": 1}, "B": {"data": B, "fs": 500, "t0": 1 + delay}}
    ),
    "parquet": parquet_bytes,
}


@pytest.mark.parametrize("delay", [0.01, 0.5])
@pytest.mark.parametrize("suffix", LATE)
def test_a_channel_that_starts_later_keeps_its_delay(read_bytes, suffix, delay):
    run = read_bytes(LATE[suffix](delay), f"run.{suffix}")
    assert [c.start for c in run.channels] == pytest.approx([0, delay], abs=2e-6)
    assert (run.names, run.rate, run.findings) == (("A", "B"), 500, ())


@pytest.mark.parametrize("suffix", ["tdms", "bin", "lvm"])
def test_a_start_that_is_not_used_is_named(read_bytes, suffix):
    run = read_bytes(LATE[suffix](30), f"run.{suffix}")
    assert run["B"].start == 0 and '"B" up to 30 s later' in messages(run, "start time")[0]


PARTS = {
    "tdms": lambda starts: tdms_bytes(*([waveform("A", A, start)] for start in starts)),
    "offsets.tdms": lambda starts: tdms_bytes(
        *([waveform("A", A, wf_start_offset=float(start))] for start in starts)
    ),
    "lvm": lambda starts: lvm_bytes(*(((start, start), (A, B)) for start in starts)),
}


@pytest.mark.parametrize("suffix", PARTS)
def test_a_pause_between_two_recordings_is_a_time_gap(read_bytes, suffix):
    run = read_bytes(PARTS[suffix]([0, 2, 19]), f"run.{suffix}")
    np.testing.assert_array_equal(run["A"].values, np.r_[A, A, np.full(7500, np.nan), A])
    assert [(f.kind, f.start, f.stop) for f in run.findings] == [("time gap", 4, 19)]


@pytest.mark.parametrize("starts", [(0, 2, 4, 6), (5, 5, 5, 5), (0, 2.06, 4.0, 6.05)])
@pytest.mark.parametrize("suffix", PARTS)
def test_parts_that_follow_on_have_no_gap(read_bytes, suffix, starts):
    run = read_bytes(PARTS[suffix](starts), f"run.{suffix}")
    assert (len(run["A"].values), run.findings) == (4000, ())


SPELLED = {
    "tdms": lambda name, unit: tdms_bytes([waveform(name, A, unit_string=unit)]),
    "mf4": lambda name, unit: mdf_bytes(name, unit, "4.10"),
    "mdf": lambda name, unit: mdf_bytes(name, unit, "3.30"),
    "rsp": lambda name, unit: samples.rpc3_bytes(A[None], DESC__CHAN_1=name, UNITS__CHAN_1=unit),
    "dac": lambda name, unit: samples.dac_bytes(A, name, unit),
    "bin": lambda name, unit: samples.catman_bytes([(name, unit, 2.0, A)]),
    "ld": lambda name, unit: samples.motec_bytes(
        {"values": A.astype("<i2"), "name": name, "unit": unit}
    ),
}


@pytest.mark.parametrize("page", ["cp1252", "utf-8"])
@pytest.mark.parametrize("suffix", SPELLED)
def test_names_and_units_in_either_code_page(read_bytes, suffix, page):
    name, unit = "Stoßdämpfer".encode(page), "m/s²".encode(page)
    stand_ins = "N" * len(name), "U" * len(unit)
    data = SPELLED[suffix](*stand_ins).replace(stand_ins[0].encode(), name)
    run = read_bytes(data.replace(stand_ins[1].encode(), unit), f"run.{suffix}")
    assert (run.names, run.units) == (("Stoßdämpfer",), ("m/s²",))


def test_a_unit_in_the_code_page_of_dos(read_bytes):
    data = samples.dac_bytes(A, unit="m/s#").replace(b"m/s#", "m/s²".encode("cp437"))
    assert read_bytes(data).units == ("m/s²",)


@pytest.mark.parametrize("scaled", [0, 1])
@pytest.mark.parametrize(("name", "unit"), [("Fz", "kN"), ("Kraft, vorn; links", "N,m °")])
def test_imc_flags_and_text_lengths(read_bytes, name, unit, scaled):
    pytest.importorskip("imctermite")
    run = read_bytes(imc_bytes(name, unit, scaled))
    assert (run.names, run.units) == ((name,), (unit,))
    np.testing.assert_allclose(run[name].values, 2.5 * A + 7 if scaled else A, atol=1e-4)


@given(st.integers(0, 260), st.binary(max_size=12), st.integers(0, 12))
def test_damaged_imc_keys_describe_at_most_the_one_channel(tmp_path_factory, at, new, lost):
    path, data = tmp_path_factory.getbasetemp() / "keys.dat", imc_bytes()
    path.write_bytes(data[:at] + new + data[at + lost :])
    assert len(described_channels(path)) <= 1


def test_a_struct_or_a_cell_for_each_step(read_bytes):
    log = np.empty(1000, [("Fz", object), ("acc", object), ("note", object)])
    cells = np.empty(1000, object)
    for i in range(1000):
        log[i], cells[i] = ([] if i == 5 else A[i], np.array([A[i], B[i]]), "ok"), B[i]
    run = read_bytes(mat_bytes({"log": log, "speed": cells, "fs": 500}))
    assert (run.names, run.rate) == (("Fz", "acc_1", "acc_2", "speed"), 500)
    np.testing.assert_array_equal(run["Fz"].values, np.where(np.arange(1000) == 5, np.nan, A))
    np.testing.assert_array_equal([run["acc_2"].values, run["speed"].values], [B, B])


def test_a_variable_beside_a_programs_own_is_read(read_bytes):
    own = {"Channel_1_Data": A, "Channel_1_Header": {"SignalName": "Fz", "Unit": "N"}}
    assert read_bytes(mat_bytes({**own, "added": B, "fs": 500})).names == ("Fz", "added")


@pytest.mark.parametrize(
    "data",
    [
        tdms_bytes([waveform("A", A), waveform("unused", A[:0])]),
        samples.catman_bytes([("A", "N", 2.0, A), ("unused", "N", 2.0, A[:0])]),
        samples.uff_bytes(A, "A") + samples.uff_bytes(A[:0], "unused"),
    ],
    ids=["TDMS", "catman", "UFF"],
)
def test_an_empty_channel_is_named(read_bytes, data):
    assert '"unused"' in messages(read_bytes(data), "skipped")[0]


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (mat_bytes({"samplerate": 500, "A": A, "B": B[:200]}), {}),
        (mat_bytes({"A": A, "B": B[:200]}), {"rate": 500}),
        (tdms_bytes([ChannelObject("g", "A", A), ChannelObject("g", "B", B[:200])]), {"rate": 500}),
    ],
    ids=["stated", "given", "given for TDMS"],
)
def test_a_stated_rate_holds_for_a_shorter_channel_too(read_bytes, data, options):
    run = read_bytes(data, **options)
    assert [(c.rate, len(c.values)) for c in run.channels] == [(500, 1000), (500, 200)]


@pytest.mark.parametrize(
    "data",
    [
        tdms_bytes([ChannelObject("g", "A", A)], [waveform("A", A[:0])])[:-30],
        samples.catman_bytes([("A", "N", 0.0, A)])[:-100],
        ("A,B\n" + "".join(f"{a},{b}\n" for a, b in zip(A, B, strict=True)) + "1.2").encode(),
    ],
    ids=["TDMS", "catman", "text"],
)
def test_a_question_starts_with_the_damage(read_bytes, data):
    with pytest.raises(AmbiguousFile, match=r"^run\.dat is cut short.*--rate"):
        read_bytes(data)
