"""The Model page: a fitted model's figures, the form for a new one, and advice."""

from dash import Dash, html
from dash.development.base_component import Component

from components.actions import (
    action_button,
    buttons,
    dialog,
    dialog_button,
    download_button,
    form,
    upload_button,
    upload_zone,
)
from components.controls import toolbar
from components.fields import text_field
from components.panels import problem, tabs
from core.errors import WheelforceError
from core.workspace.storage.records import ModelRecord
from pages.context import Context, Form, Outcome, View
from pages.model import advice, fitting, result
from pages.selection import chosen_model, model_picker, no_runs, running, target_picker

_TABS = {"result": "Result", "fit": "Fit a model", "advice": "Advice"}


def register(app: Dash, context: Context) -> None:
    context.actions.update(
        fit=fitting.fit,
        fit_with_auxiliary=fitting.fit_with_auxiliary,
        refit=_refit,
        rename_model=_rename,
        advise=advice.start,
    )


def layout(view: View) -> list[Component]:
    model = chosen_model(view)
    jobs = running(view, "fit", "example", "advice")
    if model is None:
        has_runs = view.workspace.runs.all(view.campaign.id)
        start = fitting.fit_card(view, None) if has_runs else no_runs(view)
        return [*jobs, start, *([_upload(view)] if view.editor else [])]
    tab = view.choice("tab", _TABS)
    try:
        if tab == "fit":
            content = [fitting.fit_card(view, model)]
        else:
            content = (result if tab == "result" else advice).cards(view, model)
    except WheelforceError as error:
        # A damaged model must leave the way open to pick, fit or delete one.
        content = [problem(str(error)), *([_refit_button(view, model)] if model.settings else [])]
    links = {title: view.link(tab=name) for name, title in _TABS.items()}
    return [_toolbar(view, model), *jobs, tabs(links, _TABS[tab]), *content]


def _toolbar(view: View, model: ModelRecord) -> Component:
    handling: list[Component] = [
        download_button("Model file", view.url(f"download/models/{model.id}"))
    ]
    if view.editor:
        name = text_field("name", "Name", model.name)
        question = f'Move the model "{model.name}" to the bin?'
        handling += [
            _upload(view),
            dialog_button("Rename…", "rename-model"),
            action_button("Delete", "delete", confirm=question, rows=[model.id]),
            dialog(
                "rename-model",
                "Rename the model",
                form("rename_model", name, submit="Rename", model=model.id),
            ),
        ]
    return toolbar(
        model_picker(view, model),
        target_picker(view, model),
        html.Div(className="spacer"),
        buttons(*handling),
    )


def _upload(view: View) -> Component:
    return upload_zone(view.campaign.id, upload_button("Upload a model", "files", accept=".wfm"))


def _refit_button(view: View, model: ModelRecord) -> Component:
    return buttons(action_button("Fit it again", "refit", enabled=view.editor, model=model.id))


def _refit(view: View, form: Form) -> Outcome:
    return Outcome(job=view.workspace.models.refit(form.text("model")))


def _rename(view: View, form: Form) -> Outcome:
    view.workspace.models.rename(form.text("model"), form.text("name"))
    return Outcome()
