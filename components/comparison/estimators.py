"""The paper's tables: estimators, classifiers and the per-condition FIT."""

from collections.abc import Mapping, Sequence

from dash import html
from dash.development.base_component import Component

from components.plots import plot
from components.tables import Cell, Column, grid, table
from core.charts.comparison import fit_spread
from core.evaluation.comparison.winners import SPREAD_TITLES, Estimator, Standing
from core.wording import fit_text, percent

MOST_SINGLES = 6
"""The single models that are shown beside the other estimators."""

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
    """A dot for each run, and the table of their spread. links: for each of `result.runs`."""
    shown = _leading(result)
    rows: list[list[str | Component]] = []
    for estimator in shown:
        weight = {"fontWeight": 700 if estimator is result.winner else None}
        name = html.Div(estimator.label, title=estimator.label, style=_ONE_LINE | weight)
        texts = estimator.spread.texts if estimator.spread else []
        rows.append([name, *(html.Span(text, style=weight) for text in texts)])
    return html.Div(
        [
            plot("spread", fit_spread(result, shown, colours, links)),
            table(["Estimator", *SPREAD_TITLES], rows, numeric=range(1, 6), scrolls=False),
        ],
        className="stack",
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


def classifier_table(result: Standing) -> Component:
    rows = [
        [a.classifier, f"{a.correct} of {a.runs}", percent(a.share), fit_text(a.mean_fit)]
        for a in result.accuracies
    ]
    header = ["Classifier", "Best model chosen", "Accuracy", "Mean FIT of its choices"]
    return table(header, rows, numeric=(1, 2, 3))
