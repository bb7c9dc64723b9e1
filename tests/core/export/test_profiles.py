"""Conversions against cases worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from core.errors import WheelforceError
from core.export.axes import read_sides
from core.export.channels import UNDECLARED, plan_export
from core.export.profiles import BUILT_IN, Profile, ProfileChannel
from core.export.shaping import profiled
from core.signals.corners import COMPONENTS
from tests.core.evaluation.estimates import RATE, made_estimate

UNITS = dict(zip(COMPONENTS, ["kN"] * 3 + ["Nm"] * 3, strict=True))
TIME = np.arange(5120) / RATE


def exported(values, profile, transducer=None, **fields):
    units = {target: UNITS[target[:2]] for target in values}
    estimate = replace(made_estimate(values), units=units, **fields)
    export = plan_export(profile, units, RATE, transducer)
    return profiled(estimate, export).run


def converted(loads, corner, given, wanted):
    values = {f"{c}_{corner}": np.full(9, v, float) for c, v in zip(COMPONENTS, loads, strict=True)}
    profile = Profile("p", axes=read_sides(None, *wanted))
    return [c.values[0] for c in exported(values, profile, read_sides(None, *given)).channels]


def test_adams_gets_newtons_and_newton_millimetres_in_wheel_order():
    loads = {"Mz_RR": 0.5, "Fz_FR": 4.2, "My_FL": -120.0, "Fx_FL": -1.5}
    run = exported({target: np.full(9, load) for target, load in loads.items()}, BUILT_IN["adams"])
    assert [(c.name, c.unit, c.values[0]) for c in run.channels] == [
        ("Fx_FL", "N", -1500),
        ("My_FL", "Nmm", -120_000),
        ("Fz_FR", "N", 4200),
        ("Mz_RR", "Nmm", 500),
    ]


@pytest.mark.parametrize(
    ("corner", "given", "wanted", "expected"),
    [
        ("FL", ("iso", "iso"), ("sae", "sae"), [1, -2, -3, 4, -5, -6]),
        ("RR", ("SAE J670", "sae"), ("iso", "ISO 8855"), [1, -2, -3, 4, -5, -6]),
        ("FL", ("iso", "iso-mirrored"), ("iso", "iso"), [1, 2, 3, 4, 5, 6]),
        ("FR", ("iso", "iso-mirrored"), ("iso", "iso"), [1, -2, 3, -4, 5, -6]),
        ("FR", ("sae", "sae-mirrored"), ("iso", "iso"), [1, 2, -3, -4, -5, 6]),
        ("RL", ("sae -Fz", "sae"), ("iso", "iso"), [1, -2, 3, 4, -5, -6]),
        ("RR", ("iso", "iso-mirrored"), ("sae", "iso-mirrored"), [1, 2, 3, 4, 5, 6]),
    ],
)
def test_axes_are_converted_side_by_side(corner, given, wanted, expected):
    assert converted([1, 2, 3, 4, 5, 6], corner, given, wanted) == expected


@pytest.mark.parametrize(
    ("system", "turn"),
    [("sae", [1, -1, -1]), ("iso-mirrored", [1, -1, 1]), ("sae-mirrored", [1, 1, -1])],
)
def test_a_converted_moment_is_still_the_lever_times_the_force(system, turn):
    lever, force = np.array([0.03, 0.05, -0.3]), np.array([-2.0, 3.0, 5.0])
    loads = converted([*force, *np.cross(lever, force)], "FL", ("iso", "iso"), (system, system))
    assert loads == pytest.approx([*(turn * force), *np.cross(turn * lever, turn * force)])


def test_a_flipped_load_keeps_its_low_edge_below_it():
    load = np.full(9, 4.0)
    profile = Profile("p", band=True, axes=read_sides("sae", None, None))
    edges = {"low": {"Fz": load - 1}, "high": {"Fz": load + 2}}
    run = exported({"Fz": load}, profile, read_sides("iso", None, None), **edges)
    assert {c.name: c.values[0] for c in run.channels} == {"Fz": -4, "Fz_low": -6, "Fz_high": -3}


def test_the_rig_gets_a_band_limited_load_that_starts_and_ends_at_rest():
    slow, fast = np.sin(2 * np.pi * 5 * TIME + 1), np.sin(2 * np.pi * 150 * TIME)
    load = exported({"Fz": 5 + slow + fast}, BUILT_IN["rig"], static={"Fz": 4.0})["Fz"].values
    assert (load[0], load[-1]) == (4, 4)
    assert load[128] == pytest.approx(4 + (1 + slow[128]) / 2, abs=1e-3)
    assert load[256:-256] == pytest.approx(5 + slow[256:-256], abs=1e-3)


def test_another_rate_keeps_the_time_and_the_static_load_can_go():
    profile = Profile("p", (ProfileChannel("fz", "Vertical", "lbf"),), rate=204.8, static=False)
    values = {"Fx": TIME, "Fz": 4 + np.sin(2 * np.pi * 5 * TIME)}
    (channel,) = exported(values, profile, static={"Fx": 0, "Fz": 4.0}).channels
    assert (channel.name, channel.rate, len(channel.values)) == ("Vertical", 204.8, 2048)
    expected = 224.809 * np.sin(2 * np.pi * 5 * np.arange(2048) / 204.8)
    assert channel.values[:-64] == pytest.approx(expected[:-64], abs=0.05)


def test_damage_that_a_filter_takes_out_is_told():
    waves = {"Fx": np.sin(2 * np.pi * 50 * TIME), "Fz": np.sin(2 * np.pi * 5 * TIME)}
    estimate = made_estimate(waves)
    export = plan_export(Profile("p", force_unit="N", low_pass=50), estimate.units, RATE)
    (finding,) = profiled(estimate, export, 2).findings
    assert finding.message == 'Of the estimated damage, the profile "p" keeps 25 % of Fx.'


def test_undeclared_axes_are_never_taken_for_granted():
    export = plan_export(BUILT_IN["adams"], UNITS, RATE)
    assert {channel.axes for channel in export.channels} == {UNDECLARED}
    assert "not declared" in export.notes[0]
    with pytest.raises(WheelforceError, match="declare the transducer's axes"):
        plan_export(Profile("p", axes=read_sides("sae", None, None)), UNITS, RATE)


@pytest.mark.parametrize(
    ("profile", "units", "problem"),
    [
        (BUILT_IN["adams"], {"Fy": "kN"}, "sign of Fy depends on its side"),
        (BUILT_IN["adams"], {"Strut_FR": "kN"}, "depends on its direction"),
        (BUILT_IN["adams"], {"Fz_FL": ""}, "unit of Fz_FL"),
        (Profile("p", (ProfileChannel("Fq"),)), UNITS, 'no load "Fq"'),
        (Profile("p", (ProfileChannel("Fz", unit="Nm"),)), UNITS, 'cannot become "Nm"'),
        (Profile("p", names="{component}"), {"Fz_FL": "N", "Fz_FR": "N"}, 'named "Fz"'),
        (Profile("p", high_pass=300), UNITS, "below 256 Hz"),
    ],
)
def test_what_cannot_be_converted_is_refused(profile, units, problem):
    with pytest.raises(WheelforceError, match=problem):
        plan_export(profile, units, RATE, read_sides(None, "iso", "iso-mirrored"))


def test_a_run_shorter_than_its_tapers_is_refused():
    with pytest.raises(WheelforceError, match="too short to taper"):
        exported({"Fz": TIME[:500]}, BUILT_IN["rig"])
