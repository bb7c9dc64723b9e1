"""Charts as images, by Matplotlib."""

import io
import math
import textwrap
import threading
from typing import Any, Literal

import matplotlib
import numpy as np
from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D

from .. import charts
from ..charts import Area, Axis, Chart, Counts, Layer, Line, Panel, Points, Zone
from ..document import INK, MUTED, RULE, rewritten
from .fonts import SUPERSCRIPTS, Typefaces, open_face
from .measures import em_width

# Matplotlib's settings belong to the process, and reports are made in threads.
_SETTINGS_LOCK = threading.Lock()
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "text.hinting": "no_hinting",
    "text.color": INK,
    "axes.edgecolor": "#adb5bd",
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.titlesize": "medium",
    "axes.titlelocation": "left",
    "axes.titlepad": 4,
    "axes.titley": 1.0,
    "axes.grid": True,
    "axes.formatter.useoffset": False,
    "grid.color": RULE,
    "grid.linewidth": 0.4,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.major.size": 2,
    "ytick.major.size": 2,
    "path.simplify_threshold": 0.2,
    "svg.fonttype": "path",
}


def draw(
    chart: Chart,
    typefaces: Typefaces,
    size: tuple[float, float],
    font_size: float,
    format: Literal["svg", "png"],
) -> bytes:
    """size: width and height in inches. font_size: in points."""
    chart = rewritten(chart, typefaces.spelled_out)
    image = io.BytesIO()
    with _SETTINGS_LOCK, matplotlib.rc_context(_STYLE):
        matplotlib.rcParams.update({"font.family": _families(typefaces), "font.size": font_size})
        figure = Figure(size, layout=ConstrainedLayoutEngine(wspace=0.04, hspace=0.04))
        _fill(figure, chart, 72 / font_size)
        figure.savefig(image, format=format, dpi=170, facecolor="white")
    return image.getvalue()


def _families(typefaces: Typefaces) -> list[str]:
    """Matplotlib lists the system's fonts once, so it may not know those found now."""
    known = {entry.name for entry in fontManager.ttflist}
    families = []
    for face in typefaces.faces:
        font = open_face(face)
        if font.scalable:
            families.append(font.family_name)
            if font.family_name not in known:
                fontManager.addfont(str(face.path))
    return families


def _fill(figure: Figure, chart: Chart, ems_per_inch: float) -> None:
    columns = len(chart.widths)
    cells = figure.add_gridspec(
        len(chart.heights), columns, width_ratios=chart.widths, height_ratios=chart.heights
    )
    width, height = figure.get_size_inches() * ems_per_inch
    handles: list[tuple[Layer, Artist]] = []
    placed: list[Axes] = []
    for index, panel in enumerate(chart.panels):
        row, column = divmod(index, columns)
        above = placed[column] if chart.stacked and row else None
        axes = figure.add_subplot(cells[row, column], sharex=above)
        placed.append(axes)
        for layer in panel.layers:
            handle = _layer(axes, layer)
            if handle is not None and layer.name:
                handles.append((layer, handle))
        room = (
            width * chart.widths[column] / sum(chart.widths) - 6.5,
            (height - 6) * chart.heights[row] / sum(chart.heights) - (1 if chart.stacked else 3),
        )
        _frame(axes, panel, room, chart.shows_x_axis(index))
    if chart.stacked:
        figure.align_ylabels()
    handles.sort(key=lambda pair: charts.legend_rank(pair[0]))
    if legend := {layer.name: handle for layer, handle in handles}:
        labels = [_wrapped(name, width / 3 - 4) for name in legend]
        figure.legend(
            list(legend.values()),
            labels,
            loc="outside upper left",
            ncols=_legend_columns(labels, width),
            frameon=False,
            handlelength=1.4,
            handletextpad=0.5,
            columnspacing=1.3,
            borderaxespad=0.1,
        )


def _legend_columns(labels: list[str], room: float) -> int:
    """As many columns as fit in `room` ems. Matplotlib fills them one after the other."""
    widths = [max(map(em_width, label.split("\n"))) + 3.0 for label in labels]
    for rows in range(1, len(labels)):
        columns = math.ceil(len(labels) / rows)
        if sum(part.max() for part in np.array_split(widths, columns)) <= room:
            return columns
    return 1


