from dataclasses import replace

import pytest

from core import fit
from core.charts.chart import Chart
from core.reports.document import rewritten
from tests.core.reports.rig import (
    USES,
    key_figures,
    rig_model,
    rig_report,
    rig_run,
    rows,
    steps,
    topics,
)


def scaled(run, factor):
    """The same road, that much rougher."""

    def about(channel):
        level = 4 * (channel.name == "Fz")
        return replace(channel, values=level + factor * (channel.values - level))

    return replace(run, channels=tuple(map(about, run.channels)))


def first_page(runs, loads=1):
    return rig_report(runs, rig_model(loads=loads), sections=())


@pytest.mark.parametrize(
    ("gain", "tone", "headline"),
    [
        (1.0, "good", "Fz can be used for peak loads and fatigue."),
        (1.13, "warn", "Fz can be used for fatigue."),
        (1.2, "warn", "Use Fz with care."),
        (2.0, "bad", "Do not design to Fz."),
    ],
)
def test_the_headline_follows_the_damage_and_the_peaks(gain, tone, headline):
    summary = first_page([rig_run("a", 10, gain=gain), rig_run("b", 11, gain=gain)]).summary
    assert (summary.tone, summary.headline) == (tone, headline)


def test_it_answers_three_questions_with_a_picture():
    loads, uses, then = first_page([rig_run("a", 10)]).summary.answers
    assert isinstance(loads.body, Chart)
    assert [topic.title[-1] for topic in (loads, uses, then)] == ["?"] * 3
    assert "Pass the peak load cases" in then.body.items[0]


def test_runs_in_which_a_load_is_hardly_there_do_not_condemn_it_and_it_is_not_green():
    faint = [scaled(rig_run(f"faint{i}", 20 + i, gain=2), 0.1) for i in range(4)]
    report = first_page([rig_run("rough", 10), *faint])
    assert report.summary.headline == "Fz can be used for peak loads and fatigue."
    assert rows(report, USES)["Fz"]["Fatigue"] == "Yes, 1.00×"
    assert report.summary.tone == "neutral"


def test_one_wrong_run_that_does_the_damage_condemns_it_and_is_named():
    faint = [scaled(rig_run(f"faint{i}", 20 + i), 0.1) for i in range(4)]
    report = first_page([rig_run("rough", 10, gain=1.5), *faint])
    assert rows(report, USES)["Fz"]["Fatigue"] == f"No, {1.5**-5:.2f}×"
    assert float(key_figures(report)["FIT"]) == pytest.approx(100 / 1.5, abs=0.2)
    assert "Add “rough” to the offline runs" in steps(report)
    assert "design to the measured loads" in steps(report)


def test_errors_that_cancel_are_no_yes():
    low, high = rig_run("low", 10, gain=0.5), scaled(rig_run("high", 10, gain=2), 0.5)
    assert rows(first_page([low, high]), USES)["Fz"]["Fatigue"] == "Care, 1.00×\xa0but\xa0uneven"


def test_no_peak_is_a_green_ok_in_a_run_where_another_load_fails():
    report = rig_report([rig_run("a", 10, gain=2)], rig_model(loads=2), sections=("loads",))
    cells = [cell for row in topics(report)["Peak load cases"].body.rows for cell in row]
    assert {"Differs"} <= {cell.text for cell in cells if cell.tone == "warn"}
    assert not [cell for cell in cells if cell.tone == "good" or cell.text == "OK"]


def test_a_time_history_is_no_yes_while_its_damage_is_off():
    row = rows(first_page([rig_run("a", 10, gain=1.2)]), USES)["Fz"]
    assert row["Time histories"] == "Care, damage\xa0is\xa0off"


def test_without_a_transducer_nothing_is_a_plain_yes_or_green():
    report = first_page([rig_run("bare", 10, measured=False)])
    assert report.summary.tone != "good"
    assert not any(text.startswith("Yes") for text in rows(report, USES)["Fz"].values())
    assert "with a transducer" in steps(report)


def test_a_load_that_the_sensors_cannot_see_is_told_once():
    def blind(name, seed):
        run, other = rig_run(name, seed), rig_run(name, seed + 50)
        return replace(run, channels=(*run.channels[:3], other["My"]))

    offline = [blind("smooth", 0), blind("rough", 1)]
    model = fit(offline, ["Fz", "My"], ["body", "wheel"], method="paper", order=3)
    report = rig_report([blind("a", 10), blind("b", 11)], (model, offline))
    texts = []
    rewritten(report, lambda text: texts.append(text) or text)
    assert sum("cannot see" in text for text in texts) == 1
    assert "cannot see My" in steps(report)
    assert topics(report)["Peak load cases"].lead.endswith(
        "Do not design to the estimated peaks of My."
    )
