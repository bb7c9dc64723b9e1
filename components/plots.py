"""A chart on a page, with its Save menu. `assets/figures.css` recolours it for either theme."""

import zlib
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from components.actions import icon, labelled, marks
from core.charts.chart import Chart
from core.charts.plotly.encoding import Json
from core.charts.plotly.figure import figure

FULL, HALF, THIRD = 980, 470, 300
"""The pixels that a figure has in a window of 1280, by which its labels are laid out."""

_TIMELINE = "timeline"
_CONFIG: Any = {
    "displaylogo": False,
    "showSendToCloud": False,
    "responsive": True,
    "showTips": False,
    "doubleClick": "autosize",
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "resetScale2d", "toImage"],
}


def drawn(chart: Chart, height: int | None = None, width: int = FULL) -> Json:
    """Plotly's form of it. A figure that is drawn again unchanged keeps the user's zoom."""
    shown = figure(chart, height, width)
    shown["layout"]["uirevision"] = zlib.crc32(ascii(shown).encode())
    return shown


def plot(name: str, chart: Chart, height: int | None = None, width: int = FULL) -> Component:
    """name: unique on its page. height: in pixels, or what the chart asks for."""
    shown = drawn(chart, height, width)
    # With a height, only Plotly follows the window. Dash's own resizing draws each figure thrice.
    style = {"height": shown["layout"]["height"]}
    linked = chart.has_links and name != _TIMELINE
    graph = dcc.Graph(
        id={"linked": name} if linked else name, figure=shown, config=_CONFIG, style=style
    )
    # `assets/figures.js` opens the menu: as components, its entries would slow every page.
    save = html.Button(
        [icon("download"), "Save"],
        type="button",
        className="figure-save",
        disable_n_clicks=True,
        **marks(save_menu=""),
        **labelled(f"Save the figure: {chart.title}"),
    )
    return html.Div([graph, save], className="figure", style=style, disable_n_clicks=True)


def timeline_plot(chart: Chart) -> Component:
    """A page has one. The shell draws it again on a zoom, by the page's entry in `timelines`."""
    return plot(_TIMELINE, chart)


def follows_zoom(content: Component) -> Component:
    """While this is on a page, a zoom draws all of the page again, not the time plot alone."""
    return html.Div(content, disable_n_clicks=True, **marks(follows_zoom=""))


def whole_run() -> Component:
    return html.Button("Whole run", type="button", className="button", **marks(whole_run=""))
