import numpy as np
import pandas as pd
import pytest

from core.errors import AmbiguousFile, WheelforceError
from core.formats import read_run
from tests.core.formats.samples import messages, waves

A, B = waves(1000, 2, 500)
TIME = np.arange(1000) / 500


@pytest.mark.parametrize(
    "timed",
    [
        lambda table: table.assign(time=TIME),
        lambda table: table.assign(time_ms=np.arange(1000) * 2),
        lambda table: table.assign(timestamp=1_700_000_000 * 10**9 + np.arange(1000) * 2_000_000),
        lambda table: table.set_axis(
            pd.date_range("2024-05-01", periods=1000, freq="2ms", tz="UTC")
        ),
        lambda table: table.set_axis(pd.to_timedelta(np.arange(1000) * 2, "ms")),
        lambda table: table.set_axis(TIME),
    ],
)
def test_time_as_pandas_users_keep_it(read_bytes, timed):
    run = read_bytes(timed(pd.DataFrame({"Fz [kN]": A, "Az (g)": B.astype("f4")})).to_parquet())
    assert (run.names, run.units, run.findings) == (("Fz", "Az"), ("kN", "g"), ())
    assert run.rate == pytest.approx(500)
    np.testing.assert_array_equal(run["Fz"].values, A)


def test_rate_and_units_from_attributes_with_nulls_and_text(read_bytes):
    table = pd.DataFrame({"Fz": pd.array([1, None, 3], "Int64"), "driver": list("abc")})
    table.attrs = {"fs": 200, "units": {"Fz": "N"}}
    run = read_bytes(table.to_parquet())
    assert (run.names, run.units, run.rate) == (("Fz",), ("N",), 200)
    np.testing.assert_array_equal(run["Fz"].values, [1, np.nan, 3])
    assert '"driver"' in messages(run, "skipped")[0]


def test_a_step_of_two_without_a_unit_is_asked_about(read_bytes):
    data = pd.DataFrame({"time": np.arange(1000) * 2, "Fz": A}).to_parquet()
    with pytest.raises(AmbiguousFile, match="--time-unit"):
        read_bytes(data)
    assert read_bytes(data, time_unit="ms").rate == read_bytes(data, rate=500).rate == 500


def test_the_user_names_the_time_column(read_bytes):
    data = pd.DataFrame({"Fz": A, "clk": TIME}).to_parquet()
    assert read_bytes(data, time_column="clk").names == ("Fz",)
    assert read_bytes(data, time_column="none", rate=10).names == ("Fz", "clk")


@pytest.mark.parametrize("kind", ["str", "category"])
def test_a_long_table_is_refused_and_a_remark_is_not(tmp_path, kind):
    time, path = np.arange(50) / 500, tmp_path / "run.parquet"
    wide = pd.DataFrame({"time": time, "Fx": np.sin(time), "Fz": np.cos(time)})
    long = wide.melt("time").astype({"variable": kind})
    for table in (long, long.sort_values("time")):
        table.to_parquet(path, row_group_size=40)
        with pytest.raises(WheelforceError, match='told apart by "variable"'):
            read_run(path)
    wide.assign(location=["pit", None] * 5 + ["track"] * 40).iloc[8:].to_parquet(path)
    assert read_run(path).names == ("Fx", "Fz")
