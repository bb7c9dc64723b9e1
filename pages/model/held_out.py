"""How well a model does on parts of its runs that it left out, and what it cannot see."""

import math
from statistics import fmean

from dash import html
from dash.development.base_component import Component

from components.panels import card, folded, note
from components.tables import Cell, Column, grid
from components.vehicle import load_grid
from core.estimation.model import Model
from core.signals.corners import CORNER_NAMES, Layout
from core.wording import fit_text, listing, percent
from pages.context import View
from pages.selection import colours

_HOW = {
    "paper": "Fitted on the first half of each condition's runs, and scored on the second.",
    "adaptive": "Each part of the runs is left out of the fit in turn, but helps to tune it.",
}


def mean_fit(model: Model, target: str) -> float | None:
    fits = [fit[target] for fit in model.held_out_fit.values() if math.isfinite(fit[target])]
    return fmean(fits) if fits else None


def cards(view: View, model: Model, layout: Layout, target: str) -> list[Component]:
    """Of several corners, every load's mean, and then the picked corner condition by condition."""
    how = f"{_HOW[model.method]} 100 is perfect. The Estimate page scores other runs."
    if not layout.several_corners:
        return [card("Held-out FIT", _by_condition(view, model, model.targets), hint=how)]

    def cell(load: str) -> Cell:
        fit, unseen = mean_fit(model, load), model.unseen_loads.get(load)
        link = view.link(target=load, source=None)
        return Cell(
            fit, fit_text(fit), link, "warn" if unseen else "neutral", tip=str(unseen or "")
        )

    corner = layout[target].corner
    marked = " Amber loads are not seen in some conditions." * bool(model.unseen_loads)
    return [
        card(
            "Held-out FIT",
            load_grid(layout, cell, target),
            hint=f"The mean over the conditions.{marked}",
        ),
        card(
            f"{CORNER_NAMES.get(corner, 'Of no corner')}, by condition",
            _by_condition(view, model, layout.select(corner=corner)),
            hint=how,
        ),
    ]


def unseen_note(model: Model) -> Component | None:
    """A line for each sensor that would help, which unfolds to each load's conditions."""
    unseen = list(model.unseen_loads.values())
    if len(unseen) <= 1:
        return html.Div(note(str(unseen[0])), className="notes") if unseen else None
    lines = []
    for sensor in dict.fromkeys(each.sensor for each in unseen):
        loads = listing([each.target for each in unseen if each.sensor == sensor], 8)
        text = f"These sensors cannot see {loads} well in some conditions; {sensor} would help."
        lines.append(note(text))
    each = html.Div([note(str(load)) for load in unseen], className="notes scrolls")
    return html.Div([*lines, folded("unseen", f"List all {len(unseen)}", each)], className="notes")


def _by_condition(view: View, model: Model, targets: tuple[str, ...]) -> Component:
    palette = colours(view, model.conditions)
    heads = [
        Column("condition", "Condition"),
        Column("prior", "Prior", numeric=True),
        *(Column(f"t{i}", name, numeric=True) for i, name in enumerate(targets)),
    ]
    rows: list[dict[str, Cell | str]] = [
        {
            "id": name,
            "condition": Cell(name, colour=palette[name]),
            "prior": Cell(model.priors[name], percent(model.priors[name])),
            **{f"t{i}": Cell(fits[t], fit_text(fits[t])) for i, t in enumerate(targets)},
        }
        for name, fits in model.held_out_fit.items()
    ]
    return grid("held-out", heads, rows)
