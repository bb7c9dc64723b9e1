import contextlib
import copy
import gc
import struct
from pathlib import Path

import numpy as np
import pytest
from asammdf import MDF, Signal
from asammdf.blocks.conversion_utils import conversion_transfer, from_dict
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import AmbiguousFile, WheelforceError
from core.formats import ReadOptions, read_run
from core.formats.mdf import reader as mdf
from core.formats.mdf.conversions import UnknownFormula, physical
from tests.core.formats.samples import messages, waves

A, B = waves(1000, 2, 500)
TIME = np.arange(1000) / 500


@pytest.fixture
def save(tmp_path):
    def saved(*groups, version="4.10", compression=0, change=lambda file: None):
        with MDF(version=version) as file:
            for signals in groups:
                file.append(signals)
            change(file)
            return file.save(tmp_path / "run.mf4", compression=compression, overwrite=True)

    return saved


@pytest.mark.parametrize(
    ("version", "compression"), [("2.14", 0), ("3.30", 0), ("4.00", 0), ("4.10", 2), ("4.20", 1)]
)
def test_groups_keep_their_rates_starts_and_repeated_names(save, monkeypatch, version, compression):
    monkeypatch.setattr(mdf, "BLOCK_BYTES", 5000)
    fast = [Signal(A, TIME + 7, "kN", "Fz"), Signal(B.astype("f4"), TIME + 7, "°C", "T")]
    slow = [Signal(B[::5], TIME[::5] + 7.5, "N", "Fz")]
    empty = [Signal(np.zeros(0), np.zeros(0), "", "nothing")]
    run = read_run(save(fast, empty, slow, version=version, compression=compression))
    assert (run.names, run.units) == (("Fz", "T", "Fz_2"), ("kN", "°C", "N"))
    assert list(map(str, run.findings)) == [
        f'{run.label} is read without "nothing": they hold no samples.'
    ]
    assert [(c.rate, c.start) for c in run.channels] == [(500, 0), (500, 0), (100, 0.5)]
    np.testing.assert_array_equal(run["Fz"].values, A)
    np.testing.assert_array_equal(run["Fz_2"].values, B[::5])


@pytest.mark.parametrize("version", ["3.30", "4.10"])
def test_conversions_are_applied_and_text_is_left_out(save, version):
    counts = np.rint(A * 100).astype(">i2")
    gears = (np.arange(1000) // 400).astype("u1")
    labels = {
        f"{key}_{i}": v for i in range(3) for key, v in (("val", i), ("text", b"PRD"[i : i + 1]))
    }
    signals = [
        Signal(counts, TIME, "N", "linear", conversion={"a": 0.01, "b": 4000.0}),
        Signal(gears, TIME, "", "gear", conversion=labels),
        Signal(np.array([b"abc"] * 1000), TIME, "", "comment", encoding="latin-1"),
    ]
    run = read_run(save(signals, version=version))
    assert run.names == ("linear", "gear")
    np.testing.assert_allclose(run["linear"].values, counts * 0.01 + 4000)
    np.testing.assert_array_equal(run["gear"].values, gears)
    assert '"comment"' in messages(run, "skipped")[0]


COUNTS = np.r_[65535, 60000 + np.arange(999)].astype("u2")
SCALE = {"a": 0.5, "b": -100.0}
NOT_AVAILABLE = {"lower_0": 65535, "upper_0": 65535, "text_0": b"not available"}


@pytest.mark.parametrize(
    ("version", "conversion"),
    [
        ("4.10", {"val_0": 65535, "text_0": b"not available", "default_addr": SCALE}),
        ("4.10", NOT_AVAILABLE | {"default_addr": SCALE}),
        ("4.10", NOT_AVAILABLE | {"lower_1": 0, "upper_1": 60998, "text_1": SCALE}),
        ("3.30", NOT_AVAILABLE | {"default_addr": b'scale "0.5*{X}-100"'}),
    ],
)
def test_a_label_among_scaled_values_is_missing(save, version, conversion):
    def convert(file):
        block = from_dict(copy.deepcopy(conversion))
        if version < "4":
            block = conversion_transfer(from_dict(dict(NOT_AVAILABLE)), version=3)
            block.referenced_blocks["default_addr"] = conversion["default_addr"]
        file.groups[0].channels[1].conversion = block

    run = read_run(save([Signal(COUNTS, TIME, "N", "Fz")], version=version, change=convert))
    np.testing.assert_array_equal(run["Fz"].values, np.r_[np.nan, COUNTS[1:] / 2 - 100])


@pytest.mark.parametrize("version", ["3.30", "4.10"])
def test_formulas_are_applied_or_their_channel_is_left_out(save, version):
    x = COUNTS.astype(float)
    formulas = {
        "X*X": x**2,
        "pow(X, 2) / 4 - 1": x**2 / 4 - 1,
        "ln(X) + exp(-X / 6e4)": np.log(x) + np.exp(-x / 6e4),
        "(X >> 4) & 15": x // 16 % 16,
    }
    signals = [
        Signal(COUNTS, TIME, "N", f"f{i}", conversion={"formula": formula})
        for i, formula in enumerate([*formulas, "X^2", "lookup(X)"])
    ]
    run = read_run(save(signals, version=version))
    np.testing.assert_allclose([c.values for c in run.channels], list(formulas.values()))
    assert '"f4" and "f5"' in messages(run, "skipped")[0]
    with pytest.raises(WheelforceError, match="formulas"):
        read_run(save(signals[-1:], version=version))


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from([*"X+-*/(),&^. 29e", "**", ">>", "pow(", "ln("]), min_size=1))
def test_any_formula_gives_numbers_or_is_unknown(parts):
    with contextlib.suppress(UnknownFormula), np.errstate(all="ignore"):
        values = physical(from_dict({"formula": "".join(parts)}), COUNTS[:3])
        assert (values.shape, values.dtype) == ((3,), np.float64)


