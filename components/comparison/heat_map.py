"""FIT as a heat map, with a column for each estimator."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from dash.development.base_component import Component

from components.figures import graph, plain, shortened
from core.evaluation.comparison.winners import Estimator
from core.wording import fit_text

_ROW_HEIGHT = 22
_MOST_LABELLED_COLUMNS = 16
_MOST_UPRIGHT_COLUMNS = 11
# Light throughout, so that one dark ink reads on every cell in both themes.
_SCALE = [[0, "#edbd82"], [0.45, "#e6e6e0"], [1, "#549fe0"]]
_INK = "#0d1b2a"


@dataclass(frozen=True)
class Row:
    """fits: for each estimator; a heading has none. marked: the column that gets a dot."""

    label: str
    fits: Sequence[float | None] = ()
    marked: int | None = None
    link: str = ""


def heat_map(name: str, estimators: Sequence[Estimator], rows: Sequence[Row]) -> Component:
    labelled = len(estimators) <= _MOST_LABELLED_COLUMNS
    # The estimators that compete must be told apart, however badly one single model does.
    known = [fit for row in rows for fit in row.fits if fit is not None]
    least = min(10 * max(float(np.quantile(known, 0.15)) // 10, 0), 90)
    columns, borders = _columns(estimators, labelled)
    upright = len(estimators) <= _MOST_UPRIGHT_COLUMNS
    title = _wrapped if upright else partial(shortened, most=22)
    middles = (np.array(borders[:-1]) + borders[1:]) / 2
    titles = {
        x: title(estimators[c].name) for x, c in zip(middles, columns, strict=True) if c is not None
    }
    top = 50 if upright else 140
    with_figures = {c for c, e in enumerate(estimators) if labelled or e.kind != "single"}
    cells = [[(row, column if row.fits else None) for column in columns] for row in rows]
    trace = {
        "type": "heatmap",
        "z": [[None if c is None else row.fits[c] for row, c in line] for line in cells],
        "text": [[_text(row, c, c in with_figures) for row, c in line] for line in cells],
        "hovertext": [[_hover(row, c, estimators) for row, c in line] for line in cells],
        "x": borders,
        "texttemplate": "%{text}",
        "textfont": {"size": 11, "color": _INK},
        "hoverinfo": "text",
        "hoverongaps": False,
        "zmin": least,
        "zmax": 100,
        "colorscale": _SCALE,
        "colorbar": {
            "title": {"text": "FIT [%]", "side": "right"},
            "thickness": 10,
            "outlinewidth": 0,
            "lenmode": "pixels",
            "len": min(max(len(rows), 4) * _ROW_HEIGHT - 10, 220),
            "y": 1,
            "yanchor": "top",
            "ypad": 0,
            "tickvals": [least, (least + 100) / 2, 100],
            "ticktext": [f"≤ {least:g}", f"{(least + 100) / 2:g}", "100"],
        },
        "xgap": 1,
        "ygap": 1,
        "customdata": [[row.link] * len(columns) for row in rows],
    }
    bare = {
        "showgrid": False,
        "zeroline": False,
        "showline": False,
        "ticks": "",
        "fixedrange": True,
    }
    layout = {
        "xaxis": {
            **bare,
            "side": "top",
            "tickvals": list(titles),
            "ticktext": list(titles.values()),
            "tickangle": 0 if upright else -90,
            "tickfont": {"size": 11 if labelled else 10},
        },
        "yaxis": {
            **bare,
            "range": [len(rows) - 0.5, -0.5],
            "tickvals": list(range(len(rows))),
            "ticktext": [_label(row) for row in rows],
            "tickfont": {"size": 11},
        },
        "margin": {"t": top, "b": 6, "l": 170, "r": 70},
        "modebar": {"orientation": "v"},
    }
    height = max(len(rows), 4) * _ROW_HEIGHT + top + 6
    figure = {"data": [trace], "layout": layout}
    return graph(name, figure, height, links=any(row.link for row in rows))


def _columns(
    estimators: Sequence[Estimator], labelled: bool
) -> tuple[list[int | None], list[float]]:
    """Each column's estimator, and the borders. An empty column sets the single models apart."""
    singles = sum(estimator.kind == "single" for estimator in estimators)
    columns: list[int | None] = [*range(singles), None, *range(singles, len(estimators))]
    single_width = 1.0 if labelled else min(18 / singles, 1.0)
    widths = [single_width] * singles + [0.15] + [1.0] * (len(estimators) - singles)
    return columns, np.cumsum([0.0, *widths]).tolist()


def _wrapped(name: str) -> str:
    """In up to three short lines. A tab lets a line end after an underscore."""
    if len(name) <= 12:
        return plain(name)
    lines = textwrap.wrap(name.replace("_", "_\t"), 11, expand_tabs=False, replace_whitespace=False)
    lines = [line.replace("\t", "") for line in lines]
    return "<br>".join(map(plain, lines if len(lines) <= 3 else [*lines[:2], f"…{lines[-1]}"]))


def _label(row: Row) -> str:
    text = f"{shortened(row.label, 34)} "
    return text if row.fits else f"<b>{text}</b>"


def _text(row: Row, column: int | None, with_figure: bool) -> str:
    if column is None:
        return ""
    figure = fit_text(row.fits[column]) if with_figure else ""
    return f"<b>{f'• {figure}'.rstrip()}</b>" if column == row.marked else figure


def _hover(row: Row, column: int | None, estimators: Sequence[Estimator]) -> str:
    if column is None:
        return ""
    return f"{plain(row.label)}<br>{plain(estimators[column].label)}: {fit_text(row.fits[column])}"
