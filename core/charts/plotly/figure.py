"""A whole chart as Plotly's `data` and `layout`. It suits a light and a dark page."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...palette import ACCENT, NEUTRAL
from ...wording import shortened
from ..chart import Chart, Panel, legend_names
from ..layers import (
    Bars,
    Cells,
    Data,
    Line,
    Note,
    Outline,
    Points,
    Rule,
    Span,
    Zones,
    legend_name,
    legend_rank,
)
from . import axes, marks
from .encoding import CHARACTER_PIXELS, Json, plain, wrapped
from .numbers import columns_of
from .traces import trace

_ROW_PIXELS = 240
_TITLE_PIXELS = 20
_LEGEND_ROW_PIXELS = 21
_BAR_PIXELS = 70
_LONGEST_ENTRY = 40
_CLEAR = "rgba(0,0,0,0)"


@dataclass(frozen=True)
class _Frame:
    """The plotting area in pixels, its margins, and each column's and row's share of it."""

    width: float
    height: float
    margin: dict[str, float]
    across: list[Span]
    down: list[Span]
    heading: float


def figure(chart: Chart, height: int | None = None, width: int = 940, ink: str = NEUTRAL) -> Json:
    """height: in pixels, or what the chart asks for. width: about what it will be shown at.

    `layout.meta` holds the title, and the columns from which a CSV of its numbers is made.
    """
    frame = _frame(chart, height, width)
    timeline = chart.stacked and len(chart.widths) == 1 and chart.panels[0].x.unit == "s"
    layout = _layout(chart, frame, ink, timeline)
    data: list[Json] = []
    named = {""}
    for index, panel in enumerate(chart.panels):
        row, column = divmod(index, len(chart.widths))
        across, down = frame.across[column], frame.down[row]
        refs = _place(layout, chart, index, frame, timeline)
        bar = {"x": across[1], "xpad": 6, "y": down[1], "yanchor": "top", "ypad": 0}
        bar["len"] = min(down[1] - down[0], 260 / frame.height)
        first, seen, legend = len(data), named, {}
        if panel.own_legend:
            seen, legend = {""}, {"legend": f"legend{index + 2}"}
            layout[legend["legend"]] = layout["legend"] | {"y": down[1], "font": {"size": 11}}
        for layer in panel.layers:
            if isinstance(layer, Rule) and panel.shape == "polar":
                layer = _spoke(layer, panel)
            if isinstance(layer, Note):
                layout["annotations"].append(marks.annotation(layer, panel, *refs.values()))
            elif isinstance(layer, Zones | Rule):
                if isinstance(layer, Rule) or layer.stretches:
                    shape = marks.shape(layer, panel, *refs.values())
                    layout["shapes"].append(shape | _entry(layer, seen) | legend)
            else:
                layout["meta"]["numbers"] += columns_of(layer, panel, len(data))
                drawn = trace(layer, panel, bar, timeline)
                data.append(drawn | refs | _entry(layer, seen) | legend)
        if len(data) == first:
            # Plotly draws no axes for a panel without a trace.
            kind = "scatterpolar" if panel.shape == "polar" else "scatter"
            data.append({"type": kind, "name": "", "showlegend": False, **refs})
    return {"data": data, "layout": layout}


def _entry(layer: Data | Zones | Rule, named: set[str]) -> Json:
    name = legend_name(layer)
    shown = layer.name or (layer.about if isinstance(layer, Line) else "")
    entry = {"name": plain(shortened(shown, _LONGEST_ENTRY)), "showlegend": name not in named}
    named.add(name)
    return entry | ({"legendgroup": plain(name), "legendrank": legend_rank(layer)} if name else {})


def _spoke(rule: Rule, panel: Panel) -> Line:
    drawn = [one for one in panel.layers if isinstance(one, Line | Points | Outline)]
    radii = [float(np.nanmax(one.y)) for one in drawn]
    reach = panel.y.limits[1] if panel.y.limits else max(radii, default=1.0)
    return Line([rule.at, rule.at], [0, reach], rule.colour, rule.name, dashed=True)


def _layout(chart: Chart, frame: _Frame, ink: str, timeline: bool) -> Json:
    thinned = any(isinstance(layer, Line) and layer.thinned for layer in chart.layers())
    handled = any(isinstance(layer, Points) and not layer.size for layer in chart.layers())
    return {
        "template": {
            "layout": {"xaxis": axes.STYLE | {"showline": True}, "yaxis": axes.STYLE},
        },
        "height": round(frame.height + frame.margin["t"] + frame.margin["b"]),
        "margin": frame.margin,
        "paper_bgcolor": _CLEAR,
        "plot_bgcolor": _CLEAR,
        "font": {"family": "system-ui, 'Segoe UI', sans-serif", "size": 12, "color": ink},
        "showlegend": bool(legend_names(chart.panels)),
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1 + (frame.heading + 2) / frame.height,
            "yanchor": "bottom",
            "traceorder": "normal",
            "tracegroupgap": 0,
            # A curve that was switched off in the legend stays off through a zoom.
            "uirevision": plain(" ".join(legend_names(chart.panels)[:2])),
        },
        "barmode": "overlay",
        "hovermode": "x unified" if timeline else "x" if handled else "closest",
        **({"hoversubplots": "axis"} if timeline else {}),
        "hoverlabel": {"namelength": -1},
        "modebar": {"bgcolor": _CLEAR, "color": NEUTRAL, "activecolor": ACCENT},
        "annotations": [],
        "shapes": [],
        "meta": {"title": chart.title, "thinned": thinned, "numbers": []},
    }


def _place(layout: Json, chart: Chart, index: int, frame: _Frame, timeline: bool) -> Json:
    """Add a panel's axes and title, and return how its traces refer to them."""
    panel = chart.panels[index]
    row, column = divmod(index, len(chart.widths))
    across, down = frame.across[column], frame.down[row]
    wide, tall = (across[1] - across[0]) * frame.width, (down[1] - down[0]) * frame.height
    if title := _heading(panel):
        words = {"text": f"<b>{wrapped(title, wide + 40, 1)}</b>", "showarrow": False}
        corner = {"x": across[0], "y": down[1], "xanchor": "left", "yanchor": "bottom"}
        layout["annotations"].append(words | corner | {"xref": "paper", "yref": "paper"})
    own = _number(index)
    if panel.shape == "polar":
        inner = (down[0], max(down[1] - 22 / frame.height, down[0]))
        layout[f"polar{own}"] = axes.polar(panel) | {"domain": {"x": across, "y": inner}}
        return {"subplot": f"polar{own}"}
    shared = _number(column) if chart.stacked else own
    x = axes.cartesian(panel.x, "x", wide) | {"domain": across, "anchor": f"y{own}"}
    y: Json = axes.cartesian(panel.y, "y", tall) | {"domain": down, "anchor": f"x{shared}"}
    if chart.x_axes == "linked" and index:
        x["matches"] = "x"
    if panel.shape == "equal":
        y |= {"scaleanchor": f"x{shared}", "scaleratio": 1}
    if timeline:
        x["unifiedhovertitle"] = {"text": "%{x:.4~f} s"}
        # Dragging zooms the time. The title stands so far off that the margin lines them all up.
        y |= {"fixedrange": True, "title": y["title"] | {"standoff": frame.margin["l"]}}
    else:
        y["automargin"] = column == 0
    layout[f"xaxis{shared}"], layout[f"yaxis{own}"] = x, y
    return {"xaxis": f"x{shared}", "yaxis": f"y{own}"}


