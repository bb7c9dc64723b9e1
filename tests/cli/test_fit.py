import re
import shutil

import numpy as np
import pytest

from core import fit, load_model, read_run
from core.fleet import fitting
from tests.cli.bench import HEADINGS, samples, save
from tests.cli.running import wheelforce

QUICK = ("--target", "Fz", "--method", "paper", "--order", "4")


@pytest.fixture
def run_fit(tmp_path):
    return lambda *arguments: wheelforce("fit", *QUICK, "-o", tmp_path / "m.wfm", *arguments)


def test_it_gives_the_librarys_model_and_prints_the_ranking(run_fit, bench_offline, tmp_path):
    shown = run_fit(bench_offline)
    assert shown.code == 0
    model = load_model(tmp_path / "m.wfm")
    runs = [read_run(path) for path in sorted(bench_offline.glob("*.csv"))]
    expected = fit(runs, ["Fz"], method="paper", order=4)
    assert (model.inputs, model.conditions) == (("Ax", "Az", "Defl"), ("soft", "stiff"))
    np.testing.assert_allclose(model.paper.primary, expected.paper.primary, atol=1e-12)
    ranking = re.findall(r"^(\w+) +\S+ dB +\w+ +\d+ % +\S+( +chosen)?$", shown.out, re.MULTILINE)
    assert [name for name, _ in ranking] == [rank.channel for rank in expected.ranking]
    assert [name for name, chosen in ranking if chosen] == [expected.auxiliary]


def test_the_settings_are_stored_with_the_model(run_fit, tmp_path):
    for seed, name in enumerate(("soft_1", "soft_2", "stiff")):
        save(tmp_path / "runs" / f"{name}.csv", samples(seed), ("AccX [g]", "Az", *HEADINGS[2:]))
    shown = run_fit(
        tmp_path / "runs",
        *("--condition", "soft*=soft", "--prior", "soft=3", "--condition-limit", "1e4"),
        *("--alias", "AccX=Ax", "--unit", "Az=g", "--flip", "Az", "--scale", "Az=2"),
        *("--low-pass", "30", "--static", "fz=5.5", "--input", "az", "--input", "Ax"),
    )
    assert shown.code == 0, shown.err
    model = load_model(tmp_path / "m.wfm")
    assert model.priors == {"soft": 0.75, "stiff": 0.25}
    assert model.units == {"Az": "g", "Ax": "g", "Fz": "kN"}
    assert (model.preparation.scales, model.preparation.band) == ({"Az": -2.0}, (None, 30.0))
    assert (model.static, model.plan.condition_limit) == ({"Fz": 5.5}, 1e4)
    assert re.search(r"^soft +2 ", shown.out, re.MULTILINE)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["--target", "Fzz"], 'no channel "Fzz". Closest: "Fz"'),
        (["--input", "Fz"], "both a target and an input"),
        (["--order", "500"], "too few for order 500"),
        (["--order", "1600"], "too few for order 1600"),
        (["--flip", "Ay"], 'no channel "Ay"'),
        (["--scale", "Az=much"], "--scale needs a number"),
        (["--alias", "Az"], "--alias takes NAME=VALUE"),
        (["--prior", "hard=2"], '"hard", which is no offline condition'),
        (["--static", "Fy=1"], 'no target "Fy"'),
        (["--low-pass", "80"], "Hz"),
    ],
)
def test_a_bad_setting_gets_one_line(run_fit, bench_offline, tmp_path, flags, expected):
    assert expected in run_fit(bench_offline, *flags).sentence
    assert not (tmp_path / "m.wfm").exists()


def test_the_model_never_replaces_a_run(tmp_path):
    path = save(tmp_path / "run.csv", samples(0))
    before = path.read_bytes()
    assert "is an input" in wheelforce("fit", tmp_path, *QUICK, "-o", path).sentence
    other = save(tmp_path / "other.csv", samples(1))
    assert "is no model" in wheelforce("fit", *QUICK, "-o", path, other).sentence
    assert path.read_bytes() == before


def test_runs_whose_channels_differ_from_the_first_are_told(run_fit, tmp_path):
    full = save(tmp_path / "full.csv", samples(0))
    less = save(tmp_path / "less.csv", samples(1)[:, 1:], HEADINGS[1:])
    assert 'Not every run has "Ax"' in run_fit(less, full).err
    assert "name fewer with --input" in run_fit(full, less).err
    assert "--input" not in run_fit(less, full, "--input", "Az", "--input", "Defl").err


def test_bad_files_are_listed_and_the_rest_are_fitted(run_fit, bench_offline, tmp_path):
    (tmp_path / "broken.rsp").write_bytes(bytes(range(256)))
    bare = save(tmp_path / "bare.csv", samples(2)[:, :3], HEADINGS[:3])
    shown = run_fit(tmp_path / "broken.rsp", bare, bench_offline)
    assert shown.code == 1
    assert "broken.rsp" in shown.err
    assert 'bare.csv has no channel "Fz"' in shown.err
    assert shown.err.endswith("The model is without 2 runs.\n")
    assert load_model(tmp_path / "m.wfm").conditions == ("soft", "stiff")


def test_a_faulty_offline_run_is_reported(run_fit, tmp_path):
    values = samples(0)
    values[:, 1] = values[:, 1].clip(-1, 1)
    shown = run_fit(save(tmp_path / "clipped.csv", values))
    assert re.search(r'clipped\.csv: "Az".*clip', shown.err)


def test_a_refit_sums_only_what_has_changed(run_fit, bench_offline, tmp_path, monkeypatch):
    runs, summed, summarise = (
        shutil.copytree(bench_offline, tmp_path / "runs"),
        [],
        fitting.summarise_run,
    )

    def newly_summed(*flags):
        summed.clear()
        assert run_fit(runs, *flags).code == 0
        return sorted(summed)

    monkeypatch.setattr(
        fitting, "summarise_run", lambda run, plan: summed.append(run.name) or summarise(run, plan)
    )
    assert newly_summed() == ["soft", "stiff"]
    assert newly_summed("--order", "2", "--aux", "Az", "--condition", "*=one") == []
    assert load_model(tmp_path / "m.wfm").conditions == ("one",)
    save(runs / "soft.csv", samples(9))
    assert newly_summed() == ["soft"]
    (tmp_path / ".wheelforce" / "fit" / "stiff.sums").write_bytes(b"damaged")
    assert newly_summed() == ["stiff"]
    assert newly_summed("--order", "5") == ["soft", "stiff"]
    assert newly_summed("--flip", "Az") == ["soft", "stiff"]
