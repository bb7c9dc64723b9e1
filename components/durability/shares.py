"""Each run's share of a test schedule's damage."""

from collections.abc import Sequence

from dash.development.base_component import Component

from components.durability.results import damage_unit, run_cell
from components.tables import Cell, Column, grid
from core.evaluation.durability.schedule import Schedule
from core.wording import duration_text, number, percent, with_unit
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
    columns = [
        Column("name", "Run"),
        Column("repeats", "Repeats", editable=True, numeric=True),
        Column("length", "Length", numeric=True),
        Column("once", with_unit("Damage once", unit), numeric=True),
        Column("damage", with_unit("Damage in all", unit), numeric=True),
        Column("share", "Share", numeric=True),
    ]
    rows: list[dict[str, Cell | str]] = [
        {
            "id": run.run,
            "name": run_cell(run, link),
            "repeats": Cell(row.repeats, f"{row.repeats:,.12g}"),
            "length": Cell(run.figures.duration, duration_text(run.figures.duration)),
            "once": Cell(once := run.figures.loads[target].estimated.damage, number(once)),
            "damage": Cell(row.damage, number(row.damage)),
            "share": Cell(row.share, percent(row.share, 1)),
        }
        for run, row, link in zip(runs, schedule.runs, links, strict=True)
    ]
    return grid("schedule", columns, rows, on_edit="repeats" if editable else "")
