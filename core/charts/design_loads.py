"""The design loads: peaks, envelopes, directions, the schedule's spectrum and its shares."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..evaluation.design.loads import DesignLoad, DesignLoads
from ..evaluation.design.planes import Plane, Polar
from ..evaluation.design.shares import BETWEEN_RUNS, Grouping, damage_shares
from ..palette import ACCENT, BAD, CAUTION, NEUTRAL
from ..signals.units import quantity
from ..wording import fixed, listing, number, percent, typeset
from .chart import Axis, Chart, Panel, categories, grid, single
from .layers import BLUES, Bars, Cells, Layer, Line, Note, Outline, Points, Rule, Scale

Link = Callable[[int, str, float], str]
"""A run's place in the schedule, a load and a time → the address that shows that moment."""

PAIRED = "Estimated, same runs"

_MOST_GROUPS = 12
_BELOW = 0.36
"""Bands and measured peaks lie under the bar, so that no figure beside it is taken for theirs."""
_LEAST_SHARE = 0.005
_MOST_WIDE_CELLS = 12
_DOUBTS = (("check", CAUTION, "Peak to check"), ("unreliable", BAD, "Unreliable peak"))


def titled(design: DesignLoads, subject: str, targets: Sequence[str]) -> str:
    loads = listing(list(dict.fromkeys(targets)), most=5)
    return f"{subject} of {loads}" + (f", {design.name}" if design.name else "")


def peak_chart(design: DesignLoads, targets: Sequence[str] = (), link: Link | None = None) -> Chart:
    """A bar from each load's minimum to its maximum; a panel for each unit."""
    targets = targets or list(design.loads)
    by_unit: dict[str, list[DesignLoad]] = {}
    for target in targets:
        by_unit.setdefault(design.loads[target].unit, []).append(design.loads[target])
    panels = [_peak_panel(loads, link) for loads in by_unit.values()]
    height = 0.4 + 0.14 * max(map(len, by_unit.values()))
    return grid(titled(design, "Peak loads", targets), panels, 2, max(height, 0.8))


def _peak_panel(loads: Sequence[DesignLoad], link: Link | None) -> Panel:
    unit, places = loads[0].unit, range(len(loads))
    peaks = [(i, peak) for i, e in enumerate(loads) for peak in (e.lowest, e.highest)]
    lows = [load.lowest.value for load in loads]
    spans = [load.highest.value - load.lowest.value for load in loads]
    layers: list[Layer] = [
        Bars(places, spans, BLUES[1], "Estimated", horizontal=True, base=lows, width=0.36)
    ]
    if banded := [(i, p.low, p.high) for i, p in peaks if p.low is not None and p.high is not None]:
        ends = [x for _, low, high in banded for x in (low, high, np.nan)]
        layers.append(
            Line(ends, np.repeat([i + _BELOW for i, *_ in banded], 3), ACCENT, "90 % band")
        )
    layers.append(
        Points([e.static for e in loads], places, ACCENT, "Static", marker="cross", size=6)
    )
    if seen := [(peak.measured, i + _BELOW) for i, peak in peaks if peak.measured is not None]:
        values, rows = zip(*seen, strict=True)
        layers.append(Points(values, rows, NEUTRAL, "Measured", marker="diamond", size=7))
    for status, colour, name in (("ok", ACCENT, ""), *_DOUBTS):
        if own := [(i, peak) for i, peak in peaks if peak.status == status]:
            layers.append(
                Points(
                    [peak.value for _, peak in own],
                    [i for i, _ in own],
                    colour,
                    name,
                    [f"{p.load} {p.kind}: {p.run} at {fixed(p.time, 2)} s" for _, p in own],
                    [link(p.place, p.load, p.time) for _, p in own] if link else (),
                )
            )
    reach = []
    for i, peak in peaks:
        reach += [x for x in (peak.value, peak.low, peak.high, peak.measured) if x is not None]
        text = f"\N{NO-BREAK SPACE}{typeset(number(peak.value))}\N{NO-BREAK SPACE}"
        layers.append(Note(peak.value, i, text, side="right" if peak.kind == "max" else "left"))
    margin = 0.2 * (max(reach) - min(reach)) or 1.0
    x = Axis(
        (quantity(unit) or "load").capitalize(),
        unit,
        limits=(min(reach) - margin, max(reach) + margin),
    )
    return Panel(x, categories([load.target for load in loads], downwards=True), layers)


