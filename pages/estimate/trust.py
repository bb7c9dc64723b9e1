"""An estimate's verdict with its reasons, and the correction that it may offer."""

from dash import html
from dash.development.base_component import Component

from components.actions import action_button, link, link_button
from components.findings import findings_list
from components.panels import STATUS_TONES, KeyNumber, anchored, card, note, verdict
from components.verdicts import expected_text
from core.evaluation.limits import error_text, failing_loads, grade
from core.evaluation.shown_status import shown_status
from core.signals.findings import Finding, grouped
from core.wording import count, fit_text, number, ratio_text
from core.workspace.storage.records import EstimateRecord
from pages.context import Form, Outcome, View
from pages.estimate.choice import Choice
from pages.estimate.loads import load_summary
from pages.selection import FITTED_ON, around, corrections_note

_HEADLINES = {
    "ok": "OK: no serious doubt about these loads",
    "check": "Check these loads before you use them",
    "unreliable": "Unreliable: do not use these loads",
}


def verdict_card(view: View, choice: Choice, estimate: EstimateRecord) -> Component:
    """Short, so that the plot stays in sight. `reasons_card` has the rest."""
    status = estimate.verdict.status
    shown = shown_status(status, failing_loads(estimate.scores, choice.limits))
    run = view.workspace.runs.find(estimate.run)
    outdated = view.workspace.estimates.outdated(estimate.id)
    again = action_button(
        "Estimate again",
        "estimate",
        enabled=view.editor,
        model=choice.model.id,
        runs=[estimate.run],
    )
    groups = grouped(estimate.verdict.findings)
    headline, detail = _HEADLINES[status], "Judged from the inputs alone."
    if not estimate.scores:
        detail += " With no transducer there are no scores."
    if status != "ok":
        reasons = (load.reason for load in estimate.verdict.loads.values() if load.status == status)
        grave = [group.message for group in groups if group.severity != "note"]
        detail = f"{shown.sentence} {next(iter([*grave, *reasons]), '')}".strip()
    elif shown.sentence:
        headline, detail = shown.sentence.rstrip("."), 'From the inputs alone the verdict is "ok".'
        graded = grade(estimate.scores.get(choice.target), choice.limits)
        if graded and graded.passed:
            # The headline stands beside this load's figures, and must not be read as about them.
            detail = f"{choice.target} is within the limits. {detail}"
    if estimate.fitted_on:
        detail = f"{FITTED_ON} {detail}"
    if outdated:
        headline, detail = "Out of date", f'Its verdict was "{status}".'
    kinds = "reason" if status != "ok" else "note"
    more = link(f"See {count(len(groups), kinds)}", view.link(run=estimate.run) + "#reasons")
    changed = next((f.message for f in estimate.verdict.findings if f.kind == "vehicle"), "")
    if changed and not outdated:
        # The remedy is the same whatever else was found, so it takes the reasons' place.
        detail = changed
        more = link_button("Adapt the model", view.link("adapt", run=estimate.run), primary=True)
    return verdict(
        "warn" if outdated and status == "ok" else STATUS_TONES[shown.status],
        headline,
        html.Span([html.Span(detail, title=detail), more if groups else None], className="brief"),
        _numbers(view, estimate, choice.target),
        note(outdated, "warn", *([again] if run else [])) if outdated else None,
        None if outdated else _model_note(view, estimate),
        None if outdated else _offer(view, estimate),
        corrections_note(view, run) if run else None,
    )


def reasons_card(view: View, choice: Choice, estimate: EstimateRecord) -> Component:
    def place(finding: Finding) -> str:
        if finding.start is None:
            return ""
        return view.link(run=estimate.run, **around(finding)) + "#page-estimate"

    findings = estimate.verdict.findings
    return anchored(
        "reasons", card("What was found", findings_list(findings, place)) if findings else None
    )


def correct(view: View, form: Form) -> Outcome:
    job = view.workspace.estimates.correct(form.text("estimate"))
    return Outcome("The correction is on the run's record. Its file is unchanged.", job=job)


def _numbers(view: View, estimate: EstimateRecord, target: str) -> list[KeyNumber]:
    score, unit = estimate.scores.get(target), estimate.units[target]
    load = estimate.verdict.of(target)
    if score is None:
        summary = load_summary(view, estimate, target)
        standing = "not seen" if load.unseen else load.status
        return [
            KeyNumber("Minimum", number(summary.min, unit), target),
            KeyNumber("Maximum", number(summary.max, unit), target),
            KeyNumber("Expected error", expected_text(load), f"of its RMS; {standing}"),
        ]
    mean = number(load_summary(view, estimate, target).mean, unit)
    expected = None if load.expected_error is None else 100 - load.expected_error
    return [
        KeyNumber("FIT", fit_text(score.fit), f"expected {fit_text(expected)}"),
        KeyNumber("Damage ratio", ratio_text(score.damage_ratio), "slope 5"),
        KeyNumber("Mean error", error_text(score.mean_error, signed=True), f"mean {mean}"),
    ]


def _model_note(view: View, estimate: EstimateRecord) -> Component | None:
    """The loads are still those of their model, but a new fit would give others."""
    reason = view.workspace.models.outdated(estimate.model)
    refit = link_button("Open the model", view.link("model", model=estimate.model))
    return note(f"The model is out of date. {reason}", "warn", refit) if reason else None


def _offer(view: View, estimate: EstimateRecord) -> Component | None:
    correction = estimate.verdict.correction
    if correction is None:
        return None
    apply = action_button(
        "Apply the correction", "correct", enabled=view.editor, primary=True, estimate=estimate.id
    )
    return note(f"This would explain the run: {correction.description}", "warn", apply)
