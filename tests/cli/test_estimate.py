import csv
import os
import shutil

import numpy as np
import pandas as pd
import pytest
import rainflow

from core import read_run
from core.examples.campaign import demo_runs
from core.examples.example_run import write_campaign
from tests.cli.bench import HEADINGS, samples, save
from tests.cli.running import wheelforce


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def estimate(bench_model, out):
    return lambda *arguments: wheelforce("estimate", bench_model, "-o", out, *arguments)


def summary(folder):
    with (folder / "wheelforce-summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_files_json_and_summary_have_the_fixed_shapes_and_agree(estimate, tmp_path, out):
    values = samples(5)
    shown = estimate(save(tmp_path / "lap.csv", values), "--json")
    assert shown.code == 0
    loads, posterior = pd.read_csv(out / "lap.csv"), pd.read_csv(out / "lap.posterior.csv")
    assert list(loads) == ["time [s]", "Fz_est [kN]"]
    np.testing.assert_allclose(loads["time [s]"], np.arange(1500) / 100)
    assert len(posterior) == 15
    assert (posterior["stiff"] > posterior["soft"]).all()

    measured, estimated = values[4:, 3], loads["Fz_est [kN]"].to_numpy()[4:]
    fit = 100 * (1 - np.std(measured - estimated) / np.std(measured))
    damages = [sum(n * r**5 for r, n in rainflow.count_cycles(x)) for x in (estimated, measured)]
    offset = 100 * (estimated.mean() - measured.mean()) / max(estimated.mean(), measured.mean())
    scores = pytest.approx({"fit": fit, "damage_ratio": damages[0] / damages[1]}, rel=1e-4)
    told = shown.json
    assert told["runs"][0]["scores"]["Fz"].pop("mean_error") == pytest.approx(offset, abs=0.1)
    load = told["runs"][0].pop("loads")["Fz"]
    assert load["status"] == "ok" and 0.5 < load["expected_error"] / (100 - fit) < 2
    run = {"name": "lap", "status": "ok", "findings": [], "scores": {"Fz": scores}}
    run["transducer_disagrees"] = []
    assert told == {"runs": [run], "vehicle": {"changed": False, "findings": []}}
    assert fit > 99
    (row,) = summary(out)
    assert float(row["Fz damage [kN^5]"]) == pytest.approx(damages[0], rel=1e-4)
    assert f"{fit:.1f}" in estimate(tmp_path / "lap.csv").out.split()


def test_the_scores_of_a_run_that_was_fitted_on_say_so(estimate, bench_offline, out):
    shown = estimate(bench_offline / "soft.csv", "--json")
    (caveat,) = shown.json["runs"][0]["findings"]
    assert "fitted on this run" in caveat and caveat in shown.err
    assert summary(out)[0]["findings"] == caveat


def test_a_run_without_a_transducer_gets_loads_and_no_scores(estimate, tmp_path, out):
    path = save(tmp_path / "lap.csv", samples(5)[:, :3], HEADINGS[:3])
    shown = estimate(path, "--json", "--static", "Fz=10", "--beside", "--window", "0")
    assert shown.json["runs"][0]["scores"] == {}
    loads = pd.read_csv(out / "lap.csv")
    assert list(loads) == ["time [s]", "Fz_est [kN]", *HEADINGS[:3]]
    assert loads["Fz_est [kN]"].mean() == pytest.approx(10, abs=0.01)
    assert len(pd.read_csv(out / "lap.posterior.csv")) == 1


def test_a_constant_target_has_null_scores(estimate, tmp_path):
    values = samples(5)
    values[:, 3] = 4.0
    (run,) = estimate(save(tmp_path / "lap.csv", values), "--json").json["runs"]
    assert run["scores"] in ({}, {"Fz": {"fit": None, "damage_ratio": None, "mean_error": None}})


@pytest.mark.parametrize("format", ["rsp", "mf4", "mat", "parquet"])
def test_every_format_holds_the_loads(estimate, tmp_path, out, format):
    values = samples(5)
    assert estimate(save(tmp_path / "lap.csv", values), "--format", format).code == 0
    written = read_run(out / f"lap.{format}")["Fz_est"]
    assert (written.unit, written.rate) == ("kN", pytest.approx(100))
    assert np.std(written.values[4:1500] - values[4:, 3]) < 0.02


def test_aliases_units_and_scales_line_a_run_up(estimate, tmp_path):
    values = samples(5) * [1, -9.80665, 0.5, 1]
    path = save(tmp_path / "lap.csv", values, ("Long [g]", "AZ", *HEADINGS[2:]))
    flags = ("--alias", "Long=Ax", "--unit", "Az=m/s²", "--flip", "Az", "--scale", "Defl=2")
    assert estimate(path, *flags, "--json").json["runs"][0]["scores"]["Fz"]["fit"] > 99


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["--flip", "Ay"], 'no channel "Ay"'),
        (["--scale", "Az=0"], "other than 0"),
        (["--scale", "az=2", "--flip", "Az"], "are one channel"),
        (["--static", "Fy=1"], 'no target "Fy"'),
        (["--window", "-1"], "window"),
        (["--slope", "0"], "slope"),
    ],
)
def test_a_bad_setting_is_refused_once(estimate, bench_offline, out, flags, expected):
    assert expected in estimate(bench_offline, *flags).sentence
    assert not out.exists()


