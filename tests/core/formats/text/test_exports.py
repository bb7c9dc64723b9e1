"""The layouts of loggers and their programs, and our own."""

import json

import numpy as np
import pytest

from core.errors import AmbiguousFile, WheelforceError
from core.formats import read_run, write_run
from core.signals.run import Run
from core.signals.statistics import summarise_recorded
from tests.core.formats.text.samples import HEADER, VALUES, assert_clean, comma, read, rows


def test_real_text_files_give_the_expected_values(shared):
    entries = json.loads((shared / "formats/expected.json").read_text(encoding="utf-8"))
    entries = [entry for entry in entries if entry["file"].startswith("text_")]
    assert len(entries) >= 7
    for entry in entries:
        run, expected = read_run(shared / "formats" / entry["file"]), entry["expected"]
        first, summary = run.channels[0], summarise_recorded(run.channels[0])
        assert (len(run.channels), first.name, first.unit, summary.samples) == tuple(
            expected[key]
            for key in ("channel_count", "first_channel_name", "first_channel_unit", "sample_count")
        )
        assert (first.rate, summary.min, summary.max, summary.mean) == pytest.approx(
            [expected[key] for key in ("sample_rate_hz", "min", "max", "mean")], rel=1e-9
        )


def test_measured_runs_without_a_heading_are_read_untouched(shared):
    for path in (shared / "measured/thruster").glob("*/*.csv"):
        run = read_run(path)
        assert (run.names, run.findings) == (("ch1", "ch2", "ch3", "ch4"), ())
        assert run.rate == pytest.approx(1004, abs=0.05)
        np.testing.assert_array_equal(run["ch4"].values, np.loadtxt(path, delimiter=",")[:, 4])


@pytest.mark.parametrize("number", ["{:.4f}".format, comma])
@pytest.mark.parametrize("timed", [True, False])
def test_motec(tmp_path, number, timed):
    time = (lambda t: number(round(t, 3))[:-1]) if timed else None
    lines = [
        '"Format","MoTeC CSV File",,,"Workbook",""',
        '"Venue","Ring",,,"Worksheet","Wheels"',
        '"Log Date","05/03/2024",,,"Origin Time","0.000","s"',
        f'"Sample Rate","{number(512)[:-1]}","Hz",,"End Time","1.170","s"',
        '"Beacon Markers","0.5 0.9"',
        "",
        "",
        '"Time",' * timed + '"Acc Z","Defl","Fz"',
        '"s",' * timed + '"G","mm",""',
        "",
        "",
        *(f'"{row}"' for row in rows(time, number, '","')),
    ]
    run = read(tmp_path, lines, newline="\r\n")
    assert_clean(run, units=("G", "mm", ""))
    assert run.format == "MoTeC CSV"


def test_aim(tmp_path):
    lines = [
        "Format,AIM CSV File,,",
        "Date,05.03.2024,,",
        "Time,10:03:24 AM,,",
        "Sample Rate,512,,",
        "Segment Times,0:09.500,0:09.750,0:10.800",
        "Beacon Markers,9.5,19.25,30.05",
        ",,,",
        "Time,Acc Z,Defl,Fz,",
        "Time,Acc Z,Defl,Fz,",
        "sec,m/s²,mm,N,",
        ",1,2,3,",
        ",,,",
        *rows("{:.3f}".format, end=","),
    ]
    assert_clean(read(tmp_path, lines, "cp1252"))


def test_a_gps_loggers_sections(tmp_path):
    lines = [
        "File created on 05/03/2024 @ 10:59",
        "",
        "[header]",
        "time",
        "acc",
        "",
        "[column names]",
        "time acc defl fz",
        "",
        "[data]",
        *rows(lambda t: f"{105930 + t:.4f}", separator=" ", end=" "),
    ]
    assert_clean(read(tmp_path, lines), ("acc", "defl", "fz"), ("", "", ""))


def test_an_oscilloscopes_labelled_rows(tmp_path):
    lines = [
        '"Model","DL850"',
        '"TraceName","Acc Z","Defl","Fz"',
        '"BlockSize",600,600,600',
        '"Date","2024/03/05","2024/03/05","2024/03/05"',
        '"VUnit","m/s²","mm","N"',
        '"HResolution",1.953125E-03,1.953125E-03,1.953125E-03',
        '"HUnit","s","s","s"',
        "",
        *rows(lambda t: ""),
    ]
    assert_clean(read(tmp_path, lines))


@pytest.mark.parametrize("time", [None, lambda t: "", "{:.6f}".format])
def test_labels_lead_the_rows_of_a_title(tmp_path, time):
    lines = [
        '"Sampling Frequency(Hz)",512',
        '"CH Name","Acc Z","Defl","Fz"',
        '"CH No.","CH1","CH2","CH3"',
        '"Unit","m/s²","mm","N"',
        '"Offset",0,0,0',
    ]
    assert_clean(read(tmp_path, [*lines, *rows(time)]))


