"""Handing the loads on: one run as a file, or the whole campaign as a zip."""

from urllib.parse import urlencode

from dash.development.base_component import Component

from components.actions import action_button, buttons, dialog, dialog_button, download_button
from components.controls import select, switch
from components.panels import STATUS_TONES, hint, note, stack
from core.formats import WRITERS
from core.wording import count
from core.workspace.storage.records import EstimateRecord
from pages.context import Form, Outcome, View
from pages.estimate.choice import Choice, choice_of


def export_dialog(view: View, choice: Choice, estimate: EstimateRecord) -> list[Component]:
    """Its settings are in the address, so that a read-only viewer can download too."""
    formats = {key: writer.name for key, writer in WRITERS.items()}
    chosen, beside = view.choice("format", formats), view.flag("beside")
    query = urlencode({"format": chosen, **({"beside": 1} if beside else {})})
    route = view.url(f"download/estimates/{estimate.id}")
    everything = action_button(
        f"All {count(len(choice.estimates), 'run')} as a zip",
        "export",
        enabled=view.editor,
        model=choice.model.id,
    )
    outdated = view.workspace.estimates.outdated(estimate.id)
    status = estimate.verdict.status
    content = stack(
        select("format", "Format", formats, chosen, "100%"),
        switch("beside", "Beside the run's own channels", beside),
        hint("Every load with its name, unit and band, at the model's rate, static load included."),
        note(f"This run's estimate is out of date. {outdated}", "warn") if outdated else None,
        note(f'This run\'s verdict is "{status}".', STATUS_TONES[status])
        if status != "ok"
        else None,
        buttons(
            download_button("Posterior", f"{route}?format=csv&part=posterior"),
            everything if len(choice.estimates) > 1 else None,
            download_button("This run", f"{route}?{query}", primary=True),
        ),
    )
    return [
        dialog_button("Export…", "export", primary=True),
        dialog("export", "Export the loads", content),
    ]


def export(view: View, form: Form) -> Outcome:
    estimates = view.workspace.estimates
    choice = choice_of(view, view.workspace.models.get(form.text("model")))
    ids = [estimate.id for estimate in choice.estimates.values()]
    job = estimates.export(ids, view.choice("format", WRITERS), beside=view.flag("beside"))
    return Outcome("The zip downloads when it is ready.", job=job)
