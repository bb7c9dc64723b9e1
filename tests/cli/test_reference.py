"""The command line against the reference results in ../shared."""

import json

import pandas as pd
import pytest

from tests.cli.running import wheelforce


def paper_fits(folder, tmp_path, target, auxiliary):
    model = tmp_path / "model.wfm"
    options = ("--target", target, "--aux", auxiliary, "--method", "paper")
    assert wheelforce("fit", folder / "offline", *options, "-o", model).code == 0
    shown = wheelforce(
        "estimate", model, folder / "online", "-o", tmp_path, "--window", "0", "--json"
    )
    return {run["name"]: run["scores"][target]["fit"] for run in shown.json["runs"]}


def chosen(tmp_path, name):
    return pd.read_csv(tmp_path / f"{name}.posterior.csv", index_col=0).iloc[0].idxmax()


def test_the_measured_thruster(shared, tmp_path):
    """Measured by Urho Hakonen; see the README beside the data."""
    fits = paper_fits(shared / "measured" / "thruster", tmp_path, "ch4", "ch1")
    assert fits == pytest.approx({"ice": 84.2, "impulse": 64.9, "sin": 87.9, "step": 92.3}, abs=0.3)
    assert [chosen(tmp_path, name) for name in fits] == list(fits)


def test_the_simulated_campaign(shared, tmp_path):
    expected = json.loads((shared / "campaign" / "expected-paper.json").read_bytes())
    fits = paper_fits(shared / "campaign", tmp_path, "WFT_Fz", "Acc_A_X")
    assert fits == pytest.approx({n: r["scheduled"] for n, r in expected["runs"].items()}, abs=0.1)
    for name, run in expected["runs"].items():
        assert chosen(tmp_path, name) == expected["conditions"][run["chosen"]]
