"""Title blocks whose other lines could pass for the names or the rate."""

import pytest

from core.errors import AmbiguousFile
from tests.core.formats.text.samples import RATE, assert_clean, read, rows

TITLES = {
    "a label before each row": ['"VERT_UNITS",s,m/s²,mm,N', '"SIGNAL",TIME,Acc Z,Defl,Fz', "DATA"],
    "a label before the names": [";Columns, time, Acc Z [m/s²], Defl [mm], Fz [N]"],
    "a section for each row": [
        *("#TITLES", "Time,Acc Z,Defl,Fz", "#UNITS", "s,m/s²,mm,N"),
        *("#KEYWORDS", "T,K1,K2,K3", "#DATA"),
    ],
    "a sentence of as many words": [
        "Time of first sample",
        "Time [s],Acc Z [m/s²],Defl [mm],Fz [N]",
    ],
}


@pytest.mark.parametrize("title", TITLES)
def test_each_name_goes_to_its_column(tmp_path, title):
    assert_clean(read(tmp_path, [*TITLES[title], *rows()]))


def test_a_sentence_makes_no_signal_the_time(tmp_path):
    run = read(tmp_path, ["Epoch of logger", "Acc Z,Defl,Fz", *rows(time=None)], rate=RATE)
    assert_clean(run, units=("", "", ""))


@pytest.mark.parametrize(
    ("title", "names"),
    [
        ([",front,,rear", "time,Fz,Fx,Fz"], ("front/Fz", "Fx", "rear/Fz")),
        (["time,hub,hub,hub", ",x,y,z"], ("hub/x", "hub/y", "hub/z")),
        (["Gain,1,2,5", "time,Fz,Fx,Fz"], ("Fz", "Fx", "Fz_2")),
    ],
)
def test_a_second_row_of_headings_tells_repeated_names_apart(tmp_path, title, names):
    assert_clean(read(tmp_path, [*title, *rows()]), names, ("", "", ""))


@pytest.mark.parametrize(
    "line",
    [
        "GPS update rate: 10 Hz",
        "Delta X = 0.01 m",
        "Rate: 2.5 kN/s",
        "Rate 1,5.0,mm/min",
        "Sampling time: 10 s",
    ],
)
def test_another_figure_is_not_taken_for_the_rate(tmp_path, line):
    with pytest.raises(AmbiguousFile, match="--rate"):
        read(tmp_path, [line, "Acc Z,Defl,Fz", *rows(time=None)])


def test_a_column_of_text_without_a_heading_is_reported(tmp_path):
    run = read(tmp_path, rows(end=",x=1.5"))
    assert [str(f) for f in run.findings] == ["Columns that hold text are left out: number 5."]
