"""The header, with the campaign and its menu, and the side bar."""

from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from components.actions import action_marks, dialog, form, icon, labelled, link, marks, upload_zone
from components.controls import select
from components.fields import text_field
from components.panels import badge
from core.workspace.storage.records import Campaign
from pages.context import View
from pages.selection import labels
from pages.shell.table import PAGES


def identity(view: View) -> dict[str, str]:
    """The campaign that the address is to keep, and the title of the browser's tab."""
    campaign, page = view.open_campaign, PAGES.get(view.page)
    parts = (page.title if page else "", campaign.name if campaign else "", "Wheelforce")
    return {"campaign": campaign.id if campaign else "", "title": " · ".join(filter(None, parts))}


def header(view: View) -> list[Component | None]:
    campaign = view.open_campaign
    user = view.context.user()
    theme = dmc.ColorSchemeToggle(
        lightIcon=icon("sun"),
        darkIcon=icon("moon"),
        variant="subtle",
        color="gray",
        **labelled("Light or dark"),
    )
    return [
        link([icon("wheel"), "Wheelforce"], view.link("runs"), "brand"),
        _picker(view),
        _menu(campaign) if view.editor else None,
        badge("Simulated data", "warn") if campaign and campaign.simulated else None,
        html.Div(className="spacer"),
        None if view.editor else badge("Read only"),
        html.Span(user, className="hint user") if user else None,
        html.A("Sign out", href=view.url("sign-out")) if user else None,
        theme,
        html.Div(_dialogs(campaign)) if view.editor else None,
    ]


def side_bar(view: View) -> list[Component]:
    active = len(view.workspace.jobs.active())
    workflow: list[Component] = []
    others: list[Component] = []
    shown = (view.page in PAGES and PAGES[view.page].part_of) or view.page
    for name, page in PAGES.items():
        if page.part_of:
            continue
        parts: list[Component | str] = [icon(name), page.title]
        if name == "jobs" and active:
            parts.append(html.Span(str(active), className="count", title="Jobs under way"))
        current: dict[str, Any] = {"aria-current": "page" if name == shown else "false"}
        entry = html.A(parts, href=view.link(name), **current, **marks(route=""))
        (workflow if page.needs_campaign else others).append(entry)
    return [html.Div(workflow), html.Div(others)]


def help_link(view: View) -> Component:
    """The page's section of docs/dashboard.md, in a tab of its own."""
    address = view.url(f"help/dashboard#{view.page}")
    return html.A([icon("help"), "Help"], href=address, target="wheelforce-help", className="help")


def _picker(view: View) -> Component | None:
    campaigns = labels(view.workspace.campaigns.all())
    if not campaigns:
        return None
    chosen = view.open_campaign.id if view.open_campaign else None
    return select("campaign", "", campaigns, chosen, 280, clears="*", **labelled("Open campaign"))


def _menu(campaign: Campaign | None) -> Component:
    items = [
        dmc.MenuItem("New campaign…", **marks(dialog="new-campaign")),
        dmc.MenuItem("Import an archive…", **marks(upload_pick="files", upload_accept=".wfc")),
        dmc.MenuItem("Add the demo vehicle", **action_marks("add_example", example="demo")),
        dmc.MenuItem(
            "Add the paper's quarter car", **action_marks("add_example", example="quarter-car")
        ),
    ]
    if campaign:
        question = f'Move the campaign "{campaign.name}", with its runs and models, to the bin?'
        items += [
            dmc.MenuDivider(),
            dmc.MenuItem("Rename…", **marks(dialog="rename-campaign")),
            dmc.MenuItem("Export as an archive", **action_marks("export_campaign")),
            dmc.MenuItem("Delete", color="red", **action_marks("delete_campaign", question)),
        ]
    opener = html.Button(["Campaign", icon("down")], type="button", className="button")
    menu = dmc.Menu(
        [dmc.MenuTarget(opener), dmc.MenuDropdown(items)],
        position="bottom-start",
        shadow="md",
        withinPortal=False,
    )
    return upload_zone("", menu)


def _dialogs(campaign: Campaign | None) -> list[Component]:
    name = text_field(
        "name", "Name", required=True, description="One vehicle's runs, models and estimates."
    )
    dialogs = [dialog("new-campaign", "New campaign", form("new_campaign", name, submit="Create"))]
    if campaign:
        name = text_field("name", "Name", campaign.name, required=True)
        rename = form("rename_campaign", name, submit="Rename")
        dialogs.append(dialog("rename-campaign", "Rename the campaign", rename))
    return dialogs
