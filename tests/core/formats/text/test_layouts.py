"""Each way of saving a run gives the run."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from core.errors import AmbiguousFile, WheelforceError
from tests.core.formats.text.samples import (
    HEADER,
    NAMES,
    ROWS,
    UNITS,
    VALUES,
    assert_clean,
    comma,
    read,
    rows,
)

SEMICOLONS, TABS = HEADER.replace(",", ";"), HEADER.replace(",", "\t")
BARE, UNIT_ROW = "time,Acc Z,Defl,Fz", "s,m/s²,mm,N"
UNNAMED = {"names": ("ch1", "ch2", "ch3"), "units": ("", "", "")}


def quoted(lines):
    return [",".join(f'"{cell}"' for cell in line.split(",")) for line in lines]


def german(number=comma, separator=";"):
    return rows(lambda t: comma(t, 6), number, separator)


def grouped(mark, decimal):
    return lambda v: f"{v:,.4f}".translate({ord(","): mark, ord("."): decimal})


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850"],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    assert_clean(read(tmp_path, [HEADER, *rows()], encoding, newline))


LAYOUTS = {
    "semicolons": [SEMICOLONS, *rows(separator=";")],
    "tabs": [TABS, *rows(separator="\t")],
    "doubled tabs": [TABS, *rows(separator="\t\t")],
    "bars": [HEADER.replace(",", "|"), *rows(separator="|")],
    "markdown": [
        f"|{HEADER.replace(',', '|')}|",
        "|---|---|---|---|",
        *(f"|{r}|" for r in rows(separator=" | ")),
    ],
    "aligned": [HEADER.replace(",", "   "), *rows(number="{:12.4f}".format, separator=" ")],
    "tabbed heading over spaces": [TABS, *rows(separator=" ")],
    "commented heading over spaces": [f"# {HEADER}", *rows(separator=" ")],
    "quoted headings over spaces": [
        "  ".join(f'"{cell}"' for cell in HEADER.split(",")),
        *rows(separator=" "),
    ],
    "comma and tab": [HEADER.replace(",", ",\t"), *rows(separator=",\t")],
    "declared separator": ["sep=;", SEMICOLONS, *rows(separator=";")],
    "decimal comma": [SEMICOLONS, *german()],
    "decimal comma and tabs": [TABS, *german(separator="\t")],
    "decimal comma and spaces": [HEADER.replace(",", "  "), *german(separator=" ")],
    "decimal comma in quotes": [HEADER, *(f'"{r}"' for r in german(separator='","'))],
    "point in time only": [SEMICOLONS, *rows(number=comma, separator=";")],
    "thousands commas": [HEADER, *rows(number=lambda v: f'"{v:,.4f}"')],
    "thousands points": [SEMICOLONS, *german(grouped(".", ","))],
    "thousands spaces": [SEMICOLONS, *german(grouped("\u202f", ","))],
    "thousands apostrophes": [SEMICOLONS, *rows(number=grouped("'", "."), separator=";")],
    "Fortran exponents": [HEADER, *rows(number=lambda v: f"{v:+.10E}".replace("E", "D"))],
    "typographic minus": [HEADER, *(row.replace("-", "−") for row in rows())],
    "accountants' minus": [HEADER, *rows(number=lambda v: f"({-v})" if v < 0 else f"{v}")],
    "units in cells": [
        BARE,
        *(f"{t} s,{a} m/s²,{d}mm,{f} N" for t, a, d, f in (r.split(",") for r in rows())),
    ],
    "all quoted": quoted([HEADER, *rows()]),
    "lines quoted whole": [f'"{line}"' for line in [HEADER, *rows()]],
    "trailing separator": [HEADER + ",", *rows(end=",")],
    "trailing separator below only": [HEADER, *rows(end=",")],
    "leading separator": [f",{line}" for line in [HEADER, *rows()]],
    "unit row": [BARE, UNIT_ROW, *rows()],
    "bracketed unit row": [BARE, "[s],[m/s²],[mm],[N]", "", *rows()],
    "unit row above": [UNIT_ROW, BARE, *rows()],
    "units twice": [HEADER, UNIT_ROW, *rows()],
    "units in parentheses": ["Time (s),Acc Z (m/s²),Defl(mm),Fz_(N)", *rows()],
    "units after a slash": ["t/s,Acc Z / m/s²,Defl/mm,Fz / N", *rows()],
    "units after in": ["Zeit in s,Acc Z in m/s²,Defl in mm,Fz in N", *rows()],
    "units as suffixes": ["time_s,Acc Z_m/s²,Defl_mm,Fz_N", *rows()],
    "units on a second line of the cell": [
        '"time\n[s]","Acc Z\n[m/s²]","Defl\n[mm]","Fz\n[N]"',
        *rows(),
    ],
    "groups above names": ["Logger,Wheel,Wheel,Wheel", HEADER, *rows()],
    "sensors below names": [HEADER, "clock,SN 4711,SN 4712,SN 4713", *rows()],
    "title block": ['Test 7, 17" wheel', "Date,2024-03-05", "Channels,3", "3", "", HEADER, *rows()],
    "title block padded": ["Vehicle,Van,,", "Mass,2100,,", ",,,", HEADER, ",,,", *rows(), ",,,"],
    "figures below names": [BARE, "Unit,m/s²,mm,N", "Gain,1,1,1", "Offset,0.0,0.0,0.0", *rows()],
    "long title block": [*(f"Setting {i},{i}" for i in range(1500)), HEADER, *rows()],
    "table in the title block": [
        "no,gain,zero,range",
        *(f"{i},1.5,0.2,10" for i in range(8)),
        "",
        HEADER,
        *rows(),
    ],
    "comments": ["# made by hand", f"# {HEADER}", *rows()[:9], "# pause", *rows()[9:], "# end"],
    "blank rows": [HEADER, *(line for row in rows() for line in (row, ""))],
    "repeated heading": [HEADER, *rows()[:10], HEADER, *rows()[10:]],
    "footer": [HEADER, *rows(), "", "Mean,0.1,40,4000", "Max,7,80,7000", "End of file"],
    "unlabelled totals": [HEADER, *rows(), "351.2,60,24000,2400000"],
    "zeros after the end": [HEADER, *rows(), "\0" * 5000],
    "index of pandas": [f",{HEADER}", *(f"{i},{row}" for i, row in enumerate(rows()))],
    "index of R": [HEADER, *(f'"{i}",{row}' for i, row in enumerate(rows(), 1))],
    "sample numbers": [f"Sample,{HEADER}", *(f"{i},{row}" for i, row in enumerate(rows(), 1))],
    "text column": [f"{HEADER},road", *rows(end=',"gravel, wet"')],
    "text column first": [f"run,{HEADER}", *(f"lap 1,{row}" for row in rows())],
    "rare remarks": [f"{HEADER},remark", *rows(end=",")[:-1], rows()[-1] + ",stop"],
    "time last": [
        HEADER[9:] + ",time [s]",
        *(f"{r.split(',', 1)[1]},{r.split(',')[0]}" for r in rows()),
    ],
    "newest first": [HEADER, *reversed(rows())],
    "rate in the title": ["Sample rate: 512 Hz", HEADER[9:], *rows(None)],
    "rate in kHz": ["# fs=0.512 kHz", HEADER[9:], *rows(None)],
    "step in the title": ["Sampling interval [ms],1.953125", HEADER[9:], *rows(None)],
    "rate in a column": [f"{HEADER[9:]},Fs", rows(None)[0] + ",512", *rows(None, end=",")[1:]],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    assert_clean(read(tmp_path, LAYOUTS[layout]))


def stamp(pattern, start="2024-01-31 23:59:59.5", cut=0):
    def cell(seconds):
        text = (datetime.fromisoformat(start) + timedelta(seconds=seconds)).strftime(pattern)
        return text[: len(text) - cut]

    return cell


TIMES = {
    "rounded to ms": ("Time", "{:.3f}".format),
    "rounded to 10 ms": ("Time [s]", "{:.2f}".format),
    "not from zero": ("t", lambda t: f"{t - 3.25:.6f}"),
    "milliseconds": ("Time (ms)", lambda t: f"{1e3 * t:.3f}"),
    "milliseconds by name": ("timeMs", lambda t: f"{1e3 * t:.0f}"),
    "microseconds": ("timestamp_us", lambda t: f"{1e6 * t:.0f}"),
    "by its unit alone": ("Abscissa [s]", "{:.6f}".format),
    "without a heading": ("", "{:.6f}".format),
    "Unix seconds": ("timestamp", lambda t: f"{1.7e9 + t:.6f}"),
    "Unix milliseconds": ("timestamp", lambda t: f"{1.7e12 + 1e3 * t:.0f}"),
    "Unix nanoseconds": ("timestamp", lambda t: f"{1_700_000_000 * 10**9 + round(1e9 * t)}"),
    "spreadsheet days": ("Date/Time", lambda t: f"{45356.5 + t / 86400:.11f}"),
    "clock": ("Time", stamp("%H:%M:%S.%f", "2024-01-31 10:59:59.5")),
    "clock over midnight": ("Uhrzeit", stamp("%H:%M:%S.%f", cut=3)),
    "clock over noon": ("Time", stamp("%I:%M:%S.%f %p", "2024-01-31 11:59:59.5")),
    "clock with a colon for ms": ("Time [hh:mm:ss]", stamp("%H:%M:%S:%f", cut=3)),
    "minutes over the hour": ("Time", stamp("%M:%S.%f")),
    "GPS clock": ("time", stamp("%H%M%S.%f", "2024-01-31 10:59:59.5")),
    "ISO": ("when", stamp("%Y-%m-%dT%H:%M:%S.%fZ")),
    "ISO with a zone": ("Timestamp", stamp("%Y-%m-%d %H:%M:%S.%f+02:00")),
    "compact": ("Timestamp", stamp("%Y%m%dT%H%M%S.%f")),
    "day first": ("Timestamp", stamp("%d/%m/%Y %H:%M:%S.%f", "2024-02-01 23:59:59.5")),
    "month first": ("Timestamp", stamp("%m/%d/%y %I:%M:%S.%f %p", "2024-02-01 23:59:59.5")),
    "month by name": ("Timestamp", stamp("%d-%b-%Y %H:%M:%S.%f")),
    "date and clock apart": ("Date,Time", stamp("%d.%m.%Y,%H:%M:%S.%f")),
    "coarse clock and seconds": ("Clock,Elapsed [s]", lambda t: f"{stamp('%H:%M:%S')(t)},{t:.6f}"),
    "duration of pandas": ("time", lambda t: f"0 days 00:00:{t:09.6f}"),
}


@pytest.mark.parametrize("kind", TIMES)
def test_time_columns(tmp_path, kind):
    heading, cell = TIMES[kind]
    assert_clean(read(tmp_path, [heading + HEADER[8:], *rows(cell)]))


def test_a_date_and_its_time_between_spaces(tmp_path):
    lines = [HEADER.replace(",", "  "), *rows(stamp("%Y-%m-%d %H:%M:%S.%f"), separator=" ")]
    assert_clean(read(tmp_path, lines))


@pytest.mark.parametrize(
    "lines",
    [
        rows(),
        rows(separator=" "),
        german(),
        rows(end=","),
        ["0,1,2,3", *rows()],
        ["My run", *rows()],
        [f"{i},{row}" for i, row in enumerate(rows())],
        rows(stamp("%H:%M:%S.%f")),
    ],
    ids=["commas", "spaces", "German", "trailing", "numbered", "title", "index", "clock"],
)
def test_unnamed_columns_are_numbered_without_the_time(tmp_path, lines):
    assert_clean(read(tmp_path, lines), **UNNAMED)


def test_names_between_single_spaces(tmp_path):
    lines = ["time [s] Acc [m/s²] Defl [mm] Fz [N]", *rows(separator=" ")]
    assert_clean(read(tmp_path, lines), names=("Acc", "Defl", "Fz"))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ("Ускорение", "Ход", "Сила")),
        ("gbk", ("加速度", "位移", "轮力")),
        ("shift_jis", ("加速度", "変位", "荷重")),
        ("cp1252", ("Accélération", "Federweg ü", "Fz")),
    ],
)
def test_code_pages_that_the_words_give_away(tmp_path, encoding, names):
    assert_clean(read(tmp_path, [",".join(["t", *names]), *rows()], encoding), names, ("", "", ""))


def test_units_in_cp1252_are_shown_as_written(tmp_path):
    run = read(tmp_path, ["time,a [°C],b [µm/m],c [m/s²]", *rows()], "cp1252")
    assert run.units == ("°C", "µm/m", "m/s²")
    assert run.findings == ()


@pytest.mark.parametrize(
    ("lines", "encoding", "answer", "expected"),
    [
        ([HEADER[9:], *rows(None)], "utf-8", {"rate": 512}, {}),
        (rows(None), "utf-8", {"rate": 512}, UNNAMED),
        ([f"{i},{row}" for i, row in enumerate(rows(None))], "utf-8", {"rate": 512}, UNNAMED),
        (["time" + HEADER[8:], *rows(lambda t: f"{1e3 * t}")], "utf-8", {"time_unit": "ms"}, {}),
        (
            ["t,Колесо,Ход,Нагрузка", *rows()],
            "cp1251",
            {"encoding": "cp1251"},
            {"names": ("Колесо", "Ход", "Нагрузка"), "units": ("", "", "")},
        ),
    ],
)
def test_a_question_names_its_flag_and_the_answer_gives_the_run(
    tmp_path, lines, encoding, answer, expected
):
    with pytest.raises(AmbiguousFile) as asked:
        read(tmp_path, lines, encoding)
    (option,) = answer
    assert asked.value.option == option
    assert f"--{option.replace('_', '-')}" in str(asked.value)
    assert asked.value.preview[-1][-1] in [f"{value:.4f}" for value in VALUES[:12, 2]]
    assert_clean(read(tmp_path, lines, encoding, **answer), **expected)


def test_a_number_that_may_be_thousands_is_asked_about(tmp_path):
    lines = ["Fx;Fz", *(f"1,{i + 100};4,{i + 200}" for i in range(50))]
    with pytest.raises(AmbiguousFile, match=r"1,100 .* --decimal"):
        read(tmp_path, lines, rate=100)
    assert read(tmp_path, lines, rate=100, decimal=",")["Fz"].values[0] == 4.2
    assert read(tmp_path, lines, rate=100, decimal=".")["Fz"].values[0] == 4200


def test_one_column_with_decimal_commas(tmp_path):
    lines = [comma(value) for value in VALUES[:, 0]]
    with pytest.raises(AmbiguousFile, match="--decimal"):
        read(tmp_path, lines, rate=100)
    for run in (
        read(tmp_path, lines, rate=100, decimal=","),
        read(tmp_path, ["a", *lines], rate=100),
    ):
        np.testing.assert_array_equal(run.channels[0].values, VALUES[:, 0])


def test_a_decimal_mark_that_shows_only_late(tmp_path):
    lines = ["t [ms];a", *(f"{i};0" for i in range(60_000)), "60000;1,234", "60001;0,5"]
    assert read(tmp_path, lines)["a"].values[-2:].tolist() == [1.234, 0.5]


def test_the_user_names_the_time_column_or_denies_one(tmp_path):
    assert_clean(read(tmp_path, ["Abscissa" + HEADER[8:], *rows()], time_column="abscissa"))
    assert len(read(tmp_path, rows(), time_column="none", rate=10).channels) == 4
    with pytest.raises(WheelforceError, match='no column "Zeit"'):
        read(tmp_path, [HEADER, *rows()], time_column="Zeit")


def test_a_rate_that_contradicts_the_time_column_is_reported(tmp_path):
    run = read(tmp_path, [HEADER, *rows()], rate=100)
    assert run.rate == 512
    assert "100 Hz given is not used" in str(run.findings[0])


def test_names_that_only_look_like_time_or_units_stay_channels(tmp_path):
    run = read(tmp_path, ["time,T,Force (left),wheel[2]", *rows()])
    assert_clean(run, ("T", "Force (left)", "wheel[2]"), ("", "", ""))


def test_decimal_commas_between_commas_are_refused(tmp_path):
    with pytest.raises(WheelforceError, match="4 headings above 8 columns"):
        read(tmp_path, [HEADER, *german(separator=",")])


def test_channels_in_rows_are_refused_with_advice(tmp_path):
    lines = [",".join(map(str, column)) for column in VALUES.T]
    with pytest.raises(WheelforceError, match="a column for each channel"):
        read(tmp_path, lines, rate=512)


def test_a_second_clock_does_not_take_over_the_columns_after_it(tmp_path):
    cells = [row.split(",") for row in rows()]
    lines = [",".join([*c[:2], f"{1.7e9 + float(c[0]):.0f}", *c[2:]]) for c in cells]
    assert_clean(read(tmp_path, [HEADER.replace(",Defl", ",Time GPS [s],Defl"), *lines]))


@pytest.mark.parametrize("delay", [0, 0.0007])
def test_channels_that_take_turns_in_the_rows(tmp_path, delay):
    lines = ["time,fast,slow"]
    for i, value in enumerate(VALUES[:, 0]):
        lines += [f"{i / 500},{value},", *[f"{i / 500 + delay},,{value}"] * (i % 10 == 0)]
    run = read(tmp_path, lines)
    assert ([channel.rate for channel in run.channels], run.findings) == ([500, 50], ())
    np.testing.assert_array_equal(run["fast"].values, VALUES[:, 0])


def test_slower_columns_keep_their_own_rate(tmp_path):
    lines = [row if i % 4 == 1 else row.rpartition(",")[0] + "," for i, row in enumerate(rows())]
    run = read(tmp_path, [HEADER, *lines])
    assert (run.names, run.units, run.findings) == (NAMES, UNITS, ())
    assert (run["Fz"].rate, run["Fz"].start) == (128, pytest.approx(1 / 512, abs=1e-6))
    np.testing.assert_array_equal(run["Fz"].values, VALUES[1::4, 2])


@pytest.mark.parametrize(
    "times", [("Time", "Time"), ("time_acc", "time_force"), ("t1 [s]", "t2 [s]")]
)
def test_each_time_column_serves_the_columns_after_it(tmp_path, times):
    second = [f"{i / 250},{v}" if i < 300 else "," for i, v in enumerate(VALUES[:, 2])]
    lines = [
        f"{i / 500},{v},{more}"
        for i, (v, more) in enumerate(zip(VALUES[:, 0], second, strict=True))
    ]
    run = read(tmp_path, [f"{times[0]},Fz,{times[1]},Fz", *lines])
    assert [(c.name, c.rate, len(c.values)) for c in run.channels] == [
        ("Fz", 500, ROWS),
        ("Fz_2", 250, 300),
    ]
