"""Tables below each other and long tables: no channel's samples may pass for another's."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from core.errors import WheelforceError
from core.formats import read_run
from core.formats.text import reading
from tests.core.formats.text.samples import (
    HEADER,
    NAMES,
    TIME,
    UNITS,
    VALUES,
    assert_clean,
    read,
    rows,
)

HEADINGS = HEADER.split(",")[1:]
WIDE = pd.DataFrame(VALUES, columns=NAMES).assign(time=TIME)
LONG = WIDE.melt("time", var_name="name")
LONG["unit"] = LONG["name"].map(dict(zip(NAMES, UNITS, strict=True)))
BY_TIME = LONG.sort_values("time", kind="stable")
BLOCKS = [
    line
    for heading, values in zip(HEADINGS, VALUES.T, strict=True)
    for line in (
        "{ChannelBlock}",
        f"Time\t{heading}",
        *(f"{t + 7}\t{value}" for t, value in zip(TIME, values, strict=True)),
        "",
    )
]


def workbook(folder, lines):
    book = openpyxl.Workbook()
    for cells in (line.split("\t") for line in lines):
        book.active.append([float(c) if c.lstrip("-")[:1].isdigit() else c for c in cells])
    book.save(folder / "run.xlsx")
    return read_run(folder / "run.xlsx")


@pytest.mark.parametrize("piece", [500, 1 << 18])
def test_a_table_for_each_channel(tmp_path, monkeypatch, piece):
    monkeypatch.setattr(reading, "_PIECE", piece)
    assert_clean(read(tmp_path, BLOCKS))


def test_a_sheet_with_a_table_for_each_channel(tmp_path):
    assert_clean(workbook(tmp_path, BLOCKS))


def test_a_table_for_each_rate(tmp_path):
    slow = [f"{0.25 + i / 40},{i}" for i in range(30)]
    run = read(tmp_path, ["Data1", HEADER, *rows(), "", "Data2", "time [s],Speed [km/h]", *slow])
    np.testing.assert_array_equal(run["Fz"].values, VALUES[:, 2])
    speed = run["Speed"]
    assert (speed.unit, speed.rate, speed.start, speed.values[-1]) == ("km/h", 40, 0.25, 29)


def test_a_short_table_below_the_samples_is_left_out(tmp_path):
    run = read(tmp_path, [HEADER, *rows(), "", "Time,Event,Lap,Code", "0.5,1,1,7", "0.9,2,1,7"])
    assert_clean(run)
    assert "line 603" in run.findings[0].message


@pytest.mark.parametrize(
    "second", [["time,Fz,Defl,Acc Z", "s,N,mm,m/s²"], ["time,Acc Z,Defl,Fz", "s,g,mm,kN"]]
)
def test_channels_that_go_on_in_another_order_or_unit_are_refused(tmp_path, second):
    lines = ["time,Acc Z,Defl,Fz", "s,m/s²,mm,N", *rows()[:300], *second, *rows()[300:]]
    with pytest.raises(WheelforceError, match=r"second table .* line 30[34]"):
        read(tmp_path, lines)


@pytest.mark.parametrize(
    "table",
    [
        LONG,
        BY_TIME,
        BY_TIME[["name", "unit", "value", "time"]],
        BY_TIME.assign(time=BY_TIME["time"] * 1e3).rename(columns={"time": "time [ms]"}),
        BY_TIME.assign(name=BY_TIME["name"] + " [" + BY_TIME["unit"] + "]").drop(columns="unit"),
        BY_TIME.rename(columns={"name": "Größe", "value": "Wert"}),
    ],
)
@pytest.mark.parametrize("style", [{"index": False}, {"sep": ";", "decimal": ",", "quoting": 1}])
def test_a_long_table_is_taken_apart(tmp_path, table, style):
    assert_clean(read(tmp_path, table.to_csv(**style, lineterminator="\n")))


def test_a_long_sheet_is_taken_apart(tmp_path):
    BY_TIME.to_excel(tmp_path / "run.xlsx", index=False)
    assert_clean(read_run(tmp_path / "run.xlsx"))


def test_labels_that_follow_each_other_in_time_are_reported(tmp_path):
    roads = np.where(np.arange(len(TIME)) < 300, "cobbles", "gravel")
    table = pd.DataFrame({"time": TIME, "value": VALUES[:, 0], "location": roads})
    run = read(tmp_path, table.to_csv(index=False))
    np.testing.assert_allclose(run["gravel"].values, VALUES[300:, 0])
    assert [f.severity for f in run.findings if '"location"' in f.message] == ["warning"]
    assert not read(tmp_path, LONG.to_csv(index=False)).findings


def test_a_long_table_of_numbered_channels(tmp_path):
    lines = [
        f"{t},{n},{row[n]}" for t, row in zip(TIME, VALUES, strict=True) for n in range(len(row))
    ]
    run = read(tmp_path, ["time,channel,value", *lines])
    assert_clean(run, ("channel 0", "channel 1", "channel 2"), ("", "", ""))


def test_sensors_that_take_turns_keep_their_rates_and_starts(tmp_path):
    lines = [f"{t},front,{a},{b}" for t, (a, b, _) in zip(TIME, VALUES, strict=True)]
    lines += [f"{t + 0.001},rear,{t},1" for t in TIME[::4]]
    lines.sort(key=lambda line: float(line.split(",")[0]))
    run = read(tmp_path, ["time,sensor,x [g],z [g]", *lines])
    assert run.names == ("front/x", "front/z", "rear/x", "rear/z")
    assert [c.rate for c in run.channels] == pytest.approx([512, 512, 128, 128])
    assert run["rear/x"].start == pytest.approx(0.001)
    np.testing.assert_array_equal(run["front/z"].values, VALUES[:, 1])


@pytest.mark.parametrize(
    ("heading", "label"),
    [
        ("status", lambda i: "high" if VALUES[i, 0] > 0 else "low"),
        ("surface", lambda i: "gravel" if i > 300 else "asphalt"),
        ("message", lambda i: "" if i % 7 else "marker"),
        ("name", lambda i: "Fz"),
    ],
)
def test_a_remark_beside_the_values_does_not_split_them(tmp_path, heading, label):
    lines = [f"{t},{VALUES[i, 2]},{label(i)}" for i, t in enumerate(TIME)]
    (channel,) = read(tmp_path, [f"time,value,{heading}", *lines]).channels
    np.testing.assert_array_equal(channel.values, VALUES[:, 2])


def test_a_long_table_without_time_is_refused(tmp_path):
    with pytest.raises(WheelforceError, match="no time"):
        read(tmp_path, BY_TIME[["name", "value"]].to_csv(index=False), rate=512)


@pytest.mark.parametrize(("heading", "labels"), [("Messstelle", ("VL", "VR")), ("wheel", (1, 2))])
def test_any_labels_that_take_turns_at_one_instant_tell_channels_apart(tmp_path, heading, labels):
    lines = [
        f"{t},{label},0,{row[i]}"
        for t, row in zip(TIME, VALUES, strict=True)
        for i, label in enumerate(labels)
    ]
    run = read(tmp_path, [f"time,{heading},Fx,Fz", *lines])
    assert [channel.rate for channel in run.channels] == [512] * 4
    np.testing.assert_array_equal(run.channels[3].values, VALUES[:, 1])


def test_a_flag_beside_coarse_stamps_does_not_split_the_channels(tmp_path):
    lines = [f"{i // 50 / 10},{a > 0},{b},{c}" for i, (a, b, c) in enumerate(VALUES)]
    assert read(tmp_path, ["time [s],braking,Defl,Fz", *lines]).names == ("Defl", "Fz")


def test_a_marker_in_the_first_row_costs_no_sample(tmp_path):
    lines = [f"{'' if i else 'start'},{row}" for i, row in enumerate(rows())]
    assert_clean(read(tmp_path, [f"Marker,{HEADER}", *lines]))


def test_a_shorter_table_of_another_shape_above_is_reported(tmp_path):
    lines = ["time,Speed", *(f"{i / 50},{i}" for i in range(60)), HEADER, *rows()]
    assert "60 rows of numbers above" in read(tmp_path, lines).findings[0].message


def test_a_list_of_events_below_the_samples_adds_none(tmp_path):
    events = ["Events", "Kind,Event,Time,Remark", "1,started,0,", "2,stopped,1.2,"]
    assert_clean(read(tmp_path, [HEADER, *rows(), "", *events]))


@pytest.mark.parametrize(
    ("heading", "label", "digits"),
    [
        ("id", lambda row: row % 64, 1),
        ("position", lambda row: row % 10, 1),
        ("check", lambda row: f"0x{row % 16:X}", 1),
        ("type", lambda row: "LR"[row // 5 % 2], 6),
    ],
)
def test_a_counter_or_state_beside_signals_does_not_take_them_apart(
    tmp_path, heading, label, digits
):
    wave = np.sin(20 * TIME).round(4)
    lines = [f"{t:.{digits}f},{label(i)},{wave[i]}" for i, t in enumerate(TIME)]
    run = read(tmp_path, [f"time [s],{heading},Fz [kN]", *lines])
    np.testing.assert_array_equal(run["Fz"].values, wave)


@pytest.mark.parametrize("clock", ["{:.1f}", "{:.6f}"])
def test_numbered_sensors_that_take_turns_are_taken_apart_under_any_clock(tmp_path, clock):
    waves = np.sin(np.outer(TIME, [20, 23])).round(4)
    lines = [f"{clock.format(t)},{k},{waves[i, k]}" for i, t in enumerate(TIME) for k in (0, 1)]
    run = read(tmp_path, ["time [s],sensor,z [g]", *lines])
    np.testing.assert_array_equal(np.array([c.values for c in run.channels]).T, waves)
