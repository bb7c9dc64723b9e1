"""The Report page: what do I send?"""

from collections.abc import Iterable
from urllib.parse import quote

import dash_mantine_components as dmc
from dash import Dash, html
from dash.development.base_component import Component

from components.actions import action_button, buttons, download_button, form
from components.controls import toolbar
from components.fields import check_field, file_field, multi_field, text_field
from components.panels import KeyNumber, card, columns, hint, moment, note, stack, verdict
from core.reports.settings import DEFAULT_SECTIONS, SECTIONS, ReportSettings
from core.workspace import reporting
from core.workspace.reporting import Choices, StoredReport
from core.workspace.storage.records import ModelRecord
from pages.context import Context, Form, Outcome, View
from pages.selection import chosen_model, labels, model_picker, no_model, running

_FORMATS = {".pdf": "PDF", ".pptx": "PowerPoint", ".html": "Interactive HTML", ".xlsx": "Workbook"}
_TEMPLATE_MEGABYTES = 8
_PREVIEW = {"width": "100%", "height": "78vh", "border": 0, "borderRadius": 6, "background": "#fff"}
_LOGO = {"maxHeight": 36, "maxWidth": 140, "padding": 3, "borderRadius": 4, "background": "#fff"}


def layout(view: View) -> list[Component]:
    model = chosen_model(view)
    if model is None:
        return [no_model(view)]
    report = reporting.stored_report(view.workspace, model.id)
    return [
        toolbar(model_picker(view, model)),
        *running(view, "report"),
        stack(_verdict(view, report) if report else None),
        _settings(view, model, report),
        stack(_preview(view, report) if report else None),
    ]


def register(app: Dash, context: Context) -> None:
    context.actions["report"] = _start


def _start(view: View, form: Form) -> Outcome:
    settings = ReportSettings(
        title=form.text("title"),
        author=form.text("author"),
        notes=form.text("notes"),
        sections=tuple(form.texts("sections")),
        simulated=form.flag("simulated"),
    )
    choices = Choices(settings, tuple(form.texts("only")), tuple(form.texts("without")))
    if logo := form.file("logo"):
        reporting.set_logo(view.workspace, view.campaign.id, logo)
    if template := form.file("template"):
        reporting.set_template(view.workspace, view.campaign.id, template)
    return Outcome(job=reporting.start_report(view.workspace, form.text("model"), choices))


def _address(view: View, route: str, report: StoredReport, suffix: str) -> str:
    name = next((name for name in report.result.files if name.endswith(suffix)), "")
    return view.url(f"{route}/results/{report.result.id}/{quote(name, safe='')}")


def _verdict(view: View, report: StoredReport) -> Component:
    first = report.abstract
    downloads = [
        download_button(label, _address(view, "download", report, suffix), primary=not place)
        for place, (suffix, label) in enumerate(_FORMATS.items())
        if any(name.endswith(suffix) for name in report.result.files)
    ]
    stale = f"This report is out of date. {report.outdated} Make it again before you send it."
    return verdict(
        first.tone,
        first.headline,
        f"Made on {moment(report.result.created)}.",
        [KeyNumber(figure.label, figure.value, figure.note) for figure in first.figures[:3]],
        note(stale, "warn") if report.outdated else None,
        buttons(*downloads),
    )


def _preview(view: View, report: StoredReport) -> Component:
    source = _address(view, "view", report, ".html")
    frame = html.Iframe(src=source, title="The report", sandbox="allow-scripts", style=_PREVIEW)
    return card("Preview", frame, hint="The PDF and the slides say the same.")


def _settings(view: View, model: ModelRecord, report: StoredReport | None) -> Component:
    choices = reporting.report_choices(view.campaign)
    return card(
        "Contents" if report else "Make a report",
        form(
            "report",
            columns(_wording(view, choices.settings), _extent(view, choices)),
            submit="Make it again" if report else "Make the report",
            enabled=view.editor,
            model=model.id,
        ),
        hint="One click gives a PDF, a PowerPoint deck, an interactive HTML file and a workbook. "
        "The limits and the test schedule are those of the Durability page.",
    )


def _wording(view: View, settings: ReportSettings) -> Component:
    notes = dmc.Textarea(
        name="notes", label="Notes", value=settings.notes, autosize=True, minRows=2, maxRows=10
    )
    logo = file_field("logo", "Logo (PNG, JPEG or SVG)", "image/*")
    if stored := reporting.stored_logo(view.workspace, view.campaign.id):
        source = view.url(f"view/results/{stored.id}/{reporting.LOGO_FILE}")
        remove = action_button(
            "Remove", "delete", enabled=view.editor, confirm="Remove the logo?", rows=[stored.id]
        )
        image = html.Img(src=source, alt="The logo", style=_LOGO)
        logo = html.Div([html.Div("Logo", className="field-label"), buttons(image, remove)])
    simulated = check_field(
        "simulated", "Say on every page that the data is simulated", settings.simulated
    )
    return stack(
        text_field("title", "Title", settings.title),
        text_field("author", "Author", settings.author),
        notes,
        columns(logo, _template(view)),
        hint("Every page will say that the data is simulated.")
        if view.campaign.simulated
        else simulated,
    )


def _template(view: View) -> Component:
    stored = reporting.stored_template(view.workspace, view.campaign.id)
    if stored is None:
        return file_field("template", "PowerPoint template", ".potx,.pptx", _TEMPLATE_MEGABYTES)
    remove = action_button(
        "Remove", "delete", enabled=view.editor, confirm="Remove the template?", rows=[stored.id]
    )
    label = html.Div("PowerPoint template", className="field-label")
    return html.Div([label, buttons(hint(f"Yours, of {moment(stored.created)}"), remove)])


def _extent(view: View, choices: Choices) -> Component:
    runs = labels(view.workspace.runs.all(view.campaign.id))
    only, without = ([run for run in ids if run in runs] for ids in (choices.only, choices.without))
    settings = choices.settings

    def boxes(label: str, keys: Iterable[str]) -> Component:
        fields = [check_field("sections", SECTIONS[k], k in settings.sections, k) for k in keys]
        grid = dmc.SimpleGrid(fields, cols=2, verticalSpacing="xs")
        return html.Div([html.Div(label, className="field-label"), grid])

    return stack(
        multi_field("only", "Runs", runs, only, placeholder="Every run, unless you pick some"),
        multi_field("without", "Leave out", runs, without, placeholder="Pick runs to leave out"),
        boxes("Sections after the first page", DEFAULT_SECTIONS),
        boxes("More detail, on more pages", (k for k in SECTIONS if k not in DEFAULT_SECTIONS)),
    )
