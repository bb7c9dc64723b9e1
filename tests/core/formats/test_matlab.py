import io
import struct
from importlib.util import find_spec
from pathlib import Path

import h5py
import numpy as np
import pymatreader
import pytest
import scipy.io

from core.errors import AmbiguousFile, WheelforceError
from core.formats import ReadOptions, read_run
from core.formats.matlab import hdf5, level5, variables
from core.progress import silent
from tests.core.formats.samples import messages, waves

A, B = waves(1000, 2, 500)
TIME = np.arange(1000) / 500
BOTH = np.column_stack([A, B])


def cells(*parts):
    array = np.empty(len(parts), object)
    array[:] = parts
    return array


def structs(*rows):
    array = np.empty(len(rows), [(key, object) for key in rows[0]])
    for i, row in enumerate(rows):
        array[i] = tuple(row.values())
    return array


def level5_bytes(contents, compress=False):
    scipy.io.savemat(stream := io.BytesIO(), contents, do_compression=compress)
    return stream.getvalue()


def hdf5_bytes(contents):
    """As MATLAB lays out version 7.3."""

    def put(group, key, value):
        if isinstance(value, dict):
            node, kind = group.create_group(key), "struct"
            for field, part in value.items():
                put(node, field, part)
        elif isinstance(value, str):
            codes = np.frombuffer(value.encode("utf-16-le"), "<u2")[:, None]
            node, kind = group.create_dataset(key, data=codes), "char"
        elif np.asarray(value).dtype.names:
            node, kind = group.create_group(key), "struct"
            for field in value.dtype.names:
                node[field] = links(value[field])
        elif np.asarray(value).dtype == object:
            node, kind = group.create_dataset(key, data=links(value)), "cell"
        else:
            node = group.create_dataset(key, data=np.atleast_2d(value).T, compression="gzip")
            kind = "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    def links(parts):
        store = file.require_group("#refs#")
        return np.array([[put(store, str(len(store)), part).ref] for part in parts], h5py.ref_dtype)

    with h5py.File(stream := io.BytesIO(), "w", userblock_size=512) as file:
        for name, content in contents.items():
            put(file, name, content)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + stream.getvalue()[128:]


def signal(name, values, **more):
    return {"name": name, "unit": "g", "values": values, **more}


NAMED = {"names": cells("Ax", "Az"), "units": cells("g", "g")}
LAYOUTS = {
    "vectors and time": {
        "t": TIME,
        "Ax": A,
        "Az": B[:, None],
        "Ax_unit": "g",
        "units": {"Az": "g"},
    },
    "vectors and a rate": {"Fs": 500, "Ax": A, "Az": B, "gains": [1.0, 2.0, 3.0], **NAMED},
    "matrix and step": {"dt": 0.002, "data": BOTH, **NAMED},
    "matrix in rows": {"sample_rate": 500.0, "data": BOTH.T, **NAMED},
    "time in the matrix": {"data": np.column_stack([TIME, BOTH]), **NAMED},
    "headings": {
        "M": np.column_stack([TIME * 1e3, BOTH]),
        "colheaders": cells("t [ms]", "Ax [g]", "Az [g]"),
    },
    "nested": {
        "run": {
            "info": {"fs": 500.0},
            "acc": {"Ax": {"data": A, "unit": "g"}, "Az": {"data": B, "unit": "g"}},
        }
    },
    "struct array": {"ch": structs(signal("Ax", A, rate=500), signal("Az", B, rate=500))},
    "cell of vectors": {"data": cells(A, B), "time": 739000 + TIME / 86400, **NAMED},
    "Simulink": {
        "out": {
            "time": TIME,
            "signals": structs(
                *({"values": v, "label": f"{n} [g]"} for n, v in (("Ax", A), ("Az", B)))
            ),
        }
    },
    "MoTeC": {name: {"Time": TIME, "Value": v, "Units": "g"} for name, v in (("Ax", A), ("Az", B))},
    "catman": {
        "File_Header": {"SampleFrequency": "500,00", "NumberOfChannels": "3"},
        **{f"Channel_{n}_Data": v for n, v in enumerate((TIME, A, B), 1)},
        **{
            f"Channel_{n}_Header": {"SignalName": name, "Unit": unit}
            for n, (name, unit) in enumerate(
                (("Time  1 - default sample rate", "s"), ("Ax", "g"), ("Az", "g")), 1
            )
        },
    },
    "Testlab": {
        "Signal": {
            "x_values": {"start_value": 1e-5, "increment": 0.002, "quantity": {"label": "s"}},
            "y_values": {
                "values": BOTH * 9.80665,
                "quantity": {
                    "label": "g",
                    "unit_transformation": {"factor": 1 / 9.80665, "offset": 0},
                },
            },
            "function_record": {"name": cells("Ax", "Az")},
        }
    },
    "dSPACE": {
        "rec": {
            "X": {"Data": TIME, "Unit": "s"},
            "Y": structs(
                *(
                    {"Name": n, "Data": v, "Unit": "g", "XIndex": 1}
                    for n, v in (("Ax", A), ("Az", B))
                )
            ),
        }
    },
}
SAVERS = [level5_bytes, lambda contents: level5_bytes(contents, True), hdf5_bytes]