@pytest.mark.parametrize("names", ["Acc Z;;Defl;;Fz;", ";Acc Z;;Defl;;Fz"])
def test_one_name_above_each_channel_and_its_time(tmp_path, names):
    lines = [";".join(f"{i / 512};{value}" for value in row) for i, row in enumerate(VALUES)]
    assert_clean(read(tmp_path, [names, "s;m/s²;s;mm;s;N", *lines]))


def test_a_title_with_a_lone_letter_is_no_row_of_units(tmp_path):
    lines = ["DASYLab - V 13.00.00", "Delta : 0.001953125 sec.", HEADER[9:].replace(",", ";") + ";"]
    assert_clean(read(tmp_path, [*lines, *rows(None, separator=";", end=";")]))


def test_numbers_of_fixed_width_that_touch(tmp_path):
    lines = rows("{:15.9E}".format, "{:15.8E}".format, separator="")
    assert_clean(read(tmp_path, lines), ("ch1", "ch2", "ch3"), ("", "", ""))


def racecapture():
    named = (("Interval", "ms"), ("Utc", "ms"), ("Acc Z", "G"), ("Defl", "mm"), ("Fz", ""))
    heading = ",".join(f'"{name}"|"{unit}"|-3.0|3.0|500' for name, unit in named)
    return [heading, *rows(lambda t: f"{5000 + t * 1024:.0f},0")]


def test_racecapture_without_a_gps_fix(tmp_path):
    assert_clean(read(tmp_path, racecapture()), units=("G", "mm", ""), rate=500)


def somat(time=None):
    lines = ["DM_TestTitle=Kerb", "DM_NumLogChans=3"]
    for name, unit in (("Acc Z", "m/s²"), ("Defl", "mm"), ("Fz", "N")):
        lines += [f"DM_ChanName={name}", "DM_SampleRate=512"]
        lines += ["DM_AxisUnits.Dim1=secs", f"DM_AxisUnits.Dim2={unit}"]
    return [*lines, "DM_Start=", *rows(time, separator="\t")]


@pytest.mark.parametrize("time", [None, "{:.6f}".format])
def test_somat(tmp_path, time):
    assert_clean(read(tmp_path, somat(time)))


@pytest.mark.parametrize("rate", ["2,048 Hz", "2 048 Hz", "2'048 samples/s", "2.048 kHz"])
def test_a_stated_rate_with_a_thousands_mark(tmp_path, rate):
    assert_clean(read(tmp_path, [f"Sample rate: {rate}", HEADER[9:], *rows(None)]), rate=2048)


@pytest.mark.parametrize(
    "title",
    [
        ["GPS sample rate: 10 Hz", "Sample rate: 512 Hz"],
        ["CAN data rate: 500 kbit/s"],
        ["Sample rate: 1 MS/s"],
    ],
)
def test_a_doubtful_rate_is_asked_for(tmp_path, title):
    lines = [*title, HEADER[9:], *rows(None)]
    with pytest.raises(AmbiguousFile, match="--rate"):
        read(tmp_path, lines)
    assert_clean(read(tmp_path, lines, rate=512))


def test_a_rate_of_one_or_a_thousand_is_asked_for(tmp_path):
    with pytest.raises(AmbiguousFile, match="--rate"):
        read(tmp_path, ["Abtastrate: 1.000 Hz", "Az;Fz", *rows(None, "{:.0f}".format, ";")])


def test_a_stated_rate_that_overrules_the_users_says_so(tmp_path):
    (finding,) = read(tmp_path, ["Rate: 512 Hz", HEADER[9:], *rows(None)], rate=500).findings
    assert "512 Hz, so the 500 Hz given is not used" in finding.message


def test_a_row_of_rates(tmp_path):
    lines = [f",{fast},{i if i < 60 else ''}" for i, fast in enumerate(VALUES[:, 2])]
    run = read(tmp_path, ["Name,Fz,Speed", "Sample rate,500,50", *lines])
    assert [(c.rate, len(c.values)) for c in run.channels] == [(500, 600), (50, 60)]


def test_a_clock_that_counts_ticks_gives_way_to_the_rate(tmp_path):
    lines = ["SampleTime" + HEADER[8:], *rows(lambda t: f"{t * 512 * 64:.0f}")]
    assert_clean(read(tmp_path, lines, rate=512))


@pytest.mark.parametrize(
    ("title", "advice"),
    [
        (["Sample rate: 512 Hz", "Frequency [Hz]" + HEADER[8:]], "holds a spectrum"),
        (["date Tue Mar 5 10:00:00 2024", "base hex  timestamps absolute"], "bus messages"),
        (["DIAEXTENDED  {@:ENGLISH", "#BEGINGLOBALHEADER"], "DIAdem"),
    ],
)
def test_numbers_that_are_no_time_history_are_refused(tmp_path, title, advice):
    with pytest.raises(WheelforceError, match=advice):
        read(tmp_path, [*title, *rows()])


