"""A panel's titles, scales and ticks. Room is in ems."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from ....charts.chart import Axis, Panel, log_ticks
from ....wording import shortened
from ...document import INK
from ..fonts import SUPERSCRIPTS
from ..measures import em_width

_LONGEST_NAME = 34


def frame(axes: Axes, panel: Panel, room: tuple[float, float], shows_x_axis: bool) -> None:
    """room: the panel's width and height."""
    if panel.shape == "polar":
        _polar(axes, panel, room[0])
        return
    # A fixed height spares Matplotlib a search for one.
    height: dict[str, Any] = {} if panel.x.opposite else {"y": 1.0}
    axes.set_title(_wrapped(panel.title, room[0] + 3), **height)
    title = _wrapped(panel.y.title, room[1])
    if "\n" in title and panel.y.unit:
        title = f"{_wrapped(panel.y.quantity, room[1] + 2)}\n[{shortened(panel.y.unit, 20)}]"
    axes.set_ylabel(title)
    names = max(map(em_width, _names(panel.y)), default=0)
    _scale(axes, "x", panel.x, room[0] - max(names - 3, 0))
    _scale(axes, "y", panel.y, room[1])
    if shows_x_axis:
        axes.set_xlabel(_wrapped(panel.x.title, room[0] + 3))
    else:
        axes.tick_params(labelbottom=False)
    if panel.shape == "equal":
        axes.set_aspect("equal", "datalim")


def _polar(axes: Any, panel: Panel, room: float) -> None:
    em = axes.title.get_fontsize()
    axes.set_title(_wrapped(panel.title, room + 5), loc="center", y=1.0, pad=2.3 * em)
    if panel.x.ticks:
        axes.set_xticks(np.radians(panel.x.ticks), _names(panel.x) or None)
    axes.set_ylim(panel.y.limits or (0, max([axes.get_ylim()[1], *panel.y.includes])))
    if panel.y.ticks:
        axes.set_yticks(panel.y.ticks, [f"{tick:g}" for tick in panel.y.ticks])
    axes.set_rlabel_position(45)
    axes.tick_params("x", pad=0.3 * em, labelcolor=INK)
    axes.tick_params("y", labelsize="small")


def _wrapped(text: str, room: float) -> str:
    if em_width(text) <= room:
        return text
    width = max(int(len(text) * room / em_width(text)), 9)
    return textwrap.fill(shortened(text, 3 * width), width)


def _names(axis: Axis) -> list[str]:
    return [shortened(name, _LONGEST_NAME) for name in axis.names]


def _scale(axes: Axes, side: str, axis: Axis, room: float) -> None:
    """room: the axis's length."""
    ruler: Any = axes.xaxis if side == "x" else axes.yaxis
    if axis.log:
        axes.set(**{f"{side}scale": "log"})
    if axis.limits or axis.includes:
        wanted = [*getattr(axes, f"get_{side}lim")(), *axis.includes]
        axes.set(**{f"{side}lim": axis.limits or (min(wanted), max(wanted))})
    if axis.opposite:
        ruler.set_ticks_position("top" if side == "x" else "right")
    if axis.names:
        pitch, longest = room / len(axis.names), max(map(em_width, _names(axis)))
        slant: dict[str, Any] = {}
        if side == "x" and longest + 0.5 > pitch:
            upright = pitch < 1.9 or axis.opposite
            slanted = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
            slant = {"rotation": 90} if upright else slanted
        ruler.set_ticks(axis.ticks, _names(axis), color=INK, **slant)
        ruler.set_tick_params(length=0, gridOn=False)
    elif axis.ticks:
        ruler.set_ticks(axis.ticks, [_figure(tick) for tick in axis.ticks])
    elif axis.log:
        mark_decades(ruler, axis, min(max(int(room / (4 if side == "x" else 1.9)), 2), 7))
    else:
        label = max(len(f"{limit:.0f}") for limit in ruler.get_view_interval())
        pitch = max(4.2, 0.6 * label + 2.5) if side == "x" else 2.2
        bins = min(max(int(room / pitch), 3), 9)
        ruler.set_major_locator(ticker.MaxNLocator(bins, steps=[1, 2, 5, 10]))
        ruler.set_major_formatter(lambda value, _: _figure(value))


def _figure(value: float) -> str:
    return f"{round(value, 12):z.8g}".replace("-", "−")


def mark_decades(ruler: Any, axis: Axis, most: int = 6) -> None:
    """With labels of plain text: Matplotlib's own are formulas, which are switched off."""
    low, high = axis.limits or ruler.get_view_interval()
    plain = not axis.needs_powers or high / low < 100
    ruler.set_major_locator(ticker.FixedLocator(log_ticks(low, high, most)))
    ruler.set_major_formatter(lambda value, _: f"{value:g}" if plain else _power(value))
    ruler.set_minor_locator(ticker.NullLocator())


def _power(value: float) -> str:
    raised = str.maketrans("0123456789-", SUPERSCRIPTS)
    return "10" + str(round(math.log10(value))).translate(raised)
