"""Curves over frequency, one colour for each condition, in a grid of small plots."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from dash import html
from dash.development.base_component import Component

from components.figures import Figure, axis_title, graph, line, plot_heading, shortened
from components.panels import swatch
from core.numerics.filter_bank import Spectra
from core.palette import NEUTRAL
from core.signals.arrays import Floats

_PLOT_HEIGHT = 190
_ROW_GAP = 78
_COLUMN_GAP = 0.085
_MARGINS = {"l": 76, "r": 12, "t": 26, "b": 48}


@dataclass(frozen=True, eq=False)
class FrequencyCurve:
    name: str
    colour: str
    frequency: Floats
    values: Floats


@dataclass(frozen=True)
class FrequencyPlot:
    """floor: a level to draw as the noise floor. ticks: of a value axis that is fixed."""

    title: str
    quantity: str
    unit: str
    curves: Sequence[FrequencyCurve]
    logarithmic: bool = False
    floor: float | None = None
    ticks: Sequence[float] = ()


def legend(colours: Mapping[str, str]) -> Component:
    return html.Div([swatch(colour, name) for name, colour in colours.items()], className="legend")


def frequency_plots(name: str, plots: Sequence[FrequencyPlot], *, log_frequency: bool) -> Component:
    """They share the frequency axis, so a zoom in one is a zoom in all."""
    columns = min(len(plots), 2)
    rows = math.ceil(len(plots) / columns)
    height = rows * (_PLOT_HEIGHT + _ROW_GAP) - _ROW_GAP + (50 if rows == 1 else 0)
    width = (1 - _COLUMN_GAP * (columns - 1)) / columns
    layout: dict[str, Any] = {"margin": _MARGINS, "showlegend": False, "annotations": []}
    data = []
    for place, plot in enumerate(plots):
        row, column = divmod(place, columns)
        number = str(place + 1) if place else ""
        left, top = column * (width + _COLUMN_GAP), 1 - row * (_PLOT_HEIGHT + _ROW_GAP) / height
        layout[f"xaxis{number}"] = {
            "domain": [left, min(left + width, 1)],
            "anchor": f"y{number}",
            "title": {"text": axis_title("Frequency", "Hz")},
            "exponentformat": "none",
            "automargin": False,
            **(
                {"type": "log", "dtick": "D2", "minorloglabels": "complete"}
                if log_frequency
                else {}
            ),
            **({"matches": "x"} if place else {}),
        }
        layout[f"yaxis{number}"] = {
            "domain": [max(top - _PLOT_HEIGHT / height, 0) if rows > 1 else 0, top],
            "anchor": f"x{number}",
            "title": {"text": shortened(f"{plot.quantity} [{plot.unit or '–'}]", 34)},
            "automargin": False,
            "type": "log" if plot.logarithmic else "linear",
            **(_log_ticks(plot) if plot.logarithmic else {}),
            **(
                {"range": [plot.ticks[0], plot.ticks[-1]], "tickvals": plot.ticks}
                if plot.ticks
                else {}
            ),
        }
        layout["annotations"].append(plot_heading(plot.title, left, top))
        if _is_empty(plot):
            layout[f"yaxis{number}"].update(showticklabels=False, showgrid=False)
            layout["annotations"].append(_nothing_to_draw(number))
        axes = {"xaxis": f"x{number}", "yaxis": f"y{number}"}
        data += [
            {**trace, **axes}
            for trace in _traces(plot, skip=int(log_frequency or plot.logarithmic))
        ]
    figure: Figure = {"data": data, "layout": layout}
    return graph(name, figure, height + _MARGINS["t"] + _MARGINS["b"])


def _is_empty(plot: FrequencyPlot) -> bool:
    return not any(np.any(np.abs(curve.values) > 0) for curve in plot.curves)


def _nothing_to_draw(number: str) -> dict[str, Any]:
    middle = {"x": 0.5, "y": 0.5, "xref": f"x{number} domain", "yref": f"y{number} domain"}
    return {"text": "Nothing to draw: no signal here", "showarrow": False, **middle}


def _traces(plot: FrequencyPlot, skip: int) -> list[dict[str, Any]]:
    """skip: 1 leaves out 0 Hz, which a logarithmic axis cannot show."""
    hover = "%{fullData.name}<br>%{y:.3g} at %{x:.4~g} Hz<extra></extra>"
    traces = [
        line(c.frequency[skip:], c.values[skip:], c.name, c.colour, hovertemplate=hover)
        for c in plot.curves
    ]
    if plot.floor:
        ends = [plot.curves[0].frequency[skip], max(c.frequency[-1] for c in plot.curves)]
        style = {"line": {"dash": "dash"}, "hovertemplate": hover}
        traces.append(line(ends, [plot.floor] * 2, "Noise floor", NEUTRAL, **style))
    return traces


def _log_ticks(plot: FrequencyPlot) -> dict[str, Any]:
    """Whole decades only, where there are enough of them."""
    values = np.concatenate([[], *(curve.values[1:] for curve in plot.curves)])
    positive = np.log10(values[values > 0])
    decades = np.ptp(positive) if len(positive) else 0
    return {"dtick": math.ceil(decades / 7)} if decades > 2 else {"minorloglabels": "complete"}


def response_plots(
    title: str,
    unit: str,
    frequency: Floats,
    responses: Mapping[str, Spectra],
    colours: Mapping[str, str],
) -> list[FrequencyPlot]:
    """Gain and phase of each condition's complex response."""
    gains, phases = [], []
    for name, response in responses.items():
        gains.append(FrequencyCurve(name, colours[name], frequency, np.abs(response)))
        phase = np.angle(response, deg=True)
        # The line is broken where it wraps around.
        wraps = np.flatnonzero(np.abs(np.diff(phase)) > 180) + 1
        x, y = (np.insert(values, wraps, np.nan) for values in (frequency, phase))
        phases.append(FrequencyCurve(name, colours[name], x, y))
    return [
        FrequencyPlot(title, "Gain", unit, gains, logarithmic=True),
        FrequencyPlot("", "Phase", "°", phases, ticks=(-180, -90, 0, 90, 180)),
    ]