def catman(claimed=600):
    def line(*cells):
        return "\t".join(cells) + "\t"

    return [
        "HBM_CATMAN_DATAFILE_40",
        "",
        "05.03.2024",
        "10:00",
        "CHANNELS: 5",
        "SEPARATOR: 9",
        f"MAXLINES: {claimed}   ",
        "",
        line("Fz", "Zeit  1 - Standardmessrate", "Zeit  2 - Langsame Messrate", "Temp", "Open"),
        line("N", "s", "s", "°C", "µm/m"),
        line(*["T0 =05.03.24 10:00:00"] * 5),
        line("dt =2 ms", "dt =2 ms", "dt =100 ms", "dt =100 ms", "dt =2 ms"),
        line(*(f"CH {i}" for i in range(5))),
        line(*["0  Zero"] * 5),
        "",
        *(
            line(
                comma(v) if i != 7 else "-1000000",
                comma(i / 500, 2),
                *((comma(i / 10, 2), comma(20 + i / 8)) if i < 12 else ("", "")),
                "-1000000,00",
            )
            for i, v in enumerate(VALUES[:, 2])
        ),
    ]


def test_catman_with_several_rates_and_invalid_readings(tmp_path):
    run = read(tmp_path, catman(), "cp1252", "\r\n")
    assert [(c.name, c.unit, c.rate, len(c.values)) for c in run.channels] == [
        ("Fz", "N", 500, 600),
        ("Temp", "°C", 10, 12),
        ("Open", "µm/m", 500, 600),
    ]
    assert np.flatnonzero(run["Fz"].values != VALUES[:, 2]).tolist() == [7]
    assert np.isnan(run["Fz"].values[7]) and np.isnan(run["Open"].values).all()
    assert run.findings == ()


def test_catman_that_holds_less_than_it_claims(tmp_path):
    (finding,) = read(tmp_path, catman(claimed=700), "cp1252").findings
    assert "cut short: it holds 600 of the 700 rows" in finding.message


def labview(lines, separator="\t", dimension="Time", every=None):
    segment = [
        "",
        "Notes;X values are nominal",
        "Channels;3;;;",
        "Samples;1;1;1;",
        "Date;2024/03/05;2024/03/05;2024/03/05;",
        "Time;10:00:00.5;10:00:00.5;10:00:00.5;",
        "Y_Unit_Label;m/s²;mm;N;",
        f"X_Dimension;{dimension};Time;Time;",
        "X0;0.0E+0;0.0E+0;0.0E+0;",
        "Delta_X;0.001953125;0.001953125;0.001953125;",
        "***End_of_Header***;;;;",
        "X_Value;Acc Z;Defl;Fz;Comment",
    ]
    text = [
        "LabVIEW Measurement;",
        "Writer_Version;2",
        "Decimal_Separator;.",
        "***End_of_Header***;",
    ]
    for start in range(0, len(lines), every or len(lines)):
        text += segment + lines[start : start + (every or len(lines))]
    return [line.replace(";", separator) for line in text]


@pytest.mark.parametrize("separator", ["\t", ","])
@pytest.mark.parametrize("every", [None, 5, 100])
@pytest.mark.parametrize("time", ["{:.6f}".format, lambda t: ""])
def test_labview(tmp_path, separator, every, time):
    lines = rows(time, separator=";")
    lines[2] += ";hammer 2"
    run = read(tmp_path, labview(lines, separator, every=every))
    assert_clean(run)
    assert (run.format, run.findings) == ("LVM", ())


def test_labview_with_a_channel_in_every_fourth_row(tmp_path):
    lines = [
        r if i % 4 == 0 else r.rpartition(";")[0] + ";;" for i, r in enumerate(rows(separator=";"))
    ]
    run = read(tmp_path, labview(lines))
    assert [channel.rate for channel in run.channels] == [512, 512, 128]


def test_a_labview_spectrum_is_turned_away(tmp_path):
    with pytest.raises(WheelforceError, match="holds a spectrum"):
        read(tmp_path, labview(rows(separator=";"), dimension="Frequency"))


@pytest.mark.parametrize(
    "names",
    [
        ["=SUM(A1)", "-x", "@b"],
        ['a,"b"', "c;d", "轮力"],
        ["Fz_x_", "F (left)", "a [1] b"],
        ["1", "2", "3"],
        ["#a", "T", "n"],
    ],
)
@pytest.mark.parametrize("units", [("g", "µm/m", "kN m"), ("", "", "")])
def test_our_own_csv_reads_back(tmp_path, names, units):
    write_run(Run.from_array(VALUES, names, 512, units), tmp_path / "out.csv", "csv")
    assert_clean(read_run(tmp_path / "out.csv"), tuple(names), units)
