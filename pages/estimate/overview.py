"""The table of all runs, with each estimate's verdict and scores."""

from collections import Counter
from collections.abc import Mapping

from dash.development.base_component import Component

from components.actions import action_button
from components.findings import grave_kinds
from components.panels import STATUS_TONES, card
from components.tables import Cell, Column, grid
from core.signals.findings import told
from core.wording import count, fit_text, listing, ratio_text
from pages.context import View
from pages.estimate.choice import Choice

_MOST_REASONS = 8
_KINDS = {"band": "wide band", "range": "beyond the fitted range"}


def runs_card(view: View, choice: Choice) -> Component:
    scored = any(choice.target in estimate.scores for estimate in choice.estimates.values())
    scores = [Column("fit", "FIT", numeric=True), Column("damage", "Damage ratio", numeric=True)]
    heads = [
        Column("run", "Run"),
        Column("status", "Verdict"),
        *(scores if scored else ()),
        Column("chosen", "Mostly chosen"),
        Column("remark", "Remark"),
    ]

    def place(run: str) -> tuple[bool, bool]:
        estimate = choice.estimates.get(run)
        return estimate is None, bool(estimate and estimate.fitted_on)

    rows = [_row(view, choice, run) for run in sorted(choice.runs, key=place)]
    stale = [
        run
        for run in choice.present
        if run not in choice.estimates
        or view.workspace.estimates.outdated(choice.estimates[run].id)
    ]
    rest = action_button(
        f"Estimate {count(len(stale), 'remaining run')}",
        "estimate",
        model=choice.model.id,
        runs=stale,
    )
    statuses = Counter[str](estimate.verdict.status for estimate in choice.estimates.values())
    rated = listing([f"{statuses[status]} {status}" for status in STATUS_TONES if statuses[status]])
    scope = f" Scores are for {choice.target}." if scored else ""
    return card(
        "All runs",
        grid("estimates", heads, rows),
        hint=f"Verdicts: {rated}.{scope} Click a heading to sort, and a run to open it.",
        aside=rest if stale and view.editor else None,
    )


def _row(view: View, choice: Choice, run: str) -> Mapping[str, Cell | str]:
    address = view.link(run=run, start=None, stop=None) + "#page-estimate"
    row: dict[str, Cell | str] = {"id": run, "run": Cell(choice.runs[run], link=address)}
    estimate = choice.estimates.get(run)
    if estimate is None:
        return {**row, "remark": "not estimated"}
    status, score = estimate.verdict.status, estimate.scores.get(choice.target)
    fit, ratio = (score.fit, score.damage_ratio) if score else (None, None)
    outdated = view.workspace.estimates.outdated(estimate.id)
    kinds = [_KINDS.get(kind, kind) for kind in grave_kinds(estimate.verdict.findings)]
    reasons = told(f for f in estimate.verdict.findings if f.severity != "note")
    remark = Cell(
        ", ".join(["fitted on"] * estimate.fitted_on + kinds),
        tip="\n".join(reasons[:_MOST_REASONS]),
    )
    return {
        **row,
        "status": Cell(status, tone=STATUS_TONES[status]),
        "fit": Cell(fit, fit_text(fit)),
        "damage": Cell(ratio, ratio_text(ratio)),
        "chosen": Cell(estimate.chosen, colour=choice.colours.get(estimate.chosen, "")),
        "remark": Cell("out of date", tone="warn", tip=outdated) if outdated else remark,
    }
