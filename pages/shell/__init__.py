"""The frame around the pages, and the few callbacks that serve all of them.

The address is the only state. A page is drawn from it again when it changes, after an action,
and when the workspace has changed.
"""

import logging
from collections.abc import Callable
from typing import Any

from dash import MATCH, ClientsideFunction, Dash, Input, Output, State, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate
from plotly.io import json as plotly_json

from components import plots
from components.actions import link_button
from components.panels import empty_state, problem
from core.errors import WheelforceError
from pages.context import Context, Form, View, viewer_safe
from pages.shell import campaigns, frame, header, pulse
from pages.shell.table import PAGES

_log = logging.getLogger(__name__)

_UNEXPECTED = "Something went wrong in Wheelforce itself. Nothing was lost; the log has the cause."

# Script function → the property that it follows.
_FOLLOWED = (
    ("controlChanged", {"key": MATCH, "clears": MATCH}, "value"),
    ("switchChanged", {"switch": MATCH}, "checked"),
    ("pointClicked", {"linked": MATCH}, "clickData"),
    ("cellEdited", {"grid": MATCH, "edit": MATCH}, "cellValueChanged"),
    ("zoomed", "timeline", "relayoutData"),
    ("drawn", "drawn", "data"),
    ("acted", "outcome", "data"),
    ("pulsed", "pulse", "data"),
    ("uploading", "upload-state", "data"),
)


def install(app: Dash, context: Context) -> None:
    """Give `app` its layout and all its callbacks."""
    # The other engine looks into pandas for each object, and fails while a job is importing that.
    plotly_json.config.default_engine = "json"
    context.root = app.config.requests_pathname_prefix
    app.layout = frame.layout()
    for module in (campaigns, *(page.module for page in PAGES.values())):
        module.register(app, context)
    _follow_in_browser(app)

    @app.callback(
        Output("header", "children"),
        Output("side-bar", "children"),
        Output("page", "children"),
        Output("drawn", "data"),
        Input("address", "data"),
        prevent_initial_call=True,
    )
    @viewer_safe
    def draw(request: dict[str, Any]) -> tuple[Any, ...]:
        view = context.view(request["address"])
        drawn = {**request, "revision": pulse.revision(view), **header.identity(view)}
        return header.header(view), header.side_bar(view), _page(view), drawn

    @app.callback(Output("outcome", "data"), Input("action", "data"), prevent_initial_call=True)
    def act(request: dict[str, Any]) -> dict[str, Any]:
        return {"serial": request["serial"], **_perform(context, request)}

    @app.callback(Output("timeline", "figure"), Input("zoom", "data"), prevent_initial_call=True)
    @viewer_safe
    def zoom(request: dict[str, Any]) -> dict[str, Any]:
        view = context.view(request["address"])
        try:
            return plots.drawn(context.timelines[view.page](view))
        except WheelforceError:
            raise PreventUpdate from None  # The next drawing of the page says what has gone.

    @app.callback(Output("pulse", "data"), Input("tick", "data"), prevent_initial_call=True)
    @viewer_safe
    def beat(request: dict[str, Any]) -> dict[str, Any]:
        news = pulse.news(context.view(request["address"]), request["awaited"])
        return {"serial": request["serial"], **news}


def _follow_in_browser(app: Dash) -> None:
    follow: Callable[..., None] = app.clientside_callback
    for function, component, prop in _FOLLOWED:
        script = ClientsideFunction("wheelforce", function)
        follow(script, Input(component, prop), State(component, "id"), prevent_initial_call=True)
    follow(ClientsideFunction("wheelforce", "start"), Input("page", "id"))


def _page(view: View) -> Component:
    page = PAGES.get(view.page)
    if page is None:
        home = link_button("Go to the runs", view.link("runs"), primary=True)
        return empty_state("No such page", "The address may be mistyped.", home)
    if page.needs_campaign and view.open_campaign is None:
        return campaigns.welcome(view)
    try:
        content = page.module.layout(view)
    except WheelforceError as error:
        afresh = view.fresh_link(view.page, view.text("campaign"))
        content = [problem(str(error)), html.Div(link_button("Clear the selection", afresh))]
    except Exception:
        _log.exception("The page %s could not be drawn", view.page)
        content = [problem(_UNEXPECTED)]
    heading = html.Header(
        [html.H1(page.title), html.P(page.question), header.help_link(view)],
        className="page-heading",
    )
    return html.Div(
        [heading, *content], id=f"page-{view.page}", className="stack", disable_n_clicks=True
    )


def _perform(context: Context, request: dict[str, Any]) -> dict[str, Any]:
    try:
        action = context.actions[request["action"]]
        outcome = action(context.view(request["address"]), Form(request["values"]))
    except WheelforceError as error:
        return {"error": str(error)}
    except Exception:
        _log.exception("The action %r failed", request["action"])
        return {"error": _UNEXPECTED}
    return {**vars(outcome), "job": outcome.job.id if outcome.job else ""}
