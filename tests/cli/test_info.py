import numpy as np
import pytest

from core import Run
from core.formats import write_run
from tests.cli.bench import samples, save
from tests.cli.running import wheelforce


def test_the_json_has_the_fixed_shape_and_the_files_figures(tmp_path):
    values = samples(0)
    result = wheelforce("info", save(tmp_path / "run.csv", values), "--json").json
    assert list(result) == ["format", "findings", "channels"]
    assert result["findings"] == []
    assert [channel["name"] for channel in result["channels"]] == ["Ax", "Az", "Defl", "Fz"]
    load = values[:, 3]
    assert result["channels"][3] == pytest.approx(
        {"name": "Fz", "unit": "kN", "rate_hz": 100, "samples": 1500}
        | {"min": load.min(), "max": load.max(), "mean": load.mean()}
    )


def test_a_channel_without_samples_is_null_and_a_finding(tmp_path):
    values = samples(0)
    values[:, 1] = np.nan
    path = tmp_path / "run.mf4"
    write_run(Run.from_array(values, ["Ax", "Az", "Defl", "Fz"], 100.0), path, "mf4")
    result = wheelforce("info", path, "--json").json
    assert result["channels"][1]["mean"] is None
    assert any('"Az"' in finding for finding in result["findings"])
    table = wheelforce("info", path)
    assert "4 channels, 15 s" in table.out
    assert table.err.splitlines() == result["findings"]


def test_a_file_without_a_rate_names_the_flag(tmp_path):
    path = save(tmp_path / "run.csv", samples(0), headings=None, rate=None)
    assert "--rate" in wheelforce("info", path).sentence
    first = wheelforce("info", path, "--rate", "250", "--json").json["channels"][0]
    assert (first["name"], first["rate_hz"]) == ("ch1", 250)
