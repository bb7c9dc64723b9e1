"""Every export, read by an independent library and by ourselves."""

import csv
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import rainflow
import rpc3
import scipy.io
from asammdf import MDF
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from core.errors import WheelforceError
from core.formats import WRITERS, parquet, read_run, write_run
from core.formats.matlab import level5, variables
from core.formats.mdf import writer as mdf_writer
from core.formats.rpc3 import reader as rpc3_reader
from core.formats.rpc3 import writer as rpc3_writer
from core.formats.text import writer as csv_writer
from core.signals import arrays as sample_arrays
from core.signals.run import Channel, Run
from tests.core.formats.samples import waves

NAMES, UNITS = ("Fz_est", "Mx, left", "Größe 3"), ("kN", "Nm", "")
VALUES = waves(5000, rate=204.8) + 4000
RUN = Run.from_array(VALUES.T, NAMES, 204.8, UNITS)


def by_pandas(table):
    parts = [(*heading.removesuffix("]").split(" ["), "")[:2] for heading in table.columns[1:]]
    rate = 1 / np.diff(table["time [s]"]).mean()
    return *zip(*parts, strict=True), rate, table.to_numpy().T[1:]


def by_rpc3(path):
    channels, _ = rpc3.read(path, strip=False)
    names, units, values = zip(*((c.name, c.unit, c.data) for c in channels), strict=True)
    return names, units, 1 / channels[0].dt, values


def by_asammdf(path):
    with MDF(path) as file:
        signals = list(file.iter_channels())
    names, units, values = zip(*((s.name, s.unit, s.samples) for s in signals), strict=True)
    return names, units, 1 / np.diff(signals[0].timestamps).mean(), values


def by_scipy(path):
    file = scipy.io.loadmat(path, simplify_cells=True)
    assert 1 / np.diff(file["time"]).mean() == pytest.approx(file["rate"])
    rows = ((c["name"], "".join(c["unit"]), file[c["variable"]]) for c in file["channels"])
    names, units, values = zip(*rows, strict=True)
    return names, units, file["rate"], values


INDEPENDENT = {
    "csv": lambda path: by_pandas(pd.read_csv(path)),
    "rsp": by_rpc3,
    "rsp-float": by_rpc3,
    "mf4": by_asammdf,
    "mat": by_scipy,
    "parquet": lambda path: by_pandas(pd.read_parquet(path)),
}
TOLERANCE = {"rsp": 0.51 * VALUES.max() / 32752, "rsp-float": 3e-4}


def by_ourselves(path):
    run = read_run(path)
    assert run.findings == ()
    return run.names, run.units, run.rate, [channel.values for channel in run.channels]


@pytest.fixture
def write(tmp_path):
    def written(run, kind):
        path = tmp_path / "new folder" / f"loads{WRITERS[kind].suffix}"
        return path, write_run(run, path, kind)

    return written


@pytest.mark.filterwarnings("ignore:Partially filled last group")
@pytest.mark.parametrize("kind", WRITERS)
def test_names_units_rate_and_values_come_back(write, monkeypatch, kind):
    for module in (csv_writer, mdf_writer, parquet, rpc3_writer):
        monkeypatch.setattr(module, "BLOCK_BYTES", 100_000)
    monkeypatch.setattr(csv_writer, "_CELLS_AT_ONCE", 3000)
    path, findings = write(RUN, kind)
    assert (findings, list(path.parent.iterdir())) == ((), [path])
    for read in (INDEPENDENT[kind], by_ourselves):
        names, units, rate, values = read(path)
        assert (names, units, rate) == (NAMES, UNITS, pytest.approx(204.8, rel=1e-9))
        np.testing.assert_allclose(values, VALUES, rtol=0, atol=TOLERANCE.get(kind, 0))


@pytest.mark.parametrize("kind", WRITERS)
def test_awkward_names_come_back(write, kind):
    names = ("=1+1", "轮力 Z", 'say "a;b"', "rate", "a b", "a_b", "Fz (left)", "9", "end")
    run = Run.from_array(waves(300, len(names)).T, names, 512, ["N"] * len(names))
    assert read_run(write(run, kind)[0]).names == names


@pytest.mark.parametrize("kind", WRITERS)
def test_mixed_rates_are_kept_or_resampled_with_a_note(write, kind):
    slow = Channel("slow", "N", 128.0, waves(640, 1, 128)[0])
    run = Run("", (Channel("fast", "N", 512.0, waves(2560, 1)[0]), slow))
    path, findings = write(run, kind)
    back = read_run(path)["slow"]
    if WRITERS[kind].one_rate:
        assert '"slow" resampled to 512 Hz' in findings[0].message
        np.testing.assert_allclose(back.values[:-8], run["fast"].values[:-8], atol=0.05)
    else:
        assert (findings, back.rate) == ((), 128)
        np.testing.assert_array_equal(back.values, slow.values)


