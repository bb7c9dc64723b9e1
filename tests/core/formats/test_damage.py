"""However a file is damaged or cut, the outcome is a run or a sentence of our own."""

import io
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from core.errors import WheelforceError
from core.formats import read_run, write_run
from core.signals.run import Run
from tests.core.formats import samples
from tests.core.formats.samples import damaged, messages, read_or_refuse

VALUES = np.rint(samples.waves(256, 2))
TIME = np.arange(256) / 512


def zipped(data):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("runs/a.dac", data)
    return stream.getvalue()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged")


def sound_files(folder):
    files = {
        "a.rsp": samples.rpc3_bytes(VALUES, frame=64, group=128),
        "a.dac": samples.dac_bytes(VALUES[0]),
        "a.bin": samples.catman_bytes([("Time", "s", 2.0, TIME), ("F", "N", 2.0, VALUES[0])]),
        "b.bin": samples.catman_bytes([("F", "N", 2.0, VALUES[0])], width=2),
        "a.ld": samples.motec_bytes(*({"values": row.astype("<i2")} for row in VALUES)),
        "a.uff": samples.uff_bytes(VALUES[0]) + samples.uff_bytes(VALUES[1], "B", time=TIME),
        "b.uff": samples.uff_bytes(VALUES[0], order="<", time=TIME),
        "a.zip": zipped(samples.dac_bytes(VALUES[0])),
    }
    contents = {"s": {"t": TIME, "data": VALUES.T, "names": np.array(["A", "B"], object)}}
    savemat(folder / "b.mat", contents, do_compression=True)
    savemat(folder / "c.mat", contents)
    for kind in ("mat", "mf4", "parquet"):
        write_run(Run.from_array(VALUES.T, rate=512), folder / f"a.{kind}", kind)
    return files | {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    return sound_files(tmp_path_factory.mktemp("sound"))


OURS = ["a.rsp", "a.dac", "a.bin", "b.bin", "a.ld", "a.uff", "b.uff", "a.mat", "b.mat", "c.mat"]


@pytest.mark.parametrize("name", OURS)
@settings(max_examples=100)
@given(data=st.data())
def test_our_parsers_foresee_every_fault(folder, sound, name, data):
    outcome = read_or_refuse(folder / name, data.draw(damaged(sound[name])))
    # The net around the libraries must not be what catches a slip in our own code.
    if isinstance(outcome, WheelforceError):
        assert "cannot be read as" not in str(outcome)


@pytest.mark.parametrize("name", ["a.mf4", "a.parquet"])
@given(data=st.data())
def test_libraries_fail_in_our_words(folder, sound, name, data):
    read_or_refuse(folder / name, data.draw(damaged(sound[name])))


@given(data=st.data())
def test_a_damaged_zip(folder, sound, data):
    (folder / "a.zip").write_bytes(data.draw(damaged(sound["a.zip"])))
    try:
        run = read_run(folder / "a.zip")
    except WheelforceError:
        return
    np.testing.assert_array_equal(run.channels[0].values, VALUES[0])


@pytest.mark.parametrize("name", [*OURS, "a.mf4", "a.parquet"])
@given(data=st.data())
def test_a_cut_never_passes_unnoticed(folder, sound, name, data):
    whole = sound[name]
    kept = data.draw(st.integers(0, len(whole) - 12))
    outcome = read_or_refuse(folder / name, whole[:kept])
    # Only a cut exactly between two datasets or variables leaves a sound file.
    between = whole[:kept].rstrip().endswith(b"    -1") or whole[kept : kept + 4] == b"\x0e\0\0\0"
    assert isinstance(outcome, WheelforceError) or messages(outcome, "cut short") or between
