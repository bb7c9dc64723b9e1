import pytest
from scipy import constants

from core.signals.units import factor, is_blank, propose_role, quantity


@pytest.mark.parametrize(
    ("spellings", "si", "size"),
    [
        (["g", "G", "[g]", "g's"], "m/s²", constants.g),
        (["m/s^2", "m/s2", "m/s**2", "m s-2", "ms⁻²", "m/s/s", "M/SEC^2"], "m/s²", 1),
        (["m / s ^ 2", "m/s ²", "m/s^{2}", "㎨", "meters per second squared"], "m/s²", 1),
        (["G-force"], "m/s²", constants.g),
        (["mg"], "m/s²", constants.g / 1000),
        (["mm/s²"], "m/s²", 1e-3),
        (["ft/s^2"], "m/s²", constants.foot),
        (["mm", "MM", " millimetres "], "m", 1e-3),
        (["µm", "μm", "um"], "m", 1e-6),
        (["in", "inch", '"'], "m", constants.inch),
        (["kN", "KN", '"kN"'], "N", 1e3),
        (["MN"], "N", 1e6),
        (["mN"], "N", 1e-3),
        (["MNm", "MN m"], "Nm", 1e6),
        (["daN"], "N", 10),
        (["lbf", "lb", "lbs", "lbs.", "pound-force"], "N", constants.lbf),
        (["kgf"], "N", constants.kgf),
        (["N m", "N·m", "N-m", "N*m", "N.m", "NM", "kN mm"], "Nm", 1),
        (["kNm", "kN m"], "Nm", 1e3),
        (["Nmm", "mNm", "mN·m"], "Nm", 1e-3),
        (["lbf ft", "ft-lb", "ft·lbf", "lbft"], "Nm", constants.lbf * constants.foot),
        (["km/h", "kph"], "m/s", constants.kmh),
        (["mph"], "m/s", constants.mph),
        (["°/s", "deg/s"], "rad/s", constants.degree),
        (["psi"], "N/m²", constants.psi),
        (["degC", "ºC", "℃"], "°C", 1),
    ],
)
def test_factors_agree_with_scipy(spellings, si, size):
    assert [factor(unit, si) for unit in spellings] == pytest.approx([size] * len(spellings))
    assert factor(si, spellings[0]) == pytest.approx(1 / size)


@pytest.mark.parametrize(
    ("a", "b"),
    [("g", "mm"), ("N", "Nm"), ("V", "g"), ("kg", "N"), ("", "N"), ("°C", "°F"), ("x", "y")],
)
def test_clashing_or_unknown_units_have_no_factor(a, b):
    assert factor(a, b) is None


def test_an_unknown_or_blank_unit_equals_itself():
    assert factor("Counts", "counts") == factor("-", "") == 1
    assert is_blank(" - ") and not is_blank("m")


def test_forces_and_moments_are_proposed_as_targets():
    units = ["kN", "lbf", "N m", "g", "mm", "", "N/mm"]
    assert [propose_role(unit) for unit in units] == ["target"] * 3 + ["input"] * 4
    assert [quantity(u) for u in ("G", "in", "daN", "kNm")] == [
        "acceleration",
        "length",
        "force",
        "moment",
    ]
