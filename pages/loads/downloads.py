"""Each table of the Loads page as CSV, and all of them as a workbook. They hold every corner."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from core.errors import WheelforceError
from core.evaluation.design import tables
from core.evaluation.uses import load_uses, uses_table
from core.tables import Table
from core.wording import count, listing
from core.workbook import SUFFIX, workbook_bytes
from pages.context import View
from pages.loads.choice import Choice, choose
from pages.loads.damage import grouping
from pages.loads.side_by_side import compared

WORKBOOK = "workbook"


def _side_by_side(choice: Choice) -> Table:
    if pair := compared(choice)[0]:
        return tables.side_by_side_table(pair)
    raise WheelforceError("There is nothing to set side by side; choose another side.")


_TABLES: dict[str, Callable[[Choice], Table]] = {
    "peaks": lambda c: tables.peak_table(c.design),
    "uses": lambda c: uses_table(load_uses(c.design)),
    "summary": lambda c: tables.summary_table(c.design),
    "envelopes": lambda c: tables.envelope_table(c.design, c.design.planes),
    "directions": lambda c: tables.direction_table(c.design, c.design.planes),
    "spectrum": lambda c: tables.spectrum_table(c.design),
    "shares": lambda c: tables.share_table(c.design, grouping(c)),
    "per-km": lambda c: tables.per_km_table(c.design, grouping(c)),
    "schedule": lambda c: tables.schedule_table(c.design),
    "side-by-side": _side_by_side,
}


def download(view: View) -> tuple[str, bytes]:
    choice = choose(view)
    design, lacking = choice.design, [run.name for run in choice.lacking]
    stem = " ".join(filter(None, [view.campaign.name, design.name]))
    mark = f" (without {count(len(lacking), 'run')})" * bool(lacking)
    if make := _TABLES.get(view.text("table")):
        table = make(choice)
        return f"{stem} {table.title.lower()}{mark}.csv", table.csv()
    notes = [
        *design.notes,
        *[f"Without the loads of {listing(lacking, len(lacking))}."] * bool(lacking),
        *["The data is simulated."] * view.campaign.simulated,
        f'Campaign "{view.campaign.name}", model "{choice.model.name}".',
        "The loads are in the transducer's axes.",
    ]
    sheets = tables.design_tables(replace(design, notes=tuple(notes)))
    sheets.insert(0, _TABLES["uses"](choice))
    with suppress(WheelforceError):
        # A colleague's campaign comes into the workbook only if it was asked for.
        if view.text("against") or view.text("part") == "beside" or len(choice.states) > 1:
            sheets.append(_side_by_side(choice))
    return f"{stem} design loads{mark}{SUFFIX}", workbook_bytes(sheets)
