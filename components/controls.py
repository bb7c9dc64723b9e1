"""Controls whose value lives in the address. Inside a form they are its fields as well."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from components.actions import icon, labelled, marks
from components.fields import Options, listed, multi_field, number_field, select_field


def in_address(key: str, clears: str = "") -> dict[str, str]:
    """The id of a control that writes `key`, and removes the space-separated keys of `clears`."""
    return {"key": key, "clears": clears}


def select(
    key: str,
    label: str,
    options: Options,
    value: str | None,
    width: int | str = 220,
    *,
    clears: str = "",
    **more: Any,
) -> Component:
    return select_field(key, label, options, value, id=in_address(key, clears), w=width, **more)


def stepper(control: Component, noun: str, before: str | None, after: str | None) -> Component:
    """A control, with links to the addresses of the previous and the next choice."""

    def step(title: str, href: str | None) -> Component:
        if href is None:
            return html.Span(icon("down"), className="button")
        names = {"title": title, **labelled(title)}
        return html.A(icon("down"), href=href, className="button", **names, **marks(route=""))

    steps = step(f"Previous {noun}", before), step(f"Next {noun}", after)
    return html.Div([control, *steps], className="stepper")


def multi_select(
    key: str,
    label: str,
    options: Options,
    values: Sequence[str],
    width: int | str | None = None,
    **more: Any,
) -> Component:
    """Without a width it takes the rest of its row."""
    field = multi_field(key, label, options, values, id=in_address(key), **more)
    return html.Div(field, style={"width": width}) if width else html.Div(field, className="grows")


def segments(key: str, options: Options, value: str, label: str = "") -> Component:
    control = dmc.SegmentedControl(id=in_address(key), name=key, data=listed(options), value=value)
    return html.Div([html.Div(label, className="field-label") if label else None, control])


def number(
    key: str,
    label: str,
    value: float | str | None,
    *,
    unit: str = "",
    description: str = "",
    width: int | str = 150,
) -> Component:
    return number_field(
        key,
        label,
        value,
        unit=unit,
        id=in_address(key),
        debounce=True,
        description=description or None,
        w=width,
    )


def switch(key: str, label: str, on: bool) -> Component:
    return html.Div(dmc.Switch(id={"switch": key}, label=label, checked=on), className="switch")


def toolbar(*controls: Component | None) -> Component:
    return html.Div(list(controls), className="toolbar")
