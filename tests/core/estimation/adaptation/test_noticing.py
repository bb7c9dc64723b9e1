from dataclasses import replace

import numpy as np
import pytest

from core import Run, fit
from core.estimation.adaptation.noticing.sensors import NONE
from tests.core.estimation.adaptation.vehicles import (
    FZ,
    changed,
    model,
    offline,
    online,
    ordinary,
    verdicts,
)
from tests.core.estimation.levels import test_levelling

TRAVELS = ("Travel_FL", "Travel_FR", "Travel_RL", "Travel_RR")


def change_of(runs, fitted=None):
    fitted = fitted or model()
    return fitted.change_over([fitted.estimate(run).verdict for run in runs])


def test_the_vehicle_that_was_fitted_on_has_not_changed():
    change = model().change_over(verdicts("base"))
    assert not change.changed
    assert not change.findings
    assert change.applied(verdicts("base")) == verdicts("base")
    assert not any(f.kind == "vehicle" for each in verdicts("base") for f in each.findings)


def test_a_payload_is_told_with_its_size_and_no_vertical_force_stays_ok():
    change = model().change_over(verdicts("laden"))
    assert change.diagnosis.mass == pytest.approx(1.25, abs=0.04)
    assert not change.diagnosis.suspension
    assert "about 25 % heavier" in change.findings[0].message
    assert "scales" in change.findings[0].message
    for alone, together in zip(verdicts("laden"), change.applied(verdicts("laden")), strict=True):
        assert {alone.of(name).status for name in FZ} <= {"check", "unreliable"}
        assert [f for f in together.findings if f.kind == "vehicle"] == list(change.findings)
        assert together.of("Fz_RL").expected_error == alone.of("Fz_RL").expected_error


def test_firmer_dampers_are_not_taken_for_a_lighter_body():
    found = model().change_over(verdicts("firmer")).diagnosis
    assert (found.mass, found.springs) == (1, 1)
    assert found.dampers == pytest.approx(1.4, abs=0.12)


def test_one_worn_damper_is_named():
    change = model().change_over(verdicts("worn"))
    ((_, ratio),) = change.diagnosis.odd_dampers
    assert ratio == pytest.approx(0.4, abs=0.15)
    assert change.diagnosis.dampers == 1
    assert 'the damper at "Travel_RL"' in change.findings[0].message


def test_among_runs_of_two_states_only_the_changed_ones_are_doubted():
    mixed = [*verdicts("base"), *verdicts("base"), *verdicts("laden")]
    change = model().change_over(mixed)
    assert change.diagnosis.mass == pytest.approx(1.25, abs=0.04)
    assert change.runs == (8, 9, 10, 11)
    assert change.applied(mixed)[:8] == mixed[:8]


def test_a_run_too_calm_to_tell_shares_the_verdict_of_its_set():
    silent = replace(verdicts("base")[0], evidence=None)
    together = [silent, *verdicts("firmer")]
    graded = model().change_over(together).applied(together)[0]
    assert graded.status != "ok"
    assert graded.of("Fz_FL").expected_error > silent.of("Fz_FL").expected_error


@pytest.mark.parametrize(
    ("names", "factor"),
    [
        (TRAVELS, 0.75),
        (TRAVELS[1:2], 1.3),
        (("Hub_Z_RL",), 1.3),
        (("Body_Z_FL", "Body_Z_FR", "Body_Z_RL", "Body_Z_RR"), 0.75),
    ],
)
def test_a_wrong_calibration_is_no_change_of_the_vehicle(names, factor):
    change = change_of([changed(run, names, lambda v: factor * v) for run in ordinary("base")[:3]])
    assert not change.changed
    assert [model().inputs[index] for index in change.diagnosis.sensor.channels] == list(names)
    assert change.diagnosis.sensor.factor == pytest.approx(factor, rel=0.1)


@pytest.mark.parametrize(
    ("names", "change"),
    [
        (TRAVELS[:1], lambda values: values + 30),
        (TRAVELS, lambda values: values + 20),
        (TRAVELS, lambda values: values - values.mean()),
        (("Body_Z_FR",), np.negative),
        (("Body_Y_FL",), lambda values: values + 0.15),
    ],
)
def test_a_new_zero_or_a_faulty_sensor_is_no_change_of_the_vehicle(names, change):
    assert not change_of([changed(run, names, change) for run in ordinary("base")[:3]]).changed


def test_a_standstill_and_a_short_run_say_nothing():
    run, random = ordinary("base")[0], np.random.default_rng(0)
    still = changed(run, run.names, lambda v: 1e-3 * v.std() * random.normal(size=len(v)))
    assert not change_of([still]).findings
    assert model().estimate(run.trim(0, 1.5)).verdict.evidence is None


def disguised(run, order):
    """Other names, order, units and signs."""
    units = {"g": ("m/s^2", 9.80665), "mm": ("in", 1 / 25.4), "kN": ("N", 1000.0)}
    rows = [
        (
            f"c{place}",
            units[channel.unit][0],
            (-1) ** place * units[channel.unit][1] * channel.values,
        )
        for place, channel in enumerate(run[name] for name in order)
    ]
    names, unit, values = zip(*rows, strict=True)
    return Run.from_array(np.array(values).T, names=names, rate=512.0, units=unit, name=run.name)


def test_names_units_and_signs_do_not_matter_and_one_target_is_enough():
    order = ["Fz_RR", *np.random.default_rng(1).permutation(model().inputs).tolist()]
    fitted = fit([disguised(run, order) for run in offline()], "c0")
    sensors = fitted.witnesses.sensors
    corners = zip(sensors.travels, sensors.hubs, sensors.above, sensors.forces, strict=True)
    assert {(*(order[1 + i] for i in corner[:3]), corner[3]) for corner in corners} == {
        (f"Travel_{c}", f"Hub_Z_{c}", f"Body_Z_{c}", 0 if c == "RR" else NONE)
        for c in ("FL", "FR", "RL", "RR")
    }
    found = change_of([disguised(run, order) for run in online("laden")], fitted).diagnosis
    assert found.mass == pytest.approx(1.25, abs=0.04)


def test_one_corner_notices_a_large_change_over_several_runs():
    fitted = fit(offline(), "Fz_RL", [name for name in model().inputs if name.endswith("RL")])
    assert not change_of(ordinary("base"), fitted).findings
    assert change_of(ordinary("worn"), fitted).diagnosis.dampers < 0.7
    laden = change_of(ordinary("laden"), fitted)
    assert "heavier" in laden.findings[0].message
    assert "new zero" in laden.findings[0].message


def test_a_model_of_two_states_knows_both():
    renamed = [replace(run, name=f"{run.name} laden") for run in offline("laden")[:2]]
    fitted = fit([*offline()[:3], *renamed], "Fz_FL")
    assert not change_of(ordinary("base"), fitted).changed
    assert not change_of(ordinary("laden"), fitted).changed


def test_without_a_travel_nothing_is_claimed():
    fitted = fit(offline()[:2], "Fz_FL", ["Hub_Z_FL", "Body_Z_FL"])
    assert fitted.witnesses is None
    assert not change_of(ordinary("laden")[:1], fitted).changed


def test_a_steady_turn_is_no_payload_where_no_hub_tells_the_directions():
    fitted = fit(test_levelling.offline(), ["Fz"], order=5)
    turn = test_levelling.as_run(test_levelling.drive(6, 0.3))
    assert not change_of([turn], fitted).findings
