"""Each channel's corner, place and direction, which group the loads on the other pages."""

from dash.development.base_component import Component

from components.actions import action_button, link_button
from components.controls import toolbar
from components.panels import anchored, folded_card, hint
from components.tables import Column, for_ticked, grid
from components.vehicle import plan
from core.signals.corners import CORNER_NAMES, CORNERS, Layout
from core.signals.corners.layout import CHOICES
from core.wording import count, listing
from pages.context import Action, Form, Outcome, View

_NONE = "none"
_COLUMNS = (
    Column("name", "Channel"),
    *(Column(field, field.title(), choices=(*values, _NONE)) for field, values in CHOICES.items()),
)


def corners_card(view: View) -> Component:
    channels = view.workspace.campaigns.channels(view.campaign.id)
    layout = view.workspace.corners.layout(view.campaign.id).only(c.name for c in channels)
    corner = view.text("corner") if view.text("corner") in layout.corners else ""
    rows = [
        {"id": name, "name": name, **{field: getattr(at, field) or _NONE for field in CHOICES}}
        for name, at in layout.positions.items()
        if corner in ("", at.corner)
    ]
    ticked = for_ticked(
        *(
            action_button(each, "place_channels", grid="corners", field="corner", value=each)
            for each in (*CORNERS, _NONE)
        )
    )
    reset = action_button(
        "Back to the proposal", "reset_places", confirm="Take back every edit in this table?"
    )
    content = folded_card(
        "corners",
        f"Corners: {_summary(layout)}",
        hint(
            "Proposed from the names and the samples. They group the loads on the pages and in "
            "reports; no estimate depends on them. x is along the vehicle, y across it, z vertical."
        ),
        toolbar(
            plan({each: view.link(corner=each) for each in layout.corners}, corner)
            if layout.several_corners
            else None,
            link_button("Show all channels", view.link(corner=None)) if corner else None,
            reset if view.editor and view.campaign.positions else None,
            ticked if view.editor else None,
        ),
        grid(
            "corners",
            _COLUMNS,
            rows,
            on_edit="place_channels" if view.editor else "",
            selectable=view.editor,
            most_rows=14,
        ),
    )
    return anchored("corners", content)


def _summary(layout: Layout) -> str:
    if not layout.corners:
        return "none set, as for a single wheel"
    corners = listing([CORNER_NAMES[corner].lower() for corner in layout.corners])
    corners = "all four" if layout.corners == CORNERS else corners
    loose = layout.select(corner="")
    return f"{corners}, and {count(len(loose), 'channel')} of none" if loose else corners


def _place(view: View, form: Form) -> Outcome:
    value = form.text("value")
    changes = {form.choice("field", CHOICES): "" if value == _NONE else value}
    view.workspace.corners.place(view.campaign.id, form.texts("id") or form.texts("rows"), changes)
    return Outcome()


def _reset(view: View, form: Form) -> Outcome:
    view.workspace.corners.reset(view.campaign.id)
    return Outcome()


ACTIONS: dict[str, Action] = {"place_channels": _place, "reset_places": _reset}
