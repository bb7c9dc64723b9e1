import numpy as np
import pytest

from core.errors import WheelforceError
from core.formats import find_runs, read_run
from tests.core.formats.samples import dac_bytes, messages, waves

VALUES = waves(1000)[1].astype(np.float32)


@pytest.mark.parametrize("order", "<>")
def test_reads_each_byte_order_under_any_suffix(read_bytes, order):
    (channel,) = read_bytes(dac_bytes(VALUES, "Temp", "°C", 204.8, order), "x.bin").channels
    assert (channel.name, channel.unit, channel.rate) == ("Temp", "°C", 204.8)
    np.testing.assert_array_equal(channel.values, VALUES)


def test_a_channel_without_a_title_takes_the_stem(read_bytes):
    assert read_bytes(dac_bytes(VALUES, ""), "kerb01.dac").names == ("kerb01",)


def test_a_cut_file_warns_and_a_false_count_is_refused(read_bytes):
    assert "774 of the 1,000" in messages(read_bytes(dac_bytes(VALUES)[:-1000]), "cut short")[0]
    with pytest.raises(WheelforceError, match="cut short"):
        read_bytes(dac_bytes(VALUES, claimed=2 * 10**9))


@pytest.mark.parametrize(
    ("files", "runs"),
    [
        ({"ax": "Ax", "az": "Az", "fz": "Fz"}, {"drop": 3}),
        (
            {"kerb_fx": "Fx", "kerb_fz": "Fz", "pave_fx": "Fx", "pave_fz": "Fz"},
            {"kerb": 2, "pave": 2},
        ),
        ({"pave01": "Fx", "pave02": "Fz", "kerb01": "Fx", "kerb02": "Fz"}, {"kerb": 2, "pave": 2}),
        ({"run1_a": "Fx", "run1_b": "Fz", "run2_a": "Fx", "run2_b": "Fz"}, {"run1": 2, "run2": 2}),
        (
            {"fx_kerb": "Fx", "fz_kerb": "Fz", "fx_pave": "Fx", "fz_pave": "Fz"},
            {"kerb": 2, "pave": 2},
        ),
        ({"lap101": "Fx", "lap102": "Fz", "lap201": "Fx", "lap202": "Fz"}, {"lap1": 2, "lap2": 2}),
        ({"run1": "Fz", "run2": "Fz"}, {"run1": 1, "run2": 1}),
    ],
)
def test_files_are_grouped_by_event(tmp_path, files, runs):
    (folder := tmp_path / "drop").mkdir()
    for stem, title in files.items():
        (folder / f"{stem}.dac").write_bytes(dac_bytes(VALUES, title))
    found = [read_run(paths) for paths in find_runs([folder], tmp_path)]
    assert {run.name: len(run.channels) for run in found} == runs


def test_untitled_events_are_told_apart_by_their_duration(tmp_path):
    for stem, samples in {"kerb_x": 1000, "kerb_z": 1000, "pave_x": 600, "pave_z": 600}.items():
        (tmp_path / f"{stem}.dac").write_bytes(dac_bytes(VALUES[:samples], ""))
    assert [len(paths) for paths in find_runs([tmp_path], tmp_path)] == [2, 2]
