"""The fields of a form. Further keyword arguments go to the Mantine component."""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from components.actions import marks
from core.wording import with_unit

Options = Mapping[str, str] | Sequence[str]
"""Value → label, or values that are their own labels."""

# A list drawn outside a modal dialog could not be clicked.
_IN_PLACE = {"withinPortal": False, "floatingStrategy": "fixed"}
_SEARCH_FROM = 9
_BELOW = ["label", "input", "description", "error"]


def listed(options: Options) -> list[dict[str, str]]:
    labels = options if isinstance(options, Mapping) else {value: value for value in options}
    return [{"value": value, "label": label} for value, label in labels.items()]


def text_field(name: str, label: str, value: str = "", **more: Any) -> Component:
    field: Component = dmc.TextInput(
        name=name, label=label, value=value, inputWrapperOrder=_BELOW, **more
    )
    return field


def number_field(
    name: str, label: str, value: float | str | None, *, unit: str = "", **more: Any
) -> Component:
    """Plain text, read by the server: Mantine's number field makes 2048 of a pasted "204,8"."""
    text = f"{value:.12g}" if isinstance(value, int | float) else value or ""
    return text_field(name, with_unit(label, unit), text, **more)


def select_field(
    name: str, label: str, options: Options, value: str | None, **more: Any
) -> Component:
    field: Component = dmc.Select(
        allowDeselect=False, checkIconPosition="right", **_list(name, label, options, value), **more
    )
    return field


def multi_field(
    name: str, label: str, options: Options, values: Sequence[str], **more: Any
) -> Component:
    field: Component = dmc.MultiSelect(
        hiddenInputValuesDivider="\x1f",
        hiddenInputProps=marks(several=""),
        hidePickedOptions=True,
        **_list(name, label, options, list(values)),
        **more,
    )
    return field


def check_field(name: str, label: str, checked: bool, value: str = "1") -> Component:
    """Several with one name make a list of their values."""
    return html.Div(
        dmc.Checkbox(label=label, checked=checked, value=value), **marks(field=name, value=value)
    )


def file_field(name: str, label: str, accept: str, megabytes: int = 2) -> Component:
    """For a small file, such as a logo, that travels with the form."""
    choose = html.Button(
        "Choose a file",
        type="button",
        className="button",
        **marks(file=name, accept=accept, megabytes=megabytes),
    )
    return html.Div([html.Div(label, className="field-label"), choose])


def _list(name: str, label: str, options: Options, value: object) -> dict[str, Any]:
    return {
        "name": name,
        "label": label,
        "data": listed(options),
        "value": value,
        "searchable": len(options) >= _SEARCH_FROM,
        "nothingFoundMessage": "Nothing of that name",
        "maxDropdownHeight": 320,
        # Else Tab would stop at a long list, which closes under it.
        "scrollAreaProps": {"viewportProps": {"tabIndex": -1}},
        "comboboxProps": _IN_PLACE,
        "inputWrapperOrder": _BELOW,
    }
