"""A whole chart as an image."""

import io
import math
import threading
from typing import Any, Literal, cast

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ....charts.chart import Chart, legend_names
from ....charts.layers import legend_name
from ....wording import shortened
from ...document import INK, MUTED, RULE, rewritten
from ..fonts import Typefaces, open_face
from ..measures import em_width
from .axes import frame
from .layers import draw_layer

_LONGEST_ENTRY = 44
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
        figure = Figure(size, layout=ConstrainedLayoutEngine(wspace=0.05, hspace=0.06))
        _fill(figure, chart, 72 / font_size)
        # Saving would draw the figure once more, only to lay it out.
        cast(ConstrainedLayoutEngine, figure.get_layout_engine()).execute(figure)
        figure.set_layout_engine(None)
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
    handles: dict[str, Artist] = {}
    placed: list[Axes] = []
    for index, panel in enumerate(chart.panels):
        row, column = divmod(index, columns)
        above = placed[column] if chart.stacked and row else None
        projection = "polar" if panel.shape == "polar" else None
        axes = figure.add_subplot(cells[row, column], sharex=above, projection=projection)
        placed.append(axes)
        for layer in panel.layers:
            if (handle := draw_layer(axes, layer, panel)) is not None:
                handles.setdefault(legend_name(layer), handle)
        room = (
            width * chart.widths[column] / sum(chart.widths) - 6.5,
            (height - 7) * chart.heights[row] / sum(chart.heights) - (1.5 if chart.stacked else 3),
        )
        frame(axes, panel, room, chart.shows_x_axis(index))
    if chart.stacked:
        figure.align_ylabels()
    if names := [name for name in legend_names(chart.panels) if name in handles]:
        labels = [shortened(name, _LONGEST_ENTRY) for name in names]
        figure.legend(
            [handles[name] for name in names],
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
    widths = [em_width(label) + 3.0 for label in labels]
    for rows in range(1, len(labels)):
        columns = math.ceil(len(labels) / rows)
        if sum(part.max() for part in np.array_split(widths, columns)) <= room:
            return columns
    return 1
