import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import WheelforceError
from core.formats.gates_file import gates_text, parse_gates
from core.signals.cutting.gates import Gate, Surface, gate_at
from core.signals.cutting.track import track_of
from tests.core.signals.small_day import merged

HEAD = "name,start_latitude,start_longitude,end_latitude,end_longitude"
PAVE = Surface("Pavé", Gate(52.001, 9.002), Gate(52.003, -9.004))


def parsed(text, encoding="utf-8"):
    return parse_gates(text.encode(encoding), "gates.csv", track_of(merged()))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD}\nPavé,52.001,9.002,52.003,-9.004",
        f"{HEAD}\n,[deg],deg,°,deg\nPavé,52.001,9.002,52.003,-9.004",
        f"Gates of 3 May\r\n\r\n{HEAD.replace(',', ';')};note\r\n"
        "Pavé;52,001;9,002;52,003;-9,004;wet\r\n;;;;;\r\n",
        "Exit lon [deg]\tExit lat\tSurface\tLat (entry)\tEntryLon\n# a comment\n"
        "-9.004\t52.003\tPavé\t52.001°\t9.002\n",
    ],
)
def test_the_usual_ways_of_saving_it_give_the_same_gates(text, encoding):
    assert parsed(text, encoding) == [PAVE]


def test_times_set_gates_on_the_runs_own_track():
    (surface,) = parsed("name,start_s,end_s,width [ft]\nblocks,10,18,50")
    track = track_of(merged())
    assert (surface.entry, surface.exit) == (gate_at(track, 10), gate_at(track, 18))
    assert surface.width == pytest.approx(15.24)


@pytest.mark.parametrize("name", ['a, "b"; c', "=1+1", "#3", "石畳"])
def test_written_gates_read_back(name):
    surface = Surface(name, Gate(52.1234567, 9.5, 12.5), Gate(-52.25, 179.5), 7.5)
    assert parsed(gates_text([surface])) == [surface]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a gates file"),
        (HEAD, "lists no surface"),
        (f"{HEAD}\na,52,9,north,9", 'Line 2 of gates.csv has "north" as end_latitude'),
        (f"{HEAD}\na,52,9,52", "lacks a place"),
        (f"{HEAD}\n,52,9,52,9", "has no name"),
        (f"{HEAD}\na,52,1,9,1,52,2,9,2", "more cells"),
        (f"{HEAD}\na,5200.06,900.12,5200.18,900.24", "not on the globe"),
        (f"{HEAD},width\na,52,9,52,9,0", "width above 0"),
        ("name,start,end\na,5000,5010", "no position at 5000 s"),
        ("name,start,end\na,20,10", "does not end after"),
    ],
)
def test_a_fault_is_named_with_its_line(text, cause):
    with pytest.raises(WheelforceError, match=cause):
        parsed(text)


@given(st.binary(max_size=60) | st.text('0123456789,;."e-\n\0a', max_size=60).map(str.encode))
def test_damaged_rows_give_gates_or_a_sentence(rows):
    with contextlib.suppress(WheelforceError):
        for surface in parse_gates(f"{HEAD}\n".encode() + rows, "x", track_of(merged())):
            assert surface.name and abs(surface.entry.latitude) <= 90
