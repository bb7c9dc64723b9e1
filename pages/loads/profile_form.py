"""The forms of an export profile, and of the transducer's axes."""

from collections.abc import Sequence

from dash.development.base_component import Component

from components.actions import dialog, form
from components.controls import toolbar
from components.fields import check_field, multi_field, number_field, select_field, text_field
from components.panels import card, hint
from core.export.axes import SYSTEMS, Axes, Sides, read_sides
from core.export.profiles import ORDERS, Profile, ProfileChannel
from core.signals.corners import COMPONENTS
from pages.context import Action, Form, Outcome, View

_SIDES = ("left", "right")
_NONE = "none"


def profile_dialog(profile: Profile, targets: Sequence[str], new: bool) -> Component:
    listed = [channel.load for channel in profile.channels]
    fields = [
        toolbar(
            text_field("name", "Name", "" if new else profile.name, required=True, w=300),
            select_field("order", "Order of every load", ORDERS, profile.order, w=300),
        ),
        multi_field(
            "channels",
            "Only these loads, in the order picked",
            list(dict.fromkeys([*targets, *listed])),
            listed,
        ),
        toolbar(
            text_field("names", "Channel names", profile.names, w=300),
            text_field("force_unit", "Force unit", profile.force_unit, w=144),
            text_field("moment_unit", "Moment unit", profile.moment_unit, w=144),
        ),
        toolbar(
            number_field("rate", "Rate", profile.rate, unit="Hz", w=144),
            number_field("high_pass", "High-pass", profile.high_pass, unit="Hz", w=144),
            number_field("low_pass", "Low-pass", profile.low_pass, unit="Hz", w=144),
            number_field("taper", "Taper", profile.taper, unit="s", w=144),
        ),
        hint(
            "A blank keeps what the model gives. Names may hold {load}, {corner} and {component}."
        ),
        *_axes_fields(profile.axes, "As the transducer's", 420),
        toolbar(
            check_field("static", "With the static load", profile.static),
            check_field("band", "With the 90 % band", profile.band),
        ),
    ]
    content = form(
        "save_profile", *fields, submit="Save profile", source=profile.name, new=int(new)
    )
    if new:
        return dialog("new-profile", f"New profile from {profile.name}", content)
    return dialog("edit-profile", f"Edit {profile.name}", content)


def axes_card(view: View) -> Component:
    axes = view.workspace.profiles.axes(view.campaign.id)
    return card(
        "The transducer's axes",
        form(
            "declare_axes",
            *_axes_fields(axes, "Not declared", 420),
            submit="Save axes",
            enabled=view.editor,
            # What is typed is kept for each form, and must not follow to another campaign.
            campaign=view.campaign.id,
        ),
        hint="Estimates are in the axes of the transducer that the model was fitted on. Declare "
        "them once, and a profile converts to the axes that it wants.",
    )


def _axes_fields(axes: Sides | None, none: str, width: int) -> list[Component]:
    rows = []
    for side in _SIDES:
        own: Axes | None = getattr(axes, side, None)
        system, flipped = (own.system, own.flipped) if own else (_NONE, ())
        options, where = {_NONE: none, **SYSTEMS}, side.capitalize()
        rows.append(
            toolbar(
                select_field(side, f"{where} wheels", options, system, w=width),
                multi_field(
                    f"{side}_flipped", f"Flipped on the {side}", COMPONENTS, flipped, w=180
                ),
            )
        )
    return rows


def _read_axes(form: Form) -> Sides | None:
    texts = (" -".join([form.text(side), *form.texts(f"{side}_flipped")]) for side in _SIDES)
    return read_sides(None, *(None if text == _NONE else text for text in texts))


def _save(view: View, form: Form) -> Outcome:
    profiles, campaign = view.workspace.profiles, view.campaign.id
    source = profiles.get(campaign, form.text("source"))
    named = {channel.load: channel for channel in source.channels}
    profile = Profile(
        name=form.text("name").strip(),
        channels=tuple(named.get(load) or ProfileChannel(load) for load in form.texts("channels")),
        order=form.choice("order", ORDERS),
        names=form.text("names", "{load}").strip(),
        force_unit=form.text("force_unit").strip(),
        moment_unit=form.text("moment_unit").strip(),
        rate=form.number("rate") or None,
        high_pass=form.number("high_pass") or None,
        low_pass=form.number("low_pass") or None,
        taper=form.number("taper") or None,
        static=form.flag("static"),
        band=form.flag("band"),
        axes=_read_axes(form),
    )
    profiles.save(campaign, profile, "" if form.flag("new") else source.name)
    return Outcome(link=view.link(profile=profile.name))


def _declare(view: View, form: Form) -> Outcome:
    view.workspace.profiles.declare(view.campaign.id, _read_axes(form))
    return Outcome("The axes are saved with the campaign.")


ACTIONS: dict[str, Action] = {"save_profile": _save, "declare_axes": _declare}
