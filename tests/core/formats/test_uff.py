import numpy as np
import pytest
import pyuff

from core.errors import WheelforceError
from core.formats import read_run, uff
from tests.core.formats.samples import messages, uff_bytes, waves

A, B = waves(1001, 2, 500)
UNITS = b"    -1\n   164\n         1  SI\n  1.0D+00  1.0D+00  1.0D+00\n  2.7315D+02\n    -1\n"


@pytest.mark.parametrize("order", [None, "<", ">"])
@pytest.mark.parametrize("double", [False, True])
@pytest.mark.parametrize("time", [None, np.arange(1001) / 500])
def test_reads_every_storage(read_bytes, order, double, time):
    how = {"step": 0.002, "time": time, "double": double, "order": order}
    run = read_bytes(UNITS + uff_bytes(A, "A", **how) + uff_bytes(B, "B", **how))
    assert (run.names, run.units, run.findings) == (("A", "B"), ("kN", "kN"), ())
    assert run.rate == pytest.approx(500)
    np.testing.assert_allclose(run["A"].values, A, rtol=1e-11 if double else 1e-5)


@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize("spacing", [0, 1])
def test_reads_what_pyuff_writes(tmp_path, binary, spacing):
    sets = [
        pyuff.prepare_58(
            binary=binary, func_type=1, rsp_node=node, rsp_dir=-3, ref_node=1, ref_dir=1,
            rsp_ent_name="hub", data=values, x=np.arange(1001) / 500, abscissa_spacing=spacing,
            abscissa_spec_data_type=17, ordinate_spec_data_type=12, orddenom_spec_data_type=0,
            ordinate_axis_units_lab="g",
        )
        for node, values in ((1, A), (2, B))
    ]  # fmt: skip
    pyuff.UFF(str(tmp_path / "run.uff")).write_sets(sets, "add")
    run = read_run(tmp_path / "run.uff")
    assert (run.names, run.units, run.findings) == (("hub:1:-Z", "hub:2:-Z"), ("g", "g"), ())
    assert run.rate == pytest.approx(500)
    np.testing.assert_allclose(run.channels[1].values, B, rtol=1e-9)


@pytest.mark.parametrize(("label", "rate"), [("Time (ms)", 500e3), ("Time", 500), ("s", 500)])
def test_an_axis_of_no_type_and_names_in_the_second_line(tmp_path, label, rate):
    sets = [
        pyuff.prepare_58(
            binary=0, func_type=1, rsp_node=0, rsp_dir=0, ref_node=0, ref_dir=0, data=A,
            x=np.arange(1001) / 500, abscissa_spacing=1, abscissa_spec_data_type=0,
            abscissa_axis_units_lab=label, ordinate_spec_data_type=12, orddenom_spec_data_type=0,
            id1="Time Signal", id2=name,
        )
        for name in ("Ax", "Az")
    ]  # fmt: skip
    pyuff.UFF(str(tmp_path / "run.uff")).write_sets(sets, "add")
    run = read_run(tmp_path / "run.uff")
    assert (run.names, run.rate) == (("Ax", "Az"), pytest.approx(rate))


def test_text_is_read_across_blocks(read_bytes, monkeypatch):
    monkeypatch.setattr(uff, "_TEXT_AT_ONCE", 333)
    run = read_bytes(uff_bytes(B, time=np.arange(1001) / 500))
    np.testing.assert_allclose(run["Fz"].values, B, rtol=1e-5)


def test_numbers_that_touch(read_bytes):
    data = uff_bytes([-1.5, -2.5e-3, 3.0]).replace(
        b" -1.50000E+00 -2.50000E-03", b"-1.50000E+000-2.50000E-003"
    )
    assert read_bytes(data)["Fz"].values.tolist() == [-1.5, -2.5e-3, 3.0]


def test_an_axis_in_milliseconds(read_bytes):
    assert read_bytes(uff_bytes(A, step=2.0, axis_unit="ms")).rate == 500


def test_spectra_beside_time_histories_are_named_and_left_out(read_bytes):
    run = read_bytes(uff_bytes(B, "PSD", function=9, axis_unit="Hz", order="<") + uff_bytes(A))
    assert run.names == ("Fz",)
    assert '"PSD"' in messages(run, "skipped")[0]


@pytest.mark.parametrize("order", [None, "<"])
def test_a_cut_file_keeps_only_whole_numbers(read_bytes, order):
    run = read_bytes(uff_bytes(B, order=order)[:-1003])
    values = run["Fz"].values
    np.testing.assert_allclose(values, B[: len(values)], rtol=1e-5)
    assert f"{len(values)} of the 1,001" in messages(run, "cut short")[0]


def test_a_false_count_is_refused(read_bytes):
    with pytest.raises(WheelforceError, match="cut short"):
        read_bytes(uff_bytes(A).replace(b"      1001", b" 999999999"))
