"""Two states, vehicles or test schedules in one chart."""

import math
from collections.abc import Sequence

from ..evaluation.design.side_by_side import LoadPair, SideBySide
from ..palette import ACCENT, CAUTION, condition_colours
from ..wording import percent, ratio_text
from .chart import Axis, Chart, Panel, categories, grid, side_by_side, single
from .design_loads import spectrum_panel
from .layers import Bars, Line, Rule


def side_by_side_chart(pair: SideBySide, targets: Sequence[str] = ()) -> Chart:
    """How much higher each damage-equivalent load of the second is."""
    rows = [row for row in _rows(pair, targets) if row.load_ratio is not None]
    changes = [100 * ((row.load_ratio or 0.0) - 1) for row in rows]
    texts = [
        f"{percent(change / 100, signed=True)}, damage × {ratio_text(row.damage_ratio)}"
        for row, change in zip(rows, changes, strict=True)
    ]
    low, high = min([0.0, *changes]), max([0.0, *changes])
    room = 0.45 * (high - low) or 1.0
    x = Axis(
        f"Equivalent load of {pair.second.name} above {pair.first.name}",
        "%",
        limits=(low - room * (1 if low else 0.05), high + room),
    )
    bars = Bars(range(len(rows)), changes, CAUTION, horizontal=True, texts=texts)
    loads = categories([row.first.target for row in rows], downwards=True)
    title = f"{pair.second.name} against {pair.first.name}, {pair.basis}"
    return single(title, Panel(x, loads, [bars, Rule("x", 0.0)]), 0.45 + 0.1 * len(rows))


def states_chart(pairs: Sequence[SideBySide], targets: Sequence[str]) -> Chart:
    """Several states beside the one that all of `pairs` start from."""
    colours = condition_colours(pair.second.name for pair in pairs)
    series = []
    for pair in pairs:
        ratios = {row.first.target: row.load_ratio for row in pair.rows}
        changes = [100 * ((ratios.get(target) or math.nan) - 1) for target in targets]
        series.append(
            Bars(range(len(targets)), changes, colours[pair.second.name], pair.second.name)
        )
    first = pairs[0].first.name
    y = Axis("Change of load", "%")
    panel = Panel(categories(targets), y, [*side_by_side(*series), Rule("y", 0.0)])
    return single(f"Each state's equivalent loads against {first}", panel, 1.1)


def two_spectra_chart(pair: SideBySide, targets: Sequence[str] = (), columns: int = 3) -> Chart:
    panels = []
    for row in _rows(pair, targets):
        one, other = row.first.estimated, row.second.estimated
        lines = [
            Line(one.counts, one.ranges, ACCENT, pair.first.name),
            Line(other.counts * pair.stretch, other.ranges * row.size, CAUTION, pair.second.name),
        ]
        panels.append(spectrum_panel(row.first, lines))
    title = f"Range pairs of {pair.first.name} and {pair.second.name}, {pair.basis}"
    return grid(title, panels, columns)


def _rows(pair: SideBySide, targets: Sequence[str]) -> list[LoadPair]:
    return [row for row in pair.rows if not targets or row.first.target in targets]
