import numpy as np
import openpyxl
import pandas as pd
import pytest
import rainflow

from tests.cli.bench import HEADINGS, RATE, STATIC, samples, save
from tests.cli.running import wheelforce


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("campaign") / "empty"
    for seed, (name, size) in enumerate({"gravel_30": 1, "=kerb": 2}.items(), 5):
        values = np.column_stack([size * samples(seed)[:, :3], np.full(1500, 36.0)])
        save(folder / f"{name}.csv", values, (*HEADINGS[:3], "v [km/h]"))
        values[:, :3] *= 1.25
        save(folder.with_name("laden") / f"{name}.csv", values, (*HEADINGS[:3], "v [km/h]"))
    return folder


def test_the_peaks_and_the_damage_are_those_of_the_exported_files(bench_model, runs, tmp_path):
    result = wheelforce("loads", bench_model, runs, "--json").json
    assert wheelforce("estimate", bench_model, runs, "-o", tmp_path).code == 0
    files = {r["name"]: pd.read_csv(tmp_path / f"{r['name']}.csv") for r in result["runs"]}
    joined = np.concatenate([table["Fz_est [kN]"] for table in files.values()])
    for peak, expected in zip(result["peaks"], (joined.max(), joined.min()), strict=True):
        row = files[peak["run"]].iloc[round(peak["time_s"] * RATE)]
        assert peak["values"] == {"Fz": pytest.approx(expected)} == {"Fz": row["Fz_est [kN]"]}
        assert peak["static_multiple"] == pytest.approx(expected / STATIC, rel=0.02)
    assert [(p["load"], p["kind"]) for p in result["peaks"]] == [("Fz", "max"), ("Fz", "min")]
    damage = sum(count * size**5 for size, count in rainflow.count_cycles(joined))
    assert result["loads"]["Fz"]["damage"] == pytest.approx(damage)
    assert result["loads"]["Fz"]["damage_per_km"] == pytest.approx(damage / 0.3)


def test_it_prints_the_tables_and_writes_them_to_a_workbook(bench_model, runs, tmp_path):
    shown = wheelforce(
        "loads", bench_model, runs, "--repeats", "grav*=9", "-o", tmp_path / "l.xlsx"
    )
    assert shown.code == 0
    assert "2 runs, 2 min 30 s, 1.50 km" in shown.out
    book = openpyxl.load_workbook(tmp_path / "l.xlsx")
    assert {"Design loads", "Range pairs", "Damage by surface", "Damage per km"} < {
        *book.sheetnames
    }
    peaks = pd.read_excel(tmp_path / "l.xlsx", "Peak load cases", header=3, engine="calamine")
    assert peaks["Run"].tolist() == ["=kerb", "=kerb"]
    assert peaks["Fz [kN]"].equals(peaks["Peak"])


def test_two_states_or_schedules_stand_side_by_side(bench_model, runs):
    laden = wheelforce("loads", bench_model, runs, "--against", runs.with_name("laden"), "--json")
    pair = laden.json["side_by_side"]
    assert pair["loads"]["Fz"]["equivalent_load_ratio"] == pytest.approx(1.25, abs=0.01)
    assert pair["headline"].startswith("laden does 3.")
    longer = wheelforce("loads", bench_model, runs, "--against-repeats", "*=100", "--json")
    assert longer.json["side_by_side"]["loads"]["Fz"]["damage_ratio"] == pytest.approx(
        100, rel=0.05
    )


def test_a_bad_file_is_listed_and_the_rest_go_on(bench_model, runs, tmp_path):
    bad = save(tmp_path / "bad.csv", samples(1)[:, :2], HEADINGS[:2])
    shown = wheelforce("loads", bench_model, runs, bad, "--json")
    assert (shown.code, shown.json["failed"][0]["name"], len(shown.json["runs"])) == (1, "bad", 2)
    assert "Defl" in wheelforce("loads", bench_model, bad).err


@pytest.mark.parametrize(
    ("flags", "problem"),
    [
        (("-o", "loads.pdf"), "loads.xlsx"),
        (("--repeats", "cobbles=2"), 'no run "cobbles"'),
        (("--repeats", "*=0"), "drives no run"),
        (("--slope", "0"), "slope"),
        (("--against-model", "other.wfm"), "--against RUN"),
    ],
)
def test_a_bad_flag_gets_one_sentence(bench_model, runs, flags, problem):
    assert problem in wheelforce("loads", bench_model, runs, *flags).sentence
