"""Faults of time stamps, in every format that has stamps."""

import json

import numpy as np
import pytest
from asammdf import MDF, Signal
from hypothesis import given
from hypothesis import strategies as st
from nptdms import ChannelObject
from scipy.io import savemat

from cli.main import main
from core.errors import WheelforceError
from core.formats import read_run
from core.formats.timebase.even_samples import Column, even_channels
from tests.core.formats.samples import uff_bytes, waves
from tests.core.formats.test_tdms import tdms_bytes

ROWS = np.arange(3072)
TIME = ROWS / 512
VALUES = waves(len(ROWS), 2)[1].round(3)


def save(path, time, values=VALUES):
    if path.suffix == ".csv":
        rows = zip(time.tolist(), values.tolist(), strict=True)
        path.write_text("time [s],Fz [N]\n" + "".join(f"{t},{v}\n" for t, v in rows))
    elif path.suffix == ".mat":
        savemat(path, {"time_s": time, "Fz": values})
    elif path.suffix == ".tdms":
        clock = ChannelObject("g", "Time", time, {"unit_string": "s"})
        path.write_bytes(tdms_bytes([clock, ChannelObject("g", "Fz", values)]))
    elif path.suffix == ".parquet":
        table = pytest.importorskip("pyarrow").table({"time [s]": time, "Fz": values})
        pytest.importorskip("pyarrow.parquet").write_table(table, path)
    elif path.suffix == ".uff":
        path.write_bytes(uff_bytes(values, time=time, double=True, order="<"))
    else:
        with MDF() as mdf:
            mdf.append([Signal(values, time, "N", "Fz")], common_timebase=True)
            mdf.save(path)
    return path


STAMPS = {
    "32 bits of microseconds": (np.rint(TIME * 1e6) - 3e6) % 2**32 / 1e6,
    "signed 32 bits": ((np.rint(TIME * 1e6) - 3e6) % 2**32 - 2**31) / 1e6,
    "16 bits of milliseconds": (np.rint(TIME * 1e3) - 2000) % 2**16 / 1e3,
    "seconds of the minute": (TIME + 57).round(4) % 60,
    "a digit lost late": np.array([float(f"{t:.6g}") for t in TIME + 995]),
    "a digit lost at the very end": np.array([float(f"{t:.6g}") for t in TIME + 994.02]),
    "a digit lost early": np.array([float(f"{t:.6g}") for t in TIME + 999]),
    "whole seconds": np.floor(TIME + 0.3),
}


@pytest.mark.parametrize("suffix", [".csv", ".mat", ".tdms", ".parquet", ".mf4"])
@pytest.mark.parametrize("stamps", STAMPS)
def test_all_samples_stay_in_a_row_at_their_rate(tmp_path, stamps, suffix):
    run = read_run(save(tmp_path / f"run{suffix}", STAMPS[stamps]))
    assert (run.names, run.rate, run.findings) == (("Fz",), 512, ())
    np.testing.assert_array_equal(run["Fz"].values, VALUES)


@pytest.mark.parametrize("suffix", [".csv", ".mat", ".tdms", ".parquet", ".mf4", ".uff"])
@pytest.mark.parametrize(("first", "last"), [(0.67, 0.76), (0.02, 1), (0, 0.5)])
def test_samples_added_at_the_ends_do_not_set_the_rate(tmp_path, suffix, first, last):
    time = np.r_[first, ROWS[1:-1], ROWS[-2] + last] / 512
    run = read_run(save(tmp_path / f"run{suffix}", time))
    assert (run.rate, run["Fz"].start, [f.severity for f in run.findings]) == (512, 0, ["note"])
    kept = VALUES[first > 0 : len(VALUES) - (last < 1)]
    np.testing.assert_array_equal(run["Fz"].values, kept)


