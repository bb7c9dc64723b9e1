import json

import numpy as np
import pandas as pd
import pytest

from core.formats import read_run, write_run
from tests.cli.running import wheelforce
from tests.core.signals.small_day import DRIFT, GPS_OFFSET, OFFSET, merged, passes, write_loggers

TYPED = (f"--offset=transducer={OFFSET}", f"--drift=2={DRIFT}", f"--offset=gps.csv={GPS_OFFSET}")


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return write_loggers(tmp_path_factory.mktemp("loggers"))


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    path = tmp_path_factory.mktemp("day") / "day.mf4"
    write_run(merged(), path, "mf4")
    return path


def times(shown):
    return np.array([(run["start_s"], run["end_s"]) for run in shown.json["runs"]])


@pytest.mark.parametrize("on", ["Az=Wheel acc", "wheel acc=Az"])
def test_merge_tells_each_files_clock_in_the_order_given(files, tmp_path, on):
    shown = wheelforce("merge", *files, "--on", on, "-o", tmp_path / "day.csv", "--json")
    first, second, third = shown.json["files"]
    assert (first["name"], first["offset_s"], first["drift_ppm"]) == ("chassis", 0, 0)
    assert second["offset_s"] == pytest.approx(OFFSET, abs=1e-4)
    assert second["drift_ppm"] == pytest.approx(DRIFT, abs=1)
    assert third["offset_s"] == pytest.approx(GPS_OFFSET, abs=0.03)
    table = pd.read_csv(tmp_path / "day.csv").dropna()
    # The steps between surfaces alias differently at each rate; 0.2 ms of offset would show.
    assert np.corrcoef(table["Az [g]"], table["Wheel acc [m/s²]"])[0, 1] < -0.9995


def test_rpc_iii_keeps_a_position_to_a_metre(files, tmp_path):
    assert wheelforce("merge", *files, *TYPED, "-o", tmp_path / "day.rsp").code == 0
    own, written = merged()["Latitude"], read_run(tmp_path / "day.rsp")["Latitude"]
    np.testing.assert_allclose(written.values[1280:-1280:128], own.values[50:-50:5], atol=1e-5)


def test_stated_start_times_are_offered_and_never_taken_unasked(tmp_path):
    chance = np.random.default_rng(0)
    for name, start in (("a", "2025-05-03 23:59:58"), ("b", "2025-05-04 00:00:00.5")):
        stamps = pd.date_range(start, periods=900, freq="10ms")
        table = pd.DataFrame({"time": stamps, f"{name} [g]": chance.normal(size=900)})
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    command = ("merge", tmp_path / "a.csv", tmp_path / "b.csv", "-o", tmp_path / "both.mat")
    sentence = wheelforce(*command).sentence
    assert "shares no channel" in sentence and "(+2.5 s) with --stated b.csv" in sentence
    assert not (tmp_path / "both.mat").exists()
    offset = wheelforce(*command, "--stated", "b.csv", "--json").json["files"][1]["offset_s"]
    assert offset == pytest.approx(2.5)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--on", "Az=Wheel ac"), 'no channel "Wheel ac". Closest: "Wheel acc"'),
        (("--on", "Az=Defl"), "channels of two files"),
        (("--offset", "chassis=1"), "none of the files after the first"),
        (("--drift", "transducer=5"), "needs its --offset too"),
        (("--offset", "transducer=9000"), "share no time"),
        (("-o", "day.xyz"), "does not say which format"),
    ],
)
def test_merge_refuses_in_one_sentence(files, tmp_path, flags, cause):
    assert cause in wheelforce("merge", *files[:2], "-o", tmp_path / "x.csv", *flags).sentence


def test_neither_command_overwrites_its_input(files):
    assert "one of the files" in wheelforce("merge", *files, "-o", files[0]).sentence
    assert (
        "overwrite"
        in wheelforce("cut", files[0], "-o", files[0].parent, "--at", "1:5=chassis").sentence
    )


