"""The part of the layout that never changes."""

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

_STORES = ("address", "drawn", "action", "outcome", "zoom", "tick", "pulse", "upload-state")

_THEME = {
    "primaryColor": "blue",
    "primaryShade": {"light": 9, "dark": 8},
    "defaultRadius": 6,
    "fontFamily": "system-ui, 'Segoe UI', sans-serif",
    "cursorType": "pointer",
}


def layout() -> Component:
    parts = [
        html.Header(id="header", disable_n_clicks=True),
        html.Nav(id="side-bar", disable_n_clicks=True),
        html.Main(id="page", disable_n_clicks=True),
        html.Div(id="warm-up", hidden=True),
        *(dcc.Store(id=name) for name in _STORES),
    ]
    provider: Component = dmc.MantineProvider(parts, theme=_THEME, defaultColorScheme="auto")
    return provider
