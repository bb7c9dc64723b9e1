"""Each run's share of a test schedule's damage."""

from collections.abc import Sequence

from dash.development.base_component import Component

from components.durability.results import damage_cell, damage_unit, run_cell, state_column
from components.tables import Cell, Column, grid
from core.evaluation.durability.schedule import Schedule
from core.wording import duration_text, percent, with_unit
from core.workspace.evidence import AssessedRun


def schedule_grid(
    schedule: Schedule,
    runs: Sequence[AssessedRun],
    target: str,
    slope: float,
    links: Sequence[str],
    editable: bool,
) -> Component:
    unit = damage_unit(schedule.unit, slope)
    repeated = any(row.repeats != 1 for row in schedule.runs)
    columns = [
        Column("name", "Run"),
        *state_column(runs),
        Column("repeats", "Repeats", editable=True, numeric=True),
        Column("length", "Length", numeric=True),
        *[Column("once", with_unit("Damage once", unit), numeric=True)] * repeated,
        Column("damage", with_unit("Damage in all", unit), numeric=True),
        Column("share", "Share", numeric=True),
    ]
    rows: list[dict[str, Cell | str]] = [
        {
            "id": run.run,
            "name": run_cell(run, link),
            "state": run.state,
            "repeats": Cell(row.repeats, f"{row.repeats:,.12g}"),
            "length": Cell(run.figures.duration, duration_text(run.figures.duration)),
            "once": damage_cell(run.figures.loads[target].estimated.damage),
            "damage": damage_cell(row.damage),
            "share": Cell(row.share, percent(row.share, 1)),
        }
        for run, row, link in zip(runs, schedule.runs, links, strict=True)
    ]
    return grid("schedule", columns, rows, on_edit="repeats" if editable else "")
