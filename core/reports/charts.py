"""A chart as data, which both Matplotlib and Plotly can draw."""

from dataclasses import dataclass
from typing import Literal

from ..signals.arrays import Floats


@dataclass(frozen=True, eq=False)
class Line:
    """x, y: (points,); NaN breaks the line. Layers that share a name share a legend entry."""

    x: Floats
    y: Floats
    colour: str
    name: str = ""
    thin: bool = False


@dataclass(frozen=True, eq=False)
class Points:
    """labels: what each point stands for, shown under the pointer."""

    x: Floats
    y: Floats
    colour: str
    name: str
    labels: tuple[str, ...]
    cross: bool = False


@dataclass(frozen=True, eq=False)
class Area:
    """The space between two curves."""

    x: Floats
    low: Floats
    high: Floats
    colour: str
    name: str
    opacity: float = 1.0


@dataclass(frozen=True)
class Zone:
    """A tinted range of one axis, across the whole panel."""

    axis: Literal["x", "y"]
    start: float
    stop: float
    colour: str
    name: str


@dataclass(frozen=True, eq=False)
class Counts:
    """counts: (y bins, x bins), coloured on a logarithmic scale up to `most`; x, y: bin edges."""

    x: Floats
    y: Floats
    counts: Floats
    most: float
    name: str


Layer = Line | Points | Area | Zone | Counts

ZONE_OPACITY = 0.13
COUNT_COLOURS = ("#d0e7fb", "#4d9fe6", "#1864ab", "#0a2342")
FEWEST_COUNTS = 0.5


def legend_rank(layer: Layer) -> int:
    """The data comes first in a legend, and what lies behind it last."""
    return {Area: 1, Zone: 2}.get(type(layer), 0)


@dataclass(frozen=True)
class Axis:
    """title: the quantity and its unit. limits: None fits the data, unless `log`."""

    title: str
    log: bool = False
    limits: tuple[float, float] | None = None

    @property
    def needs_powers(self) -> bool:
        """Whether its labels would be too long as plain numbers."""
        return bool(self.log and self.limits and (self.limits[0] < 1e-3 or self.limits[1] > 1e5))


@dataclass(frozen=True)
class Panel:
    """One pair of axes. Later layers lie on top."""

    x: Axis
    y: Axis
    layers: tuple[Layer, ...]
    title: str = ""


@dataclass(frozen=True)
class Chart:
    """Panels in a grid, row by row, under one legend.

    widths: each column's share of the width. The last row of panels may be short.
    heights: each row's height, where 1 suits an ordinary plot.
    stacked: the panels of a column share their x axis.
    """

    panels: tuple[Panel, ...]
    widths: tuple[float, ...]
    heights: tuple[float, ...]
    stacked: bool = False

    def within(self, columns: int) -> "Chart":
        """The same panels in no more columns than that, for a narrow page."""
        if len(self.widths) <= columns:
            return self
        return grid(list(self.panels), columns, self.heights[0])

    def shows_x_axis(self, index: int) -> bool:
        return not self.stacked or index + len(self.widths) >= len(self.panels)


def grid(panels: list[Panel], columns: int, height: float = 1.0) -> Chart:
    """Equal panels in at most that many columns; four make a square."""
    columns = 2 if len(panels) == 4 else min(columns, len(panels))
    rows = -(-len(panels) // columns)
    return Chart(tuple(panels), (1.0,) * columns, (height,) * rows)
