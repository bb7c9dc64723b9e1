"""Charts as the JSON that plotly.js draws."""

import base64
import html
import math
import textwrap
from itertools import cycle
from typing import Any

import numpy as np

from ...palette import translucent
from ...signals.arrays import Floats
from .. import charts
from ..charts import Area, Axis, Chart, Counts, Line, Points, Zone
from ..document import INK, MUTED, RULE

Json = dict[str, Any]

_ROW_PIXELS = 235
_WIDTH_PIXELS = 900
_CHARACTER_PIXELS = 6.8
_LINE_PIXELS = 17


def figure(chart: Chart) -> Json:
    """The chart's `data` and `layout`."""
    has_bar = any(isinstance(layer, Counts) for panel in chart.panels for layer in panel.layers)
    across = _domains(chart.widths, (160 if has_bar else 85) / _WIDTH_PIXELS)
    room = cycle((stop - start) * _WIDTH_PIXELS for start, stop in across)
    titles = [_plain(panel.title, width) for panel, width in zip(chart.panels, room, strict=False)]
    title_room = _LINE_PIXELS * max(title.count("<br>") + bool(title) for title in titles)
    row_gap = title_room + (22 if chart.stacked else 72)
    height = _ROW_PIXELS * sum(chart.heights) + row_gap * (len(chart.heights) - 1)
    down = [(1 - stop, 1 - start) for start, stop in _domains(chart.heights, row_gap / height)]
    layout = _layout(height, title_room)
    data: list[Json] = []
    named = {""}
    for index, (panel, title) in enumerate(zip(chart.panels, titles, strict=True)):
        row, column = divmod(index, len(chart.widths))
        x, y = f"x{_number(index)}", f"y{_number(index)}"
        x_axis = _axis(panel.x, across[column], y, _WIDTH_PIXELS)
        if chart.stacked and row:
            x_axis["matches"] = f"x{_number(column)}"
        if not chart.shows_x_axis(index):
            x_axis |= {"title": None, "showticklabels": False}
        layout[f"xaxis{_number(index)}"] = x_axis
        layout[f"yaxis{_number(index)}"] = _axis(panel.y, down[row], x, height)
        if title:
            layout["annotations"].append(_title(title, across[column][0], down[row][1]))
        # Plotly draws no axes for a panel without a trace.
        data.append({"xaxis": x, "yaxis": y, "x": [None], "y": [None], "showlegend": False})
        for layer in panel.layers:
            entry = {"name": _plain(layer.name, 400), "showlegend": layer.name not in named}
            entry |= {"legendgroup": layer.name, "legendrank": charts.legend_rank(layer)}
            named.add(layer.name)
            if isinstance(layer, Zone):
                layout["shapes"].append(entry | _shape(layer, x, y))
            else:
                trace = _trace(layer, across[column], down[row])
                data.append({"xaxis": x, "yaxis": y} | entry | trace)
    return {"data": data, "layout": layout}


def _title(text: str, x: float, y: float) -> Json:
    place = {"x": x, "y": y, "xref": "paper", "yref": "paper", "xanchor": "left"}
    return place | {"yanchor": "bottom", "text": text, "align": "left", "showarrow": False}


def _number(index: int) -> str:
    """Plotly's axes are x, x2, x3 and so on."""
    return str(index + 1) if index else ""


def _layout(height: float, title_room: float) -> Json:
    return {
        "height": round(height + title_room) + 118,
        "margin": {"l": 70, "r": 20, "t": 63 + title_room, "b": 55},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1 + (title_room + 6) / height,
            "yanchor": "bottom",
        },
        "showlegend": True,
        "hovermode": "closest",
        "hoverlabel": {"namelength": -1},
        "annotations": [],
        "shapes": [],
    }


def _plain(text: str, pixels: float = math.inf) -> str:
    """Text that Plotly shows as typed, in lines of about that width."""
    lines = textwrap.wrap(text, int(min(max(pixels / _CHARACTER_PIXELS, 10), 1000)))
    # Plotly takes "$" for the start of a formula and "%{" for that of a template.
    escaped = "<br>".join(html.escape(line, quote=False) for line in lines)
    return escaped.replace("$", "&#36;").replace("%", "&#37;")


def _domains(shares: tuple[float, ...], gap: float) -> list[tuple[float, float]]:
    sizes = np.array(shares) / sum(shares) * (1 - gap * (len(shares) - 1))
    stops = np.cumsum(sizes + gap) - gap
    return [(max(b - size, 0.0), min(b, 1.0)) for b, size in zip(stops, sizes, strict=True)]


