"""Reports of the size that users make: six loads over many runs, and a whole vehicle."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from pptx import Presentation
from pypdf import PdfReader

from core import Run, fit
from core.charts.chart import Chart
from core.reports.brief import Brief, Entry
from core.reports.describing import describe
from core.reports.renderers import write_reports
from core.reports.settings import ReportSettings
from core.reports.study import make_study
from tests.core.reports.renderers.test_formats import assert_tidy
from tests.core.reports.rig import USES, rows, topics

COMPONENTS = ("Fx", "Fy", "Fz", "Mx", "My", "Mz")
CORNERS = {"FL": "Front left", "FR": "Front right", "RL": "Rear left", "RR": "Rear right"}


def wheel_run(name, seed, corners, size=1.0, gain=1.0):
    """Each load is a fixed mix of three sensors. The transducer reads `gain` times Fy."""
    sensors = size * np.random.default_rng(seed).normal(size=(256, 3))
    sensors -= sensors.mean(axis=0)
    loads = sensors @ np.random.default_rng(99).normal(size=(3, 6 * len(corners)))
    loads[:, 1::6] *= gain
    loads[:, 2::6] += 20
    names = [f"{component}_{corner}" for corner in corners for component in COMPONENTS]
    units = ["g"] * 3 + (["kN"] * 3 + ["Nm"] * 3) * len(corners)
    return Run.from_array(np.c_[sensors, loads], ["a", "b", "c", *names], 64.0, units, name=name)


def report_on(runs, corners, states=()):
    offline = [wheel_run(name, seed, corners) for seed, name in enumerate(("soft", "hard"))]
    model = fit(offline, offline[0].names[3:], list("abc"), method="paper", order=1)
    entries = [Entry(r.name, partial(lambda run: run, r), model.estimate, dict) for r in runs]
    entries = [replace(e, state=s) for e, s in zip(entries, states, strict=False)] or entries
    return describe(make_study(Brief(model, "m", "", entries)), ReportSettings(notes="Wet"))


def test_six_loads_and_53_runs_fit_12_pages_and_15_slides(tmp_path):
    runs = [wheel_run(f"road{chr(97 + i % 9)}_{i}", 10 + i, ["FL"], 0.7) for i in range(50)]
    runs += [
        wheel_run("harsh", 70, ["FL"], size=1.4),
        wheel_run("wrong", 71, ["FL"], size=0.9, gain=1.4),
        wheel_run("faint_and_worse", 72, ["FL"], size=0.05, gain=3),
    ]
    report = report_on(runs, ["FL"])
    assert topics(report)["Most damaging run"].message.startswith("“harsh” does")
    assert "in wrong, Fy_FL has a FIT of 71" in topics(report)["Worst run that matters"].message
    write_reports(report, [tmp_path / "a.pdf", tmp_path / "a.pptx"])
    pages, deck = PdfReader(tmp_path / "a.pdf").pages, Presentation(tmp_path / "a.pptx")
    assert len(pages) <= 12
    assert len(deck.slides) <= 15
    assert "Wet" in pages[0].extract_text()
    assert sum(any(s.shape_type == 13 for s in slide.shapes) for slide in deck.slides) >= 10
    messages = [topic.message for section in report.sections for topic in section.topics]
    assert [slide.shapes.title.text for slide in deck.slides][2:] == messages
    assert_tidy(deck)


def test_a_whole_vehicle_is_grouped_by_corner_and_state():
    sizes = {"lap": 1.0, "lap laden": 1.2}
    runs = [replace(wheel_run(n, 10, CORNERS, size), condition="lap") for n, size in sizes.items()]
    report = report_on(runs, CORNERS, states=("Empty", "Laden"))
    assert list(rows(report, USES)) == list(COMPONENTS)
    assert rows(report, USES)["Fz"]["Rear left"] == "Any use"
    assert sum(len(section.topics) for section in report.sections) + 2 <= 15 + len(CORNERS)
    for corner, name in CORNERS.items():
        assert isinstance(topics(report)[name].body, Chart)
        case, values = rows(report, name)["Fz\xa0max"], runs[1][f"Fz_{corner}"].values
        assert float(case["Fz [kN]"]) == pytest.approx(values.max(), abs=0.06)
        assert float(case["Time [s]"]) == pytest.approx(values.argmax() / 64, abs=0.006)
    laden = rows(report, "Vehicle states")["Laden"]
    assert float(laden["Damage × Empty"]) == pytest.approx(1.2**5, rel=0.02)
    assert float(laden["Measured"]) == pytest.approx(1.2**5, rel=0.01)
