"""FIT as a heat map, with a column for each estimator."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from dash.development.base_component import Component

from components.figures import graph, plain, shortened
from core.evaluation.standing import Estimator
from core.wording import fit_text

_ROW_HEIGHT = 22
_MOST_LABELLED_COLUMNS = 16
_SCALE = [[0, "#f6e8d2"], [0.45, "#cfe0ee"], [0.75, "#6fa8d6"], [1, "#14528d"]]


@dataclass(frozen=True)
class Row:
    """fits: for each estimator. marked: the column that gets a dot. link: where a click leads."""

    label: str
    fits: Sequence[float | None]
    marked: int | None = None
    link: str = ""


def heat_map(name: str, estimators: Sequence[Estimator], rows: Sequence[Row]) -> Component:
    labelled = len(estimators) <= _MOST_LABELLED_COLUMNS
    # The estimators that compete must be told apart, however badly one single model does.
    known = [fit for row in rows for fit in row.fits if fit is not None]
    least = min(10 * max(float(np.quantile(known, 0.15)) // 10, 0), 90)
    columns, titles, places = _columns(estimators, labelled)
    with_figures = {c for c, e in enumerate(estimators) if labelled or e.kind != "single"}
    cells = [[(row, column) for column in columns] for row in rows]
    trace = {
        "type": "heatmap",
        "z": [[None if c is None else row.fits[c] for row, c in line] for line in cells],
        "text": [[_text(row, c, c in with_figures) for row, c in line] for line in cells],
        "hovertext": [[_hover(row, c, estimators) for row, c in line] for line in cells],
        "x": places,
        "texttemplate": "%{text}",
        "textfont": {"size": 11},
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
            "len": min(max(len(rows) * _ROW_HEIGHT, 90), 220),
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
    bare = {"showgrid": False, "zeroline": False, "showline": False, "fixedrange": True}
    middles = (np.array(places[:-1]) + places[1:]) / 2
    layout = {
        "xaxis": {
            **bare,
            "side": "top",
            "tickvals": middles.tolist(),
            "ticktext": titles,
            "tickangle": -30 if labelled else -90,
            "tickfont": {"size": 11 if labelled else 10},
        },
        "yaxis": {
            **bare,
            "range": [len(rows) - 0.5, -0.5],
            "tickvals": list(range(len(rows))),
            "ticktext": [shortened(row.label, 34) for row in rows],
            "tickfont": {"size": 11},
        },
        "margin": {"t": 84 if labelled else 130, "b": 4, "l": 200, "r": 80},
        "modebar": {"orientation": "v"},
    }
    height = max(len(rows), 4) * _ROW_HEIGHT + (88 if labelled else 134)
    figure = {"data": [trace], "layout": layout}
    return graph(name, figure, height, links=any(row.link for row in rows))


def _columns(
    estimators: Sequence[Estimator], labelled: bool
) -> tuple[list[int | None], list[str], list[float]]:
    """Each column's estimator, title and borders. An empty one sets the single models apart."""
    singles = sum(estimator.kind == "single" for estimator in estimators)
    columns: list[int | None] = [*range(singles), None, *range(singles, len(estimators))]
    titles = ["" if c is None else shortened(estimators[c].name, 22) for c in columns]
    single_width = 1.0 if labelled else min(13 / singles, 1.0)
    widths = [single_width] * singles + [0.15] + [1.0] * (len(estimators) - singles)
    return columns, titles, np.cumsum([0.0, *widths]).tolist()


def _text(row: Row, column: int | None, with_figure: bool) -> str:
    if column is None:
        return ""
    figure = fit_text(row.fits[column]) if with_figure else ""
    return f"<b>{f'• {figure}'.rstrip()}</b>" if column == row.marked else figure


def _hover(row: Row, column: int | None, estimators: Sequence[Estimator]) -> str:
    if column is None:
        return ""
    return f"{plain(row.label)}<br>{plain(estimators[column].label)}: {fit_text(row.fits[column])}"
