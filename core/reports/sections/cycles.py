"""The rainflow charts of one run: range pairs, level crossings, damage spectrum and matrices."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from ...evaluation.durability import counts as rainflow
from ...evaluation.durability.assessment import Assessment
from ...evaluation.limits import Limits, error_text, grade, span_text
from ...palette import ACCENT, GOOD, NEUTRAL
from ...signals.arrays import Floats
from ...wording import fixed, percent, ratio_text, with_unit
from ..charts import FEWEST_COUNTS, Axis, Counts, Line, Panel, Zone, grid
from ..document import Topic
from ..study import Featured
from .common import in_groups, measured_and_estimated


def curves(featured: Featured, limits: Limits) -> Topic:
    load = featured.largest_load
    panels = [_range_pairs(load, "Range pairs"), _crossings(load)]
    panels += [_damage_spectrum(load, limits)] if load.bands else []
    panels.append(_accumulation(load))
    lead = []
    if load.score and (verdict := grade(load.score, limits)):
        lead.append(
            f"{verdict.word}: damage ratio {ratio_text(load.score.damage_ratio)}, RMS error "
            f"{error_text(load.score.rms_error)}, peak error "
            f"{error_text(load.score.peak_error, signed=True)}."
        )
    if load.events:
        event = load.events[0]
        lead.append(
            f"The worst event, at {fixed(event.time, 1)} s, does {percent(event.share, 1)} "
            "of the estimated damage."
        )
    lead.append("Loads are counted from the run's mean.")
    return Topic(
        f"Damage by {load.target} in {featured.title}", " ".join(lead), grid(panels, 3, 0.9)
    )


def range_pairs(featured: Featured) -> list[Topic]:
    return [
        Topic(
            f"Range pairs of each load in {featured.title}",
            "The few large cycles, on the left, do most of the damage.",
            grid([_range_pairs(load, load.target) for load in group], 3, 0.9),
        )
        for group in in_groups(list(featured.assessments.values()), 6)
    ]


def matrices(featured: Featured) -> Topic:
    load = featured.largest_load
    sides = {"Measured": load.measured, "Estimated": load.estimated}
    counted = {name: side.matrix for name, side in sides.items() if side}
    most = max(float(matrix.max()) for matrix in counted.values())
    panels = [
        Panel(
            Axis(with_unit("Cycle mean", load.unit)),
            Axis(with_unit("Cycle range", load.unit)),
            (Counts(load.axes.mean_edges, load.axes.range_edges, matrix, most, "Cycles"),),
            name,
        )
        for name, matrix in counted.items()
    ]
    return Topic(
        f"Rainflow counts of {load.target} in {featured.title}",
        "Cycles by range and mean, after ASTM E1049; the residue counts as half cycles.",
        grid(panels, 2, 1.1),
    )


def ratio_scale(ratios: Iterable[float | None], limits: Limits) -> tuple[Axis, tuple[Zone, ...]]:
    """An axis that holds those damage ratios and the limits, and the limits as zones."""
    values = [value for value in (*ratios, *limits.acceptable, *limits.good) if value]
    low, high = min(values) / 1.25, max(values) * 1.25
    zones = tuple(
        Zone("y", max(bounds[0], low), bounds[1], colour, f"{name}, {span_text(bounds)}")
        for name, bounds, colour in (
            ("Acceptable", limits.acceptable, NEUTRAL),
            ("Good", limits.good, GOOD),
        )
    )
    return Axis("Damage ratio", log=True, limits=(low, high)), zones


def _both(
    load: Assessment, curve: Callable[[rainflow.Counts], tuple[Floats, Floats]]
) -> tuple[Line, ...]:
    measured = curve(load.measured) if load.measured else None
    return measured_and_estimated(measured, curve(load.estimated))


def _counted(counts: Floats) -> Floats:
    return np.where(counts > 0, counts, np.nan)


def _count_axis(title: str, lines: tuple[Line, ...]) -> Axis:
    most = max(float(np.nan_to_num(line.x).max()) for line in lines)
    return Axis(title, log=True, limits=(0.8 * FEWEST_COUNTS, 1.5 * max(most, 1.0)))


def _range_pairs(load: Assessment, title: str) -> Panel:
    lines = _both(load, lambda side: (_counted(side.range_pairs), load.axes.ranges))
    cycles = _count_axis("Cycles of at least that range", lines)
    return Panel(cycles, Axis(with_unit("Range", load.unit)), lines, title)


def _crossings(load: Assessment) -> Panel:
    lines = _both(load, lambda side: (_counted(side.crossings), load.axes.levels))
    level = Axis(with_unit("Level", load.unit))
    return Panel(_count_axis("Upward crossings", lines), level, lines, "Level crossings")


def _damage_spectrum(load: Assessment, limits: Limits) -> Panel:
    # The first band starts at 0 Hz, which a logarithmic axis cannot show; it gets one octave.
    edges = [load.bands[0].high / 2, *(band.high for band in load.bands)]
    frequency = np.repeat(edges, 2)[1:-1]
    axis = Axis("Frequency [Hz]", log=True, limits=(edges[0], edges[-1]))
    if load.measured:
        ratios = [band.ratio for band in load.bands]
        # A band that holds only noise can have any ratio, and must not flatten the others.
        scale, zones = ratio_scale((min(max(r, 0.02), 50) for r in ratios if r), limits)
        steps = Line(frequency, np.repeat([r or math.nan for r in ratios], 2), ACCENT)
        return Panel(axis, scale, (*zones, steps), "Relative damage spectrum")
    damages = np.array([band.estimated for band in load.bands])
    steps = Line(frequency, np.repeat(100 * damages / (damages.max() or 1), 2), ACCENT)
    return Panel(axis, Axis("Damage [%]"), (steps,), "Damage spectrum, in % of the worst band")


def _accumulation(load: Assessment) -> Panel:
    whole = float((load.measured or load.estimated).accumulated[-1]) or 1.0
    time = np.append(0.0, load.axes.times)
    lines = _both(load, lambda side: (time, np.append(0.0, 100 * side.accumulated / whole)))
    damage = Axis("Damage [%]")
    title = "Damage over time" + (", in % of the measured" if load.measured else "")
    return Panel(Axis("Time [s]", limits=(0, float(time[-1]))), damage, lines, title)