def _wrapped(text: str, room: float) -> str:
    """The text in lines of about `room` ems."""
    if em_width(text) <= room:
        return text
    return textwrap.fill(text, max(int(len(text) * room / em_width(text)), 12))


def _layer(axes: Axes, layer: Layer) -> Artist | None:
    """Draw it, and return what stands for it in the legend."""
    points = matplotlib.rcParams["font.size"]
    match layer:
        case Line(x, y, colour, _, thin):
            axes.plot(x, y, color=colour, linewidth=points / (15 if thin else 7))
            return Line2D([], [], color=colour, linewidth=points / 5)
        case Points(x, y, colour, _, _, cross):
            return axes.plot(x, y, "x" if cross else "o", color=colour, markersize=points / 2)[0]
        case Area(x, low, high, colour, _, opacity):
            return axes.fill_between(x, low, high, color=colour, alpha=opacity, linewidth=0)
        case Zone(axis, start, stop, colour, _):
            span = axes.axvspan if axis == "x" else axes.axhspan
            return span(start, stop, color=colour, alpha=charts.ZONE_OPACITY, linewidth=0)
        case Counts(x, y, counts, most, name):
            scale = (charts.FEWEST_COUNTS, max(most, 1.0))
            mesh = axes.pcolormesh(
                x,
                y,
                np.ma.masked_less_equal(counts, 0),
                cmap=LinearSegmentedColormap.from_list("counts", charts.COUNT_COLOURS),
                norm=LogNorm(*scale),
                rasterized=True,
            )
            bar = axes.figure.colorbar(mesh, ax=axes, label=name, aspect=28)
            _log_ticks(bar.ax.yaxis, Axis(name, True, scale))
            return None


def _frame(axes: Axes, panel: Panel, room: tuple[float, float], shows_x_axis: bool) -> None:
    axes.set_title(_wrapped(panel.title, room[0]))
    axes.set_ylabel(_wrapped(panel.y.title, room[1]))
    if shows_x_axis:
        axes.set_xlabel(_wrapped(panel.x.title, room[0]))
    else:
        axes.tick_params(labelbottom=False)
    _scale(axes, "x", panel.x, room[0])
    _scale(axes, "y", panel.y, room[1])


def _scale(axes: Axes, side: str, axis: Axis, room: float) -> None:
    """room: the axis's length in ems."""
    if axis.log:
        axes.set(**{f"{side}scale": "log"})
    if axis.limits:
        axes.set(**{f"{side}lim": axis.limits})
    ruler = axes.xaxis if side == "x" else axes.yaxis
    if axis.log:
        _log_ticks(ruler, axis)
    else:
        label = max(len(f"{limit:.0f}") for limit in ruler.get_view_interval())
        pitch = max(4.2, 0.6 * label + 2.5) if side == "x" else 2.2
        bins = min(max(int(room / pitch), 2), 9)
        ruler.set_major_locator(ticker.MaxNLocator(bins, steps=[1, 2, 5, 10]))
        ruler.set_major_formatter(lambda value, _: f"{round(value, 12):z.8g}".replace("-", "−"))


def _log_ticks(ruler: Any, axis: Axis) -> None:
    """Labels of plain text: Matplotlib's own are formulas, which are switched off."""
    limits, plain = axis.limits or ruler.get_view_interval(), not axis.needs_powers
    low, high = (math.log10(limit) for limit in limits)
    if high - low < 2 and plain:
        ticks = [step * 10.0**power for power in range(-3, 6) for step in (1, 2, 5)]
    else:
        stride = math.ceil((high - low) / 6)
        ticks = [
            10.0**power for power in range(math.ceil(low), math.ceil(high)) if power % stride == 0
        ]
    ruler.set_major_locator(ticker.FixedLocator([t for t in ticks if limits[0] <= t <= limits[1]]))
    ruler.set_major_formatter(lambda value, _: f"{value:g}" if plain else _power(value))
    ruler.set_minor_locator(ticker.NullLocator())


def _power(value: float) -> str:
    return "10" + str(round(math.log10(value))).translate(
        str.maketrans("0123456789-", SUPERSCRIPTS)
    )