def test_a_bad_file_is_listed_and_the_rest_go_on(estimate, tmp_path, out):
    fleet = tmp_path / "fleet"
    save(fleet / "=car1" / "lap.csv", samples(5))
    save(fleet / "car2" / "lap.csv", samples(6))
    save(fleet / "car3" / "lap.csv", samples(7)[:, 1:], HEADINGS[1:])
    (fleet / "torn.zip").write_bytes(b"PK\x03\x04 and no more")
    shown = estimate(fleet, "--json")
    assert shown.code == 1
    assert [run["name"] for run in shown.json["runs"]] == ["=car1_lap", "car2_lap"]
    assert [run["name"] for run in shown.json["failed"]] == ["torn", "car3_lap"]
    assert 'car3_lap: lap.csv has no channel "Ax"' in shown.err
    statuses = {row["run"]: row["status"] for row in summary(out)}
    assert statuses == {
        "torn": "failed",
        "'=car1_lap": "ok",
        "car2_lap": "ok",
        "car3_lap": "failed",
    }
    assert (out / "=car1_lap.csv").read_bytes() != (out / "car2_lap.csv").read_bytes()
    assert "has no channel" in estimate(fleet / "car3").sentence


def test_results_never_replace_a_run(bench_model, tmp_path):
    path = save(tmp_path / "lap.csv", samples(5))
    before = path.read_bytes()
    assert "is an input" in wheelforce("estimate", bench_model, path, "-o", tmp_path).sentence
    other = save(tmp_path / "copy" / "lap.csv", samples(6))
    assert (
        "no earlier result" in wheelforce("estimate", bench_model, other, "-o", tmp_path).sentence
    )
    assert "is a file" in wheelforce("estimate", bench_model, other, "-o", path).sentence
    assert path.read_bytes() == before


def test_an_alias_or_a_unit_that_does_nothing_is_told(estimate, tmp_path):
    flags = ("--alias", "Spare=Az", "--unit", "Defl=in", "--unit", "Ax=G", "--json")
    (run,) = estimate(save(tmp_path / "lap.csv", samples(5)), *flags).json["runs"]
    alias, unit = run["findings"]
    assert 'no channel "Spare"' in alias and "the in given is not used" in unit


def test_results_among_the_runs_are_not_taken_for_runs(estimate, tmp_path):
    save(tmp_path / "lap.csv", samples(5))
    for format in ("csv", "rsp", "csv", "csv"):
        shown = estimate(tmp_path, "--json", "--format", format)
        assert shown.code == 0, shown.err
        assert [run["name"] for run in shown.json["runs"]] == ["lap"]
    save(tmp_path / "out" / "lap.csv", samples(6))
    assert len(estimate(tmp_path, "--json").json["runs"]) == 2


def test_loads_that_an_earlier_command_left_are_named(estimate, tmp_path):
    save(tmp_path / "fleet" / "car1" / "lap.csv", samples(5))
    assert "earlier commands" not in estimate(tmp_path / "fleet").err
    save(tmp_path / "fleet" / "car2" / "lap.csv", samples(6))
    assert "earlier commands: lap.csv." in estimate(tmp_path / "fleet").err


def test_only_finished_and_unchanged_runs_are_skipped(bench_model, bench_offline, tmp_path, out):
    model = shutil.copy(bench_model, tmp_path)
    runs = [save(tmp_path / f"{name}.csv", samples(seed)) for seed, name in enumerate("ab", 5)]

    def written(*flags):
        before = {path: path.stat().st_ino for path in out.glob("?.csv")}
        shown = wheelforce("estimate", model, *runs, "-o", out, "--json", *flags)
        new = (path.stem for path in out.glob("?.csv") if before.get(path) != path.stat().st_ino)
        return "".join(sorted(new)), shown.json

    first = written()
    assert (first[0], written()) == ("ab", ("", first[1]))

    status = runs[0].stat()
    runs[0].write_bytes(runs[0].read_bytes().replace(b"777", b"778"))
    os.utime(runs[0], ns=(status.st_atime_ns, status.st_mtime_ns))
    assert written()[0] == "a"
    (out / "b.posterior.csv").unlink()
    assert written()[0] == "b"
    (out / ".wheelforce" / "estimate" / "csv" / "a.json").write_text("[")
    assert written()[0] == "a"
    for flags in (["--window", "2"], ["--static", "Fz=1"], ["--flip", "Az"], ["--beside"], []):
        assert written(*flags)[0] == "ab"
    wheelforce(
        "fit", bench_offline, "--target", "Fz", "--method", "paper", "--order", "3", "-o", model
    )
    assert written()[0] == "ab"


def test_a_proposed_correction_is_applied_only_when_asked(tmp_path, out):
    write_campaign(tmp_path, demo_runs())
    model, run = tmp_path / "model.wfm", tmp_path / "online" / "belgian_30.rsp"
    assert wheelforce("fit", tmp_path / "offline", "--target", "WFT_Fz", "-o", model).code == 0

    def result(*flags):
        shown = wheelforce("estimate", model, run, "-o", out, "--json", *flags)
        return shown.json["runs"][0], shown.err

    sound, _ = result()
    assert list(pd.read_csv(out / "belgian_30.csv"))[1:] == [
        f"WFT_Fz_{end} [kN]" for end in ("est", "low", "high")
    ]
    inverted, told = result("--flip", "Acc_B_Z")
    assert inverted["status"] == "unreliable"
    assert inverted["scores"]["WFT_Fz"]["fit"] < sound["scores"]["WFT_Fz"]["fit"] - 10
    assert "--apply-correction" in told
    mended, _ = result("--flip", "Acc_B_Z", "--apply-correction")
    assert mended["scores"]["WFT_Fz"] == pytest.approx(sound["scores"]["WFT_Fz"], rel=1e-4)
    assert mended["findings"][0].startswith("Correction applied")
    assert "Acc_B_Z" in mended["findings"][0]
