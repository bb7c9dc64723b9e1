"""How each load of a test schedule agrees with the transducer, where it matters."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..evaluation.design.loads import DesignLoads
from ..evaluation.limits import Limits, within
from ..evaluation.uses import Answer, LoadUses, Use, checked_runs
from ..palette import ACCENT, BAD, CAUTION, GOOD, NEUTRAL
from ..wording import percent, ratio_text, typeset
from .chart import Axis, Chart, Panel, categories, grid
from .damage import ratio_scale
from .layers import Layer, Marker, Note, Points, Span, Zones

_MARKS: dict[Answer, tuple[str, str, Marker]] = {
    "yes": ("Usable", GOOD, "dot"),
    "care": ("With care", CAUTION, "diamond"),
    "no": ("Not usable", BAD, "cross"),
}
# A load that is further off than this is drawn at the edge, with its true figure.
_RATIOS, _PEAK_ERRORS, _FITS = (0.05, 20.0), (-100.0, 100.0), (0.0, 100.0)
_MOST_LABELLED = 12
_SHARES = (0.01, 100.0)
"""In %. A run that does less of the damage is drawn at the edge."""
_FAINT = 1.0
_RUNS: tuple[tuple[str, str, Marker, int], ...] = (
    (f"Under {_FAINT:g} % of the damage", NEUTRAL, "dot", 5),
    ("Within the limit", ACCENT, "dot", 9),
    ("Beyond it", BAD, "cross", 10),
)


def agreement_chart(loads: Sequence[LoadUses], limits: Limits) -> Chart:
    """A row for each load: its worse peak, its damage and its FIT, against their limits."""
    rows = categories([load.target for load in loads], downwards=True)
    unnamed = replace(rows, names=[""] * len(loads))
    errors = np.clip([100 * max(e.peak_errors or (0,), key=abs) for e in loads], *_PEAK_ERRORS)
    ratios = np.clip([load.damage_ratio or 0.0 for load in loads], *_RATIOS)
    fits = np.clip([load.fit or 0.0 for load in loads], *_FITS)
    reach = 1.25 * max(float(np.abs(errors).max()), limits.peak_error)
    ratio_axis, zones = ratio_scale(ratios.tolist(), limits, "x")
    least = 100 - limits.rms_error

    def passing(span: Span) -> Zones:
        return Zones("x", [span], GOOD, "Within the limit", opacity=0.1)

    panels = [
        Panel(
            Axis("Error of the worse peak", "%", limits=(-reach, reach)),
            rows,
            [
                passing((-limits.peak_error, limits.peak_error)),
                *_marks(errors.tolist(), [load.peaks for load in loads], 0),
            ],
            "Peak loads",
        ),
        Panel(
            replace(ratio_axis, quantity="Damage, estimated over measured"),
            unnamed,
            [
                passing(zones[0].stretches[0]),
                *_marks(ratios.tolist(), [load.fatigue for load in loads], 1),
            ],
            "Fatigue",
        ),
        Panel(
            Axis("FIT, weighted by damage", "%", limits=(min(float(fits.min()), least) - 8, 102)),
            unnamed,
            [passing((least, 100)), *_marks(fits.tolist(), [e.histories for e in loads], least)],
            "Time histories",
        ),
    ]
    height = 0.35 + 0.085 * len(loads)
    return Chart("Each load against the transducer", panels, (1.0,) * 3, (max(height, 1.0),))


def runs_by_damage(design: DesignLoads, targets: Sequence[str]) -> Chart:
    """Each unseen run's damage ratio against its share of the measured damage."""
    panels = []
    for target in targets:
        runs = checked_runs(design, target)
        ratios = np.array([run.damage_ratio for run in runs])
        x = np.clip([100 * run.share for run in runs], *_SHARES)
        y = np.clip(ratios, *_RATIOS)
        axis, zones = ratio_scale(y.tolist(), design.limits)
        layers: list[Layer] = list(zones)
        passes = np.array([within(ratio, design.limits.acceptable) for ratio in ratios], bool)
        faint = x < _FAINT
        kinds = (faint, ~faint & passes, ~faint & ~passes)
        for chosen, (name, colour, marker, size) in zip(kinds, _RUNS, strict=True):
            labels = [
                f"{run.name}: {percent(run.share, 1)}, ratio {ratio_text(run.damage_ratio)}"
                for run, kept in zip(runs, chosen, strict=True)
                if kept
            ]
            if labels:
                layers.append(
                    Points(x[chosen], y[chosen], colour, name, labels, (), marker, size, 0.8)
                )
        shares = Axis("Share of the damage", "%", True, (0.7 * _SHARES[0], 1.4 * _SHARES[1]))
        panels.append(Panel(shares, axis, layers, target))
    return grid("Each run's damage ratio against its share of the damage", panels, 3, 0.85)


def _marks(values: Sequence[float], uses: Sequence[Use], middle: float) -> list[Layer]:
    """middle: labels point towards it, where there is room for them."""
    layers: list[Layer] = []
    for answer, (name, colour, marker) in _MARKS.items():
        if rows := [row for row, use in enumerate(uses) if use.answer == answer]:
            x, labels = [values[row] for row in rows], [uses[row].figure for row in rows]
            layers.append(Points(x, rows, colour, name, labels, marker=marker, size=10))
    if len(uses) <= _MOST_LABELLED:
        layers += [
            Note(value, row, typeset(use.figure), side="right" if value < middle else "left")
            for row, (value, use) in enumerate(zip(values, uses, strict=True))
        ]
    return layers