def test_a_channels_unit_overrides_its_conversions(save):
    signals = [
        Signal(COUNTS, TIME, unit, f"F{unit}", conversion=SCALE | {"unit": "N"})
        for unit in ("kN", "")
    ]
    assert read_run(save(signals)).units == ("kN", "N")


def test_a_unit_in_xml(save):
    unit = '<CNunit xmlns="http://www.asam.net/mdf/v4"><TX>m/s&#178;</TX></CNunit>'
    assert read_run(save([Signal(A, TIME, unit, "Az")])).units == ("m/s²",)


@pytest.mark.parametrize("channels", [1, 120])
def test_invalid_samples_are_missing(save, monkeypatch, channels):
    monkeypatch.setattr(mdf, "BLOCK_BYTES", 3000 * channels)
    invalid = (TIME >= 1.5) & (TIME < 1.6)
    others = [Signal(B, TIME, "N", f"b{i}") for i in range(channels)]
    run = read_run(save([Signal(A, TIME, "N", "Fz", invalidation_bits=invalid), *others]))
    np.testing.assert_array_equal(run["Fz"].values, np.where(invalid, np.nan, A))
    np.testing.assert_array_equal(run["b0"].values, B)


def test_groups_over_angle_are_not_taken_for_time(save):
    crank = [Signal(B, TIME * 720, "bar", "pressure", master_metadata=("angle", 2))]
    run = read_run(save([Signal(A, TIME, "N", "Fz")], crank))
    assert run.names == ("Fz",)
    assert "angle" in messages(run, "skipped")[0]
    with pytest.raises(WheelforceError, match="angle or distance"):
        read_run(save(crank))


def test_an_index_master_needs_a_rate(save):
    path = save([Signal(A, np.arange(1000.0), "N", "Fz", master_metadata=("index", 4))])
    with pytest.raises(AmbiguousFile, match="--rate"):
        read_run(path)
    assert read_run(path, ReadOptions(rate=250)).rate == 250


def test_a_master_in_another_unit(save):
    def relabel(file):
        file.groups[0].channels[0].unit = "ms"

    assert read_run(save([Signal(A, TIME * 1e3, "N", "Fz")], change=relabel)).rate == 500


def test_false_seconds_are_mended_with_a_warning_or_asked_about(save):
    run = read_run(save([Signal(A, TIME * 1e9, "N", "Fz")]))
    assert run.rate == 500
    assert "nanoseconds" in messages(run, "time unit")[0]
    path = save([Signal(A, TIME * 1e6, "N", "Fz")])
    with pytest.raises(AmbiguousFile, match="--time-unit"):
        read_run(path)
    assert read_run(path, ReadOptions(time_unit="us")).rate == 500


def test_uneven_bus_signals_make_one_note(save):
    stamps = np.cumsum(np.random.default_rng(0).uniform(0.01, 0.09, (3, 40)), axis=1)
    bus = ([Signal(np.sin(time), time, "", f"can{i}")] for i, time in enumerate(stamps))
    (finding,) = read_run(save([Signal(A, TIME, "N", "Fz")], *bus)).findings
    assert (finding.kind, finding.severity) == ("uneven steps", "note")


