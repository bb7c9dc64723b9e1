"""The paper's quarter car: the estimate, the posterior and each classifier's choice."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash.development.base_component import Component

from components.figures import Figure, axis_title, graph, line, plain
from components.panels import KeyNumber, card, verdict
from core.evaluation.comparison.results import Scenario
from core.palette import ACCENT, NEUTRAL, condition_colours
from core.wording import fit_text


def study(scenarios: Sequence[Scenario]) -> list[Component]:
    """A verdict and a card for each scenario; nothing without any."""
    if not scenarios:
        return []
    windows = sum(len(s.truth) for s in scenarios)
    bayes, svm = sum(s.right(s.bayes) for s in scenarios), sum(s.right(s.svm) for s in scenarios)
    answer = verdict(
        "good" if bayes == windows else "neutral",
        f"Bayes follows the switching quarter car in {bayes} of {windows} windows.",
        "The paper's simulated example, with its own settings: spring, tyre and damper change "
        "in mid-run, and the classifiers choose a model for every 20 samples.",
        [
            KeyNumber("Bayes", f"{bayes} of {windows}", "windows right"),
            KeyNumber("SVM", f"{svm} of {windows}", "windows right"),
            KeyNumber("FIT", fit_text(scenarios[0].fit), scenarios[0].name),
        ],
    )
    return [answer, *map(_card, scenarios)]


def _card(scenario: Scenario) -> Component:
    return card(
        f"Scenario {scenario.name}",
        graph(f"scenario-{scenario.name}", _figure(scenario), 420),
        hint=f"Bayes names the true condition in {scenario.right(scenario.bayes)} of "
        f"{len(scenario.truth)} windows, and the SVM in {scenario.right(scenario.svm)}. "
        f"FIT {fit_text(scenario.fit)}.",
    )


def _figure(scenario: Scenario) -> Figure:
    colours = condition_colours(scenario.conditions)
    time = np.arange(len(scenario.measured)) / scenario.rate
    width = scenario.window / scenario.rate
    starts = width * np.arange(len(scenario.truth))
    choices = {"True": scenario.truth, "Bayes": scenario.bayes, "SVM": scenario.svm}
    traces: list[dict[str, Any]] = [
        line(time, scenario.measured, "Measured", NEUTRAL, line={"width": 3.5}),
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