def test_typed_stretches_keep_the_recordings_time_and_stay_in_their_folder(files, tmp_path):
    at = ("--at", "50:=../up", "--at", "10:18=blocks", "--at", "20.5:30=blocks")
    shown = wheelforce("cut", files[0], "-o", tmp_path, *at, "--json")
    names = [run["name"] for run in shown.json["runs"]]
    assert names == ["blocks_1", "blocks_2", "_up"]
    assert sorted(path.stem for path in tmp_path.iterdir()) == sorted(names)
    whole = pd.read_csv(files[0], index_col=0)
    pd.testing.assert_frame_equal(
        pd.read_csv(tmp_path / "blocks_2.csv", index_col=0),
        whole.loc[20.5:29.999],
        check_dtype=False,
    )


def test_gates_saved_from_one_lap_cut_every_lap(day, tmp_path):
    at = [f"--at={start}:{stop}={name}" for name, start, stop in passes()[:3]]
    gates = tmp_path / "gates.csv"
    assert wheelforce("cut", day, "-o", tmp_path / "one", *at, "--save-gates", gates).code == 0
    shown = wheelforce("cut", day, "-o", tmp_path / "all", "--gates", gates, "--json")
    np.testing.assert_allclose(times(shown), [one[1:] for one in passes()], atol=0.1)
    assert read_run(tmp_path / "all" / "gravel_2.mf4")["Latitude"].rate == pytest.approx(10)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ((), "give one of"),
        (("--auto", "--marker", "Marker"), "give one of"),
        (("--at", "12"), "START:END=NAME"),
        (("--at", "900:910=x"), "choose a stretch within 0 to 91 s"),
        (("--moving", "Sped"), 'Closest: "Speed"'),
        (("--gates", "gates.csv"), "no channels named latitude"),
        (("--auto", "--format", "wav"), 'no format "wav"'),
    ],
)
def test_cut_refuses_in_one_sentence(files, tmp_path, flags, cause):
    assert cause in wheelforce("cut", files[0], "-o", tmp_path, *flags).sentence
    assert not list(tmp_path.iterdir())


def test_the_simulated_day(shared, tmp_path):
    folder, day = shared / "day", tmp_path / "day.mf4"
    truth = json.loads((folder / "truth.json").read_bytes())
    true = np.array([(one["start_s"], one["end_s"]) for one in truth["surfaces"]])
    loggers = (folder / name for name in ("chassis.rsp", "transducer.rsp", "gps.csv"))
    _, transducer, gps = wheelforce("merge", *loggers, "-o", day, "--json").json["files"]
    assert transducer["offset_s"] == pytest.approx(truth["transducer"]["offset_s"], abs=5e-4)
    assert transducer["drift_ppm"] == pytest.approx(truth["transducer"]["drift_ppm"], abs=3)
    assert gps["offset_s"] == pytest.approx(truth["gps"]["offset_s"], abs=0.1)

    def cut(name, *way):
        return times(wheelforce("cut", day, "-o", tmp_path / name, *way, "--json"))

    np.testing.assert_allclose(cut("marked", "--marker", "Marker"), true, atol=0.01)
    pd.DataFrame(truth["surfaces"][:5]).to_csv(tmp_path / "gates.csv", index=False)
    np.testing.assert_allclose(cut("gated", "--gates", tmp_path / "gates.csv"), true, atol=0.5)
    borders = np.unique(cut("unaided", "--auto").round(2))
    assert len(borders) <= 32
    assert np.sum(np.abs(true.reshape(-1, 1) - borders).min(axis=1) <= 1.5) >= 18

    model = tmp_path / "model.wfm"
    assert (
        wheelforce("fit", shared / "campaign" / "offline", "--target", "WFT_Fz", "-o", model).code
        == 0
    )
    runs = wheelforce("estimate", model, tmp_path / "marked", "-o", tmp_path, "--json").json["runs"]
    assert len(runs) == 10 and np.mean([run["scores"]["WFT_Fz"]["fit"] for run in runs]) >= 88


def test_the_measured_race_car_is_cut_into_its_stints(shared, tmp_path):
    """Logged by Berkeley Formula Racing; see the README beside the data."""
    (log,) = (shared / "measured" / "racecar").glob("*.ld")
    shown = wheelforce("cut", log, "-o", tmp_path, "--moving", "Ground Speed Left", "--json")
    stints = [(69, 134), (211, 297), (318, 355), (500, 582), (1182, 1319)]
    np.testing.assert_allclose(times(shown), stints, atol=1)