@given(
    st.sampled_from([(16, 1e-3), (16, 1e-5), (24, 1e-6), (32, 1e-6), (32, 1e-9), (32, 1e-3)]),
    st.sampled_from([100, 250, 500, 512, 1000]),
    st.integers(5, 3000),
)
def test_a_counter_may_wrap_anywhere_and_often(counter, rate, row):
    bits, tick = counter
    stamps = np.floor((ROWS - row) / rate / tick + 1e-6) % 2**bits * tick
    (channel,), findings = even_channels(stamps, [Column("a", "", VALUES)])
    assert (channel.rate, len(channel.values), findings) == (rate, len(ROWS), [])


def test_joined_runs_of_a_minute_are_no_wrapped_counter():
    stamps = np.tile(np.arange(6000) / 100, 2)
    _, findings = even_channels(stamps, [Column("a", "", stamps)])
    assert [finding.kind for finding in findings] == ["time order", "time gap"]


@given(
    st.sampled_from([60, 100, 128, 250, 256, 333, 500, 512, 1000, 1024, 2048]),
    st.integers(4, 12),
    st.floats(0, 0.99),
)
def test_whole_seconds_give_the_rate_exactly(rate, seconds, phase):
    stamps = np.floor(np.arange(rate * seconds) / rate + phase)
    assert even_channels(stamps, [Column("a", "", stamps)])[0][0].rate == rate


def test_a_pause_still_shows_where_the_stamps_lose_a_digit():
    stamps = np.array([float(f"{t:.6g}") for t in TIME + 995 + (ROWS >= 1000)])
    (channel,), findings = even_channels(stamps, [Column("a", "", VALUES)])
    assert (channel.rate, len(channel.values)) == (512, len(ROWS) + 512)
    assert [finding.kind for finding in findings] == ["time gap"]


@pytest.mark.parametrize("suffix", [".mat", ".csv"])
def test_a_slow_clock_without_a_unit_counts_as_the_fast_one_does(tmp_path, suffix):
    fast, slow, path = np.arange(1000) / 100, np.arange(10.0), tmp_path / f"run{suffix}"
    if suffix == ".mat":
        parts = {"Oil": {"Time": slow, "Value": slow % 3}, "Az": {"Time": fast, "Value": fast % 2}}
        savemat(path, parts)
    else:
        cells = [f"{t},{t % 3}" for t in slow] + [","] * 990
        rows = (f"{cell},{t},{t % 2}\n" for cell, t in zip(cells, fast, strict=True))
        path.write_text("Time,Oil,Time,Az\n" + "".join(rows))
    assert [(c.name, c.rate) for c in read_run(path).channels] == [("Oil", 1), ("Az", 100)]


def test_info_pairs_an_uneven_channels_own_samples_with_its_own_rate(tmp_path, capsys):
    time = np.cumsum(np.random.default_rng(0).choice([0.01, 0.01, 0.0137, 0.025], 1000))
    with pytest.raises(SystemExit):
        main(["info", str(save(tmp_path / "run.mf4", time, np.sin(time))), "--json"])
    (channel,) = json.loads(capsys.readouterr().out)["channels"]
    assert (channel["samples"], channel["rate_hz"]) == (1000, pytest.approx(999 / np.ptp(time)))


def test_the_sample_faults_give_the_clean_runs_samples(shared):
    clean = read_run(shared / "faults/clean.csv")["WFT_Fz"].values
    for name in ("rollover.csv", "time_6_digits.csv", "whole_seconds.csv", "cp1252_units.tdms"):
        run = read_run(shared / "faults" / name)
        assert (run.rate, run.findings) == (512, ())
        np.testing.assert_allclose(run["WFT_Fz"].values, clean, atol=1e-3)
    assert read_run(shared / "faults/trimmed.mf4").rate == 512
    assert read_run(shared / "faults/late_channel.tdms")["WFT_Fz"].start == 0.5
    assert read_run(shared / "faults/paused.tdms").duration == 23
    assert read_run(shared / "faults/struct_per_step.mat").names == ("Fz", "Az", "speed")
    assert read_run(shared / "faults/one_rate_two_lengths.mat")["Az"].rate == 512
    with pytest.raises(WheelforceError, match=r"^cut_before_properties\.tdms is cut short"):
        read_run(shared / "faults/cut_before_properties.tdms")
