"""An estimate's verdict with its reasons, and the correction that it may offer."""

from dash.development.base_component import Component

from components.actions import action_button, link_button
from components.findings import findings_list
from components.panels import STATUS_TONES, KeyNumber, note, verdict
from core.evaluation.limits import Limits
from core.signals.findings import Finding
from core.wording import fit_text, number, ratio_text
from core.workspace.storage.records import EstimateRecord, StoredScore
from pages.context import Form, Outcome, View
from pages.estimate.choice import Choice
from pages.estimate.loads import load_summary
from pages.selection import FITTED_ON, POOR_FIT, around, corrections_note

_WORDS = {
    "ok": ("OK: no serious doubt about these loads", "Judged from the inputs alone."),
    "check": ("Check these loads before you use them", "The reasons are below."),
    "unreliable": ("Unreliable: do not use these loads", "The reasons are below."),
}


def verdict_card(view: View, choice: Choice, estimate: EstimateRecord) -> Component:
    status = estimate.verdict.status
    run = view.workspace.runs.find(estimate.run)
    outdated = view.workspace.estimates.outdated(estimate.id)
    again = action_button(
        "Estimate again", "estimate", enabled=view.editor, model=estimate.model, runs=[estimate.run]
    )

    def place(finding: Finding) -> str:
        return "" if finding.start is None else view.link(run=estimate.run, **around(finding))

    headline, detail = _WORDS[status]
    if choice.target not in estimate.scores:
        detail += " With no transducer there are no scores."
    disagrees = status == "ok" and _disagrees(estimate.scores.get(choice.target))
    if disagrees:
        headline = f"The transducer disagrees on {choice.target}"
        detail = 'From the inputs alone the verdict is "ok", but the scores are poor.'
    if outdated:
        headline, detail = "Out of date", f'Its verdict was "{status}".'
    return verdict(
        "warn" if disagrees or (outdated and status == "ok") else STATUS_TONES[status],
        headline,
        detail,
        _numbers(view, estimate, choice.target),
        note(outdated, "warn", *([again] if run else [])) if outdated else None,
        None if outdated else _model_note(view, estimate),
        None if outdated else _offer(view, estimate),
        corrections_note(view, run) if run else None,
        note(FITTED_ON, "warn") if estimate.fitted_on else None,
        findings_list(estimate.verdict.findings, place),
    )


def correct(view: View, form: Form) -> Outcome:
    job = view.workspace.estimates.correct(form.text("estimate"))
    return Outcome("The correction is on the run's record. Its file is unchanged.", job=job)


def _disagrees(score: StoredScore | None) -> bool:
    if score is None or score.fit is None or score.damage_ratio is None:
        return False
    least, most = Limits().acceptable
    return score.fit < POOR_FIT or not least <= score.damage_ratio <= most


def _numbers(view: View, estimate: EstimateRecord, target: str) -> list[KeyNumber]:
    score, unit = estimate.scores.get(target), estimate.units[target]
    static = KeyNumber(
        "Static load", number(estimate.static[target], unit), "added to the estimate"
    )
    if score is None:
        load = load_summary(view, estimate, target)
        peaks = {"Minimum": load.min, "Maximum": load.max}
        return [*(KeyNumber(k, number(peak, unit), target) for k, peak in peaks.items()), static]
    return [
        KeyNumber("FIT", fit_text(score.fit), "100 is perfect"),
        KeyNumber("Damage ratio", ratio_text(score.damage_ratio), "slope 5; 1 is perfect"),
        static,
    ]


def _model_note(view: View, estimate: EstimateRecord) -> Component | None:
    """The loads are still those of their model, but a new fit would give others."""
    reason = view.workspace.models.outdated(estimate.model)
    refit = link_button("Open the model", view.link("model"))
    return note(f"The model is out of date. {reason}", "warn", refit) if reason else None


def _offer(view: View, estimate: EstimateRecord) -> Component | None:
    correction = estimate.verdict.correction
    if correction is None:
        return None
    apply = action_button(
        "Apply the correction", "correct", enabled=view.editor, primary=True, estimate=estimate.id
    )
    return note(f"This would explain the run: {correction.description}", "warn", apply)
