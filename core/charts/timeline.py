"""An estimate on one time axis: its loads, the error, the posterior and the chosen model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..estimation.estimate import Estimate
from ..evaluation.timeline import Schedule, band_edges, error_curve, schedule
from ..palette import ACCENT, BAD, CAUTION, NEUTRAL
from ..signals.arrays import Floats
from ..signals.run import Channel
from ..wording import listing, percent, shortened
from .chart import Axis, Chart, Panel, categories, stack, time_axis
from .histories import finding_marks, history
from .layers import Area, Bars, Layer, Line, Points, Rule, Span, Weight, Zones

_STRETCHES = {
    "unfamiliar": ("Unlike any offline condition", CAUTION),
    "out of range": ("Beyond the fitted range", BAD),
}
# A condition that never reaches this posterior would not fill a pixel.
_VISIBLE = 0.005
_MOST_CONDITIONS = 7
_OTHERS = ("Other conditions", "#ced4da")
# The plot's width in characters, by which a name is known to fit into its spell.
_CHARACTERS = 120
_LONGEST_AXIS_NAME = 12
_CLOSE_UP_SAMPLES = 400


@dataclass(frozen=True)
class Levels:
    """What is taken off a load's curves: nothing, or their means to show the dynamic part."""

    estimated: float = 0.0
    measured: float = 0.0


def load_timeline(
    estimate: Estimate,
    targets: Sequence[str],
    span: Span,
    colours: Mapping[str, str],
    *,
    levels: Mapping[str, Levels] | None = None,
    singles: Mapping[str, Floats] | None = None,
    height: float = 1.0,
) -> Chart:
    """One load with its error, or several such as a wheel's six or the four Fz.

    colours: by condition. levels: by target; without them the loads show their true level.
    singles: condition → the samples that its model alone gives for the first target.
    height: of the loads together, where 1 suits an ordinary plot. None gets less than a fifth.
    """
    levels = levels or {}
    panels = [_load(estimate, target, span, levels.get(target, Levels())) for target in targets]
    first, level = targets[0], levels.get(targets[0], Levels())
    alone = [
        _curve(estimate, values, span, level.estimated, colours[name], name)
        for name, values in (singles or {}).items()
    ]
    stretches = estimate.verdict.stretches
    # A finding about a shaded stretch needs no mark of its own.
    unshaded = [
        finding
        for finding in estimate.findings
        if not any(s.start <= (finding.start or 0) < s.stop for s in stretches)
    ]
    marks = finding_marks(unshaded, span, edge=True)
    panels[0] = replace(panels[0], layers=[*panels[0].layers, *alone, *marks])
    heights = [max(height / len(targets), 0.2)] * len(targets)
    if len(targets) == 1 and first in estimate.measured:
        panels.append(_error(estimate, first, span, level))
        heights.append(0.26)
    slices = schedule(estimate, *span)
    panels.append(replace(_posterior(estimate, slices, span, colours), own_legend=True))
    panels.append(_chosen(estimate, slices, span, colours))
    return stack(_title(estimate, targets), panels, [*heights, 0.24, 0.085])


def timeline_with_close_up(
    estimate: Estimate, targets: Sequence[str], at: float, colours: Mapping[str, str]
) -> Chart:
    """The whole run, and beside it the moment `at` seconds."""
    duration = estimate.samples / estimate.rate
    reach = min(_CLOSE_UP_SAMPLES / estimate.rate, duration / 4) / 2
    middle = min(max(at, reach), duration - reach)
    whole, close = (0.0, duration), (middle - reach, middle + reach)
    panels: list[Panel] = []
    for target in targets:
        wide = _load(estimate, target, whole, Levels(), band=False)
        near = _load(estimate, target, close, Levels())
        # Doubtful stretches are marked once, along the top, so that the curves stay clear.
        first = not panels
        for panel in (wide, replace(near, y=Axis(), title="")):
            zones = [one for one in panel.layers if isinstance(one, Zones) and first]
            marks = [replace(zone, edge=True, opacity=0.5) for zone in zones]
            if panel is wide:
                marks.append(Zones("x", [close], NEUTRAL, opacity=0.2))
            curves = [one for one in panel.layers if not isinstance(one, Zones)]
            panels.append(replace(panel, layers=[*marks, *curves]))
    heights = [max(1.3 / len(targets), 0.4)] * len(targets)
    if len(estimate.conditions) > 1:
        wide, near = (
            _posterior(estimate, schedule(estimate, *s), s, colours) for s in (whole, close)
        )
        panels += [wide, replace(near, y=replace(near.y, quantity=""))]
        heights.append(0.22)
    return Chart(_title(estimate, targets), panels, (2.3, 1.0), heights, "stacked")


