"""Making, renaming, exporting and deleting campaigns, and the page for when none is open."""

from dash import Dash, html
from dash.development.base_component import Component

from components.actions import (
    action_button,
    buttons,
    dialog_button,
    icon,
    link_button,
    upload_button,
    upload_zone,
)
from components.panels import empty_state, hint
from pages.context import Context, Form, Outcome, View


def register(app: Dash, context: Context) -> None:
    context.actions.update(
        new_campaign=_create,
        rename_campaign=_rename,
        export_campaign=_export,
        delete_campaign=_delete,
        add_example=_add_example,
    )


def welcome(view: View) -> Component:
    if view.text("campaign"):
        return empty_state(
            "That campaign is no longer here",
            "It was deleted, or the link is from another workspace.",
            link_button("Open the newest campaign", view.fresh_link("runs", None), primary=True),
            link_button("Look in the bin", view.link("bin")),
        )
    if not view.editor:
        return empty_state("Nothing here yet", "Campaigns show as soon as an editor adds one.")
    return upload_zone(
        "",
        icon("wheel"),
        html.H1("Wheel loads without the transducer"),
        html.P(
            "Fit a model on a few runs that were recorded with a wheel force transducer. "
            "Then estimate the loads of any other run from accelerations and deflection alone."
        ),
        buttons(
            dialog_button("Start a campaign", "new-campaign", primary=True),
            action_button("Open the simulated demo", "add_example", example="demo"),
            upload_button("Import an archive", "files", accept=".wfc"),
        ),
        hint("Or drop your runs here."),
        style="card empty welcome drop-zone",
    )


def _create(view: View, form: Form) -> Outcome:
    campaign = view.workspace.campaigns.create(form.text("name"))
    return Outcome(link=view.fresh_link("runs", campaign.id))


def _rename(view: View, form: Form) -> Outcome:
    view.workspace.campaigns.rename(view.campaign.id, form.text("name"))
    return Outcome()


def _export(view: View, form: Form) -> Outcome:
    job = view.workspace.campaigns.export(view.campaign.id)
    return Outcome("The archive is being packed. It downloads when it is ready.", job=job)


def _delete(view: View, form: Form) -> Outcome:
    entry = view.workspace.bin.delete([view.campaign.id])
    return Outcome(f"{entry.name} is in the bin.", view.fresh_link("runs", None), undo=entry.id)


def _add_example(view: View, form: Form) -> Outcome:
    example = "quarter-car" if form.text("example") == "quarter-car" else "demo"
    job = view.workspace.campaigns.add_example(example)
    return Outcome(link=view.fresh_link("runs", job.campaign), job=job)
