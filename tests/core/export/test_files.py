import dataclasses

import numpy as np
import pandas as pd
import pytest

from core.estimation.estimate import Estimate, Verdict
from core.export import estimate_as_run, write_estimate
from core.formats import WRITERS, read_run
from core.signals.run import Channel, Run
from tests.core.formats.samples import waves

FZ, MX = waves(1280, 2) + np.array([[4000], [0]])
ESTIMATE = Estimate(
    name="lap",
    rate=512.0,
    order=50,
    window=512,
    conditions=("pavé", "=gravel"),
    posterior=np.array([[1.0, 0.0], [0.25, 0.75], [0.0, 1.0]]),
    values={"Fz": FZ, "Mx": MX},
    low={"Fz": FZ - 10, "Mx": MX - 1},
    high={"Fz": FZ + 10, "Mx": MX + 1},
    measured={},
    units={"Fz": "N", "Mx": "Nm"},
    static={"Fz": 4000.0, "Mx": 0.0},
    fitted_on=False,
    judge=lambda: Verdict("ok"),
)


def test_csv_has_a_row_per_sample_and_the_posterior_a_row_per_window(tmp_path):
    paths = write_estimate(ESTIMATE, tmp_path, "../lap.1", "csv")
    assert paths == [tmp_path / "_lap.1.csv", tmp_path / "_lap.1.posterior.csv"]
    loads, posterior = (pd.read_csv(path) for path in paths)
    assert list(loads)[:5] == ["time [s]", "Fz_est [N]", "Fz_low [N]", "Fz_high [N]", "Mx_est [Nm]"]
    np.testing.assert_allclose(loads.iloc[:, :3].T, [np.arange(1280) / 512, FZ, FZ - 10])
    assert posterior.to_dict("list") == {
        "time [s]": [0, 1, 2],
        "pavé": [1, 0.25, 0],
        "'=gravel": [0, 0.75, 1],
    }


def test_without_a_band_there_is_one_channel_per_target():
    assert estimate_as_run(dataclasses.replace(ESTIMATE, low={}, high={})).names == (
        "Fz_est",
        "Mx_est",
    )


@pytest.mark.parametrize("kind", WRITERS)
def test_beside_the_runs_own_channels(tmp_path, kind):
    fast = Channel("Az", "g", 1024.0, waves(2560, 1, 1024)[0])
    own = Run("lap", (fast, Channel("Fz_est", "N", 512.0, MX)))
    notes = []
    path, _ = write_estimate(ESTIMATE, tmp_path, "lap", kind, own, notify=notes.append)
    run = read_run(path)
    assert set(run.names[-2:]) == {"Az", "Fz_est_2"}
    assert (run["Fz_est"].rate, run["Az"].rate) == (512, 512 if WRITERS[kind].one_rate else 1024)
    assert len(notes) == WRITERS[kind].one_rate
    np.testing.assert_allclose(run["Fz_est"].values, FZ, atol=0.07)


@pytest.mark.parametrize(("kind", "rate"), [("rsp", 512), ("csv", 1024)])
@pytest.mark.parametrize("marker", [-1e6, 9.9e37])
def test_an_invalid_marker_spoils_no_other_sample(tmp_path, kind, rate, marker):
    values = np.sin(2 * np.pi * 3 * np.arange(2.5 * rate) / rate)
    expected, values[700] = values[:: rate // 512].copy(), marker
    own = Run("lap", (Channel("Az", "g", rate, values),))
    path, _ = write_estimate(ESTIMATE, tmp_path, "lap", kind, own)
    np.testing.assert_allclose(read_run(path)["Az"].values, expected, atol=1e-3)


def test_a_run_whose_clock_is_a_little_off_keeps_in_step_with_its_loads():
    own = Run("lap", (Channel("Az", "g", 512.04, FZ), Channel("v", "km/h", 51.204, FZ[::10])))
    rates = [channel.rate for channel in estimate_as_run(ESTIMATE, own).channels[-2:]]
    assert rates == [512, pytest.approx(51.2, rel=1e-12)]