def event_chart(estimate: Estimate, target: str, span: Span, at: float) -> Chart:
    """A short stretch of one load, with the moment `at` marked."""
    panel = _load(estimate, target, span, Levels(), band=False)
    lines = [layer for layer in panel.layers if isinstance(layer, Line)]
    title = f"{target} of {estimate.name} around {at:.2f} s"
    return Chart(title, [replace(panel, layers=[*lines, Rule("x", at)])])


def _title(estimate: Estimate, targets: Sequence[str]) -> str:
    return f"{listing(targets)} of {estimate.name} over time"


def _curve(
    estimate: Estimate,
    values: Floats,
    span: Span,
    less: float,
    colour: str,
    name: str,
    weight: Weight = "thin",
) -> Line:
    line = history(Channel(name, "", estimate.rate, values), span, colour, name, weight)
    return replace(line, y=np.subtract(line.y, less))


def _load(estimate: Estimate, target: str, span: Span, levels: Levels, band: bool = True) -> Panel:
    layers: list[Layer] = list(_zones(estimate, span))
    if band and target in estimate.low:
        time, low, high = band_edges(estimate, target, *span)
        edges = low - levels.estimated, high - levels.estimated
        layers.append(Area(time, *edges, ACCENT, "90 % band"))
    if target in estimate.measured:
        measured = estimate.measured[target]
        layers.append(
            _curve(estimate, measured, span, levels.measured, NEUTRAL, "Measured", "heavy")
        )
    values = estimate.values[target]
    layers.append(_curve(estimate, values, span, levels.estimated, ACCENT, "Estimated"))
    quantity = target if levels == Levels() else f"{target}, dynamic"
    heading = quantity if len(target) > _LONGEST_AXIS_NAME else ""
    load = Axis("Load" if heading else quantity, estimate.units[target])
    return Panel(time_axis(span), load, layers, heading)


def _error(estimate: Estimate, target: str, span: Span, levels: Levels) -> Panel:
    time, error = error_curve(estimate, target, *span, levels.estimated - levels.measured)
    line = Line(time, error, NEUTRAL, weight="thin", about="Error")
    zones = [replace(zone, name="") for zone in _zones(estimate, span)]
    layers: list[Layer] = [*zones, Rule("y", 0), line]
    return Panel(time_axis(span), Axis("Error", estimate.units[target]), layers)


def _zones(estimate: Estimate, span: Span) -> list[Zones]:
    seen = [s for s in estimate.verdict.stretches if s.stop > span[0] and s.start < span[1]]
    return [
        Zones("x", stretches, colour, name)
        for kind, (name, colour) in _STRETCHES.items()
        if (stretches := [(s.start, s.stop) for s in seen if s.kind == kind])
    ]


def _posterior(
    estimate: Estimate, slices: Schedule, span: Span, colours: Mapping[str, str]
) -> Panel:
    """The likeliest conditions, stacked."""
    names, shares = estimate.conditions, slices.posterior
    likeliest = np.argsort(-shares.sum(axis=0), kind="stable")[:_MOST_CONDITIONS]
    shown = sorted(q for q in likeliest.tolist() if shares[:, q].max() >= _VISIBLE)
    parts = [(names[q], colours[names[q]], shares[:, q]) for q in shown]
    rest = np.delete(shares, shown, axis=1).sum(axis=1)
    if len(names) > _MOST_CONDITIONS and rest.max() >= _VISIBLE:
        parts.append((*_OTHERS, rest))
    time = np.repeat(slices.edges, 2)[1:-1]
    layers: list[Layer] = []
    low = np.zeros(len(time))
    for name, colour, share in parts:
        high = low + np.repeat(share, 2)
        layers.append(Area(time, low, high, colour, name, opacity=0.85, share=True))
        low = high
    labels = [
        f"{names[q]} {percent(row[q])}"
        for q, row in zip(slices.chosen.tolist(), shares.tolist(), strict=True)
    ]
    middles = (slices.edges[:-1] + slices.edges[1:]) / 2
    layers.append(Points(middles, np.ones(len(middles)), NEUTRAL, labels=labels, size=0))
    return Panel(time_axis(span), Axis("Posterior", limits=(0, 1), ticks=(0, 1)), layers)


def _chosen(estimate: Estimate, slices: Schedule, span: Span, colours: Mapping[str, str]) -> Panel:
    spells = [
        (max(start, span[0]), min(stop, span[1]), estimate.conditions[q])
        for start, stop, q in slices.spells()
    ]
    room = _CHARACTERS / (span[1] - span[0])
    bars = Bars(
        at=[0] * len(spells),
        lengths=[stop - start for start, stop, _ in spells],
        colour=[colours[name] for *_, name in spells],
        horizontal=True,
        base=[start for start, *_ in spells],
        width=1,
        texts=[shortened(n) if min(len(n), 28) <= (b - a) * room else "" for a, b, n in spells],
        inside=True,
        labels=[name for *_, name in spells],
    )
    return Panel(time_axis(span), categories(["Chosen"]), [bars])
