"""What is set once for a campaign's channels: names, blank units, roles and scales."""

from collections.abc import Mapping, Sequence
from typing import TypeVar, get_args

from dash.development.base_component import Component

from components.actions import action_button
from components.panels import anchored, card, folded, note
from components.tables import Cell, Column, for_ticked, grid, table
from core.errors import WheelforceError
from core.signals.units import is_blank
from core.wording import count, listing
from core.workspace.campaigns import CampaignChannel
from core.workspace.storage.records import Role, RunRecord
from pages.context import Action, Form, Outcome, View

T = TypeVar("T")

_COLUMNS = (
    Column("name", "Channel", editable=True),
    Column("files", "In the files as"),
    Column("unit", "Unit", editable=True),
    Column("role", "Role", choices=get_args(Role)),
    Column("scale", "Scale", editable=True, numeric=True),
    Column("runs", "In runs", numeric=True),
)


def channels_card(view: View, runs: Sequence[RunRecord]) -> Component:
    channels = view.workspace.campaigns.channels(view.campaign.id)
    blank = _blank_in_files(runs) - _switches(runs)
    unitless = [
        channel.name
        for channel in channels
        if blank.intersection(channel.file_names) and channel.name not in view.campaign.units
    ]
    ticked = for_ticked(
        *(
            action_button(role.title(), "set_roles", grid="channels", role=role)
            for role in get_args(Role)
        ),
        action_button("Flip", "flip_channels", grid="channels"),
    )
    ask = (
        f"The files give no unit for {listing(unitless)}. Type it in the table, "
        "so that roles can be proposed and other runs converted."
    )
    renamed = any(channel.file_names != (channel.name,) for channel in channels)
    content = card(
        "Channels",
        note(ask, "warn") if unitless else None,
        grid(
            "channels",
            [column for column in _COLUMNS if renamed or column.field != "files"],
            [_row(channel, channel.name in unitless, len(runs)) for channel in channels],
            on_edit="edit_channel" if view.editor else "",
            selectable=view.editor,
            most_rows=14,
        ),
        _aliases(view),
        hint="Roles are proposed from the units; targets are the loads to estimate. "
        "Give two channels one name to make them one. A scale of −1 flips a channel.",
        aside=ticked if view.editor else None,
    )
    return anchored("channels", content)


def _blank_in_files(runs: Sequence[RunRecord]) -> set[str]:
    units = {(channel.name, channel.unit) for run in runs for channel in run.channels}
    return {name for name, unit in units if is_blank(unit)}


def _switches(runs: Sequence[RunRecord]) -> set[str]:
    """Channels that go from 0 to 1, to 16 bits' rounding. A marker has no unit to ask for."""
    return {
        channel.name
        for run in runs
        for channel in run.channels
        if channel.minimum == 0 and round(channel.maximum or 0, 3) == 1
    }


def _row(channel: CampaignChannel, unitless: bool, runs: int) -> dict[str, Cell | str | float]:
    others = [name for name in channel.file_names if name != channel.name]
    lacking = "blank" if is_blank(channel.unit) else f"{channel.unit}, or blank"
    scale = "× −1, flipped" if channel.scale == -1 else f"× {channel.scale:g}"
    return {
        "id": channel.name,
        "name": channel.name,
        "files": ", ".join(channel.file_names) if others else "",
        "unit": Cell("", lacking, tone="warn") if unitless else channel.unit,
        "role": Cell(channel.role, tip="Proposed from the unit" if channel.proposed else ""),
        "scale": Cell(f"{channel.scale:g}", scale, tone=None if channel.scale == 1 else "neutral"),
        "runs": Cell(channel.runs, f"{channel.runs} of {runs}"),
    }


def _aliases(view: View) -> Component | None:
    aliases = view.campaign.aliases
    rows: list[list[str | Component | None]] = [
        [old, new, action_button("Remove", "remove_alias", enabled=view.editor, name=old)]
        for old, new in aliases.items()
    ]
    content = table(["In the files", "Counts as", ""], rows)
    return folded("aliases", f"Aliases ({len(aliases)})", content) if aliases else None


def _channel(view: View, name: str) -> CampaignChannel:
    for channel in view.workspace.campaigns.channels(view.campaign.id):
        if channel.name == name:
            return channel
    raise WheelforceError(f'The channel "{name}" was renamed meanwhile; look at the table again.')


def _edit(view: View, form: Form) -> Outcome:
    campaign, channel = view.campaign, _channel(view, form.text("id"))
    update = view.workspace.campaigns.update
    field, text = form.text("field"), form.text("value").strip()
    if field == "name":
        _rename(view, channel, text or channel.file_names[0])
    elif field == "unit":
        if not _blank_in_files(view.workspace.runs.all(campaign.id)) & set(channel.file_names):
            raise WheelforceError(
                f'The files say that "{channel.name}" is in {channel.unit}, and units are '
                "converted where needed. If the files are wrong, set a scale."
            )
        update(campaign.id, units={**campaign.units, channel.name: text})
    elif field == "role":
        update(campaign.id, roles={**campaign.roles, channel.name: text})
    else:
        scale = form.number("value")
        update(campaign.id, scales={**campaign.scales, channel.name: 1 if scale is None else scale})
    return Outcome()


def _rename(view: View, channel: CampaignChannel, name: str) -> None:
    """Its unit, scale and role go with it, unless it joins another channel, which has its own."""
    campaign = view.campaign
    joins = any(other.name == name for other in view.workspace.campaigns.channels(campaign.id))

    def moved(settings: Mapping[str, T]) -> dict[str, T]:
        return {(name if key == channel.name else key): value for key, value in settings.items()}

    if joins and channel.scale != _channel(view, name).scale:
        raise WheelforceError(
            f'"{channel.name}" and "{name}" have different scales, and one channel has only one; '
            "make them equal first."
        )
    view.workspace.campaigns.update(
        campaign.id,
        aliases={**campaign.aliases, **dict.fromkeys(channel.file_names, name)},
        units=None if joins and name in campaign.units else moved(campaign.units),
        scales=moved(campaign.scales),
        roles=None if joins else moved(campaign.roles),
    )
    view.workspace.corners.follow(campaign.id, channel.name, name)


def _remove_alias(view: View, form: Form) -> Outcome:
    """The channel keeps its unit, scale and role under its name in the files."""
    campaign, name = view.campaign, form.text("name")
    aliases = dict(campaign.aliases)
    alias = aliases.pop(name, name)

    def kept(settings: Mapping[str, T]) -> dict[str, T]:
        return {**settings, name: settings[alias]} if alias in settings else dict(settings)

    view.workspace.campaigns.update(
        campaign.id,
        aliases=aliases,
        units=kept(campaign.units),
        scales=kept(campaign.scales),
        roles=kept(campaign.roles),
    )
    return Outcome()


def _set_roles(view: View, form: Form) -> Outcome:
    roles = dict.fromkeys(form.texts("rows"), form.text("role"))
    view.workspace.campaigns.update(view.campaign.id, roles={**view.campaign.roles, **roles})
    return Outcome()


def _flip(view: View, form: Form) -> Outcome:
    flipped = {name: -_channel(view, name).scale for name in form.texts("rows")}
    view.workspace.campaigns.update(view.campaign.id, scales={**view.campaign.scales, **flipped})
    return Outcome(f"Flipped {count(len(flipped), 'channel')}, in every run.")


ACTIONS: dict[str, Action] = {
    "edit_channel": _edit,
    "remove_alias": _remove_alias,
    "set_roles": _set_roles,
    "flip_channels": _flip,
}
