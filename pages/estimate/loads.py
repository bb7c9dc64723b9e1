"""The verdict and the figures of each load of one estimate."""

from collections.abc import Sequence

from dash.development.base_component import Component

from components.actions import link
from components.panels import anchored, card
from components.tables import Cell, shown_cell, table
from components.vehicle import load_grid
from components.verdicts import expected_text, load_cell
from core.evaluation.limits import error_text
from core.signals.corners import CORNER_NAMES
from core.signals.statistics import Summary, summarise_values
from core.tables import load_texts
from core.wording import fit_text, fixed
from core.workspace.storage.records import EstimateRecord, StoredScore
from pages.context import View
from pages.estimate.choice import Choice


def load_summary(
    view: View, record: EstimateRecord, target: str, *, measured: bool = False
) -> Summary:
    """Of every sample, as the exported file holds them."""

    def compute() -> Summary:
        estimate = view.workspace.estimates.load(record.id)
        loads = estimate.measured if measured else estimate.values
        return summarise_values(loads[target])

    # The record was read before the samples. A stamp read now could be a newer estimate's.
    return view.cached(("load summary", record.edition, target, measured), compute)


def loads_cards(view: View, choice: Choice, record: EstimateRecord) -> Component:
    """Of several corners, all verdicts in a grid and the figures of the picked corner."""

    def cell(target: str) -> Cell:
        load, score = record.verdict.of(target), record.scores.get(target)
        return load_cell(load, score, choice.limits, _address(view, record, target))

    layout, title, verdicts = choice.layout, "Every load of this run", None
    targets = tuple(layout.positions)
    if layout.several_corners:
        against = " Where the transducer disagrees, the figure that failed." * bool(record.scores)
        verdicts = card(
            title,
            load_grid(layout, cell, choice.target),
            hint=f"The verdict and the expected error.{against} Grey loads are small in this run, "
            "or not seen by the sensors.",
        )
        corner = layout[choice.target].corner
        title, targets = CORNER_NAMES.get(corner, "Of no corner"), layout.select(corner=corner)
    figures = card(
        title,
        _table(view, record, targets, [cell(target) for target in targets]),
        hint="As estimated, at their true level. Click a load to plot it.",
    )
    return anchored("loads", verdicts, figures)


def _address(view: View, record: EstimateRecord, target: str) -> str:
    return view.link(run=record.run, target=target) + "#page-estimate"


def _table(
    view: View, record: EstimateRecord, targets: Sequence[str], verdicts: Sequence[Cell]
) -> Component:
    header = ["Load", "Minimum", "Maximum", "Mean", "Verdict", "Expected error"]
    header += ["FIT", "Damage ratio", "Peak error", "Mean error"] if record.scores else []
    summaries = [load_summary(view, record, target) for target in targets]
    loads = load_texts(
        [record.units[target] for target in targets], [(s.min, s.max, s.mean) for s in summaries]
    )
    rows: list[list[str | Component]] = []
    for target, texts, verdict in zip(targets, loads, verdicts, strict=True):
        load, score = record.verdict.of(target), record.scores.get(target, StoredScore(None, None))
        word = "Not seen" if load.unseen else verdict.value
        row: list[str | Component] = [
            link(target, _address(view, record, target)),
            *texts,
            shown_cell(Cell(word, tone=verdict.tone, tip=verdict.tip)),
            expected_text(load),
            fit_text(score.fit),
            fixed(score.damage_ratio, 2),
            error_text(score.peak_error, signed=True),
            error_text(score.mean_error, signed=True),
        ]
        rows.append(row[: len(header)])
    return table(header, rows, {1, 2, 3, *range(5, len(header))})
