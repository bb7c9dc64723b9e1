from dataclasses import replace

import numpy as np
import pytest

from core import WheelforceError
from core.charts.layers import Area, Line, legend_name
from core.evaluation.limits import Limits
from core.palette import condition_colours
from core.reports.describing import describe
from core.reports.settings import SECTIONS, ReportSettings
from tests.core.reports.rig import (
    DETAILS,
    USES,
    detailed_report,
    key_figures,
    rig_model,
    rig_report,
    rig_run,
    rig_study,
    rows,
    steps,
    topics,
)


def with_values(run, name, values):
    channels = (replace(c, values=values) if c.name == name else c for c in run.channels)
    return replace(run, channels=tuple(channels))


def test_figures_are_those_of_theory():
    report = detailed_report([rig_run("high", 10, gain=1.25), rig_run("true", 11)])
    row = rows(report, "Pass or fail of every run")["high"]
    assert float(row["FIT"]) == pytest.approx(80, abs=0.11)
    assert row["Damage ratio"] == f"{0.8**5:.2f}"
    assert row["Result"] == "Fail"
    assert float(rows(report, "Every run")["true"]["FIT"]) == pytest.approx(100, abs=0.11)


def test_a_run_that_was_fitted_on_is_marked_and_enters_no_mean():
    report = detailed_report([rig_run("smooth", 0), rig_run("new", 10, gain=2)])
    assert float(key_figures(report)["FIT"]) == pytest.approx(50, abs=0.11)
    assert list(rows(report, "Every run")) == ["smooth (fitted on)", "new"]
    assert "in 1 unseen run" in topics(report)[USES].lead


def test_runs_that_were_all_fitted_on_validate_nothing():
    report = detailed_report(rig_model()[1])
    assert report.summary.headline.startswith("Not validated")
    assert not any("FIT" in label for label in key_figures(report))


def test_a_poor_load_is_not_hidden_by_a_good_one():
    runs = [rig_run(f"r{i}", 10 + i, gain=2) for i in range(4)]
    report = detailed_report(runs, rig_model(loads=2))
    assert report.summary.headline == (
        "My can be used for peak loads and fatigue; do not design to Fz."
    )
    assert rows(report, "Pass or fail of every run")["r0"] == {
        "Run": "r0",
        "Fz": "0.031 DRP",
        "My": "1.00 pass",
    }


def test_runs_without_a_transducer_get_all_that_needs_none():
    run = rig_run("bare", 10, measured=False)
    report = detailed_report([run])
    load = 2 * run["body"].values + run["wheel"].values
    peak = key_figures(report)["Peak of Fz"].split()[0]
    assert float(peak) == pytest.approx(4 + load.max() - load.mean(), rel=0.01)
    assert report.summary.headline.startswith("Loads without a transducer")
    assert "Damage by Fz in bare" in topics(report)
    layers = [layer for chart in report.charts() for p in chart.panels for layer in p.layers]
    assert "Measured" not in {legend_name(layer) for layer in layers}


def test_a_campaign_gets_its_worst_and_best_run_and_an_appendix():
    gains = 1 + 0.01 * np.random.default_rng(0).permutation(24)
    runs = [rig_run(f"r{i}", 10 + i, gain=gain, samples=320) for i, gain in enumerate(gains)]
    report = detailed_report([*runs, rig_run("bare", 5, measured=False, samples=3000)])
    first, worst, best = (title for title in topics(report) if title.startswith("Fz in"))
    assert first == "Fz in bare, the most damaging run"
    assert worst.endswith(", the worst run that matters")
    assert best == f"Fz in r{gains.argmin()}, the best run"
    assert "Every run" in [topic.title for topic in report.sections[-1].topics]
    assert len(rows(report, "Every run")) == 25
    shares = rows(report, "Each run's share of the estimated damage").values()
    assert sum(float(row["Fz"][:-2]) for row in shares) == pytest.approx(100, abs=0.4)


