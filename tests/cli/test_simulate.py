import numpy as np

from core import read_run
from core.examples.campaign import demo_runs
from core.examples.vehicle import Vehicle
from tests.cli.running import wheelforce


def test_it_writes_the_campaign_of_that_seed_and_vehicle(tmp_path):
    shown = wheelforce("simulate", "-o", tmp_path, "--seed", "2", "--vehicle", "3")
    assert "14 simulated runs" in shown.out
    for example in demo_runs(2, Vehicle.varied(3)):
        written = read_run(tmp_path / example.role / f"{example.run.name}.rsp")
        assert (written.names, written.units) == (example.run.names, example.run.units)
        np.testing.assert_allclose(
            written["WFT_Fz"].values, example.run["WFT_Fz"].values, atol=1e-3
        )


def test_the_quarter_cars_files_have_the_papers_lengths(tmp_path):
    assert wheelforce("simulate", "-o", tmp_path, "--campaign", "quarter-car").code == 0
    durations = {path.stem: read_run(path).duration for path in (tmp_path / "online").iterdir()}
    assert durations == {"switch_1_2": 16, "switch_1_2_1": 24}