def envelope_chart(
    design: DesignLoads, planes: Sequence[Plane], link: Link | None = None, columns: int = 4
) -> Chart:
    panels = []
    for plane in planes:
        own, measured = plane.envelope, plane.measured_envelope
        moments = [(int(place), float(t)) for place, t in zip(own.places, own.times, strict=True)]
        labels = [f"{design.runs[place].name} at {fixed(time, 2)} s" for place, time in moments]
        links = [link(place, plane.y, time) for place, time in moments] if link else ()
        layers: list[Layer] = [
            *([Outline(measured.x, measured.y, NEUTRAL, "Measured")] if measured else []),
            Outline(own.x, own.y, ACCENT, "Estimated"),
            Points(own.x, own.y, ACCENT, "Estimated", labels, links, size=4),
        ]
        panels.append(Panel(Axis(plane.x, plane.unit), Axis(plane.y, plane.unit), layers))
    return grid(titled(design, "Envelopes", _targets(planes)), panels, columns, 1.15)


def polar_chart(design: DesignLoads, planes: Sequence[Plane], columns: int = 4) -> Chart:
    """The radius is the pseudo-damage, as a share of the largest in its panel."""
    panels = []
    for plane in planes:
        partly = plane.paired_polar is not plane.polar
        curves = [
            (polar, colour, name)
            for polar, colour, name in (
                (plane.measured_polar, NEUTRAL, "Measured"),
                (plane.paired_polar if partly else None, ACCENT, PAIRED),
                (plane.polar, ACCENT, "Estimated"),
            )
            if polar
        ]
        most = max(float(polar.damage.max()) for polar, *_ in curves) or 1.0
        layers: list[Layer] = [
            Line(
                *_round(polar, design.slope, most),
                colour,
                name,
                weight="heavy" if colour == NEUTRAL else "normal",
                dashed=name == PAIRED,
            )
            for polar, colour, name in curves
        ]
        critical = plane.polar.critical
        layers += [
            Rule("x", at, CAUTION, "Critical direction") for at in (critical, critical + 180)
        ]
        x, y = (design.loads[t].component for t in (plane.x, plane.y))
        way = Axis("Direction", "°", ticks=(0, 90, 180, 270), names=(x, y, f"−{x}", f"−{y}"))
        title = f"{plane.corner} {x}–{y}: {round(critical) % 180}°".strip()
        radius = Axis("Damage", ticks=(0.5, 1.0), includes=(0.0, 1.0))
        panels.append(Panel(way, radius, layers, title, "polar"))
    return grid(titled(design, "Damage by direction", _targets(planes)), panels, columns, 1.15)


def _round(polar: Polar, slope: float, most: float) -> tuple[list[float], list[float]]:
    """The whole circle, smooth between the directions that were counted."""
    from scipy.interpolate import CubicSpline

    ranges = (polar.damage / most) ** (1 / slope)
    curve = CubicSpline([*polar.angles, 180.0], [*ranges, ranges[0]], bc_type="periodic")
    angles = np.arange(0.0, 361.0, 2.5)
    return angles.tolist(), (np.maximum(curve(angles), 0) ** slope).tolist()


def _targets(planes: Sequence[Plane]) -> list[str]:
    return [target for plane in planes for target in (plane.x, plane.y)]


