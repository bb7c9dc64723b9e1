"""Each layer of a chart on Matplotlib's axes."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize, to_hex
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ....charts.chart import Axis, Panel
from ....charts.layers import (
    HEAVY_OPACITY,
    Area,
    Bars,
    Cells,
    Layer,
    Line,
    Note,
    Outline,
    Points,
    Rule,
    Scale,
    Zones,
)
from ....palette import NEUTRAL, ink_on
from ...document import INK
from .axes import mark_decades

_WIDTHS = {"thin": 0.075, "normal": 0.14, "heavy": 0.4}
"""In ems."""
_WIDEST_THINNED = 0.27
_MARKERS = {"dot": "o", "ring": "o", "cross": "X", "diamond": "D"}
_NOTES: dict[str, dict[str, Any]] = {
    "right": {"ha": "left", "va": "center", "xytext": (0.6, 0)},
    "left": {"ha": "right", "va": "center", "xytext": (-0.6, 0)},
    "above": {"ha": "center", "va": "bottom", "xytext": (0, 0.4)},
    "below": {"ha": "center", "va": "top", "xytext": (0, -0.4)},
}


def draw_layer(axes: Axes, layer: Layer, panel: Panel) -> Artist | None:
    """Returns what stands for it in the legend. Later layers lie on top."""
    em = float(matplotlib.rcParams["font.size"])
    top: dict[str, Any] = {"zorder": 2}
    turn = np.pi / 180 if panel.shape == "polar" else 1.0
    match layer:
        case Line():
            width = min(_WIDTHS[layer.weight], _WIDEST_THINNED if layer.thinned else 1)
            style: dict[str, Any] = {"color": layer.colour, "ls": "--" if layer.dashed else "-"}
            style["alpha"] = HEAVY_OPACITY if layer.weight == "heavy" else 1
            axes.plot(np.multiply(layer.x, turn), layer.y, lw=em * width, **style, **top)
            return Line2D([], [], lw=em * max(width, 0.16), **style)
        case Points():
            return _points(axes, layer, em, turn)
        case Area(x, low, high, colour, _, opacity):
            return axes.fill_between(x, low, high, color=colour, alpha=opacity, linewidth=0)
        case Outline(x, y, colour, _, opacity, dashed):
            edge: dict[str, Any] = {
                "edgecolor": colour,
                "lw": em * 0.14,
                "ls": "--" if dashed else "-",
            }
            return axes.fill(np.multiply(x, turn), y, facecolor=(colour, opacity), **edge, **top)[0]
        case Bars():
            return _bars(axes, layer, em)
        case Cells():
            _cells(axes, layer, panel)
        case Zones():
            return _zones(axes, layer)
        case Rule(axis, at, colour):
            rule = axes.axvline if axis == "x" else axes.axhline
            return rule(at * (turn if axis == "x" else 1), color=colour, lw=em / 8, ls=":")
        case Note():
            _note(axes, layer, em)
    return None


def _points(axes: Axes, points: Points, em: float, turn: float) -> Artist | None:
    if not points.size:
        return None
    x, size, marker = np.multiply(points.x, turn), points.size * em / 13, _MARKERS[points.marker]
    if points.values is not None and points.scale:
        style = _colouring(points.scale)
        _colour_bar(axes, axes.scatter(x, points.y, size**2, points.values, **style), points.scale)
        return None
    ring = points.marker == "ring"
    return axes.plot(
        x,
        points.y,
        marker,
        color=points.colour,
        alpha=points.opacity,
        markersize=size * (0.85 if points.marker == "diamond" else 1),
        markerfacecolor="none" if ring else points.colour,
        markeredgewidth=em / 7 if ring else 0,
    )[0]


def _bars(axes: Axes, bars: Bars, em: float) -> Artist | None:
    colours = [bars.colour] * len(bars.at) if isinstance(bars.colour, str) else list(bars.colour)
    draw = axes.barh if bars.horizontal else axes.bar
    base = 0 if bars.base is None else bars.base
    drawn = draw(np.asarray(bars.at, float), bars.lengths, bars.width, base, color=colours)
    if bars.texts:
        labels = axes.bar_label(
            drawn,
            list(bars.texts),
            label_type="center" if bars.inside else "edge",
            padding=0 if bars.inside else 0.4 * em,
        )
        for label, colour in zip(labels, colours, strict=True):
            label.set_color(ink_on(colour) if bars.inside else INK)
    return Patch(color=colours[0]) if colours else None


def _cells(axes: Axes, cells: Cells, panel: Panel) -> None:
    values = np.ma.masked_invalid(cells.values)
    if cells.scale.log:
        values = np.ma.masked_less_equal(values, 0)
    style = _colouring(cells.scale)
    parted = {"edgecolors": "white", "linewidth": 0.8} if panel.x.names else {"rasterized": True}
    _colour_bar(axes, axes.pcolormesh(cells.x, cells.y, values, **style, **parted), cells.scale)
    x, y = (np.convolve(edges, [0.5, 0.5], "valid") for edges in (cells.x, cells.y))
    for row, texts in enumerate(cells.texts):
        for column, text in enumerate(texts):
            value = cells.values[row, column]
            ground = to_hex(style["cmap"](style["norm"](value))) if value == value else "#ffffff"
            if text:
                words: dict[str, Any] = {"ha": "center", "va": "center", "in_layout": False}
                axes.text(x[column], y[row], text, color=ink_on(ground), **words)


def _colouring(scale: Scale) -> dict[str, Any]:
    norm = (LogNorm if scale.log else Normalize)(scale.low, scale.high)
    return {"cmap": LinearSegmentedColormap.from_list("scale", scale.colours), "norm": norm}


def _colour_bar(axes: Axes, coloured: ScalarMappable, scale: Scale) -> None:
    if scale.bar:
        bar = axes.figure.colorbar(coloured, ax=axes, label=scale.title, aspect=28, pad=0.02)
        if scale.log:
            mark_decades(bar.ax.yaxis, Axis(log=True, limits=(scale.low, scale.high)))


def _zones(axes: Axes, zones: Zones) -> Artist:
    near, along_x = 0.93 if zones.edge else 0.0, zones.axis == "x"
    boxes = [[(a, near), (a, 1), (b, 1), (b, near)] for a, b in zones.stretches]
    tint: dict[str, Any] = {"facecolor": zones.colour, "alpha": zones.opacity, "linewidth": 0}
    stretches = PolyCollection(
        boxes if along_x else [[corner[::-1] for corner in box] for box in boxes],
        transform=axes.get_xaxis_transform() if along_x else axes.get_yaxis_transform(),
        **tint,
    )
    axes.add_collection(stretches, autolim=False)
    return Patch(facecolor=zones.colour, alpha=min(1.6 * zones.opacity, 1), linewidth=0)


def _note(axes: Axes, note: Note, em: float) -> None:
    if note.y is None:
        flag = {"facecolor": note.colour, "linewidth": 0, "pad": 0.15 * em}
        side = "right" if note.side == "left" else "left"
        where: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "ha": side, "va": "top"}
        axes.text(note.x, 0.98, note.text, color="white", fontsize="small", bbox=flag, **where)
        return
    colour = INK if note.colour == NEUTRAL else note.colour
    place = {"textcoords": "offset fontsize", **_NOTES[note.side]}
    axes.annotate(note.text, (note.x, note.y), color=colour, in_layout=False, **place)
