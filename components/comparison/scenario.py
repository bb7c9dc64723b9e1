"""A switching run of the quarter car: the estimate, the posterior and each classifier's choice."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from components.figures import Figure, axis_title, line, plain
from core.evaluation.comparison import Scenario
from core.palette import ACCENT, NEUTRAL


def scenario_figure(scenario: Scenario, colours: Mapping[str, str]) -> Figure:
    time = np.arange(len(scenario.measured)) / scenario.rate
    width = scenario.window / scenario.rate
    starts = width * np.arange(len(scenario.truth))
    choices = {"True": scenario.truth, "Bayes": scenario.bayes, "SVM": scenario.svm}
    traces: list[dict[str, Any]] = [
        line(time, scenario.measured, "Measured", NEUTRAL, line={"width": 2.5}),
        line(time, scenario.estimated, "Estimated", ACCENT),
    ]
    for index, condition in enumerate(scenario.conditions):
        bars = {"type": "bar", "name": plain(condition), "marker": {"color": colours[condition]}}
        cells = [
            (row, start)
            for row, chosen in choices.items()
            for start, choice in zip(starts.tolist(), chosen, strict=True)
            if choice == index
        ]
        posterior = {
            "x": (starts + width / 2).tolist(),
            "y": [window[index] for window in scenario.posterior],
            "width": 0.97 * width,
            "yaxis": "y2",
            "hovertemplate": "%{y:.3f}",
        }
        strips = {
            "orientation": "h",
            "y": [row for row, _ in cells],
            "base": [start + 0.015 * width for _, start in cells],
            "x": [0.97 * width] * len(cells),
            "yaxis": "y3",
            "showlegend": False,
            "hoverinfo": "name",
        }
        traces += [bars | posterior, bars | strips]
    layout = {
        "barmode": "stack",
        "legend": {"traceorder": "normal"},
        "xaxis": {"title": {"text": "Time [s]"}, "anchor": "y3", "range": [0, starts[-1] + width]},
        "yaxis": {
            "title": {"text": axis_title(scenario.target, scenario.unit)},
            "domain": [0.48, 1],
        },
        "yaxis2": {"title": {"text": "Posterior"}, "domain": [0.26, 0.43], "range": [0, 1]},
        "yaxis3": {"type": "category", "categoryarray": list(choices)[::-1], "domain": [0, 0.21]},
    }
    return {"data": traces, "layout": layout}
