"""Held-out FIT against a choice, and the FIT that each sensor is worth."""

from collections.abc import Mapping, Sequence

from dash.development.base_component import Component

from components.figures import graph, plain, shortened
from core.palette import ACCENT, NEUTRAL
from core.wording import fit_text

# On a shorter axis, differences that do not matter would look large.
_LEAST_SPAN = 5.0


def fit_curve(
    name: str,
    title: str,
    steps: Sequence[int],
    fits: Sequence[float | None],
    proposed: int,
    labels: Sequence[str],
) -> Component:
    """labels: what each step stands for, shown under the pointer."""
    trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": list(steps),
        "y": list(fits),
        "line": {"color": ACCENT},
        "marker": {"size": [12 if step == proposed else 6 for step in steps], "opacity": 1},
        "hovertext": [
            plain(f"{label}: FIT {fit_text(fit)}") for label, fit in zip(labels, fits, strict=True)
        ],
        "hoverinfo": "text",
    }
    best = max((fit for fit in fits if fit is not None), default=100.0)
    layout = {
        "xaxis": {
            "title": {"text": title},
            "dtick": 1 if max(steps) <= 15 else None,
            "fixedrange": True,
        },
        "yaxis": {
            "title": {"text": "Held-out FIT"},
            "fixedrange": True,
            "autorangeoptions": {"include": [best - _LEAST_SPAN, best]},
        },
        "margin": {"t": 8},
    }
    return graph(name, {"data": [trace], "layout": layout}, 240)


def sensor_bars(name: str, lost: Mapping[str, float | None]) -> Component:
    trace = {
        "type": "bar",
        "orientation": "h",
        "x": list(lost.values()),
        "y": list(range(len(lost))),
        "marker": {"color": ACCENT},
        "text": [fit_text(fit) for fit in lost.values()],
        "textposition": "outside",
        "textfont": {"color": NEUTRAL},
        "cliponaxis": False,
        "hovertext": [plain(f"Without {sensor}") for sensor in lost],
        "hoverinfo": "text",
    }
    sensors = {"tickvals": trace["y"], "ticktext": [shortened(sensor) for sensor in lost]}
    layout = {
        "xaxis": {"title": {"text": "FIT lost without it"}, "fixedrange": True},
        "yaxis": {**sensors, "autorange": "reversed", "showgrid": False, "fixedrange": True},
        "margin": {"t": 8, "r": 36},
    }
    return graph(name, {"data": [trace], "layout": layout}, max(240, 22 * len(lost) + 60))
