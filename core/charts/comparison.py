"""Estimators side by side: their FIT in each run, and the paper's switching quarter car."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..evaluation.comparison.results import Scenario
from ..evaluation.comparison.winners import Estimator, Standing
from ..palette import ACCENT, NEUTRAL, condition_colours
from ..wording import fit_text, shortened
from .chart import Axis, Chart, Panel, categories, single, stack, time_axis
from .layers import Bars, Cells, Layer, Line, Points, Scale, measured_and_estimated

_ROW = 22 / 240
_MOST_LABELLED_COLUMNS = 16
_MOST_COLOURS = 10
# Light throughout, so that one dark ink reads on every cell in both themes.
_FITS = ("#edbd82", "#e6e6e0", "#549fe0")
_LOWEST_FIT = -50


@dataclass(frozen=True)
class Row:
    """fits: for each estimator; a heading has none. marked: the column that gets a dot."""

    label: str
    fits: Sequence[float | None] = ()
    marked: int | None = None
    link: str = ""


def fit_map(title: str, estimators: Sequence[Estimator], rows: Sequence[Row]) -> Chart:
    """FIT as a heat map, with a column for each estimator."""
    labelled = len(estimators) <= _MOST_LABELLED_COLUMNS
    fits = np.array([row.fits or [None] * len(estimators) for row in rows], float)
    # The estimators that compete must be told apart, however badly one single model does.
    least = min(10 * max(float(np.nanquantile(fits, 0.15)) // 10, 0), 90)
    singles = sum(estimator.kind == "single" for estimator in estimators)
    narrow = 1.0 if labelled else min(18 / singles, 1.0)
    edges = np.cumsum([0.0, *(narrow if e.kind == "single" else 1.0 for e in estimators)])

    def text(row: Row, column: int) -> str:
        shown = row.fits and (labelled or estimators[column].kind != "single")
        figure = fit_text(row.fits[column]) if shown else ""
        return f"• {figure}".rstrip() if column == row.marked else figure

    cells = Cells(
        edges,
        np.arange(len(rows) + 1) - 0.5,
        fits,
        Scale("FIT [%]", least, 100, _FITS),
        [[text(row, column) for column in range(len(estimators))] for row in rows],
        [
            [
                f"{row.label}, {e.label}: {fit_text(fit)}"
                for e, fit in zip(estimators, own, strict=True)
            ]
            for row, own in zip(rows, fits.tolist(), strict=True)
        ],
        [[row.link] * len(estimators) for row in rows] if any(row.link for row in rows) else (),
    )
    across = Axis(
        limits=(0, float(edges[-1])),
        ticks=((edges[:-1] + edges[1:]) / 2).tolist(),
        names=[shortened(estimator.name, 22) for estimator in estimators],
        opposite=True,
    )
    names = [row.label if row.fits else row.label.upper() for row in rows]
    panel = Panel(across, categories(names, downwards=True), [cells])
    return single(title, panel, _ROW * max(len(rows), 4))


def fit_spread(
    result: Standing,
    shown: Sequence[Estimator],
    colours: Mapping[str, str],
    links: Sequence[str] = (),
) -> Chart:
    """A dot for each unseen run, and a bar at the mean. links: for each of `result.runs`."""
    unseen = [place for place, run in enumerate(result.runs) if not run.fitted_on]
    layers: list[Layer] = []
    for row, estimator in enumerate(shown):
        neutral = NEUTRAL if estimator.kind == "ideal" else ACCENT
        colour = colours[estimator.name] if estimator.kind == "single" else neutral
        fits = [estimator.fits[place] for place in unseen]
        dots = Points(
            np.array(fits, float),
            [row + 0.07 * ((3 * place + 3) % 7 - 3) for place in unseen],
            colour,
            labels=[f"{result.runs[p].name}: {fit_text(estimator.fits[p])}" for p in unseen],
            links=[links[place] for place in unseen] if links else (),
            size=6,
            opacity=0.55,
        )
        layers.append(dots)
        if estimator.spread:
            ends = [row - 0.38, row + 0.38]
            layers.append(
                Line([estimator.spread.mean] * 2, ends, colour, "", "heavy", about="Mean")
            )
    lowest = min(e.spread.minimum for e in shown if e.spread)
    across = Axis("FIT", "%", limits=(max(lowest, _LOWEST_FIT) - 3, 102))
    panel = Panel(across, categories([e.label for e in shown], downwards=True), layers)
    return single(f"FIT of {result.target} by each estimator", panel, 0.14 * len(shown))


def per_condition_fits(result: Standing, colours: Mapping[str, str]) -> Chart:
    """colours: of the offline conditions."""
    ranked = sorted(result.per_condition.items(), key=lambda item: -item[1])
    if len(colours) > _MOST_COLOURS:
        colours = dict.fromkeys(colours, ACCENT)
    bars = Bars(
        at=range(len(ranked)),
        lengths=[fit for _, fit in ranked],
        colour=[colours.get(name, "#adb5bd") for name, _ in ranked],
        width=min(0.1 * len(ranked), 0.8),
        labels=[f"{name}: {fit_text(fit)}" for name, fit in ranked],
    )
    fits = Axis("FIT", "%", limits=(max(min(ranked[-1][1], 0), _LOWEST_FIT), 103))
    panel = Panel(categories([shortened(name, 22) for name, _ in ranked]), fits, [bars])
    return single(f"FIT of {result.target} in each condition by its own model", panel)


def switching_quarter_car(scenario: Scenario) -> Chart:
    """The estimate, the posterior and each classifier's choice."""
    time = np.arange(len(scenario.measured)) / scenario.rate
    width = scenario.window / scenario.rate
    starts = width * np.arange(len(scenario.truth))
    axis = time_axis((0, float(starts[-1] + width)))
    posterior = np.array(scenario.posterior)
    below = posterior.cumsum(axis=1) - posterior
    choices = np.array([scenario.truth, scenario.bayes, scenario.svm])
    shares, strips = [], []
    for index, (name, colour) in enumerate(condition_colours(scenario.conditions).items()):
        bars = Bars(starts + width / 2, posterior[:, index], colour, name, width=0.97 * width)
        shares.append(replace(bars, base=below[:, index]))
        rows, windows = np.nonzero(choices == index)
        lengths = [0.97 * width] * len(rows)
        base = starts[windows] + 0.015 * width
        strips.append(Bars(rows.tolist(), lengths, colour, name, True, base, width=0.8))
    loads = measured_and_estimated((time, scenario.measured), (time, scenario.estimated))
    panels = [
        Panel(axis, Axis(scenario.target, scenario.unit), loads),
        Panel(axis, Axis("Posterior", limits=(0, 1), ticks=(0, 1)), shares),
        Panel(axis, categories(["True", "Bayes", "SVM"], downwards=True), strips),
    ]
    return stack(f"The switching quarter car, scenario {scenario.name}", panels, (0.75, 0.25, 0.3))
