"""Each layer of data as a trace."""

import math
from collections.abc import Sequence

import numpy as np

from ...palette import ink_on, translucent
from ..chart import Axis, Panel, log_ticks
from ..layers import HEAVY_OPACITY, Area, Bars, Cells, Data, Line, Outline, Points, Scale
from .encoding import Json, packed, plain

# A browser paints a dense line far more slowly once it is wider than one pixel.
_WIDTHS = {"thin": 1.0, "normal": 1.6, "heavy": 4.5}
_WIDEST_THINNED = 3.5
_SYMBOLS = {"dot": "circle", "ring": "circle-open", "cross": "x", "diamond": "diamond"}
_MOST_PARTED_CELLS = 40


def trace(layer: Data, panel: Panel, bar_place: Json, unified: bool) -> Json:
    """bar_place: where a colour bar goes. unified: one box lists all values under the pointer."""
    match layer:
        case Line():
            drawn = _line(layer, panel, unified)
        case Points():
            drawn = _points(layer, panel, bar_place)
        case Area():
            drawn = _area(layer)
        case Outline():
            drawn = _outline(layer, panel)
        case Bars():
            drawn = _bars(layer, panel, unified)
        case Cells():
            drawn = _cells(layer, panel, bar_place)
    if panel.shape == "polar":
        drawn |= {"type": "scatterpolar", "theta": drawn.pop("x"), "r": drawn.pop("y")}
        drawn["line"] = {k: v for k, v in drawn.get("line", {}).items() if k != "simplify"}
    return drawn


def _value(key: str, axis: Axis) -> str:
    return f"%{{{key}:.5~g}} {plain(axis.unit)}".rstrip()


def _where(panel: Panel) -> str:
    x, y = ("theta", "r") if panel.shape == "polar" else ("x", "y")
    return f"{_value(y, panel.y)} at {_value(x, panel.x)}"


def _hover(heading: str, text: str) -> Json:
    lines = filter(None, (plain(heading), text))
    return {"hovertemplate": "<br>".join(lines) + "<extra></extra>"}


def _pointed(labels: Sequence[str], links: Sequence[str]) -> Json:
    told = {"hovertext": [plain(label) for label in labels], **_hover("", "%{hovertext}")}
    return (told if labels else {}) | ({"customdata": list(links)} if links else {})


def _line(line: Line, panel: Panel, unified: bool) -> Json:
    width = min(_WIDTHS[line.weight], _WIDEST_THINNED) if line.thinned else _WIDTHS[line.weight]
    # Simplifying a line could lose a peak.
    style = {"color": line.colour, "width": width, "simplify": False}
    hover = _hover(line.about or line.name, _where(panel))
    if unified:
        hover = {"hovertemplate": _value("y", panel.y)}
    elif any(isinstance(other, Points) and other.x is line.x for other in panel.layers) or any(
        isinstance(other, Points) and not other.size for other in panel.layers
    ):
        # The pointer is to find the points on it, which have more to tell.
        hover = {"hoverinfo": "skip"}
    return {
        "type": "scatter",
        "mode": "lines",
        "x": packed(line.x),
        "y": packed(line.y),
        "line": style | ({"dash": "dash"} if line.dashed else {}),
        "opacity": HEAVY_OPACITY if line.weight == "heavy" else 1,
        **hover,
    }


def _points(points: Points, panel: Panel, bar_place: Json) -> Json:
    marker: Json = {
        "color": points.colour,
        "symbol": _SYMBOLS[points.marker],
        "size": points.size or 1,
        "opacity": points.opacity if points.size else 0,
        "line": {"width": 2 if points.marker == "ring" else 0},
    }
    if points.values is not None and points.scale:
        marker |= _colouring(points.scale, bar_place, "c")
        marker["color"] = packed(_scaled(points.values, points.scale))
    return {
        "type": "scatter",
        "mode": "markers",
        "x": packed(points.x),
        "y": packed(points.y),
        "marker": marker,
        **_hover(points.name, _where(panel)),
        **_pointed(points.labels, points.links),
    }


def _area(area: Area) -> Json:
    """A closed path around each stretch without a gap."""
    x, low, high = (np.asarray(values, float) for values in (area.x, area.low, area.high))
    present = np.flatnonzero(np.isfinite(low + high))
    parts = np.split(present, np.flatnonzero(np.diff(present) > 1) + 1)
    return {
        "type": "scatter",
        "mode": "none",
        "x": packed(np.concatenate([np.r_[x[p], x[p[::-1]], np.nan] for p in parts])),
        "y": packed(np.concatenate([np.r_[high[p], low[p[::-1]], np.nan] for p in parts]), "f4"),
        "line": {"simplify": False},
        "fill": "toself",
        "fillcolor": translucent(area.colour, area.opacity),
        "hoverinfo": "skip",
    }


