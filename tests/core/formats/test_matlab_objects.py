import sys
from importlib import import_module

import h5py
import numpy as np
import pandas as pd
import pytest

from core.errors import WheelforceError
from core.formats import read_run
from tests.core.formats.samples import messages, waves

matio = pytest.importorskip("matio", reason="mat-io has no wheel for this Python")
table_to_mat = import_module("matio.utils.converters.mattables").table_to_mat
MatlabOpaque = import_module("matio.utils.matclass").MatlabOpaque
objects = import_module("core.formats.matlab.objects")

A, B = waves(1000, 2, 500)
TIME = np.arange(1000) / 500
STEPS = pd.to_timedelta(2 * np.arange(1000), "ms")


@pytest.fixture
def save(tmp_path):
    def saved(version="v7.3", **variables):
        matio.save_to_mat(str(tmp_path / "run.mat"), variables, version=version)
        return tmp_path / "run.mat"

    return saved


def strings(*texts):
    return np.array([texts], np.dtypes.StringDType())


def cells(*texts):
    array = np.empty((1, len(texts)), object)
    array[0, :] = [np.array([text]) for text in texts]
    return array


def timeseries(values, name, **axis):
    """With the properties under which MATLAB stores one."""
    return MatlabOpaque(
        {
            "Name": np.array([name]),
            "Data_": values,
            "Time_": axis.pop("Time_", np.zeros((0, 0))),
            "TimeInfo": MatlabOpaque(
                {k: np.array([v]) for k, v in axis.items()}, "tsdata.timemetadata"
            ),
            "DataInfo": MatlabOpaque({"Units": np.array(["g"])}, "tsdata.datametadata"),
        },
        "timeseries",
    )


def assert_both(run, units=("g", "g")):
    assert (run.names, run.units) == (("Ax", "Az"), units)
    assert [channel.rate for channel in run.channels] == pytest.approx([500, 500], rel=1e-12)
    np.testing.assert_array_equal([channel.values for channel in run.channels], [A, B])


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame({"Time [ms]": 1e3 * TIME, "Ax [g]": A, "Az (g)": B}),
        pd.DataFrame({"Ax [g]": A, "Az [g]": B}, STEPS),
        pd.DataFrame({"Ax [g]": A, "Az [g]": B}, pd.Timestamp("2024-03-05 23:59:59") + STEPS),
        pd.DataFrame({"Logged": pd.Timestamp("2024-03-05") + STEPS, "Ax [g]": A, "Az [g]": B}),
    ],
)
def test_tables_and_timetables(save, table):
    assert_both(read_run(save(data={"lap": table})))


def test_a_tables_units_follow_variables_of_several_columns(save):
    properties = table_to_mat(pd.DataFrame({"Time": TIME, "Acc": A, "Fz": B}))
    properties["data"][0, 1] = np.column_stack([A, B])
    properties["props"]["VariableUnits"][0, 0] = cells("s", "g", "kN")
    run = read_run(save(T=MatlabOpaque(properties, "table")))
    assert (run.names, run.units) == (("Acc_1", "Acc_2", "Fz"), ("g", "g", "kN"))


def test_a_long_table_is_refused(save):
    with pytest.raises(WheelforceError, match='told apart by "variable"'):
        read_run(save(T=pd.DataFrame({"Time": TIME, "Ax": A, "Az": B})[:50].melt("Time")))


def test_timeseries_with_even_and_listed_time(save):
    even = timeseries(
        A[:, None], "unnamed", Units="seconds", Start_=0.0, Increment_=0.002, Length=1e3
    )
    listed = timeseries(B[None, None], "Az", Units="milliseconds", Time_=1e3 * TIME[:, None])
    assert_both(read_run(save(Ax=even, ts=listed)))


def test_strings_name_the_columns_of_a_matrix(save):
    other = MatlabOpaque({"Gain": np.ones((1, 1))}, "Amplifier")
    path = save(
        data=np.column_stack([A, B]),
        names=strings("Ax", "Az"),
        units=strings("g", "g"),
        fs=np.array(500.0),
        amplifier=other,
    )
    assert_both(run := read_run(path))
    assert '"amplifier"' in messages(run, "skipped")[0]


def test_version_5_objects_come_from_a_child_whose_crash_costs_only_them(save, monkeypatch):
    series = timeseries(B[:, None], "Az", Units="seconds", Time_=TIME[:, None])
    path = save("v7", T=pd.DataFrame({"Ax [g]": A}, STEPS), ts=series)
    assert_both(read_run(path))
    monkeypatch.setattr(objects, "_CHILD", (sys.executable, "-c", "import os; os._exit(139)"))
    run = read_run(save("v7", ts=series, time=TIME, Ax=A))
    assert run.names == ("Ax",)
    assert '"ts"' in messages(run, "skipped")[0]


def test_objects_may_not_refer_to_other_files(tmp_path):
    matio.save_to_mat(str(path := tmp_path / "run.mat"), {"T": pd.DataFrame({"Ax": A}, STEPS)})
    with h5py.File(path, "r+") as file:
        file["#refs#/other"] = h5py.ExternalLink("other.mat", "/T")
    with pytest.raises(WheelforceError, match="other files"):
        read_run(path)


def test_a_file_is_read_where_it_cannot_be_locked(save):
    fcntl = pytest.importorskip("fcntl")
    path = save(T=pd.DataFrame({"Ax [g]": A, "Az [g]": B}, STEPS))
    with path.open("rb") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        assert_both(read_run(path))
