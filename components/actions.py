"""Buttons, forms and dialogs. `assets/actions.js` sends what they hold to the named action."""

import json
import zlib
from typing import Any

from dash import html
from dash.development.base_component import Component

Value = str | float | list[str]


def marks(**values: object) -> dict[str, Any]:
    """`data-*` attributes, by which the scripts and the style sheets know an element."""
    return {f"data-{name.replace('_', '-')}": value for name, value in values.items()}


def labelled(text: str) -> dict[str, Any]:
    """The name by which a screen reader knows a control that shows none."""
    return {"aria-label": text}


def action_marks(action: str, confirm: str = "", **values: Value) -> dict[str, Any]:
    """What makes a click on any element call `action`, after asking `confirm` if there is one."""
    return marks(action=action, confirm=confirm, values=json.dumps(values))


def icon(name: str) -> Component:
    return html.Span(className=f"icon icon-{name}")


def action_button(
    label: str,
    action: str,
    *,
    enabled: bool = True,
    primary: bool = False,
    confirm: str = "",
    **values: Value,
) -> Component:
    return _button(label, primary, enabled, action_marks(action, confirm, **values))


def dialog_button(
    label: str, name: str, *, enabled: bool = True, primary: bool = False
) -> Component:
    return _button(label, primary, enabled, marks(dialog=name))


def upload_button(label: str, pick: str, *, accept: str = "", primary: bool = False) -> Component:
    """Opens the chooser for "files" or a "folder". It must stand inside an `upload_zone`."""
    return _button(label, primary, True, marks(upload_pick=pick, upload_accept=accept))


def upload_zone(campaign: str, *children: Component, style: str = "") -> Component:
    return html.Div(list(children), className=style, **marks(upload_campaign=campaign))


def link(label: str | list[Component | str], href: str, style: str = "") -> Component:
    """Leads to another address of the dashboard without loading it again."""
    return html.A(label, href=href, className=style, **marks(route=""))


def link_button(label: str, href: str, *, primary: bool = False) -> Component:
    return link(label, href, _style(primary))


def download_button(label: str, url: str, *, primary: bool = False) -> Component:
    return html.A([icon("download"), label], href=url, download="", className=_style(primary))


def buttons(*children: Component | None) -> Component:
    return html.Div(list(children), className="buttons")


def form(
    action: str,
    *fields: Component | None,
    submit: str = "Save",
    enabled: bool = True,
    **values: Value,
) -> Component:
    """The action gets `values` and every named field."""
    send = html.Button(submit, type="submit", className=_style(True), disabled=not enabled)
    name = f"form-{zlib.crc32(json.dumps([action, values]).encode()):08x}"
    _keep_edits(fields, name)
    return html.Form(
        [*fields, buttons(send)],
        name=name,
        className="form",
        autoComplete="off",
        **action_marks(action, "", **values),
    )


def dialog(name: str, title: str, *children: Component) -> Component:
    closes = {**labelled("Close"), **marks(close="")}
    close = html.Button(icon("close"), type="button", className="icon-button", **closes)
    return html.Dialog(
        [html.H2(title), *children, close], id=f"dialog-{name}", disable_n_clicks=True
    )


def _keep_edits(part: object, form_name: str) -> None:
    """Let what is typed outlast a drawing of the page, until `assets/actions.js` has sent it."""
    if isinstance(part, list | tuple):
        for each in part:
            _keep_edits(each, form_name)
    elif isinstance(part, Component):
        props = vars(part)
        if "persistence" in props["available_properties"] and "id" not in props:
            field = json.dumps([props.get("name") or props.get("value"), str(props.get("label"))])
            props["id"] = f"{form_name}-{zlib.crc32(field.encode()):08x}"
            props.update(persistence=True, persistence_type="session")
        _keep_edits(props.get("children"), form_name)


def _button(label: str, primary: bool, enabled: bool, attributes: dict[str, Any]) -> Component:
    return html.Button(
        label, type="button", className=_style(primary), disabled=not enabled, **attributes
    )


def _style(primary: bool) -> str:
    return "button primary" if primary else "button"