@pytest.mark.parametrize("save", SAVERS, ids=["5", "7", "7.3"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_run(read_bytes, save, layout):
    run = read_bytes(save(LAYOUTS[layout]))
    assert (run.format, run.names, run.units) == ("MATLAB", ("Ax", "Az"), ("g", "g"))
    assert run.rate == pytest.approx(500, rel=1e-5)
    assert all(finding.severity == "note" for finding in run.findings)
    np.testing.assert_allclose(run["Az"].values, B, rtol=1e-12)


def test_dewesoft_channels_find_their_own_time(read_bytes):
    contents = {"Sample_rate": 500.0, "Data1_Fz": A, "Data1_time_Fz": TIME, "Data1_v": B[:100]}
    run = read_bytes(level5_bytes(contents | {"Data1_time_v": TIME[::10] + 0.25}))
    assert [(c.name, c.rate, c.start) for c in run.channels] == [("Fz", 500, 0), ("v", 50, 0.25)]


def test_a_bare_matrix_needs_a_rate_and_has_numbered_channels(read_bytes):
    with pytest.raises(AmbiguousFile, match="--rate"):
        read_bytes(level5_bytes({"x": BOTH}))
    assert read_bytes(level5_bytes({"x": BOTH}), rate=500).names == ("ch1", "ch2")
    assert read_bytes(level5_bytes({"acc": BOTH, "Fz": A, "fs": 500})).names == (
        "acc_1",
        "acc_2",
        "Fz",
    )


def test_a_signal_with_time_in_its_name_stays_a_channel(read_bytes):
    assert read_bytes(level5_bytes({"X097_DE_time": A, "T": B}), rate=500).names == (
        "X097_DE_time",
        "T",
    )


def test_one_name_in_two_structs(read_bytes):
    run = read_bytes(
        level5_bytes({"car": {"FL": {"Fz": A, "fs": 500}, "FR": {"Fz": B, "fs": 100}}})
    )
    assert [(c.name, c.rate) for c in run.channels] == [("FL.Fz", 500), ("FR.Fz", 100)]


def test_a_spectrum_does_not_take_the_rate_of_the_signals(read_bytes):
    run = read_bytes(level5_bytes({"fs": 500, "Fz": A, "Pxx": B[:501], "H": A * 1j}))
    assert run.names == ("Fz",)
    assert [
        name in text for name, text in zip(("H", "Pxx"), messages(run, "skipped"), strict=True)
    ] == [True, True]


def test_an_unknown_object_gets_advice(read_bytes):
    advice = "only MATLAB reads" if find_spec("matio") else "need the library mat-io"
    data = bytearray(level5_bytes({"T": A}))
    data[144] = 3  # The class of an object.
    with pytest.raises(WheelforceError, match=advice):
        read_bytes(bytes(data))


@pytest.mark.parametrize("save", SAVERS)
def test_a_cut_file_is_refused(read_bytes, save):
    with pytest.raises(WheelforceError, match="cut short"):
        read_bytes(save({"fs": 500, "Fz": A})[:-1000])


def test_a_false_size_is_refused(read_bytes):
    data = level5_bytes({"Fz": A}).replace(
        struct.pack("<2i", 1, 1000), struct.pack("<2i", 10**3, 10**9)
    )
    with pytest.raises(WheelforceError, match="do not agree"):
        read_bytes(data)


def test_a_large_struct_lists_its_fields_elsewhere(read_bytes):
    stream = io.BytesIO(hdf5_bytes({"lap": {"Az": B, "Ax": A, "fs": 500}}))
    with h5py.File(stream, "r+") as file:
        names = file.create_dataset("#refs#/fields", (3,), h5py.vlen_dtype("u1"))
        for i, name in enumerate([b"Az", b"Ax", b"fs"]):
            names[i] = np.frombuffer(name, "u1")
        file["lap"].attrs["MATLAB_fields"] = names.ref
    assert read_bytes(stream.getvalue()).names == ("Az", "Ax")


def test_a_step_that_may_be_milliseconds_is_no_rate(read_bytes):
    with pytest.raises(AmbiguousFile, match="--rate"):
        read_bytes(level5_bytes({"dt": 0.5, "Fz": A}))


def test_a_blank_among_a_matrixs_names(read_bytes):
    contents = {"data": BOTH, "names": cells("Ax", ""), "Fz": A, "fs": 500}
    assert read_bytes(level5_bytes(contents)).names == ("Ax", "ch2", "Fz")


def test_an_hdf5_array_that_was_never_written_is_refused(read_bytes):
    with h5py.File(stream := io.BytesIO(hdf5_bytes({"fs": 500})), "r+") as file:
        file.create_dataset("Fz", (1, 10**10), "f8", chunks=(1, 1000))
    with pytest.raises(WheelforceError, match="claims to unpack"):
        read_bytes(stream.getvalue())


def test_large_variables_share_temporary_files(read_bytes, monkeypatch):
    monkeypatch.setattr(variables, "_IN_MEMORY_BYTES", 0)
    monkeypatch.setattr(variables, "_SHARED_BYTES", 13000)
    run = read_bytes(level5_bytes({"fs": 500, "a": A, "b": B.astype("f4"), "c": -A}))
    np.testing.assert_allclose([channel.values for channel in run.channels], [A, B, -A], rtol=1e-6)


def test_files_from_matlab_itself_load_as_in_scipy():
    """SciPy ships files from MATLAB 5.3 to 7.4, of both byte orders."""
    folder = Path(scipy.io.matlab.__file__).parent / "tests/data"
    kinds = ("matrix", "double", "minus", "onechar", "unicode", "stringarray", "cell", "structnest")
    paths = [path for kind in kinds for path in folder.glob(f"test{kind}_[5-7].[1-5]*.mat")]
    if not paths:
        pytest.skip("SciPy is installed without its test data")

    def leaves(value):
        if isinstance(value, dict | list):
            parts = value.values() if isinstance(value, dict) else value
            return [leaf for part in parts for leaf in leaves(part)]
        if isinstance(value, np.ndarray) and value.dtype.kind in "OU":
            return leaves(value.tolist())
        return [value.strip()] if isinstance(value, str) else sorted(np.ravel(value).tolist())

    for path in paths:
        theirs = scipy.io.loadmat(path, simplify_cells=True)
        ours = level5.load(path, silent)
        assert leaves(ours) == leaves({key: theirs[key] for key in theirs if key[:2] != "__"}), path


def test_time_vectors_of_one_length_go_to_their_own_channels(read_bytes):
    contents = {"t1": TIME, "t2": TIME * 2, "Az2": B, "Az1": A, "T": np.sqrt(TIME)}
    run = read_bytes(level5_bytes(contents))
    assert [(c.name, c.rate) for c in run.channels[:2]] == [("Az2", 250), ("Az1", 500)]
    assert run.names[2] == "T"


def test_a_ramp_that_contradicts_the_rate_is_reported(read_bytes):
    data = level5_bytes({"fs": 100, "data": np.column_stack([TIME, A])})
    assert "not at the 100 Hz stated" in messages(read_bytes(data), "rate")[0]
    run = read_bytes(data, time_column="none")
    assert (run.names, run.rate) == (("ch1", "ch2"), 100)


def test_version_7_3_loads_as_in_pymatreader(tmp_path):
    (path := tmp_path / "run.mat").write_bytes(hdf5_bytes(LAYOUTS["struct array"]))
    theirs, ours = pymatreader.read_mat(path)["ch"], hdf5.load(path, silent)["ch"]
    assert [part["name"] for part in ours] == theirs["name"]
    np.testing.assert_array_equal([part["values"][0] for part in ours], theirs["values"])


def test_a_version_7_3_file_from_matlab_itself():
    path = Path(scipy.io.matlab.__file__).parent / "tests/data/testhdf5_7.4_GLNX86.mat"
    if not path.exists():
        pytest.skip("SciPy is installed without its test data")
    run = read_run(path, ReadOptions(rate=1))
    np.testing.assert_allclose(run["testdouble"].values, np.arange(9) * np.pi / 4)