@pytest.mark.parametrize("mode", [0o644, 0o444])
def test_a_file_that_its_logger_did_not_close(save, tmp_path, monkeypatch, mode):
    def open_as_a_user(name, how):
        """Tests may run as root, whom no permission stops."""
        if "+" in how and not Path(name).stat().st_mode & 0o200:
            raise PermissionError(13, "Permission denied", name)
        return Path(name).open(how)

    data = bytearray((path := save([Signal(A, TIME, "N", "Fz")])).read_bytes())
    data[:8], data[60] = b"UnFinMF ", 1
    struct.pack_into("<Q", data, data.index(b"##CG") + 80, 0)
    path.write_bytes(data)
    path.chmod(mode)
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    monkeypatch.setattr(mdf.mdf_v4, "open", open_as_a_user, raising=False)
    run = read_run(path)
    assert (path.read_bytes(), list(scratch.iterdir())) == (data, [])
    np.testing.assert_array_equal(run["Fz"].values, A)
    assert messages(run, "cut short")


@pytest.mark.parametrize(
    ("version", "block", "at", "code"),
    [("4.10", b"##CG", 80, "<Q"), ("3.30", b"CG\x1e\0", 22, "<I")],
)
def test_a_false_count_is_refused(save, read_bytes, version, block, at, code):
    data = bytearray(save([Signal(A, TIME, "N", "Fz")], version=version).read_bytes())
    struct.pack_into(code, data, data.index(block) + at, 4 * 10**9)
    with pytest.raises(WheelforceError, match="cut short"):
        read_bytes(bytes(data))


@pytest.mark.parametrize("block", [b"##DG", b"##CG", b"##CN", b"##FH"])
def test_links_in_a_circle_are_refused(save, read_bytes, block):
    data = bytearray(save([Signal(A, TIME, "N", "Fz")]).read_bytes())
    struct.pack_into("<Q", data, data.index(block) + 24, data.index(block))
    with pytest.raises(WheelforceError, match="circle"):
        read_bytes(bytes(data))


def test_arrays_and_structures_give_their_parts(save):
    pair = np.rec.fromarrays([A, B], names=["x", "z"])
    triple = np.zeros(1000, [("acc", "f8", (3,))])
    triple["acc"][:, 2] = B
    run = read_run(save([Signal(pair, TIME, "", "hub"), Signal(triple, TIME, "g", "acc")]))
    np.testing.assert_array_equal([run["z"].values, run["acc[2]"].values], [B, B])


def test_a_virtual_master_and_a_virtual_channel(save, monkeypatch):
    def make_virtual(file):
        master, _, counter = file.groups[0].channels
        master.channel_type, master.conversion = 3, from_dict({"a": 0.004, "b": 0.0})
        counter.channel_type, counter.conversion = 6, from_dict({"a": 2.0, "b": 1.0})

    monkeypatch.setattr(mdf, "BLOCK_BYTES", 5000)
    signals = [Signal(A, TIME, "N", "Fz"), Signal(np.zeros(1000, "u4"), TIME, "", "count")]
    run = read_run(save(signals, change=make_virtual))
    assert (run.rate, run.findings) == (250, ())
    np.testing.assert_array_equal(run["count"].values, 1 + 2 * np.arange(1000))


def test_column_storage_gets_advice(save, read_bytes):
    data = save([Signal(A, TIME, "N", "Fz")], version="4.20").read_bytes()
    with pytest.raises(WheelforceError, match="stored by columns"):
        read_bytes(data.replace(b"##DT", b"##LD"))


def test_undecoded_bus_messages_get_advice(save):
    def mark(file):
        file.groups[0].channel_group.flags = 0b110

    with pytest.raises(WheelforceError, match="undecoded bus messages"):
        read_run(save([Signal(np.ones(1000, "u4"), TIME, "", "ID")], change=mark))


def test_a_damaged_file_prints_nothing(save, read_bytes, capfd, recwarn):
    data = save([Signal(A, TIME, "N", "Fz")]).read_bytes().replace(b"##HD", b"##XX")
    with pytest.raises(WheelforceError, match="damaged"):
        read_bytes(data)
    gc.collect()
    assert (capfd.readouterr(), list(recwarn)) == (("", ""), [])