def _heading(panel: Panel) -> str:
    if panel.shape == "polar":
        return ", ".join(filter(None, (panel.y.title, panel.title)))
    return panel.title


def _number(index: int) -> str:
    """Plotly's axes are x, x2, x3 and so on."""
    return str(index + 1) if index else ""


def _frame(chart: Chart, height: int | None, width: int) -> _Frame:
    columns = len(chart.widths)
    rows = [chart.panels[start : start + columns] for start in range(0, len(chart.panels), columns)]
    lefts = [max(map(_left_of, chart.panels[column::columns])) for column in range(columns)]
    rights = [max(map(_right_of, chart.panels[column::columns])) for column in range(columns)]
    if chart.stacked:
        lefts[0] = max(lefts[0], 80)
    inner = width - lefts[0] - rights[-1]
    each = inner / columns
    tops = [max(_above(panel, each) for panel in row) for row in rows]
    bottoms = [max(_below(panel, each) for panel in row) for row in rows]
    if chart.stacked:
        bottoms[:-1] = [10] * (len(rows) - 1)
    legend = _legend_room([panel for panel in chart.panels if not panel.own_legend], inner)
    margin = {"l": lefts[0], "r": rights[-1], "t": tops[0] + legend + 8, "b": bottoms[-1]}
    gaps = [below + above + 4 for below, above in zip(bottoms, tops[1:], strict=False)]
    tall = _ROW_PIXELS * sum(chart.heights) + sum(gaps)
    if height is not None:
        tall = max(height - margin["t"] - margin["b"], sum(gaps) + 20 * len(rows))
    between = [right + left for right, left in zip(rights, lefts[1:], strict=False)]
    across = _domains(chart.widths, [gap / inner for gap in between])
    down = [(1 - b, 1 - a) for a, b in _domains(chart.heights, [gap / tall for gap in gaps])]
    return _Frame(inner, tall, margin, across, down, tops[0])


