import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import Run, WheelforceError, load_model
from core.live.rows import read_blocks
from core.signals.preparation import Preparation
from tests.cli.bench import HEADINGS, as_text, samples, save
from tests.cli.running import wheelforce
from wheelforce import ROOT

VALUES = samples(5, length=450)
INPUTS, NAMES = VALUES[:, :3], HEADINGS[:3]
ZEROS = [f"--offset={name}=0" for name in ("Ax", "Az", "Defl")]


@pytest.fixture
def stream(bench_model, monkeypatch):
    def run(text, *flags, model=bench_model):
        data = text if isinstance(text, bytes) else text.encode()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        return wheelforce("stream", model, *flags)

    return run


def table(shown):
    assert shown.code == 0, shown.err
    return pd.read_csv(io.StringIO(shown.out))


def stamped(stamps):
    lines = as_text(VALUES, rate=None).splitlines()
    return "\n".join(f"{a},{b}" for a, b in zip(["time", *stamps], lines, strict=True))


def batch(model, values=INPUTS):
    run = Run.from_array(values, ["Ax", "Az", "Defl"], 100.0, ["g", "g", "mm"])
    return load_model(model).estimate(run, offsets={"Ax": 0, "Az": 0, "Defl": 0})


OTHER_UNITS = VALUES[:, ::-1] * [1, 1e-3, 9.80665, 1]
VARIANTS = {
    "header": (as_text(VALUES), []),
    "plain": (as_text(INPUTS, None, None), []),
    "plain in other units": (as_text(INPUTS * [1, 1, 1e-3], None, None), ["--unit=defl=m"]),
    "plain with time": (as_text(INPUTS, None, separator=" "), []),
    "typeset minus": (as_text(VALUES).replace("-", "−"), []),
    "error for a time": (as_text(VALUES).replace("\n0.0,", "\n#DIV/0!,"), []),
    "blanks": (as_text(VALUES, separator="  "), []),
    "trailing separator": (as_text(INPUTS, None, None).replace("\n", ",\n"), []),
    "order and units": (as_text(OTHER_UNITS, ("Fz", "DEFL [m]", "az (m/s²)", "Ax [G]")), []),
    "german windows": (
        (
            "Logger 7\r\n\r\n"
            + as_text(VALUES, separator=";").replace(".", ",").replace("\n", "\r\n")
        ).encode("utf-8-sig"),
        [],
    ),
    "row of units": (
        ("Fz\tDefl\tAz\tAx\nkN\tm\tm/s²\tg\n" + as_text(OTHER_UNITS, None, None, "\t")).encode(
            "cp1252"
        ),
        [],
    ),
    "header again": (
        as_text(VALUES).replace("\n2.0,", f"\ntime [s],{','.join(HEADINGS)}\n2.0,"),
        [],
    ),
    "comments": ("# " + as_text(VALUES).replace("\n2.0,", "\n# half way\n2.0,").rstrip(), []),
    "named by flag": (as_text(VALUES[:, ::-1], None, None), ["--columns", "Fz,Defl [mm],Az,Ax"]),
    "alias and flip": (
        as_text(INPUTS * [1, -1, 1], ("X [g]", *NAMES[1:])),
        ["--alias=X=Ax", "--flip=Az"],
    ),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_it_equals_the_batch_result(stream, bench_model, variant):
    text, flags = VARIANTS[variant]
    result, expected = table(stream(text, *flags, *ZEROS)), batch(bench_model)
    assert list(result) == ["time [s]", "Fz_est [kN]", "posterior soft", "posterior stiff"]
    np.testing.assert_allclose(result["time [s]"], np.arange(450) / 100)
    np.testing.assert_allclose(result["Fz_est [kN]"], expected.values["Fz"], atol=1e-4)
    np.testing.assert_allclose(result.iloc[::100, 2:], expected.posterior, atol=1e-5)


def test_an_adaptive_model_streams_its_band(stream, bench_offline, tmp_path):
    model = tmp_path / "model.wfm"
    assert wheelforce("fit", bench_offline, "--target", "Fz", "--order", "8", "-o", model).code == 0
    result, expected = table(stream(as_text(VALUES), *ZEROS, model=model)), batch(model)
    for end, band in (("est", expected.values), ("low", expected.low), ("high", expected.high)):
        np.testing.assert_allclose(result[f"Fz_{end} [kN]"], band["Fz"], atol=1e-3)


def test_a_file_like_the_unnamed_offline_runs_streams_as_it_is(stream, tmp_path):
    offline = save(tmp_path / "run.csv", samples(1)[:, [3, 0, 1, 2]], None)
    options = ("--target", "ch1", "--method", "paper", "--order", "4")
    assert wheelforce("fit", offline, *options, "-o", tmp_path / "m.wfm").code == 0
    result = table(stream(as_text(VALUES[:, [3, 0, 1, 2]], None), model=tmp_path / "m.wfm"))
    assert np.std((result["ch1_est"] - VALUES[:, 3])[4:]) < 0.02


@pytest.mark.parametrize("cell", [None, "", "-", "N/A", "NaN", "err"])
def test_a_torn_row_blanks_what_it_reaches_and_keeps_the_time(stream, bench_model, cell):
    lines = as_text(VALUES).splitlines()
    lines[201] = lines[201][:12] if cell is None else ",".join([cell] * 5)
    shown = stream("\n".join(lines), *ZEROS)
    loads = table(shown)["Fz_est [kN]"]
    assert "Row 201 lacks a valid number" in shown.err
    assert np.flatnonzero(loads.isna()).tolist() == [200, 201, 202, 203, 204]
    np.testing.assert_allclose(loads[205:], batch(bench_model).values["Fz"][205:], atol=1e-4)


@pytest.mark.parametrize("marker", [-9999, 9.9e37])
def test_an_invalid_marker_is_no_load_and_spoils_no_tare(stream, marker):
    values = VALUES.copy()
    values[50:52, 1] = marker
    loads = table(stream(as_text(values)))["Fz_est [kN]"]
    assert np.flatnonzero(loads.isna()).tolist() == list(range(50, 56))
    assert (loads - VALUES[:, 3])[4:].abs().max() < 1


def test_a_sensor_that_sticks_is_told_once_but_a_standstill_is_not(stream):
    values = VALUES.copy()
    values[150:, 2] = 0.25
    assert stream(as_text(values)).err.count('"Defl" holds one value by row 201') == 1
    assert "holds" not in stream(as_text(values * [0.01, 0.01, 1, 1])).err


@pytest.mark.parametrize(("first", "lost"), [(250, 20), (250, 2), (40, 20)])
def test_lost_rows_are_reported(stream, first, lost):
    lines = as_text(VALUES).splitlines()
    shown = stream("\n".join(lines[:first] + lines[first + lost :]))
    assert shown.code == 0 and shown.err.count(f"lost about {lost} rows") == 1


@pytest.mark.parametrize(
    "stamps",
    [
        (1.7e12 + 10 * np.arange(450)).tolist(),
        [row // 16 * 0.16 for row in range(450)],
        [row // 100 for row in range(450)],
        [f"{'23:59' if t < 60 else '00:00'}:{t % 60:05.2f}" for t in 58 + np.arange(450) / 100],
    ],
    ids=["Unix milliseconds", "batches", "whole seconds", "past midnight"],
)
def test_coarse_stamps_at_the_right_rate_raise_no_alarm(stream, stamps):
    shown = stream(stamped(stamps))
    assert (shown.code, len(shown.err.splitlines())) == (0, 1), shown.err


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", "no rows"),
        ("just words\n", "no row with the model's 3 inputs"),
        (as_text(VALUES).encode("utf-16"), "not lines of text"),
        (as_text(VALUES, ("Ax [g]", "Acc [g]", *HEADINGS[2:])), 'no channel "Az"'),
        (as_text(VALUES, ("Ax [g]", "Az [mm]", *HEADINGS[2:])), "cannot be converted"),
        (as_text(VALUES, None), "5 columns and no header"),
        ("Az,Ax,Defl,Fz\n" + as_text(INPUTS, None, None), "does not fit the rows"),
        (as_text(VALUES, rate=200), "not the model's 100 Hz"),
        (as_text(VALUES, rate=102.4), "not the model's 100 Hz"),
        (stamped(f"2025-01-01T10:00:{row / 50:06.3f}Z" for row in range(450)), "steps by 0.02,"),
        (as_text(VALUES) + as_text(VALUES, HEADINGS[::-1]), "a new header"),
    ],
    ids=lambda value: value if len(value) < 40 else "rows",
)
def test_rows_that_would_give_wrong_loads_are_refused(stream, text, expected):
    assert expected in stream(text).sentence


def test_an_extra_column_is_not_taken_for_the_time(stream):
    shown = stream(as_text(VALUES, None, None))
    assert (shown.code, shown.out) == (1, "") and "time column steps by" in shown.err


def read(model, chunks):
    blocks = read_blocks(chunks, model, Preparation(), None, lambda warning: None)
    return np.concatenate([np.empty((0, 3)), *blocks])


@pytest.fixture(scope="module")
def model(bench_model):
    return load_model(bench_model)


@given(size=st.integers(1, 700))
def test_where_the_chunks_end_makes_no_difference(model, size):
    data = as_text(VALUES[:40]).replace("\n", "\r\n").encode()
    chunks = [data[start : start + size] for start in range(0, len(data), size)]
    np.testing.assert_array_equal(read(model, chunks), INPUTS[:40])


@given(
    st.lists(st.tuples(st.integers(0, 400), st.binary(max_size=8)), max_size=6),
    st.integers(0, 3000),
)
def test_damaged_text_gives_rows_or_our_own_error(model, changes, length):
    data = bytearray(as_text(VALUES[:30]).encode()[:length])
    for place, junk in changes:
        data[place : place + 3] = junk
    try:
        assert not np.isinf(read(model, [bytes(data)])).any()
    except WheelforceError as error:
        assert "\n" not in str(error)


def test_rows_come_out_while_the_logger_still_runs(bench_model):
    command = [sys.executable, "-m", "wheelforce", "stream", bench_model]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with ThreadPoolExecutor(1) as reader, subprocess.Popen(command, cwd=ROOT, **pipes) as process:
        process.stdin.write(as_text(VALUES[:110]).encode())
        process.stdin.flush()
        due = reader.submit(lambda: [process.stdout.readline() for _ in range(1 + 110 - 99)])
        try:
            assert due.result(timeout=120)[-1].startswith(b"0.1,")
        finally:
            process.stdin.close()
        assert len(process.stdout.readlines()) == 99
        assert b"99 samples" in process.stderr.read()
    assert process.returncode == 0


def test_the_verdict_is_told_when_it_changes(stream):
    values = samples(5, length=5000)[:, :3]
    values[2500:, 2] *= 1000
    lines = stream(as_text(values, NAMES), *ZEROS).err.splitlines()
    assert lines[1] == "Verdict from 0 to 5 s: ok."
    assert lines[2].startswith("Verdict from 15 to 35 s: unreliable.")
    assert '"Defl" seems scaled wrongly' in lines[-2]
    assert lines[-1] == "6 verdicts: 3 ok, 3 unreliable."
