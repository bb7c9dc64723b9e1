"""A chart as data: panels of layers in a grid, under one title and one legend."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ..wording import with_unit
from .layers import Bars, Cells, Layer, Points, Span, legend_name, legend_rank


@dataclass(frozen=True)
class Axis:
    """limits: None fits the data, and `includes` too. Falling limits turn the axis round.

    ticks: the only places that are marked. names: what is written at each of them.
    """

    quantity: str = ""
    unit: str = ""
    log: bool = False
    limits: Span | None = None
    includes: Sequence[float] = ()
    ticks: Sequence[float] = ()
    names: Sequence[str] = ()
    opposite: bool = False

    @property
    def title(self) -> str:
        return with_unit(self.quantity, self.unit)

    @property
    def needs_powers(self) -> bool:
        """Whether its labels would be too long as plain numbers."""
        if not self.log:
            return False
        return not self.limits or min(self.limits) < 1e-3 or max(self.limits) > 1e5


@dataclass(frozen=True)
class Panel:
    """One pair of axes. Later layers lie on top.

    shape: "equal" gives both axes one scale, as a map needs. In "polar", x is the angle in
    degrees, anticlockwise from the right, and y the radius; it takes lines, points, outlines
    and rules. own_legend: on a screen, its legend stands right above it.
    """

    x: Axis
    y: Axis
    layers: Sequence[Layer]
    title: str = ""
    shape: Literal["plain", "equal", "polar"] = "plain"
    own_legend: bool = False


@dataclass(frozen=True)
class Chart:
    """Panels in a grid, row by row. The last row may be short.

    title: says what this is to someone who has the picture alone; it also names a saved file.
    widths: each column's share of the width. heights: each row's, where 1 suits an ordinary plot.
    x_axes: "stacked" panels share their column's axis; "linked" ones each show it and zoom as one.
    """

    title: str
    panels: Sequence[Panel]
    widths: Sequence[float] = (1.0,)
    heights: Sequence[float] = (1.0,)
    x_axes: Literal["own", "linked", "stacked"] = "own"

    @property
    def stacked(self) -> bool:
        return self.x_axes == "stacked"

    @property
    def has_links(self) -> bool:
        return any(isinstance(one, Points | Bars | Cells) and one.links for one in self.layers())

    def layers(self) -> Iterator[Layer]:
        return (layer for panel in self.panels for layer in panel.layers)

    def within(self, columns: int) -> "Chart":
        """The same panels in no more columns than that, for a narrow page."""
        if len(self.widths) <= columns or self.stacked:
            return self
        return replace(grid(self.title, self.panels, columns, self.heights[0]), x_axes=self.x_axes)

    def shows_x_axis(self, index: int) -> bool:
        return not self.stacked or index + len(self.widths) >= len(self.panels)


def legend_names(panels: Sequence[Panel]) -> list[str]:
    layers = sorted((layer for panel in panels for layer in panel.layers), key=legend_rank)
    return [name for name in dict.fromkeys(map(legend_name, layers)) if name]


def single(title: str, panel: Panel, height: float = 1.0) -> Chart:
    return Chart(title, (panel,), heights=(height,))


def grid(title: str, panels: Sequence[Panel], columns: int, height: float = 1.0) -> Chart:
    """Equal panels in at most that many columns; four make a square unless they fit in a row."""
    columns = 2 if len(panels) == 4 and columns == 3 else min(columns, len(panels))
    rows = -(-len(panels) // columns)
    return Chart(title, tuple(panels), (1.0,) * columns, (height,) * rows)


def stack(title: str, panels: Sequence[Panel], heights: Sequence[float] = ()) -> Chart:
    """Panels one below the other on one x axis."""
    return Chart(title, tuple(panels), (1.0,), heights or (0.5,) * len(panels), "stacked")


def time_axis(span: Span | None = None) -> Axis:
    return Axis("Time", "s", limits=span)


def categories(names: Sequence[str], quantity: str = "", downwards: bool = False) -> Axis:
    """An axis with the names at 0, 1, 2 and so on. downwards: for a y axis, the first on top."""
    ends = (-0.5, len(names) - 0.5)
    limits = (ends[1], ends[0]) if downwards else ends
    return Axis(quantity, limits=limits, ticks=range(len(names)), names=tuple(names))


def log_ticks(low: float, high: float, most: int = 6) -> list[float]:
    """Steps of 1, 2 and 5 over less than two decades, else whole decades."""
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    decades = math.log10(high / low)
    stride = max(math.ceil(decades / most), 1)
    steps = (1,) if decades >= 2 else (1, 2, 5) if decades > 0.5 else (1, 1.2, 1.5, 2, 3, 4, 6, 8)
    powers = (power for power in range(first, last + 1) if power % stride == 0)
    return [tick for p in powers for step in steps if low <= (tick := step * 10.0**p) <= high]


def side_by_side(*series: Bars) -> tuple[Bars, ...]:
    """Bars that stand at the same places, narrowed and moved so that they form groups."""
    width = 0.8 / len(series)
    return tuple(
        replace(bars, at=[at - 0.4 + (place + 0.5) * width for at in bars.at], width=0.92 * width)
        for place, bars in enumerate(series)
    )
