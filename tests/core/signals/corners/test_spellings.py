import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.signals.corners import COMPONENTS, CORNERS, propose


def position(name, unit):
    return propose({name: unit})[name]


@pytest.mark.parametrize(
    ("name", "unit", "expected"),
    [
        ("Fz_FL", "kN", "FL wheel z"),
        ("WFT RF Mx", "N·m", "FR wheel x"),
        ("WFTLRFY", "lbf", "RL wheel y"),
        ("FxRR", "", "RR wheel x"),
        ("Fz_R1", "N", "FR wheel z"),
        ("Left Rear Spindle Vertical", "g", "RL wheel z"),
        ("accFrontRightBodyLat", "m/s^2", "FR body y"),
        ("Fr_L_Knuckle_Az", "g", "FL wheel z"),
        ("Rr_LH_hub.x", "g", "RL wheel x"),
        ("Front damper left", "mm", "FL suspension z"),
        ("Radträger_HR_z", "m/s²", "RR wheel z"),
        ("Federweg vorne links", "mm", "FL suspension z"),
        ("Acc_caisse_ARG_Y", "g", "RL body y"),
        ("右前轴头垂向加速度", "g", "FR wheel z"),
        ("WFT_Fz", "kN", "- wheel z"),
        ("Acc_A_X", "g", "- - x"),
        ("Wheel speed FL", "km/h", "FL - -"),
        ("Flow", "", "- - -"),
        ("Distance", "m", "- - -"),
        ("Steering wheel torque", "Nm", "- wheel -"),
    ],
)
def test_a_name_gives_corner_place_and_direction(name, unit, expected):
    at = position(name, unit)
    assert " ".join(part or "-" for part in (at.corner, at.place, at.direction)) == expected


@given(st.text(max_size=60), st.sampled_from(["", "g", "kN", "mm", "?"]))
def test_any_name_has_a_position(name, unit):
    assert position(name, unit).corner in (*CORNERS, "")


def test_loads_fall_into_a_grid_and_the_rest_stays_listed():
    units = {f"{c}_{w}": "N" if c[0] == "F" else "Nm" for w in ("RR", "LF") for c in COMPONENTS}
    layout = propose(units | {"Tie rod": "N", "Fz_LF_copy": "N"})
    grid = layout.grid()
    assert (grid.corners, grid.components) == (("FL", "RR"), COMPONENTS)
    assert grid.cells["FL", "Fz"] == "Fz_LF"
    assert grid.others == ("Tie rod", "Fz_LF_copy")
    assert list(layout.by_corner()) == ["FL", "RR", ""]
    assert not layout.only(["Fz_RR", "Fx_RR"]).several_corners


def test_a_load_is_paired_with_the_hub_sensor_along_its_force():
    inputs = [f"{p}_{d}_{c}" for c in CORNERS for p in ("Body", "Hub") for d in "XYZ"]
    layout = propose(dict.fromkeys(inputs, "g") | {"Fz_RL": "N", "My_FR": "Nm"})
    assert layout.driver_of("Fz_RL", inputs) == "Hub_Z_RL"
    assert layout.driver_of("My_FR", inputs) == "Hub_X_FR"
