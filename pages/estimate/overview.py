"""The table of all runs, with each estimate's verdict and scores."""

from collections import Counter
from collections.abc import Mapping

from dash.development.base_component import Component

from components.actions import action_button
from components.findings import grave_kinds
from components.panels import card
from components.tables import Cell, Column, grid
from components.verdicts import expected_text, run_status_cell
from core.evaluation.limits import error_text, failing_loads
from core.signals.findings import told
from core.wording import count, fit_text, fixed, listing
from pages.context import View
from pages.estimate.choice import Choice

_MOST_REASONS = 8
_KINDS = {"vehicle": "changed vehicle", "band": "wide band", "range": "beyond the fitted range"}


def runs_card(view: View, choice: Choice) -> Component:
    scored = any(choice.target in estimate.scores for estimate in choice.estimates.values())
    titles = {"fit": "FIT", "damage": "Damage ratio", "mean": "Mean error"}
    titles = titles if scored else {"expected": "Expected error"}
    heads = [
        Column("run", "Run"),
        *[Column("state", "State")] * choice.several_states,
        Column("status", "Verdict"),
        *(Column(field, title, numeric=True) for field, title in titles.items()),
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
    words = Counter(str(cell.value) for row in rows if isinstance(cell := row.get("status"), Cell))
    rated = listing([f"{runs} “{word}”" for word, runs in words.most_common()])
    scope = f" The figures are for {choice.target}."
    if "Disagrees" in words:
        scope = f" “Disagrees” is ok from the inputs, but not by the transducer.{scope}"
    return card(
        "All runs",
        grid("estimates", heads, rows),
        hint=f"Verdicts: {rated}.{scope}",
        aside=rest if stale and view.editor else None,
    )


def _row(view: View, choice: Choice, run: str) -> Mapping[str, Cell | str]:
    address = view.link(run=run, start=None, stop=None) + "#page-estimate"
    state = choice.states.get(run, "")
    name = choice.runs[run].removesuffix(f" · {state}")
    row: dict[str, Cell | str] = {"id": run, "run": Cell(name, link=address), "state": state}
    estimate = choice.estimates.get(run)
    if estimate is None:
        return {**row, "remark": "not estimated"}
    status, score = estimate.verdict.status, estimate.scores.get(choice.target)
    fit, ratio, mean = (score.fit, score.damage_ratio, score.mean_error) if score else [None] * 3
    load = estimate.verdict.of(choice.target)
    outdated = view.workspace.estimates.outdated(estimate.id)
    kinds = [_KINDS.get(kind, kind) for kind in grave_kinds(estimate.verdict.findings)]
    reasons = told(f for f in estimate.verdict.findings if f.severity != "note")
    remark = Cell(
        ", ".join(["fitted on"] * estimate.fitted_on + kinds),
        tip="\n".join(reasons[:_MOST_REASONS]),
    )
    return {
        **row,
        "status": run_status_cell(status, failing_loads(estimate.scores, choice.limits)),
        "fit": Cell(fit, fit_text(fit)),
        "damage": Cell(ratio, fixed(ratio, 2)),
        "mean": Cell(mean, error_text(mean, signed=True)),
        "expected": Cell(load.expected_error, expected_text(load)),
        "chosen": Cell(estimate.chosen, colour=choice.colours.get(estimate.chosen, "")),
        "remark": Cell("out of date", tone="warn", tip=outdated) if outdated else remark,
    }
