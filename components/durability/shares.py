"""Each run's share of a test schedule's damage."""

from collections.abc import Sequence

from dash.development.base_component import Component

from components.durability.results import damage_unit, run_cell
from components.figures import Figure, plain, shortened
from components.tables import Cell, Column, grid
from core.evaluation.durability.schedule import Schedule
from core.palette import ACCENT, NEUTRAL
from core.wording import count, duration_text, number, percent, with_unit
from core.workspace.evidence import AssessedRun

_MOST_BARS = 8


def share_figure(schedule: Schedule, links: Sequence[str]) -> Figure:
    """The most damaging runs, and the others as one. links: for each of `schedule.runs`."""
    driven = [(run, link) for run, link in zip(schedule.runs, links, strict=True) if run.repeats]
    driven.sort(key=lambda pair: -pair[0].share)
    bars = [(run.name, run.share, link) for run, link in driven]
    if len(bars) > _MOST_BARS + 1:
        others = bars[_MOST_BARS:]
        bars[_MOST_BARS:] = [(count(len(others), "other run"), sum(bar[1] for bar in others), "")]
    names, shares, addresses = zip(*bars, strict=True)
    trace = {
        "type": "bar",
        "orientation": "h",
        "x": [100 * share for share in shares],
        "y": list(range(len(bars))),
        "marker": {"color": [ACCENT if address else NEUTRAL for address in addresses]},
        "hovertext": [plain(name) for name in names],
        "hovertemplate": "%{hovertext}: %{x:.1f} %<extra></extra>",
        "customdata": addresses,
    }
    layout = {
        "margin": {"t": 8},
        "xaxis": {"title": {"text": "Share of the damage [%]"}},
        "yaxis": {
            "autorange": "reversed",
            "tickvals": list(range(len(bars))),
            "ticktext": [f"{shortened(name)} " for name in names],
            "showgrid": False,
        },
    }
    return {"data": [trace], "layout": layout}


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
