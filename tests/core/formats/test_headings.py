import pytest

from core.errors import WheelforceError
from core.formats.headings import split_heading, time_heading
from core.formats.options import ReadOptions


@pytest.mark.parametrize(
    ("heading", "name", "unit"),
    [
        ("Fz [kN]", "Fz", "kN"),
        ("Fz[kN]", "Fz", "kN"),
        ("Fz (left) [kN]", "Fz (left)", "kN"),
        ("Fz (left) (kN)", "Fz (left)", "kN"),
        ("Acc (m/s^2)", "Acc", "m/s^2"),
        ("Acc / m/s²", "Acc", "m/s²"),
        ("Fz, kN", "Fz", "kN"),
        ("Fz_x_ [kN]", "Fz_x_", "kN"),
        ("Gear [-]", "Gear", ""),
        ("Force (left)", "Force (left)", ""),
        ("Current (A)", "Current", "A"),
        ("Dev0/Ai0", "Dev0/Ai0", ""),
        ("Wheel Fore/Aft", "Wheel Fore/Aft", ""),
        ("wheel[2]", "wheel[2]", ""),
    ],
)
def test_a_unit_is_told_from_a_name(heading, name, unit):
    assert split_heading(heading) == (name, unit)


def test_time_headings_and_their_units():
    times = {
        "Time": "",
        "t": "",
        "Zeit": "",
        "时间": "",
        "time_ms": "ms",
        "elapsedSeconds": "seconds",
    }
    assert {name: time_heading(name) for name in times} == times
    assert [time_heading(*h) for h in (("Lap time", "s"), ("T", "°C"), ("Timing", ""))] == [
        None
    ] * 3


@pytest.mark.parametrize(
    "answer",
    [
        {"rate": 0},
        {"rate": float("nan")},
        {"decimal": ";"},
        {"time_unit": "m"},
        {"encoding": "hex"},
    ],
)
def test_an_impossible_answer_is_refused(answer):
    with pytest.raises(WheelforceError):
        ReadOptions(**answer)
