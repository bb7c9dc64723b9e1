"""What a fit shows of itself: which conditions it confuses, and what a choice is worth."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..palette import ACCENT
from ..signals.arrays import Floats
from ..wording import fit_text, percent
from .chart import Axis, Chart, Panel, categories, single
from .layers import Bars, Cells, Layer, Line, Points, Scale

_FIGURES_UP_TO = 10
_SHARES = ("#eef1f4", "#4dabf7")
# On a shorter axis, differences that do not matter would look large.
_LEAST_SPAN = 5.0
_MOST_MARKED_STEPS = 15


def confusion(conditions: Sequence[str], shares: Floats) -> Chart:
    """shares: (conditions, conditions); each row adds up to 1."""
    size, rows = len(conditions), shares.tolist()
    edges = np.arange(size + 1) - 0.5
    labels = [
        [
            f"{percent(share)} of {own} taken for {other}"
            for other, share in zip(conditions, row, strict=True)
        ]
        for own, row in zip(conditions, rows, strict=True)
    ]
    few = size <= _FIGURES_UP_TO
    texts = [[percent(share) if share else "" for share in row] for row in rows] if few else []
    scale = Scale("Windows [%]", 0, 100, _SHARES, bar=not few)
    panel = Panel(
        categories(conditions, "Taken for"),
        categories(conditions, "Condition", downwards=True),
        [Cells(edges, edges, np.where(shares > 0, 100 * shares, np.nan), scale, texts, labels)],
    )
    return single("Which condition each window is taken for", panel, max(1, 0.055 * size))


def fit_curve(
    choice: str,
    steps: Sequence[int],
    fits: Sequence[float | None],
    proposed: int,
    labels: Sequence[str],
) -> Chart:
    """Held-out FIT against a choice. labels: what each step stands for."""
    x, y = np.array(steps, float), np.array(fits, float)
    told = [f"{label}: FIT {fit_text(fit)}" for label, fit in zip(labels, fits, strict=True)]
    layers: list[Layer] = [
        Line(x, y, ACCENT),
        Points(x, y, ACCENT, labels=told, size=6),
        Points(x[x == proposed], y[x == proposed], ACCENT, "Proposed", marker="ring", size=14),
    ]
    best = max((fit for fit in fits if fit is not None), default=100.0)
    across = Axis(choice, ticks=steps if len(steps) <= _MOST_MARKED_STEPS else ())
    panel = Panel(across, Axis("Held-out FIT", "%", includes=(best - _LEAST_SPAN, best)), layers)
    return single(f"Held-out FIT against {choice.lower()}", panel, 0.75)


def sensor_worth(target: str, lost: Mapping[str, float | None]) -> Chart:
    """lost: sensor → the FIT that is lost without it."""
    bars = Bars(
        at=range(len(lost)),
        lengths=np.array(list(lost.values()), float),
        colour=ACCENT,
        horizontal=True,
        texts=[fit_text(fit) for fit in lost.values()],
    )
    panel = Panel(Axis("FIT lost without it", "%"), categories(list(lost), downwards=True), [bars])
    return single(f"What each sensor is worth for {target}", panel, max(0.75, 0.09 * len(lost)))
