"""The paper's tables: estimators, classifiers and the per-condition FIT."""

from collections.abc import Mapping, Sequence

from dash import html
from dash.development.base_component import Component

from components.figures import Figure, graph, plain, shortened
from components.tables import Cell, Column, grid, table
from core.evaluation.comparison.winners import SPREAD_TITLES, Estimator, Standing
from core.palette import ACCENT, NEUTRAL, translucent
from core.wording import fit_text, percent

MOST_SINGLES = 6
"""The single models that are shown beside the other estimators."""

_MOST_NAMED_CONDITIONS = 70
_MOST_COLOURS = 10

# Pixels, as the table beside the dots has them.
_HEADER_HEIGHT, _ROW_HEIGHT, _AXIS_HEIGHT = 33, 37, 42
_ONE_LINE: dict[str, object] = {
    "lineHeight": "22px",
    "maxWidth": 210,
    "overflow": "hidden",
    "textOverflow": "ellipsis",
    "whiteSpace": "nowrap",
}


def _leading(result: Standing) -> list[Estimator]:
    """Best first, and of many single models only the best."""
    means = [(e.spread.mean, e) for e in result.estimators if e.spread]
    ranked = [estimator for _, estimator in sorted(means, key=lambda pair: -pair[0])]
    hidden = [e for e in ranked if e.kind == "single"][MOST_SINGLES:]
    return [estimator for estimator in ranked if estimator not in hidden]


def ranking(result: Standing, links: Sequence[str], colours: Mapping[str, str]) -> Component:
    """A table, and beside each of its rows a dot for each run. links: for each of `result.runs`."""
    shown = _leading(result)
    rows: list[list[str | Component]] = []
    for estimator in shown:
        weight = {"fontWeight": 700 if estimator is result.winner else None}
        name = html.Div(estimator.label, title=estimator.label, style=_ONE_LINE | weight)
        texts = estimator.spread.texts if estimator.spread else []
        rows.append([name, *(html.Span(text, style=weight) for text in texts)])
    figure = _spread_figure(result, shown, links, colours)
    height = _HEADER_HEIGHT + _ROW_HEIGHT * len(shown) + _AXIS_HEIGHT
    return html.Div(
        [
            table(["Estimator", *SPREAD_TITLES], rows, numeric=range(1, 6), scrolls=False),
            graph("spread", figure, height, links=True),
        ],
        style={"display": "grid", "gridTemplateColumns": "minmax(0, 5fr) minmax(0, 3fr)"},
    )


def single_grid(result: Standing, colours: Mapping[str, str]) -> Component:
    fields = ("mean", "deviation", "minimum", "median", "maximum")
    columns = [
        Column(f, title, numeric=True) for f, title in zip(fields, SPREAD_TITLES, strict=True)
    ]
    rows: list[dict[str, Cell | str]] = [
        {
            "id": str(place),
            "name": Cell(e.name, colour=colours[e.name]),
            **{f: Cell(fit := getattr(e.spread, f), fit_text(fit)) for f in fields},
        }
        for place, e in enumerate(result.estimators)
        if e.kind == "single" and e.spread
    ]
    return grid("single-models", [Column("name", "Condition"), *columns], rows)


def _spread_figure(
    result: Standing, shown: Sequence[Estimator], links: Sequence[str], colours: Mapping[str, str]
) -> Figure:
    """A dot for each unseen run, and a bar at the mean."""
    unseen = [place for place, run in enumerate(result.runs) if not run.fitted_on]
    traces = []
    for row, estimator in enumerate(shown):
        neutral = NEUTRAL if estimator.kind == "ideal" else ACCENT
        colour = colours[estimator.name] if estimator.kind == "single" else neutral
        dots = {
            "type": "scatter",
            "mode": "markers",
            "x": [estimator.fits[place] for place in unseen],
            "y": [row + 0.07 * ((3 * place + 3) % 7 - 3) for place in unseen],
            "marker": {"color": colour, "size": 6, "opacity": 0.55},
            "hovertext": [plain(result.runs[place].name) for place in unseen],
            "hovertemplate": "%{hovertext}: %{x:.1f}<extra></extra>",
            "customdata": [links[place] for place in unseen],
        }
        mean = estimator.spread and estimator.spread.mean
        bar = {
            "type": "scatter",
            "mode": "lines",
            "x": [mean, mean],
            "y": [row - 0.38, row + 0.38],
            "line": {"color": colour, "width": 3},
            "hoverinfo": "skip",
        }
        traces += [dots, bar]
    lowest = min(e.spread.minimum for e in shown if e.spread)
    layout = {
        "showlegend": False,
        "margin": {"t": _HEADER_HEIGHT, "b": _AXIS_HEIGHT, "l": 16},
        "xaxis": {
            "title": {"text": "FIT [%]"},
            "range": [max(lowest, -50) - 3, 102],
            "automargin": False,
        },
        "yaxis": {
            "range": [len(shown) - 0.5, -0.5],
            "tickvals": [row + 0.5 for row in range(len(shown))],
            "showticklabels": False,
            "zeroline": False,
            "fixedrange": True,
        },
    }
    return {"data": traces, "layout": layout}


def classifier_table(result: Standing) -> Component:
    rows = [
        [a.classifier, f"{a.correct} of {a.runs}", percent(a.share), fit_text(a.mean_fit)]
        for a in result.accuracies
    ]
    header = ["Classifier", "Best model chosen", "Accuracy", "Mean FIT of its choices"]
    return table(header, rows, numeric=(1, 2, 3))


def per_condition_figure(result: Standing, colours: Mapping[str, str]) -> Figure:
    ranked = sorted(result.per_condition.items(), key=lambda item: -item[1])
    places = list(range(len(ranked)))
    if len(colours) > _MOST_COLOURS:
        colours = dict.fromkeys(colours, ACCENT)
    bars = {
        "type": "bar",
        "x": places,
        "y": [fit for _, fit in ranked],
        "width": min(0.1 * len(ranked), 0.8),
        "marker": {"color": [colours.get(name, translucent(NEUTRAL, 0.5)) for name, _ in ranked]},
        "hovertext": [plain(name) for name, _ in ranked],
        "hovertemplate": "%{hovertext}: %{y:.1f}<extra></extra>",
    }
    names = {
        "tickvals": places,
        "ticktext": [shortened(name, 22) for name, _ in ranked],
        "tickfont": {"size": 11},
        "showticklabels": len(ranked) <= _MOST_NAMED_CONDITIONS,
    }
    layout = {
        "margin": {"t": 8},
        "xaxis": {**names, "range": [-0.6, len(ranked) - 0.4]},
        "yaxis": {"title": {"text": "FIT [%]"}, "range": [max(min(ranked[-1][1], 0), -50), 103]},
    }
    return {"data": [bars], "layout": layout}
