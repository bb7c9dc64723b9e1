"""Zones, rules and notes, as Plotly's shapes and annotations."""

import math

from ...palette import NEUTRAL, translucent
from ..chart import Axis, Panel
from ..layers import Note, Rule, Zones
from .encoding import Json, plain

# A stretch narrower than this share of the plot could not be seen.
_NARROWEST = 0.003
_ANCHORS: dict[str, Json] = {
    "right": {"xanchor": "left", "xshift": 4},
    "left": {"xanchor": "right", "xshift": -4},
    "above": {"yanchor": "bottom", "yshift": 3},
    "below": {"yanchor": "top", "yshift": -3},
}


def shape(mark: Zones | Rule, panel: Panel, x: str, y: str) -> Json:
    """x, y: the names of the panel's axes."""
    along_x = mark.axis == "x"
    refs = {"xref": x if along_x else f"{x} domain", "yref": f"{y} domain" if along_x else y}
    if isinstance(mark, Rule):
        across = "y" if along_x else "x"
        ends = {f"{mark.axis}0": mark.at, f"{mark.axis}1": mark.at, f"{across}0": 0}
        style = {"color": mark.colour, "width": 1.2, "dash": "dot"}
        return {"type": "line", **refs, **ends, f"{across}1": 1, "line": style}
    axis = panel.x if along_x else panel.y
    least = _NARROWEST * abs(axis.limits[1] - axis.limits[0]) if axis.limits else 0
    near = 0.93 if mark.edge else 0
    # One path for all stretches: a shape for each would be slow.
    path = ""
    for start, stop in mark.stretches:
        end = stop if axis.log else max(stop, start + least)
        corners = [(start, near), (start, 1), (end, 1), (end, near)]
        points = (corner if along_x else corner[::-1] for corner in corners)
        path += "M" + "L".join(f"{a:.9f},{b:.9f}" for a, b in points) + "Z"
    return {
        "type": "path",
        "path": path,
        **refs,
        "fillcolor": translucent(mark.colour, mark.opacity),
        "fillrule": "nonzero",
        "line": {"width": 0},
        "layer": "below",
    }


def annotation(note: Note, panel: Panel, x: str, y: str) -> Json:
    shown: Json = {
        "text": plain(note.text),
        "x": _place(note.x, panel.x),
        "xref": x,
        "showarrow": False,
        **({"hovertext": plain(note.tip)} if note.tip else {}),
    }
    if note.y is None:
        flag = {"y": 1, "yref": f"{y} domain", "yanchor": "top", "bgcolor": note.colour}
        anchor = "right" if note.side == "left" else "left"
        return shown | flag | {"xanchor": anchor, "font": {"size": 11, "color": "white"}}
    font = {"size": 11} | ({} if note.colour == NEUTRAL else {"color": note.colour})
    return shown | {"y": _place(note.y, panel.y), "yref": y, "font": font} | _ANCHORS[note.side]


def _place(value: float, axis: Axis) -> float:
    return math.log10(value) if axis.log else value