def _outline(outline: Outline, panel: Panel) -> Json:
    x, y = (np.r_[values, values[:1]] for values in (outline.x, outline.y))
    line = Line(x, y, outline.colour, outline.name, dashed=outline.dashed)
    filling = {"fill": "toself", "fillcolor": translucent(outline.colour, outline.opacity)}
    return _line(line, panel, False) | filling | {"hoveron": "points"}


def _bars(bars: Bars, panel: Panel, unified: bool) -> Json:
    across, along = ("y", "x") if bars.horizontal else ("x", "y")
    colours = [bars.colour] * len(bars.at) if isinstance(bars.colour, str) else list(bars.colour)
    drawn: Json = {
        "type": "bar",
        "orientation": "h" if bars.horizontal else "v",
        across: packed(bars.at),
        along: packed(bars.lengths),
        "width": bars.width,
        "marker": {
            "color": bars.colour if isinstance(bars.colour, str) else colours,
            "line": {"width": 0},
        },
        **_hover(bars.name, _value(along, panel.x if bars.horizontal else panel.y)),
        **_pointed(bars.labels, bars.links),
    }
    if bars.base is not None:
        drawn["base"] = np.asarray(bars.base, float).tolist()
    if unified and bars.horizontal:
        drawn |= {"hovertemplate": None, "hoverinfo": "skip"}
    if bars.texts:
        drawn |= {
            "text": [plain(text) for text in bars.texts],
            "textposition": "inside" if bars.inside else "outside",
            "insidetextanchor": "middle",
            "insidetextfont": {"size": 11, "color": [ink_on(colour) for colour in colours]},
            "textangle": 0,
            "cliponaxis": False,
        }
    return drawn


def _cells(cells: Cells, panel: Panel, bar_place: Json) -> Json:
    gap = int(max(cells.values.shape) <= _MOST_PARTED_CELLS and bool(panel.x.names))
    value = "customdata" if cells.scale.log else "z"
    where = f"{_where(panel)}<br>{plain(cells.scale.title)}: %{{{value}:.5~g}}"
    drawn: Json = {
        "type": "heatmap",
        "x": packed(cells.x),
        "y": packed(cells.y),
        "z": packed(_scaled(cells.values, cells.scale)),
        "xgap": gap,
        "ygap": gap,
        "hoverongaps": False,
        **_colouring(cells.scale, bar_place, "z"),
        **_hover("", "%{hovertext}" if cells.labels else where),
    }
    if cells.scale.log:
        drawn["customdata"] = packed(cells.values)
    elif cells.links:
        drawn["customdata"] = [list(row) for row in cells.links]
    if cells.labels:
        drawn["hovertext"] = [[plain(label) for label in row] for row in cells.labels]
    if cells.texts:
        light = all(c[0] == "#" and ink_on(c) != "#ffffff" for c in cells.scale.colours)
        ink = {"color": ink_on("#ffffff")} if light else {}
        drawn["text"] = [[plain(text) for text in row] for row in cells.texts]
        drawn |= {"texttemplate": "%{text}", "textfont": {"size": 11} | ink}
    return drawn


def _scaled(values: np.typing.ArrayLike, scale: Scale) -> np.typing.ArrayLike:
    numbers = np.asarray(values, float)
    return np.log10(np.where(numbers > 0, numbers, np.nan)) if scale.log else numbers


def _colouring(scale: Scale, bar_place: Json, prefix: str) -> Json:
    low, high = map(math.log10, (scale.low, scale.high)) if scale.log else (scale.low, scale.high)
    stops = np.linspace(0, 1, len(scale.colours)).tolist()
    bar = {
        "title": {"text": plain(scale.title), "side": "right", "font": {"size": 12}},
        "thickness": 10,
        "outlinewidth": 0,
        **bar_place,
    }
    if scale.log:
        ticks = log_ticks(scale.low, scale.high)
        bar |= {"tickvals": np.log10(ticks).tolist(), "ticktext": [f"{t:g}" for t in ticks]}
    return {
        f"{prefix}min": low,
        f"{prefix}max": high,
        "colorscale": [list(pair) for pair in zip(stops, scale.colours, strict=True)],
        "showscale": scale.bar,
        "colorbar": bar,
    }
