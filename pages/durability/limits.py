"""The campaign's slope and limits, as a form."""

from dash.development.base_component import Component

from components.actions import form
from components.controls import toolbar
from components.fields import number_field
from components.panels import folded_card, hint
from core.evaluation.limits import Limits
from core.workspace.evidence import campaign_limits, set_limits, start_assessment
from core.workspace.storage.records import ModelRecord
from pages.context import Form, Outcome, View

_FIELDS = {
    "slope": "Slope",
    "acceptable-from": "Pass from ratio",
    "acceptable-to": "Pass up to ratio",
    "good-from": "Good from ratio",
    "good-to": "Good up to ratio",
    "rms-error": "RMS error [%]",
    "peak-error": "Peak error [%]",
    "mean-error": "Mean error [%]",
}


def editor(view: View, model: ModelRecord, limits: Limits) -> Component:
    errors = (limits.rms_error, limits.peak_error, limits.mean_error)
    values = (limits.slope, *limits.acceptable, *limits.good, *errors)
    fields = [
        number_field(name, label, value, w=112, disabled=not view.editor)
        for (name, label), value in zip(_FIELDS.items(), values, strict=True)
    ]
    return folded_card(
        "limits",
        f"Slope and limits: {limits}",
        hint(
            "A load passes when its damage ratio, RMS error, both peaks and mean are within "
            "these. The slope is that of the S–N curve. The defaults are common practice, not a "
            "standard. They are kept with the campaign, and reports use them too."
        ),
        form("limits", toolbar(*fields), submit="Save limits", enabled=view.editor, model=model.id),
    )


def save(view: View, form: Form) -> Outcome:
    slope, low, high, good_low, good_high, *errors = (
        form.required_number(name, f'"{label}"') for name, label in _FIELDS.items()
    )
    recount = slope != campaign_limits(view.campaign).slope
    limits = Limits(slope, (low, high), (good_low, good_high), *errors)
    set_limits(view.workspace, view.campaign.id, limits)
    job = start_assessment(view.workspace, form.text("model"), estimate=False) if recount else None
    return Outcome("The limits are saved.", job=job)
