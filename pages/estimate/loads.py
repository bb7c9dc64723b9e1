"""The figures of each load of one estimate."""

from dash.development.base_component import Component

from components.actions import link
from components.panels import card
from components.tables import table
from core.signals.statistics import Summary, summarise_values
from core.wording import fit_text, number, ratio_text
from core.workspace.storage.records import EstimateRecord
from pages.context import View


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


def loads_card(view: View, record: EstimateRecord) -> Component:
    header = ["Load", "Minimum", "Maximum", "Static load"]
    header += ["FIT", "Damage ratio"] if record.scores else []
    rows = [_row(view, record, target)[: len(header)] for target in record.units]
    return card(
        "Every load of this run",
        table(header, rows, range(1, len(header))),
        hint="As estimated, static load included. Click a load to plot it.",
    )


def _row(view: View, record: EstimateRecord, target: str) -> list[str | Component]:
    summary, score = load_summary(view, record, target), record.scores.get(target)
    loads = (summary.min, summary.max, record.static[target])
    return [
        link(target, view.link(run=record.run, target=target) + "#page-estimate"),
        *(number(load, record.units[target]) for load in loads),
        fit_text(score.fit if score else None),
        ratio_text(score.damage_ratio if score else None),
    ]
