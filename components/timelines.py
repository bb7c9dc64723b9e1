"""Plots stacked on one time axis. Dragging zooms the time; each plot scales to what it shows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from dash import html
from dash.development.base_component import Component

from components.actions import marks
from components.figures import Figure, axis_title, graph, line, plain, plot_heading, shortened
from core.evaluation.timeline import Curve
from core.palette import BAD, CAUTION, NEUTRAL, translucent
from core.signals.findings import Finding

Span = tuple[float, float]

_GAP = 26
_MARGINS = {"l": 84, "r": 12, "t": 30, "b": 48}
_MOST_LABELS = 12
# A mark narrower than this share of the plot could not be seen.
_NARROWEST = 0.003


@dataclass(frozen=True)
class Strip:
    """One plot of the stack. title: already escaped. height: in pixels.

    shades: (name, colour, stretches) to be tinted behind the traces.
    """

    title: str
    height: int
    traces: Sequence[dict[str, Any]]
    axis: dict[str, Any] = field(default_factory=dict)
    findings: Sequence[Finding] = ()
    shades: Sequence[tuple[str, str, Sequence[Span]]] = ()
    heading: str = ""


def strip_title(name: str, unit: str) -> str:
    return f"{shortened(name, 34)}<br>[{shortened(unit, 12)}]" if unit else shortened(name, 34)


def curve(points: Curve, name: str, colour: str, unit: str, **more: Any) -> dict[str, Any]:
    """One pixel wide: a browser paints a dense line of any greater width far more slowly."""
    hover = f"%{{y:.5~g}} {plain(unit)}"
    return line(*points, name, colour, line={"width": 1}, hovertemplate=hover, **more)


def timeline_graph(figure: Figure) -> Component:
    """A page has one. The shell draws it again on a zoom, by the page's entry in `timelines`."""
    return graph("timeline", figure, figure["layout"]["height"])


def whole_run() -> Component:
    return html.Button("Whole run", type="button", className="button", **marks(whole_run=""))


def stacked(strips: Sequence[Strip], span: Span) -> Figure:
    height = sum(strip.height + _GAP for strip in strips) - _GAP
    layout: dict[str, Any] = {
        "height": height + _MARGINS["t"] + _MARGINS["b"],
        "margin": _MARGINS,
        "hovermode": "x unified",
        "hoversubplots": "axis",
        "showlegend": any(trace.get("showlegend", True) for trace in strips[0].traces),
        "legend": {"traceorder": "normal", "y": 1.01},
        "shapes": [],
        "annotations": [],
    }
    data, top = [], height
    for place, strip in enumerate(strips):
        number = str(place + 1) if place else ""
        layout[f"yaxis{number}"] = {
            "domain": [(top - strip.height) / height, top / height],
            # So far off that the margin stops it, which lines all the titles up.
            "title": {"text": strip.title, "standoff": _MARGINS["l"]},
            "fixedrange": True,
            "automargin": False,
            "zeroline": False,
            "nticks": max(strip.height // 36, 5),
            **strip.axis,
        }
        data += [{**trace, "yaxis": f"y{number}"} for trace in strip.traces]
        if strip.heading:
            layout["annotations"].append(plot_heading(strip.heading, 0, top / height))
        _mark(layout, strip, f"y{number} domain", span)
        top -= strip.height + _GAP
    layout["xaxis"] = {
        "anchor": f"y{len(strips) if len(strips) > 1 else ''}",
        "range": list(span),
        "title": {"text": axis_title("Time", "s")},
        "automargin": False,
        "unifiedhovertitle": {"text": "%{x:.4~f} s"},
        "exponentformat": "none",
        "zeroline": False,
    }
    # A curve that was switched off in the legend stays off through a zoom.
    layout["legend"]["uirevision"] = " ".join(trace["name"] for trace in strips[0].traces)
    return {"data": data, "layout": layout}


def _mark(layout: dict[str, Any], strip: Strip, axis: str, span: Span) -> None:
    placed = [
        (finding, (finding.start, finding.stop))
        for finding in strip.findings
        if finding.start is not None and finding.stop is not None
        if finding.stop >= span[0] and finding.start <= span[1]
    ]
    tints = {"fault": BAD, "warning": CAUTION, "note": NEUTRAL}
    shades = [
        ("", tint, [where for finding, where in placed if finding.severity == severity])
        for severity, tint in tints.items()
    ]
    layout["shapes"] += [
        _shade(name, colour, stretches, axis, span, bottom)
        # Where stretches are shaded, findings keep to the top edge.
        for group, bottom in ((strip.shades, 0), (shades, 0.93 if strip.shades else 0))
        for name, colour, stretches in group
        if stretches
    ]
    layout["annotations"] += [
        {
            "text": plain(finding.kind),
            "hovertext": plain(finding.message),
            "x": max(start, span[0]),
            "xanchor": "left" if start - span[0] < 0.9 * (span[1] - span[0]) else "right",
            "y": 1,
            "yref": axis,
            "yanchor": "top",
            "showarrow": False,
            "bgcolor": tints[finding.severity],
            "font": {"size": 11, "color": "white"},
        }
        for finding, start in _apart([(f, where[0]) for f, where in placed], span)
    ]


def _apart(placed: list[tuple[Finding, float]], span: Span) -> list[tuple[Finding, float]]:
    """As many as can be labelled without one label running into the next."""
    kept: list[tuple[Finding, float]] = []
    for finding, start in sorted(placed, key=lambda pair: pair[1]):
        if not kept or start - max(kept[-1][1], span[0]) > (span[1] - span[0]) / _MOST_LABELS:
            kept.append((finding, start))
    return kept


def _shade(
    name: str, colour: str, stretches: Sequence[Span], axis: str, span: Span, bottom: float
) -> dict[str, Any]:
    """One path for all stretches: a shape for each would be slow."""
    least = _NARROWEST * (span[1] - span[0])
    path = "".join(
        f"M{a:.7f},{bottom}L{a:.7f},1L{end:.7f},1L{end:.7f},{bottom}Z"
        for a, b in stretches
        for end in [max(b, a + least)]
    )
    return {
        "type": "path",
        "path": path,
        "yref": axis,
        "fillcolor": translucent(colour, 0.15),
        "fillrule": "nonzero",
        "line": {"width": 0},
        "layer": "below",
        "name": name,
        "showlegend": bool(name),
    }
