"""Files from loggers and vendors' programs, against what independent readers found in them."""

import json
import locale
from pathlib import Path

import pytest

from core.errors import WheelforceError
from core.formats import find_runs, read_run
from core.signals.statistics import summarise_recorded
from tests.core.formats.samples import messages, needs_imc

_LIST = Path(__file__).resolve().parents[4] / "shared/formats/expected.json"
CASES = json.loads(_LIST.read_text("utf-8")) if _LIST.exists() else [{"file": "none"}]


def marked(name, value):
    return pytest.param(value, id=name, marks=[needs_imc] * name.startswith("imc/"))


@pytest.mark.parametrize("case", [marked(case["file"], case) for case in CASES])
def test_gives_the_expected_values(shared, case):
    path, expected = shared / "formats" / case["file"], case["expected"]
    if expected.get("not_a_time_history"):
        with pytest.raises(WheelforceError, match="no time history"):
            read_run(path)
        return
    run = read_run(path)
    first = run.channels[0]
    summary = summarise_recorded(first)
    assert len(run.channels) == expected["channel_count"]
    assert first.name == expected["first_channel_name"] or (
        f"{first.name} ({first.unit})" == expected["first_channel_name"]
    )
    assert first.unit == (expected["first_channel_unit"] or "").strip('"')
    assert summary.samples == expected["sample_count"]
    if expected["sample_rate_hz"]:
        # A text file's step is rounded, and its time column tells the rate better.
        tolerance = 1e-3 if case["file"].startswith("text") else 2e-6
        assert first.rate == pytest.approx(expected["sample_rate_hz"], rel=tolerance)
    if "all_rates_hz" in expected and expected["sample_rate_hz"]:
        assert sorted({c.rate for c in run.channels}) == expected["all_rates_hz"]
    figures = [expected["min"], expected["max"], expected["mean"]]
    assert [summary.min, summary.max, summary.mean] == pytest.approx(figures, rel=1e-5, abs=1e-9)
    for name in expected.get("channels_holding_minus_1e6", ()):
        assert summarise_recorded(run[name]).min is None


def test_the_belgian_block_file_reads_without_a_finding(shared):
    assert read_run(next((shared / "formats/rpc3").glob("acc_Belgium*"))).findings == ()


def test_six_dac_files_are_one_run(shared):
    run = read_run(shared / "formats/ncode_dac")
    assert (run.name, len(run.channels), run.format) == ("kerb", 6, "nCode DAC")


@needs_imc
def test_imc_files_of_one_trial_are_one_run_and_keep_their_offsets(shared, tmp_path):
    runs = find_runs([shared / "formats/imc"], tmp_path)
    (trial,) = [files for files in runs if len(files) > 1]
    run = read_run(trial)
    assert (len(runs), run.name, run.names) == (6, "datasetA", ("ACC_long", "Flex_Odo"))
    # Their headers start them at 416.01 s and 416.00 s.
    assert [channel.start for channel in run.channels] == pytest.approx([0.01, 0.0], abs=1e-6)


@needs_imc
def test_imc_units_keep_their_degree_sign(shared):
    assert read_run(shared / "formats/imc/Datensatzeditor.dat")["T1"].unit == "°C"


def test_dewesoft_leaves_the_locale_alone_and_names_what_it_cannot_decode(shared):
    before = locale.setlocale(locale.LC_ALL)
    run = read_run(shared / "formats/dewesoft/Example_Drive01.d7d")
    assert locale.setlocale(locale.LC_ALL) == before
    if summarise_recorded(run["STWH_ANGLE"]).mean is None:
        assert "STWH_ANGLE" in messages(run, "skipped")[0]


@pytest.mark.parametrize(
    "name",
    [
        "catman_bin/Example_Catman_Data.bin",
        "dewesoft/data_01.dxd",
        pytest.param("imc/BusTrip.dat", marks=needs_imc),
        "mdf/simple.mf4",
        "ncode_dac/kerb_lhfz.dac",
        "rpc3/SignalExample.rsp",
        "tdms/qats_data.tdms",
        "uff/Sample_UFF58b_bin.uff",
    ],
)
def test_the_last_1000_bytes_are_missed(shared, read_bytes, name):
    data = (shared / "formats" / name).read_bytes()[:-1000]
    try:
        said = " ".join(messages(read_bytes(data, Path(name).name), "cut short"))
    except WheelforceError as error:
        said = str(error)
    assert "cut short" in said