def spectrum_chart(design: DesignLoads, targets: Sequence[str] = (), columns: int = 3) -> Chart:
    targets = targets or list(design.loads)
    panels = []
    for load in (design.loads[target] for target in targets):
        lines = []
        if measured := load.measured:
            lines.append(Line(measured.counts, measured.ranges, NEUTRAL, "Measured", "heavy"))
        if (paired := load.paired) and paired is not load.estimated:
            lines.append(Line(paired.counts, paired.ranges, ACCENT, PAIRED, dashed=True))
        lines.append(Line(load.estimated.counts, load.estimated.ranges, ACCENT, "Estimated"))
        panels.append(spectrum_panel(load, lines))
    return grid(titled(design, "The schedule's range pairs", targets), panels, columns)


def spectrum_panel(load: DesignLoad, lines: Sequence[Line]) -> Panel:
    counts = np.concatenate([[1.0], *(line.x for line in lines)])
    cycles = Axis("Cumulative cycles", log=True, limits=(0.8 * counts.min(), 2 * counts.max()))
    return Panel(cycles, Axis("Range", load.unit, includes=(0.0,)), lines, load.target)


def share_chart(
    design: DesignLoads,
    targets: Sequence[str] = (),
    by: Grouping = "surface",
    most: int = _MOST_GROUPS,
) -> Chart:
    """Bars for one load, a map for several. Past the `most` damaging groups the rest are summed."""
    targets = targets or list(design.loads)
    groups = damage_shares(design, by, targets)
    rows = [(group.name, [group.shares[target] for target in targets]) for group in groups]
    if len(rows) > most + 1:
        rest = np.sum([shares for _, shares in rows[most:]], axis=0).tolist()
        rows = [*rows[:most], (f"{len(rows) - most} others", rest)]
    rows.append((BETWEEN_RUNS, [design.loads[target].between_runs for target in targets]))
    shares = np.array([row for _, row in rows])
    names = categories([name for name, _ in rows], downwards=True)
    if len(targets) == 1:
        texts = [percent(share) for share in shares[:, 0]]
        bars = Bars(range(len(rows)), 100 * shares[:, 0], ACCENT, horizontal=True, texts=texts)
        x = Axis("Share of the damage", "%", limits=(0.0, 115 * shares.max() or 1.0))
        panel = Panel(x, names, [bars])
    else:

        def text(share: float) -> str:
            return percent(share) if len(targets) <= _MOST_WIDE_CELLS else fixed(100 * share, 0)

        cells = Cells(
            np.arange(len(targets) + 1) - 0.5,
            np.arange(len(rows) + 1) - 0.5,
            np.where(shares < _LEAST_SHARE, np.nan, 100 * shares),
            Scale("Share of the damage [%]", 0.0, 100.0, BLUES, bar=False),
            [[text(share) * int(share >= _LEAST_SHARE) for share in row] for row in shares],
        )
        panel = Panel(replace(categories(targets), opposite=True), names, [cells])
    return single(titled(design, f"Damage by {by}", targets), panel, 0.4 + 0.1 * len(rows))


def per_km_panel(design: DesignLoads, targets: Sequence[str], surfaces: Axis) -> Panel:
    """A kilometre of each surface over one of the schedule, for the rows of a `share_chart`."""
    times = {
        group.name: float(
            np.mean([(group.per_km[t] or 0.0) / (design.loads[t].per_km or 1.0) for t in targets])
        )
        for group in damage_shares(design, "surface", targets)
    }
    rows = [row for row, name in enumerate(surfaces.names) if name in times]
    lengths = [times[surfaces.names[row]] for row in rows]
    bars = Bars(rows, lengths, ACCENT, horizontal=True, texts=[fixed(x, 1) for x in lengths])
    x = Axis("Damage per km, × the average", limits=(0.0, 1.25 * max(lengths) or 1.0))
    unnamed = Axis(limits=surfaces.limits, ticks=surfaces.ticks, names=[""] * len(surfaces.names))
    return Panel(x, unnamed, [bars, Rule("x", 1.0)], listing(targets, 2))
