"""What all figures share. They suit both themes: `assets/figures.css` recolours their text."""

import base64
import html as markup
import zlib
from typing import TYPE_CHECKING, Any

import numpy as np
from dash import dcc, html
from dash.development.base_component import Component
from numpy.typing import ArrayLike

from core.palette import ACCENT, NEUTRAL, translucent
from core.wording import with_unit

if TYPE_CHECKING:
    from plotly.graph_objects import Figure as CheckedFigure

Figure = dict[str, Any]
"""Plotly's own form, which is far quicker to build than its checked objects."""

_AXIS = {
    "automargin": True,
    "gridcolor": translucent(NEUTRAL, 0.16),
    "linecolor": translucent(NEUTRAL, 0.45),
    "zerolinecolor": translucent(NEUTRAL, 0.3),
    "exponentformat": "power",
    "ticklabelstandoff": 3,
    # Else Plotly measures each label, which slows a figure's first drawing.
    "ticklabeloverflow": "allow",
    "title": {"standoff": 8, "font": {"size": 12}},
}
_TEMPLATE = {
    "layout": {
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "font": {"family": "system-ui, 'Segoe UI', sans-serif", "size": 12, "color": NEUTRAL},
        "colorway": [ACCENT],
        "margin": {"l": 56, "r": 12, "t": 28, "b": 44},
        "xaxis": {**_AXIS, "showline": True},
        "yaxis": _AXIS,
        "legend": {"orientation": "h", "x": 0, "y": 1.0, "yanchor": "bottom"},
        "hoverlabel": {"namelength": -1},
        "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": NEUTRAL, "activecolor": ACCENT},
    }
}
_CONFIG: Any = {
    "displaylogo": False,
    "showSendToCloud": False,
    "responsive": True,
    "showTips": False,
    "doubleClick": "autosize",
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "resetScale2d"],
    "toImageButtonOptions": {"scale": 2},
}


def plain(text: str) -> str:
    """Users' text as Plotly must be given it to show it as typed."""
    return markup.escape(text, quote=False).replace("%", "&#37;")


def shortened(text: str, most: int = 28) -> str:
    """Plain text for a place with little room. Names tend to differ at their ends."""
    half = most // 2
    return plain(text if len(text) <= most else f"{text[: half - 1]}…{text[-half:]}")


def axis_title(quantity: str, unit: str = "") -> str:
    return plain(with_unit(quantity, unit))


def packed(values: ArrayLike) -> dict[str, str]:
    """Numbers in Plotly's binary form, a third of their size as text."""
    array = np.ascontiguousarray(values, "<f8")
    return {
        "dtype": "f8",
        "bdata": base64.b64encode(array.tobytes()).decode("ascii"),
        "shape": ",".join(map(str, array.shape)),
    }


def line(x: ArrayLike, y: ArrayLike, name: str, colour: str, **more: Any) -> dict[str, Any]:
    """A trace. Its line is not simplified, as that could lose a peak."""
    style = {"color": colour, "width": 1.3, "simplify": False, **more.pop("line", {})}
    trace = {"type": "scatter", "mode": "lines", "x": packed(x), "y": packed(y), "line": style}
    return {**trace, "name": shortened(name, 40), **more}


def plot_heading(title: str, left: float, top: float) -> dict[str, Any]:
    """An annotation over one plot of several; its corner is given in shares of the figure."""
    return {
        "text": f"<b>{shortened(title, 60)}</b>",
        "x": left,
        "y": top,
        "xref": "paper",
        "yref": "paper",
        "xanchor": "left",
        "yanchor": "bottom",
        "showarrow": False,
    }


def styled(figure: "Figure | CheckedFigure") -> Figure:
    parts = figure if isinstance(figure, dict) else figure.to_dict()
    # A figure that is drawn again unchanged keeps the user's zoom.
    kept = {"template": _TEMPLATE, "uirevision": zlib.crc32(ascii(parts).encode())}
    return {**parts, "layout": {**parts.get("layout", {}), **kept}}


def graph(
    name: str, figure: "Figure | CheckedFigure", height: int = 320, *, links: bool = False
) -> Component:
    """links: a click on a point opens the address in its `customdata`."""
    sized = styled(figure)
    # With a height, only Plotly follows the window. Dash's own resizing draws each figure thrice.
    sized["layout"]["height"] = height
    plot = dcc.Graph(
        id={"linked": name} if links else name,
        figure=sized,
        config=_CONFIG,
        style={"height": height},
    )
    return html.Div(plot, className="figure", style={"height": height})
