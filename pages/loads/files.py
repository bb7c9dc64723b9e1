"""Load files for the next tool: a profile, its channel list, and the transducer's axes."""

from dataclasses import replace

from dash.development.base_component import Component

from components.actions import (
    action_button,
    buttons,
    dialog,
    dialog_button,
    download_button,
    form,
)
from components.controls import select, toolbar
from components.fields import file_field
from components.panels import card, hint, note, problem
from components.tables import Cell, Column, grid
from core.errors import WheelforceError
from core.export.channels import Export
from core.export.profile_file import SUFFIX, profile_text, read_profile
from core.export.profiles import BUILT_IN, FOR_RPC, Profile, ProfileChannel
from core.formats import WRITERS
from core.wording import count
from core.workspace.evidence import current_estimates
from core.workspace.storage.records import EstimateRecord
from pages.context import Action, Form, Outcome, View
from pages.loads.choice import Choice, choose
from pages.loads.profile_form import axes_card, profile_dialog


def sections(choice: Choice) -> list[Component | None]:
    view, (profile, format) = choice.view, _chosen(choice.view)
    estimates, own = _estimates(choice), profile.name not in BUILT_IN
    profiles = list(view.workspace.profiles.all(view.campaign.id))
    export: Export | None = None
    try:
        export = view.workspace.profiles.plan(profile, estimates[0])
        content = [*(note(text, "warn") for text in export.notes), _channels(view, export, own)]
    except WheelforceError as error:
        content = [problem(str(error))]
    controls = toolbar(
        select("profile", "Profile", profiles, profile.name, 200, clears="format"),
        select("format", "Format", {key: each.name for key, each in WRITERS.items()}, format, 210),
        action_button(
            f"Export {count(len(estimates), 'run')}",
            "export_profile",
            enabled=view.editor and export is not None,
            primary=True,
        ),
    )
    delete = action_button(
        "Delete",
        "delete_profile",
        enabled=view.editor,
        confirm=f'Delete the profile "{profile.name}"?',
    )
    manage = buttons(
        dialog_button("Edit…", "edit-profile", enabled=view.editor) if own else None,
        dialog_button("New from this…", "new-profile", enabled=view.editor),
        dialog_button("Import…", "import-profile", enabled=view.editor),
        download_button("Profile's file", view.download("profile", profile=profile.name)),
        download_button("Channel list", view.download("profile", table="channels"))
        if export
        else None,
        delete if own else None,
    )
    upload = form("import_profile", file_field("file", "A profile's file", SUFFIX), submit="Import")
    dialogs = [
        profile_dialog(profile, choice.model.targets, new=True),
        profile_dialog(profile, choice.model.targets, new=False) if own else None,
        dialog("import-profile", "Import a profile", upload),
    ]
    return [
        card(
            "Export profile",
            controls,
            hint(profile.description),
            *content,
            manage,
            *(dialogs if view.editor else ()),
            hint="The zip holds a file for each run, the channel list and each run's verdict.",
        ),
        axes_card(view),
    ]


def download(view: View) -> tuple[str, bytes]:
    profile, _ = _chosen(view)
    if view.text("table") != "channels":
        return profile.name + SUFFIX, profile_text(profile).encode(errors="replace")
    export = view.workspace.profiles.plan(profile, _estimates(choose(view))[0])
    return f"{profile.name} channels.csv", export.channel_list().csv()


def _chosen(view: View) -> tuple[Profile, str]:
    profiles = view.workspace.profiles.all(view.campaign.id)
    name = view.choice("profile", profiles)
    return profiles[name], view.choice("format", WRITERS, "rsp" if name in FOR_RPC else "csv")


def _estimates(choice: Choice) -> list[EstimateRecord]:
    runs = {run.run for run in choice.runs}
    found = [e for e in current_estimates(choice.view.workspace, choice.model.id) if e.run in runs]
    if not found:
        raise WheelforceError("There is no estimate to export; work out the loads first.")
    return found


def _channels(view: View, export: Export, own: bool) -> Component:
    columns = [
        Column("number", "Channel", numeric=True),
        Column("name", "Name", editable=True),
        Column("unit", "Unit", editable=True),
        Column("load", "Estimate of"),
        Column("factor", "Factor", numeric=True),
        Column("axes", "Axes"),
    ]
    rows: list[dict[str, Cell | str | float]] = [
        {
            "id": f"{part} {channel.load}",
            "number": number,
            "name": name,
            "unit": channel.unit,
            "load": channel.load,
            "factor": Cell(channel.factor, f"{channel.factor:.6g}"),
            "axes": channel.axes,
        }
        for number, (channel, name, part) in enumerate(export.parts(), 1)
    ]
    return grid(
        "channels",
        columns,
        rows,
        on_edit="edit_profile_channel" * (own and view.editor),
        most_rows=8,
    )


def _export(view: View, form: Form) -> Outcome:
    profile, format = _chosen(view)
    estimates = _estimates(choose(view))
    view.workspace.profiles.plan(profile, estimates[0])
    job = view.workspace.estimates.export([e.id for e in estimates], format, profile=profile.name)
    return Outcome("The zip downloads when it is ready.", job=job)


def _edit_channel(view: View, form: Form) -> Outcome:
    """A profile of every load becomes one that lists them, so that one can be named."""
    profiles, (profile, _) = view.workspace.profiles, _chosen(view)
    estimate = _estimates(choose(view))[0]
    loads = [channel.load for channel in profiles.plan(profile, estimate).channels]
    channels = list(profile.channels or map(ProfileChannel, loads))
    part, _, load = form.text("id").partition(" ")
    if part != "values" or load not in loads:
        raise WheelforceError("A band's channels follow their load's; edit that one.")
    place, field = loads.index(load), form.choice("field", ("name", "unit"))
    channels[place] = replace(channels[place], **{field: form.text("value").strip()})
    edited = replace(profile, channels=tuple(channels))
    profiles.plan(edited, estimate)
    profiles.save(view.campaign.id, edited, profile.name)
    return Outcome()


def _import(view: View, form: Form) -> Outcome:
    content = form.file("file")
    if content is None:
        raise WheelforceError("Choose a profile's file first.")
    profile = read_profile(content, "The imported profile")
    view.workspace.profiles.save(view.campaign.id, profile)
    return Outcome(link=view.link(profile=profile.name))


def _delete(view: View, form: Form) -> Outcome:
    view.workspace.profiles.delete(view.campaign.id, view.text("profile"))
    return Outcome(link=view.link(profile=None))


ACTIONS: dict[str, Action] = {
    "export_profile": _export,
    "edit_profile_channel": _edit_channel,
    "import_profile": _import,
    "delete_profile": _delete,
}
