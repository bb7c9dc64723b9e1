"""A panel's axes."""

import math

from ...palette import NEUTRAL, translucent
from ...wording import shortened
from ..chart import Axis, Panel
from .encoding import CHARACTER_PIXELS, Json, plain, wrapped

_LONGEST_NAME = 34
_GRID = translucent(NEUTRAL, 0.16)
_LINE = translucent(NEUTRAL, 0.45)

STYLE = {
    "gridcolor": _GRID,
    "linecolor": _LINE,
    "zeroline": False,
    "ticklabelstandoff": 3,
    # Else Plotly measures each label, which slows a figure's first drawing.
    "ticklabeloverflow": "allow",
    "title": {"standoff": 8, "font": {"size": 12}},
}


def name_pixels(axis: Axis) -> float:
    """The room that the longest of its names takes."""
    return CHARACTER_PIXELS * min(max(map(len, axis.names), default=0), _LONGEST_NAME)


def slant(axis: Axis, pixels: float) -> int:
    """The angle at which the names along an x axis of that length do not run into each other."""
    room = pixels / max(len(axis.names), 1)
    words = [len(word) for name in axis.names for word in name.replace("_", " ").split()]
    if name_pixels(axis) + 4 <= room or (
        room >= 70 and name_pixels(axis) <= 2.4 * room and max(words) * CHARACTER_PIXELS < room
    ):
        return 0
    return -35 if room >= 26 and not axis.opposite else -90


def cartesian(axis: Axis, side: str, pixels: float) -> Json:
    """side: "x" or "y". pixels: its length."""
    title = wrapped(axis.title, pixels + 30)
    if side == "y" and axis.unit and len(axis.title) * CHARACTER_PIXELS > pixels + 10:
        title = f"{wrapped(axis.quantity, pixels + 40, 1)}<br>[{plain(shortened(axis.unit, 20))}]"
    shown: Json = {
        "title": {"text": title},
        "type": "log" if axis.log else "linear",
        "exponentformat": "power" if axis.needs_powers else "none",
        **_extent(axis),
    }
    if axis.opposite:
        shown["side"] = "top" if side == "x" else "right"
    if axis.names:
        angle = slant(axis, pixels) if side == "x" else 0
        room = pixels / len(axis.names)
        names = [shortened(name, _LONGEST_NAME) for name in axis.names]
        texts = [_parted(n, room) if side == "x" and not angle else plain(n) for n in names]
        shown |= {"ticktext": texts, "tickangle": angle, "tickfont": {"size": 11}}
        shown |= {"showgrid": False, "fixedrange": True, "showticklabels": room >= 9}
    if axis.ticks:
        shown["tickvals"] = list(axis.ticks)
    elif axis.log:
        shown |= _log_ticks(axis, pixels / (60 if side == "x" else 30))
    elif side == "y":
        shown["nticks"] = max(int(pixels // 24), 4)
    return shown


def _parted(name: str, pixels: float) -> str:
    """A line may also end after an underscore."""
    if len(name) * CHARACTER_PIXELS <= pixels:
        return plain(name)
    return wrapped(name.replace("_", "_ "), pixels, 3).replace("_ ", "_")


def _extent(axis: Axis) -> Json:
    if axis.limits:
        ends = [math.log10(end) if axis.log else float(end) for end in axis.limits]
        return {"range": ends}
    return {"autorangeoptions": {"include": list(axis.includes)}} if axis.includes else {}


def _log_ticks(axis: Axis, most: float) -> Json:
    """Few enough for whole decades, or for steps of 1, 2 and 5; a zoom brings finer ones."""
    if not axis.limits:
        return {"minorloglabels": "none"}
    decades = abs(math.log10(axis.limits[1] / axis.limits[0]))
    steps = decades < 2 or (3 * decades <= most and decades < 3.2 and not axis.needs_powers)
    ticks = decades / 0.31 if steps else min(decades / 0.75, most)
    return {"nticks": max(int(ticks), 2), "minorloglabels": "complete"}


def polar(panel: Panel) -> Json:
    """The radius is marked between two spokes, and its quantity is named in the panel's title."""
    style = {"gridcolor": translucent(NEUTRAL, 0.25), "linecolor": _LINE, "ticks": ""}
    angles: Json = {"tickvals": list(panel.x.ticks)} if panel.x.ticks else {"dtick": 45}
    if panel.x.names:
        angles["ticktext"] = [plain(shortened(name, 16)) for name in panel.x.names]
    radius = {"angle": 67.5, "tickangle": 67.5, "nticks": 4, "showline": False}
    return {
        "bgcolor": "rgba(0,0,0,0)",
        "angularaxis": style | angles,
        "radialaxis": style | radius | {"tickfont": {"size": 10}} | _extent(panel.y),
    }
