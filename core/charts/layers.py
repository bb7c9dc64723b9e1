"""What a chart can show. Every string is plain text, and NaN stands for a missing number.

name: the layer's entry in the legend; layers of one name share it, and "" has none.
labels: what each point stands for, shown under the pointer.
links: the address that a click on each point opens; "" opens none.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ..palette import ACCENT, NEUTRAL
from ..signals.arrays import Floats

Numbers = Floats | Sequence[float]
Span = tuple[float, float]
Weight = Literal["thin", "normal", "heavy"]
Marker = Literal["dot", "ring", "cross", "diamond"]

BLUES = ("#d0e7fb", "#4d9fe6", "#1864ab", "#0a2342")
HEAT = ("#8fc3ea", "#3b83c4", "#7057c9", "#e0446b")
"""Shows on white and on black."""
SPECTRAL = ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725")
"""Viridis, for a plot that colour fills, such as a spectrogram."""
HEAVY_OPACITY = 0.6
"""Of a heavy line: pale enough for a thin one to stand out on it."""


@dataclass(frozen=True)
class Scale:
    """Colours for numbers from `low` to `high`. bar: whether a colour bar explains them."""

    title: str
    low: float
    high: float
    colours: tuple[str, ...] = HEAT
    log: bool = False
    bar: bool = True


@dataclass(frozen=True, eq=False)
class Line:
    """x, y: (points,). A heavy line stays visible under another one.

    thinned: it shows the peaks of a longer history, and not each sample.
    about: what this very curve is, where that says more than its name.
    """

    x: Numbers
    y: Numbers
    colour: str
    name: str = ""
    weight: Weight = "normal"
    dashed: bool = False
    thinned: bool = False
    about: str = ""


@dataclass(frozen=True, eq=False)
class Points:
    """size: in pixels; 0 is an unseen handle for labels and links. values: coloured by `scale`."""

    x: Numbers
    y: Numbers
    colour: str
    name: str = ""
    labels: Sequence[str] = ()
    links: Sequence[str] = ()
    marker: Marker = "dot"
    size: float = 8
    opacity: float = 1.0
    values: Numbers | None = None
    scale: Scale | None = None


@dataclass(frozen=True, eq=False)
class Area:
    """The space between two curves. share: its number is its height, as in a stack of shares."""

    x: Numbers
    low: Numbers
    high: Numbers
    colour: str
    name: str = ""
    opacity: float = 0.22
    share: bool = False


@dataclass(frozen=True, eq=False)
class Outline:
    """A closed shape, such as an envelope. opacity: of its filling."""

    x: Numbers
    y: Numbers
    colour: str
    name: str = ""
    opacity: float = 0.12
    dashed: bool = False


@dataclass(frozen=True, eq=False)
class Bars:
    """Bars at the places `at`, each from its `base` (or 0) to `base` + `lengths`.

    colour: one for all, or one for each. texts: written beyond each bar's end, or `inside` it.
    """

    at: Numbers
    lengths: Numbers
    colour: str | Sequence[str]
    name: str = ""
    horizontal: bool = False
    base: Numbers | None = None
    width: float = 0.7
    texts: Sequence[str] = ()
    inside: bool = False
    labels: Sequence[str] = ()
    links: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Cells:
    """A heat map. values: (rows, columns). x, y: the edges, one more than columns and rows.

    texts, labels, links: by row, then by column. A logarithmic scale takes no links.
    """

    x: Numbers
    y: Numbers
    values: Floats
    scale: Scale
    texts: Sequence[Sequence[str]] = ()
    labels: Sequence[Sequence[str]] = ()
    links: Sequence[Sequence[str]] = ()
    name: str = ""


@dataclass(frozen=True)
class Zones:
    """Tinted stretches of one axis, across the panel, or only along its top `edge`."""

    axis: Literal["x", "y"]
    stretches: Sequence[Span]
    colour: str
    name: str = ""
    edge: bool = False
    opacity: float = 0.14


@dataclass(frozen=True)
class Rule:
    """A dotted line across the panel at one value of an axis; in a polar panel, a spoke."""

    axis: Literal["x", "y"]
    at: float
    colour: str = NEUTRAL
    name: str = ""


@dataclass(frozen=True)
class Note:
    """Words beside a point, or without `y` a flag at the top edge. tip: shown under the pointer."""

    x: float
    y: float | None
    text: str
    colour: str = NEUTRAL
    side: Literal["left", "right", "above", "below"] = "right"
    tip: str = ""


Data = Line | Points | Area | Outline | Bars | Cells
Layer = Data | Zones | Rule | Note


def measured_and_estimated(
    measured: tuple[Numbers, Numbers] | None, estimated: tuple[Numbers, Numbers]
) -> list[Line]:
    """Each is (x, y). A good estimate lies on the measured curve, which must still show."""
    top = Line(*estimated, ACCENT, "Estimated")
    return [Line(*measured, NEUTRAL, "Measured", "heavy"), top] if measured else [top]


def legend_name(layer: Layer) -> str:
    return "" if isinstance(layer, Cells | Note) else layer.name


def legend_rank(layer: Layer) -> int:
    """The data comes first in a legend, and what lies behind it last."""
    if isinstance(layer, Area):
        return 4 if layer.share else 2
    return 3 if isinstance(layer, Zones | Rule) else 1
