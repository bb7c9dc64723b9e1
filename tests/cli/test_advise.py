import shutil

import pytest

from tests.cli.bench import HEADINGS, samples, save
from tests.cli.running import wheelforce


def test_it_gives_all_four_kinds_of_advice(bench_model, tmp_path):
    for seed, gain in enumerate((1.0, 1.05, 2.0, 2.05), 10):
        save(tmp_path / f"gain_{gain}.csv", samples(seed, gain))
    advice = wheelforce("advise", bench_model, tmp_path, "-k", "2", "--json").json
    assert list(advice) == ["conditions", "sensors", "order", "confusion"]
    is_soft = [
        name in ("soft", "gain_1.0", "gain_1.05") for name in advice["conditions"]["proposed"]
    ]
    assert sorted(is_soft) == [False, True]
    # Without Defl, Ax stands in for it with its noise: an error of 0.051 in place of 0.01.
    lost = {name: fits["Fz"] for name, fits in advice["sensors"]["lost"].items()}
    assert next(iter(lost)) == "Az"
    assert lost["Defl"] == pytest.approx(100 * 0.041 * (1 / 1.118 + 1 / 2.062) / 2, abs=0.5)
    assert advice["order"]["proposed"] == 4
    assert advice["confusion"]["shares"] == [[1, 0], [0, 1]]

    text = wheelforce("advise", bench_model, tmp_path, "-k", "2").out
    assert f"Fit on {' and '.join(advice['conditions']['proposed'])}." in text
    assert all(part in text for part in (f"{lost['Az']:.1f}", "Order 4 ", "No held-out window"))


def test_confused_conditions_are_listed(tmp_path):
    for seed, name in enumerate(("twin_a", "twin_b")):
        save(tmp_path / f"{name}.csv", samples(seed))
    options = ("--target", "Fz", "--method", "paper", "--order", "4")
    wheelforce("fit", tmp_path, *options, "-o", tmp_path / "m.wfm")
    lines = wheelforce("advise", tmp_path / "m.wfm", "--about", "confusion").out.splitlines()
    assert sorted(lines[2].split()[:2]) == ["twin_a", "twin_b"]


def test_offline_runs_that_have_moved_are_asked_for(bench_offline, tmp_path):
    runs, model = shutil.copytree(bench_offline, tmp_path / "runs"), tmp_path / "m.wfm"
    wheelforce("fit", runs, "--target", "Fz", "--method", "paper", "--order", "4", "-o", model)
    moved = runs.rename(tmp_path / "moved")
    assert "soft and stiff cannot be found" in wheelforce("advise", model).sentence
    save(moved / "bare.csv", samples(3)[:, :3], HEADINGS[:3])
    shown = wheelforce("advise", model, moved, "--about", "order", "--json")
    assert (shown.code, list(shown.json)) == (1, ["order"])
    assert 'bare.csv has no channel "Fz"' in shown.err
    assert 'no target "Fy"' in wheelforce("advise", model, "--target", "Fy").sentence
