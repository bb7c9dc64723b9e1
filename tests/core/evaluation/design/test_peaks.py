from dataclasses import replace

import numpy as np
import pytest
from pydantic import TypeAdapter

from core.estimation.estimate import LoadVerdict, Verdict
from core.evaluation.design.loads import design_loads
from core.evaluation.design.run_loads import RunLoads, summarise_loads
from core.evaluation.design.tables import design_tables
from tests.core.evaluation.design.wheels import wheel_run
from tests.core.evaluation.estimates import RATE, made_estimate, road_load


def test_a_peak_comes_with_its_run_its_time_and_the_other_loads():
    first = wheel_run({"Fx": [0, -3, 1], "Fz": [4, 5, 1]}, name="brake", static={"Fz": 4})
    second = wheel_run({"Fx": [0, 0, 2], "Fz": [4, 10, 3]}, name="kerb", static={"Fz": 4})
    loads = design_loads([first, second]).loads
    top, braking = loads["Fz"].highest, loads["Fx"].lowest
    assert (top.run, top.time, top.values, top.multiple) == (
        "kerb",
        1 / RATE,
        {"Fx": 0, "Fz": 10},
        2.5,
    )
    assert (braking.run, braking.values, braking.multiple) == ("brake", {"Fx": -3, "Fz": 5}, -0.75)
    assert design_loads([first, second], [1, 0]).loads["Fz"].highest.value == 5


def test_every_sample_counts_but_those_of_a_gap():
    values = road_load(70_000)
    values[[0, 69_000]], values[100:200] = (50, -60), np.nan
    estimate = made_estimate({"Fz": values}, order=50)
    estimate = replace(estimate, low={"Fz": values - 1}, high={"Fz": values + 2})
    load = design_loads([summarise_loads(estimate)]).loads["Fz"]
    assert (load.highest.time, load.highest.low, load.highest.high) == (0, 49, 52)
    assert (load.lowest.time, load.lowest.value) == (69_000 / RATE, -60)


def test_multiples_go_by_the_same_corners_wheel_load_in_the_same_unit():
    values = {
        "Fy_FL": [0, 2000],
        "Fz_FL": [4, 5],
        "Mx_FL": [0, 1],
        "Fy_RL": [0, 2],
        "Fz_RL": [0, 9],
    }
    run = wheel_run(values, static={"Fz_FL": 4, "Fz_RL": 0.01}, units={"Fy_FL": "N", "Mx_FL": "Nm"})
    multiples = {t: load.highest.multiple for t, load in design_loads([run]).loads.items()}
    assert multiples == {"Fy_FL": 0.5, "Fz_FL": 1.25, "Mx_FL": None, "Fy_RL": None, "Fz_RL": None}


def test_a_peak_has_its_own_loads_verdict():
    verdict = Verdict(
        "ok", loads={"Fx": LoadVerdict("unreliable", 70.0), "Fz": LoadVerdict("ok", 5)}
    )
    estimate = made_estimate({"Fx": road_load(99), "Fz": road_load(99)})
    design = design_loads([summarise_loads(replace(estimate, judge=lambda: verdict))])
    assert [peak.status for peak in design.peaks] == ["unreliable", "unreliable", "ok", "ok"]
    assert design.loads["Fx"].by_status == {"ok": 0, "check": 0, "unreliable": 1}
    assert design.notes == ("A peak of Fx is unreliable: do not design to it.",)


def test_a_peak_is_not_ok_where_a_transducer_has_measured_more_in_another_run():
    load = road_load(2000)
    blind = wheel_run({"Fz": 1.1 * load}, name="blind")
    agreeing = wheel_run({"Fz": load}, {"Fz": load})
    peak = design_loads([blind, agreeing]).loads["Fz"].highest
    assert (peak.run, peak.measured, peak.status) == ("blind", None, "ok")
    both = design_loads([blind, wheel_run({"Fz": load}, {"Fz": 2 * load})]).loads["Fz"]
    assert (both.highest.measured, both.highest.status) == (2 * load.max(), "check")
    assert both.damage_ratio == pytest.approx(2**-5)


def test_a_transducer_confirms_a_doubted_peak_only_in_an_unseen_run():
    load = road_load(2000)
    estimate = replace(
        made_estimate({"Fz": load}, {"Fz": load}), judge=lambda: Verdict("unreliable")
    )
    for fitted_on, word in ((False, "Confirmed"), (True, "Unreliable")):
        run = summarise_loads(replace(estimate, fitted_on=fitted_on))
        assert design_loads([run]).loads["Fz"].highest.word == word


def test_a_dead_or_short_transducer_counts_as_none():
    load = road_load(2000)
    for measured in (np.full(2000, 3.0), np.where(np.arange(2000) < 900, load, np.nan)):
        assert (
            design_loads([wheel_run({"Fz": load}, {"Fz": measured})]).loads["Fz"].measured is None
        )


def test_a_runs_figures_survive_json():
    loads = {"Fx": road_load(500, 1), "Fz": road_load(500, 2)}
    run, adapter = wheel_run(loads, loads), TypeAdapter(RunLoads)
    again = adapter.validate_json(adapter.dump_json(run))
    assert design_tables(design_loads([again], [3])) == design_tables(design_loads([run], [3]))