@pytest.mark.parametrize("kind", ["csv", "mf4", "mat", "parquet"])
def test_gaps_stay_gaps(write, kind):
    values = VALUES.copy()
    values[0, 100:900] = values[2, :3] = np.nan
    path, _ = write(Run.from_array(values.T, NAMES, 204.8, UNITS), kind)
    np.testing.assert_array_equal(INDEPENDENT[kind](path)[3], values)


def test_rpc3_draws_lines_across_gaps_and_says_so(write):
    ramp = np.linspace(1000, 2000, sample_arrays.BLOCK + 5000)
    holed = ramp.copy()
    holed[:10] = holed[5000:6000] = holed[-6000:-4000] = holed[-5:] = np.nan
    path, (finding,) = write(Run.from_array(holed, ["Fz"], 512), "rsp-float")
    assert '"Fz" were filled' in finding.message
    np.testing.assert_allclose(
        read_run(path)["Fz"].values, ramp.clip(ramp[10], ramp[-6]), rtol=1e-6
    )


def test_rpc3_padding_adds_no_load_cycle(write):
    path, _ = write(RUN, "rsp")
    raw = path.read_bytes()
    framed = np.frombuffer(raw[-3 * 3 * 2048 * 2 :], "<i2").reshape(3, 3, 2048)[:, 0].ravel()[:5120]
    assert rainflow.count_cycles(framed.tolist()) == rainflow.count_cycles(framed[:5000].tolist())


def test_rpc3_shortens_a_long_name_between_characters(write):
    run = Run.from_array(VALUES.T[:2048], ["轮" * 40, "b", "c"], 512, ["m/s²", "°", "µm"])
    path, (finding,) = write(run, "rsp")
    assert finding.kind == "name"
    assert (read_run(path).names[0], by_rpc3(path)[1]) == ("轮" * 31, ("m/s^2", "deg", "um"))


def test_a_name_like_a_formula_stays_text_in_a_spreadsheet(write):
    names = ["=cmd()", "+1", "-Fz", "@SUM(A1)", " =1", "\tx", "a;=1"]
    path, _ = write(Run.from_array(np.ones((3, 7)), names, 512), "csv")
    line = path.read_text("utf-8").splitlines()[0]
    assert next(csv.reader([line]))[1:] == [*(f"'{name}" for name in names[:-1]), "a;=1"]
    assert '"a;=1"' in line


@given(
    st.sampled_from([32, 64]).flatmap(
        lambda bits: arrays(
            f"f{bits // 8}", (20, 2), elements=st.floats(width=bits, allow_infinity=False)
        )
    )
)
def test_csv_keeps_every_bit(tmp_path_factory, values):
    path = tmp_path_factory.getbasetemp() / "bits.csv"
    write_run(Run.from_array(values, rate=512), path, "csv")
    back = np.genfromtxt(path, delimiter=",", skip_header=1)[:, 1:]
    np.testing.assert_array_equal(back.astype(values.dtype), values)


@pytest.mark.parametrize("kind", WRITERS)
def test_a_cancelled_export_leaves_the_old_file(tmp_path, kind):
    def cancel(share, step):
        raise LookupError

    (path := tmp_path / "loads.out").write_bytes(b"old")
    with pytest.raises(LookupError):
        write_run(RUN, path, kind, progress=cancel)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"old")


def test_refusals(tmp_path):
    with pytest.raises(WheelforceError, match="choose from csv, rsp"):
        write_run(RUN, tmp_path / "a.wav", "wav")
    (tmp_path / "file").touch()
    with pytest.raises(WheelforceError, match=r"a\.csv cannot be written"):
        write_run(RUN, tmp_path / "file/a.csv", "csv")


@pytest.mark.parametrize("kind", ["csv", "rsp", "mat"])
def test_memory_does_not_grow_with_the_length(write, monkeypatch, kind):
    for module in (csv_writer, level5, rpc3_reader, rpc3_writer):
        monkeypatch.setattr(module, "BLOCK_BYTES", 1 << 20)
    monkeypatch.setattr(variables, "_IN_MEMORY_BYTES", 0)
    monkeypatch.setattr(variables, "_SHARED_BYTES", 0)

    def peak(samples):
        run = Run("", (Channel("Fz", "N", 512.0, np.arange(samples) % 1000.0),))
        tracemalloc.start()
        try:
            path, _ = write(run, kind)
            assert kind == "csv" or len(read_run(path)["Fz"].values) == samples
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(3_300_000) < 1.3 * peak(1_100_000)
