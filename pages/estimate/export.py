"""Handing the loads on: one run as a file, or the whole campaign as a zip."""

from urllib.parse import urlencode

from dash.development.base_component import Component

from components.actions import action_button, buttons, dialog, dialog_button, download_button
from components.controls import select, switch
from components.panels import STATUS_TONES, hint, note, stack
from core.evaluation.limits import failing_loads
from core.evaluation.shown_status import shown_status
from core.formats import WRITERS
from core.wording import count
from core.workspace.storage.records import EstimateRecord
from pages.context import Form, Outcome, View
from pages.estimate.choice import Choice, choice_of

_EVERYTHING = "(every load with its band)"


def export_dialog(view: View, choice: Choice, estimate: EstimateRecord) -> list[Component]:
    """Its settings are in the address, so that a read-only viewer can download too."""
    formats = {key: writer.name for key, writer in WRITERS.items()}
    chosen, profile = view.choice("format", formats), _profile(view)
    beside = view.flag("beside") and not profile
    asked = {"format": chosen, "beside": int(beside), "profile": profile}
    query = urlencode({key: value for key, value in asked.items() if value})
    route = view.url(f"download/estimates/{estimate.id}")
    everything = action_button(
        f"All {count(len(choice.estimates), 'run')} as a zip",
        "export",
        enabled=view.editor,
        model=choice.model.id,
    )
    outdated = view.workspace.estimates.outdated(estimate.id)
    shown = shown_status(estimate.verdict.status, failing_loads(estimate.scores, choice.limits))
    doubt = f'This run\'s verdict is "{estimate.verdict.status}". {shown.sentence}'
    content = stack(
        select("format", "Format", formats, chosen, "100%"),
        select("profile", "Profile", _profiles(view), profile or _EVERYTHING, "100%"),
        None if profile else switch("beside", "Beside the run's own channels", beside),
        hint(
            "Profiles are edited on the Loads page."
            if profile
            else "Every load with its name, unit and band, at the model's rate and its true level."
        ),
        note(f"This run's estimate is out of date. {outdated}", "warn") if outdated else None,
        note(doubt, STATUS_TONES[shown.status]) if shown.status != "ok" else None,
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
    profile = _profile(view)
    beside = view.flag("beside") and not profile
    job = estimates.export(ids, view.choice("format", WRITERS), beside=beside, profile=profile)
    return Outcome("The zip downloads when it is ready.", job=job)


def _profiles(view: View) -> list[str]:
    return [_EVERYTHING, *view.workspace.profiles.all(view.campaign.id)]


def _profile(view: View) -> str:
    """Its name, or nothing for the default."""
    return view.choice("profile", _profiles(view)).replace(_EVERYTHING, "")
