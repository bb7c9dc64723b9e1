"""What is read of MATLAB's files without mat-io, as on Python 3.14."""

import contextlib

import h5py
import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import WheelforceError
from core.formats import matlab, read_run
from tests.core.formats.samples import messages
from tests.core.formats.test_matlab import TIME, A, B, hdf5_bytes


@pytest.fixture(autouse=True)
def no_library(monkeypatch):
    monkeypatch.setattr(matlab, "find_spec", lambda name: None)


def with_a_table(path, vectors):
    path.write_bytes(hdf5_bytes(vectors))
    with h5py.File(path, "r+") as file:
        table = file.create_dataset("T", data=np.array([[0xDD000000, 2, 1, 1, 1, 1]], "u4"))
        table.attrs.update(MATLAB_class=np.bytes_("table"), MATLAB_object_decode=3)
    return path


def test_a_table_is_named_with_the_way_to_read_it(tmp_path):
    with pytest.raises(WheelforceError, match=r'run\.mat holds "T" .*--python 3\.13'):
        read_run(with_a_table(tmp_path / "run.mat", {}))
    run = read_run(with_a_table(tmp_path / "run.mat", {"time": TIME, "Ax": A}))
    np.testing.assert_array_equal(run["Ax"].values, A)
    assert "--python 3.13" in messages(run, "skipped")[0]


def version_4(folder):
    scipy.io.savemat(folder / "old.mat", {"Tinterval": 0.002, "Ax": A, "Az": B}, format="4")
    return folder / "old.mat"


def test_version_4(tmp_path, read_bytes):
    run = read_run(version_4(tmp_path))
    assert (run.names, run.units, run.rate) == (("Ax", "Az"), ("", ""), 500)
    np.testing.assert_array_equal([channel.values for channel in run.channels], [A, B])
    with pytest.raises(WheelforceError, match="cut short"):
        read_bytes(version_4(tmp_path).read_bytes()[:-1000])


@settings(max_examples=40)
@given(st.integers(0, 80), st.binary(min_size=1, max_size=4))
def test_a_damaged_version_4_gives_a_run_or_our_error(tmp_path_factory, at, changed):
    path = version_4(tmp_path_factory.getbasetemp())
    data = path.read_bytes()
    path.write_bytes(data[:at] + changed + data[at + len(changed) :])
    with contextlib.suppress(WheelforceError):
        read_run(path)
