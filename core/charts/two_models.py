"""Two of a user's models side by side."""

from collections.abc import Callable, Mapping

import numpy as np

from ..evaluation.comparison.two_models import Duel
from ..palette import ACCENT, CAUTION, NEUTRAL
from ..wording import fit_text
from .chart import Axis, Chart, Panel, categories, single
from .layers import Line, Points

_LOWEST_FIT = -20.0
"""Poorer fits are drawn here, so that they do not squeeze all others."""
_MOST_RUNS = 60


def fits_by_load(duel: Duel, link: Callable[[str], str]) -> Chart:
    """link: a load → its address."""
    rows = [(t, load.first.fit, load.second.fit, link(t)) for t, load in duel.loads.items()]
    return _pairs("FIT of each load", duel, rows)


def fits_by_run(
    duel: Duel, target: str, names: Mapping[str, str], link: Callable[[str], str]
) -> Chart:
    """The runs that differ most, in the order of the first model's lead. names, link: by key."""
    fits = duel.loads[target].fits
    shown = sorted(fits, key=lambda key: -abs(fits[key][0] - fits[key][1]))[:_MOST_RUNS]
    shown.sort(key=lambda key: fits[key][1] - fits[key][0])
    rows = [(names[key], *fits[key], link(key)) for key in shown]
    return _pairs(f"FIT of {target} in each run", duel, rows)


def _pairs(title: str, duel: Duel, rows: list[tuple[str, float, float, str]]) -> Chart:
    places = np.arange(len(rows), dtype=float)
    fits = np.array([row[1:3] for row in rows])
    drawn = np.maximum(fits, _LOWEST_FIT)
    joins = np.column_stack([drawn, np.full(len(rows), np.nan)]).ravel()
    dots = [
        Points(
            drawn[:, side],
            places,
            colour,
            f"{'AB'[side]}: {duel.names[side]}",
            [f"{row[0]}: {fit_text(fit)}" for row, fit in zip(rows, fits[:, side], strict=True)],
            [row[3] for row in rows],
            marker="diamond" if side else "dot",
        )
        for side, colour in enumerate((ACCENT, CAUTION))
    ]
    panel = Panel(
        Axis("FIT", "%", limits=(float(drawn.min()) - 3, 101.0)),
        categories([row[0] for row in rows], downwards=True),
        [Line(joins, np.repeat(places, 3), NEUTRAL, weight="thin"), *dots],
    )
    return single(f"{title} by two models", panel, 0.35 + 0.075 * len(rows))
