"""An estimate on one time axis: the load, its error, the posterior and the chosen model."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from components.figures import Figure, line, plain, shortened
from components.timelines import Span, Strip, curve, stacked, strip_title
from core.estimation.estimate import Estimate
from core.evaluation.timeline import (
    Curve,
    Schedule,
    band_outline,
    error_curve,
    load_curve,
    schedule,
)
from core.palette import ACCENT, BAD, CAUTION, NEUTRAL, condition_colours, translucent
from core.wording import percent

_STRETCHES = {
    "unfamiliar": ("Unlike any offline condition", CAUTION),
    "out of range": ("Beyond the fitted range", BAD),
}
# A condition that never reaches this posterior would not fill a pixel.
_VISIBLE = 0.005
# The plot's width in characters, by which a name is known to fit into its spell.
_CHARACTERS = 130


@dataclass(frozen=True)
class Levels:
    """What is taken off each curve: nothing, or its mean to show the dynamic part."""

    estimated: float = 0.0
    measured: float = 0.0


def estimate_figure(
    estimate: Estimate, target: str, span: Span, levels: Levels, singles: Mapping[str, Curve]
) -> Figure:
    """singles: condition → what its model alone gives."""
    colours = condition_colours(estimate.conditions)
    unit = estimate.units[target]
    traces = _load_traces(estimate, target, span, levels)
    traces += [curve(points, name, colours[name], unit) for name, points in singles.items()]
    shades = [
        (name, colour, [(s.start, s.stop) for s in estimate.verdict.stretches if s.kind == kind])
        for kind, (name, colour) in _STRETCHES.items()
    ]
    # A finding about a shaded stretch needs no mark of its own.
    unshaded = [
        finding
        for finding in estimate.findings
        if not any(s.start <= (finding.start or 0) < s.stop for s in estimate.verdict.stretches)
    ]
    quantity = target if levels == Levels() else f"{target}, dynamic part"
    strips = [Strip(strip_title(quantity, unit), 250, traces, {}, unshaded, shades)]
    if target in estimate.measured:
        points = error_curve(estimate, target, *span, levels.estimated - levels.measured)
        error = curve(points, "Error", NEUTRAL, unit, showlegend=False)
        unnamed = [("", colour, stretches) for _, colour, stretches in shades]
        strips.append(
            Strip(strip_title("Error", unit), 84, [error], {"zeroline": True}, (), unnamed)
        )
    slices = schedule(estimate, *span)
    axis = {"range": [0, 1], "tickvals": [0, 0.5, 1], "showgrid": False}
    bare = {"range": [-0.5, 0.5], "tickvals": [0], "ticktext": ["Chosen "], "showgrid": False}
    strips += [
        Strip("Posterior", 84, _posterior_traces(slices, colours), axis),
        Strip("", 22, [_chosen_trace(slices, colours, span)], bare),
    ]
    return stacked(strips, span)


def _load_traces(
    estimate: Estimate, target: str, span: Span, levels: Levels
) -> list[dict[str, Any]]:
    unit, rate = estimate.units[target], estimate.rate
    traces = []
    if target in estimate.low:
        outline = band_outline(estimate, target, *span, levels.estimated)
        fill = {"fill": "toself", "fillcolor": translucent(ACCENT, 0.22), "hoverinfo": "skip"}
        traces.append(line(*outline, "90 % band", ACCENT, line={"width": 0}, legendrank=3, **fill))
    if target in estimate.measured:
        points = load_curve(estimate.measured[target], rate, *span, levels.measured)
        traces.append(curve(points, "Measured", NEUTRAL, unit, legendrank=1))
    points = load_curve(estimate.values[target], rate, *span, levels.estimated)
    return [*traces, curve(points, "Estimated", ACCENT, unit, legendrank=2)]


def _posterior_traces(slices: Schedule, colours: Mapping[str, str]) -> list[dict[str, Any]]:
    """Stacked steps, and one unseen line that names the likeliest condition under the pointer."""
    time = np.repeat(slices.edges, 2)[1:-1]
    tops = np.repeat(slices.posterior.cumsum(axis=1), 2, axis=0)
    shown = [
        (q, name) for q, name in enumerate(colours) if slices.posterior[:, q].max() >= _VISIBLE
    ]
    quiet = {"hoverinfo": "skip", "showlegend": False, "line": {"width": 0}}
    areas = [
        line(
            time,
            tops[:, q],
            name,
            colours[name],
            fill="tonexty" if place else "tozeroy",
            fillcolor=translucent(colours[name], 0.85),
            **quiet,
        )
        for place, (q, name) in enumerate(shown)
    ]
    names = list(colours)
    likeliest = [
        plain(f"{names[q]} {percent(row[q])}")
        for q, row in zip(slices.chosen.tolist(), slices.posterior.tolist(), strict=True)
    ]
    middles = (slices.edges[:-1] + slices.edges[1:]) / 2
    pointer = {**quiet, "hoverinfo": "text", "hovertext": likeliest}
    return [*areas, line(middles, np.ones(len(middles)), "Likeliest", NEUTRAL, **pointer)]


def _chosen_trace(slices: Schedule, colours: Mapping[str, str], span: Span) -> dict[str, Any]:
    names = list(colours)
    spells = [(max(a, span[0]), min(b, span[1]), names[q]) for a, b, q in slices.spells()]
    room = _CHARACTERS / (span[1] - span[0])
    return {
        "type": "bar",
        "orientation": "h",
        "name": "Chosen",
        "base": [start for start, _, _ in spells],
        "x": [stop - start for start, stop, _ in spells],
        "y": [0] * len(spells),
        "width": 1,
        "marker": {"color": [colours[name] for _, _, name in spells], "line": {"width": 0}},
        "text": [shortened(n) if min(len(n), 28) <= (b - a) * room else "" for a, b, n in spells],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {"size": 11},
        "hoverinfo": "skip",
        "showlegend": False,
    }