def _axis(axis: Axis, domain: tuple[float, float], anchor: str, pixels: float) -> Json:
    shown: Json = {
        "title": {
            "text": _plain(axis.title, pixels * (domain[1] - domain[0]) + 20),
            "font": {"size": 12},
            "standoff": 6,
        },
        "type": "log" if axis.log else "linear",
        "domain": domain,
        "anchor": anchor,
        "automargin": True,
        "zeroline": False,
        "showline": True,
        "linecolor": "#adb5bd",
        "gridcolor": RULE,
        "tickfont": {"color": MUTED, "size": 11},
        "exponentformat": "power" if axis.needs_powers else "none",
        "hoverformat": ".5~g",
    }
    if axis.limits:
        shown["range"] = [math.log10(v) for v in axis.limits] if axis.log else axis.limits
    if axis.log and axis.limits:
        # Few enough for whole decades, or for steps of 1, 2 and 5; a zoom brings finer ones.
        decades = math.log10(axis.limits[1] / axis.limits[0])
        shown["nticks"] = max(int(min(decades / 0.75, 6) if decades >= 2 else decades / 0.31), 2)
        shown["minorloglabels"] = "complete"
    return shown


def _shape(zone: Zone, x: str, y: str) -> Json:
    along, across = ("x", "y") if zone.axis == "x" else ("y", "x")
    axes = {"x": x, "y": y}
    return {
        "type": "rect",
        f"{along}ref": axes[along],
        f"{along}0": zone.start,
        f"{along}1": zone.stop,
        f"{across}ref": f"{axes[across]} domain",
        f"{across}0": 0,
        f"{across}1": 1,
        "fillcolor": translucent(zone.colour, charts.ZONE_OPACITY),
        "line": {"width": 0},
        "layer": "below",
    }


def _trace(
    layer: Line | Points | Area | Counts, across: tuple[float, float], down: tuple[float, float]
) -> Json:
    match layer:
        case Line(x, y, colour, _, thin):
            line = {"color": colour, "width": 1.0 if thin else 1.8}
            return {
                "x": _packed(x),
                "y": _packed(y, "f4" if thin else "f8"),
                "mode": "lines",
                "line": line,
            }
        case Points(x, y, colour, _, labels, cross):
            return {
                "x": _packed(x),
                "y": _packed(y),
                "mode": "markers",
                "hovertext": [_plain(label) for label in labels],
                "marker": {"color": colour, "symbol": "x" if cross else "circle", "size": 8},
            }
        case Area(x, low, high, colour, _, opacity):
            outline_x, outline_y = _outline(x, low, high)
            return {
                "x": _packed(outline_x),
                "y": _packed(outline_y, "f4"),
                "mode": "none",
                "fill": "toself",
                "fillcolor": translucent(colour, opacity),
                "hoveron": "fills",
                "hoverinfo": "name" if opacity == 1 else "skip",
            }
        case Counts():
            return _heat_map(layer, across, down)


def _outline(x: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """A closed path around each stretch without a gap."""
    present = np.flatnonzero(np.isfinite(low + high))
    stretches = np.split(present, np.flatnonzero(np.diff(present) > 1) + 1)
    return (
        np.concatenate([np.r_[x[s], x[s[::-1]], np.nan] for s in stretches]),
        np.concatenate([np.r_[low[s], high[s[::-1]], np.nan] for s in stretches]),
    )


def _heat_map(layer: Counts, across: tuple[float, float], down: tuple[float, float]) -> Json:
    top = math.log10(max(layer.most, 1.0))
    decades = list(range(math.floor(top) + 1))
    stops = np.linspace(0, 1, len(charts.COUNT_COLOURS)).tolist()
    counts = layer.counts.tolist()
    return {
        "type": "heatmap",
        "x": layer.x.tolist(),
        "y": layer.y.tolist(),
        "z": [[math.log10(count) if count > 0 else None for count in row] for row in counts],
        "customdata": counts,
        "zmin": math.log10(charts.FEWEST_COUNTS),
        "zmax": top,
        "colorscale": list(zip(stops, charts.COUNT_COLOURS, strict=True)),
        "colorbar": {
            "title": {"text": _plain(layer.name), "side": "right", "font": {"size": 12}},
            "tickvals": decades,
            "ticktext": [str(10**decade) for decade in decades],
            "x": across[1],
            "y": sum(down) / 2,
            "len": down[1] - down[0],
            "thickness": 10,
            "outlinewidth": 0,
        },
        "hovertemplate": "%{x}, %{y}: %{customdata}<extra></extra>",
        "hoverongaps": False,
        "showlegend": False,
    }


def _packed(values: Floats, dtype: str = "f8") -> Json:
    """Plotly's binary form of an array, which also holds NaN."""
    raw = np.asarray(values, dtype=f"<{dtype}").tobytes()
    return {"dtype": dtype, "bdata": base64.b64encode(raw).decode()}