def _legend_room(panels: Sequence[Panel], pixels: float) -> float:
    entries = [min(len(n), _LONGEST_ENTRY) * CHARACTER_PIXELS + 40 for n in legend_names(panels)]
    if not entries:
        return 0
    # A legend of several rows stands in columns as wide as its widest entry.
    in_row = len(entries) if sum(entries) <= pixels else max(pixels // max(entries), 1)
    return min(-(-len(entries) // in_row), 4) * _LEGEND_ROW_PIXELS + 8


def _left_of(panel: Panel) -> float:
    if panel.shape == "polar":
        return 44
    return (axes.name_pixels(panel.y) + 12 if panel.y.names else 46) + 22 * bool(panel.y.title)


def _right_of(panel: Panel) -> float:
    scales = [one.scale for one in panel.layers if isinstance(one, Cells | Points)]
    if any(scale and scale.bar for scale in scales):
        return _BAR_PIXELS
    worded = any(isinstance(one, Bars) and one.texts and not one.inside for one in panel.layers)
    return 44 if worded or panel.shape == "polar" else 14


def _names_room(panel: Panel, pixels: float) -> float:
    longest = axes.name_pixels(panel.x)
    lines = min(-(-longest * len(panel.x.names) // pixels), 3)
    rooms = {0: 10 + 15 * max(lines, 1), -35: 24 + 0.58 * longest, -90: 12 + longest}
    return rooms[axes.slant(panel.x, pixels) if panel.x.names else 0] + 22 * bool(panel.x.title)


def _above(panel: Panel, pixels: float) -> float:
    legend = _legend_room([panel], pixels) - 12 if panel.own_legend else 0
    return (
        max(legend, 0)
        + _TITLE_PIXELS * bool(_heading(panel))
        + panel.x.opposite * _names_room(panel, pixels)
    )


def _below(panel: Panel, pixels: float) -> float:
    return 28 if panel.x.opposite or panel.shape == "polar" else _names_room(panel, pixels)


def _domains(shares: Sequence[float], gaps: Sequence[float]) -> list[Span]:
    squeeze = min(0.7 / (sum(gaps) or 1), 1)
    spaces = squeeze * np.array([0.0, *gaps])
    sizes = np.array(shares) / sum(shares) * (1 - spaces.sum())
    stops = np.cumsum(sizes + spaces)
    pairs = zip((stops - sizes).tolist(), stops.tolist(), strict=True)
    return [(max(start, 0.0), min(stop, 1.0)) for start, stop in pairs]