def test_a_long_run_is_thinned_without_losing_its_peak():
    run = rig_run("long", 10, samples=100_000)
    panel = topics(rig_report([run], sections=("estimates",)))["Fz in long"].body.panels[0]
    measured = next(layer for layer in panel.layers if layer.name == "Measured")
    assert len(measured.y) < 10_000
    assert measured.y.max() == run["Fz"].values.max()


def test_many_conditions_keep_their_colours_and_a_short_legend():
    fitted = rig_model(tuple(f"c{i}" for i in range(12)))
    report = detailed_report([rig_run("lap", 20)], fitted)
    areas = topics(report)["Fz in lap"].body.panels[2].layers[:-1]
    colours = condition_colours(fitted[0].conditions)
    assert [area.colour for area in areas[:-1]] == [colours[area.name] for area in areas[:-1]]
    assert (len(areas), areas[-1].name) == (8, "Other conditions")
    assert areas[-1].high == pytest.approx(1)
    spectra = topics(report)["Inputs in the offline conditions"].body.panels[0].layers
    assert [type(layer) for layer in spectra] == [Area, Line]


def test_one_condition_has_no_posterior():
    report = detailed_report([rig_run("new", 10)], rig_model(("only",)))
    assert [p.y.title for p in topics(report)["Fz in new"].body.panels] == ["Fz [kN]", ""]


def test_a_changed_offline_file_is_not_shown_as_the_models_own():
    study = rig_study([rig_run("new", 10)], offline=lambda: [rig_run("smooth", 99)])
    assert "Inputs of the runs shown" in topics(describe(study, ReportSettings(sections=DETAILS)))


def test_gaps_and_runs_that_fail_are_told():
    run = rig_run("gap", 10)
    run = with_values(
        run, "body", np.where(np.arange(1280) // 200 == 3, np.nan, run["body"].values)
    )
    report = detailed_report([run, replace(run, name="odd", channels=run.channels[1:])])
    assert "body" in rows(report, "Runs that were left out")["odd"]["Reason"]
    assert "gap" in rows(report, "Data findings")["warning"]["Finding"]
    assert "“odd”" in steps(report)
    assert report.summary.tone != "good"


def test_a_dead_transducer_counts_as_none():
    report = detailed_report([with_values(rig_run("dead", 10), "Fz", np.full(1280, 4.0))])
    assert report.summary.headline.startswith("Loads without a transducer")


def test_no_usable_run_is_an_error_with_the_reason():
    run = rig_run("odd", 10)
    with pytest.raises(WheelforceError, match='no channel "body"'):
        rig_study([replace(run, channels=run.channels[1:])])


def test_the_users_limits_decide():
    lenient = Limits(acceptable=(0.2, 5), rms_error=30, peak_error=30)
    study = rig_study([rig_run("high", 10, gain=1.25)], limits=lenient)
    report = describe(study, ReportSettings(sections=DETAILS))
    assert report.summary.tone == "good"
    assert "set for this report" in topics(report)["Acceptance limits"].lead


def test_only_chosen_sections_appear_in_their_usual_order():
    report = rig_report([rig_run("new", 10)], sections=("repeat", "model"), simulated=True)
    assert [section.title for section in report.sections] == ["The model", "How to repeat it"]
    assert report.stamp == "Simulated data"


def test_the_comparison_is_of_the_unseen_runs():
    study = rig_study([rig_run("smooth", 0), rig_run("new", 10, gain=2)], compare=True)
    report = describe(study, ReportSettings(sections=tuple(SECTIONS)))
    table = rows(report, "FIT of each estimator")
    assert [float(row["Mean FIT"]) for row in table.values()] == pytest.approx([50] * 7, abs=1)


@pytest.mark.parametrize("wrong", [{"sections": ("psd",)}, {"title": "x" * 201}])
def test_bad_settings_are_refused(wrong):
    with pytest.raises(WheelforceError, match=r"no section|200 characters"):
        ReportSettings(**wrong)
