"""The loads at their true level, and what a sensor's offset does to it. accuracy.py prints this."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cli.output import print_table, say
from core import Estimate, Model, Run
from core.evaluation.durability.rainflow import total_damage
from core.signals.corners import propose
from core.signals.units import factor
from core.wording import fit_text, percent, ratio_text

OFFSETS = {"g": 0.15, "mm": 30.0}
MOVED = 0.03
SECONDS = 12.0
SLOPE = 5.0


def vertical(model: Model) -> list[str]:
    named = propose(model.units).only(model.targets).select(component="Fz")
    return list(named) or [model.main_target]


def show_levels(model: Model, estimates: Sequence[Estimate]) -> None:
    """Every sample as the file holds it, the runs joined."""
    layout, figures = propose(model.units), {}
    for target in model.targets:
        pairs = [np.array([e.measured[target], e.values[target]], float) for e in estimates]
        pairs = [pair[:, np.isfinite(pair).all(axis=0)] for pair in pairs]
        measured, estimated = np.hstack(pairs)
        damages = [[total_damage([(np.arange(len(x)), x)], SLOPE) for x in pair] for pair in pairs]
        figures[target] = (
            100 * (1 - np.sqrt(np.mean((measured - estimated) ** 2)) / measured.std()),
            np.divide(*np.sum(damages, axis=0)[::-1]),
            max(abs(np.diff(pair.mean(axis=1))[0]) for pair in pairs),
        )
    kinds: dict[str, list[str]] = {}
    for target in model.targets:
        kinds.setdefault(layout[target].component or target, []).append(target)
    rows = []
    for kind, targets in kinds.items():
        fits, ratios, _ = np.array([figures[target] for target in targets]).T
        spread = " to ".join(dict.fromkeys(map(ratio_text, (ratios.min(), ratios.max()))))
        rows.append([kind, fit_text(fits.mean()), spread])
    print_table(["With its level", "FIT, runs joined", "Damage over all runs"], rows)
    worst = max(figures[target][2] / abs(model.static[target]) for target in vertical(model))
    mean = np.mean([each[0] for each in figures.values()])
    say(f"Mean of the {len(figures)} loads: FIT {fit_text(mean)}")
    say(f"Worst error of a run's mean vertical load: {percent(worst, 1)} of the static load")


def show_zeros(model: Model, runs: Sequence[Run]) -> None:
    """Each input in turn gets an offset, in three of the runs."""
    sizes = {
        name: size * scale
        for name in model.inputs
        for unit, size in OFFSETS.items()
        if (scale := factor(unit, model.units[name]))
    }
    moves, loads = [], vertical(model)
    for turn, name in enumerate([*sizes] * 3):
        run = runs[turn % len(runs)].trim(0, SECONDS)
        moved = replace(run[name], values=run[name].values + sizes[name] * (-1) ** turn)
        spoilt = replace(run, channels=tuple(moved if c.name == name else c for c in run.channels))
        before, after = model.estimate(run), model.estimate(spoilt)
        move = max(
            abs(np.nanmean(after.values[t] - before.values[t]) / model.static[t]) for t in loads
        )
        named = [finding.severity for finding in after.findings if finding.channel == name]
        moves.append((move, bool(named), bool({*named} - {"note"})))
    if moves:
        sizes_moved, named, warned = np.array(moves).T
        silent = sizes_moved[warned == 0]
        say(
            f"Offsets of 0.15 g or 30 mm: {len(moves)} tried, {named.sum():.0f} named, "
            f"{warned.sum():.0f} with a warning. A vertical load moves by at most "
            f"{percent(sizes_moved.max(), 1)}, and {percent(silent.max(initial=0), 1)} without "
            f"one; {(silent > MOVED).sum()} of those by over {percent(MOVED)}."
        )
