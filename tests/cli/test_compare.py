import pytest

from tests.cli.bench import HEADINGS, samples, save
from tests.cli.running import wheelforce


@pytest.fixture
def model(tmp_path):
    """In a folder of its own, as receipts are kept beside it."""
    for name, seed, gain in (("soft", 0, 1.0), ("stiff", 1, 3.0)):
        save(tmp_path / "offline" / f"{name}.csv", samples(seed, gain, 300))
    options = ("--target", "Fz", "--method", "paper", "--order", "4", "--aux", "Ax")
    assert wheelforce("fit", tmp_path / "offline", *options, "-o", tmp_path / "m.wfm").code == 0
    return tmp_path / "m.wfm"


@pytest.fixture
def online(tmp_path):
    save(tmp_path / "online" / "road_1.csv", samples(2, 1.1, 300))
    save(tmp_path / "online" / "brake_1.csv", samples(3, 2.9, 300))
    return tmp_path / "online"


def test_json_has_each_run_and_the_means_of_the_unseen_ones(model, online, tmp_path):
    finished = wheelforce("compare", model, online, tmp_path / "offline", "--json")
    assert finished.code == 0
    runs = {run["name"]: run for run in finished.json["runs"]}
    assert [name for name, run in runs.items() if run["fitted_on"]] == ["soft", "stiff"]
    assert set(runs["brake_1"]["chosen"].values()) == {"stiff"}
    estimated = wheelforce("estimate", model, online, "-o", tmp_path / "out", "--json").json
    mean = sum(run["scores"]["Fz"]["fit"] for run in estimated["runs"]) / 2
    estimators = {e["kind"]: e for e in finished.json["summary"]["Fz"]["estimators"]}
    assert estimators["windowed"]["mean"] == pytest.approx(mean)
    assert estimators["adaptive"]["count"] == 2


def test_tables_come_with_categories_and_a_bad_file_stops_no_other(model, online):
    (online / "broken.rsp").write_bytes(b"\x00\x01" * 600)
    finished = wheelforce("compare", model, online, "--category", "brake*=braking", "--each-run")
    assert finished.code == 1
    assert "broken.rsp" in finished.err.splitlines()[-1]
    lines = [" ".join(line.split()) for line in finished.out.splitlines()]
    assert "over 2 unseen runs" in lines[0]
    assert "Mean FIT by category braking (1) online (1)" in lines
    assert any(line.startswith("Bayes 2 of 2 100 %") for line in lines)
    assert any(line.startswith("road_1 ") for line in lines)


def test_a_repeat_skips_finished_runs_but_not_a_changed_one(model, online, tmp_path):
    (tmp_path / "offline" / "soft.csv").unlink()
    first = wheelforce("compare", model, online, "--json")
    assert "The adaptive estimator is left out" in first.err
    receipts = {p.stem: p.stat().st_ino for p in (tmp_path / ".wheelforce" / "compare").iterdir()}
    save(online / "road_1.csv", samples(4, 2.0, 300))
    (brake, road), before = wheelforce("compare", model, online, "--json").json["runs"], first.json
    assert brake == before["runs"][0]
    assert road["fits"] != before["runs"][1]["fits"]
    assert (tmp_path / ".wheelforce/compare/brake_1.json").stat().st_ino == receipts["brake_1"]


def test_runs_without_the_load_get_one_sentence(model, tmp_path):
    run = save(tmp_path / "fleet.csv", samples(2)[:, :3], HEADINGS[:3])
    assert "needs a measured Fz" in wheelforce("compare", model, run).sentence
