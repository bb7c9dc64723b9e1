"""A channel's statistics, as tables: of one run's channels, and of one channel across runs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..signals.arrays import Floats
from ..signals.run import Channel
from ..signals.units import factor
from ..tables import Column, Table, Value
from ..wording import number
from .scored import Scored
from .scores import load_figures

FEWEST_RUNS = 3

_FAR = 4.5
"""Standard errors beyond which a run stands out from what the other runs suggest."""

_LEAST_FACTOR = {"RMS": 1.7, "crest factor": 2.0}
_LEAST_SHIFT = 1.0
"""Of the mean, in the channel's usual RMS."""

_RIDGE = 0.05


@dataclass(frozen=True)
class Statistics:
    """In `unit`; the pseudo-damage in unit^slope. rms: about the mean."""

    unit: str
    minimum: float
    maximum: float
    mean: float
    rms: float
    damage: float

    @property
    def crest(self) -> float | None:
        """The largest distance from the mean, over the RMS."""
        peak = max(self.maximum - self.mean, self.mean - self.minimum)
        return peak / self.rms if self.rms else None

    def in_unit(self, unit: str, slope: float) -> "Statistics | None":
        """None where the units clash."""
        if (gain := factor(self.unit, unit)) is None:
            return None
        levels = (self.minimum, self.maximum, self.mean, self.rms)
        low, high, mean, rms = (gain * level for level in levels)
        return Statistics(unit, low, high, mean, rms, self.damage * gain**slope)


def statistics(channel: Channel, slope: float) -> Statistics | None:
    """Of the samples that are not missing; None if all are."""
    samples = Scored(channel.values)
    if next(samples.blocks(), None) is None:
        return None
    with np.errstate(over="ignore", invalid="ignore"):
        own = load_figures(samples, slope)
    return Statistics(channel.unit, own.lowest, own.highest, samples.mean, own.rms, own.damage)


def statistics_table(
    title: str, heading: str, rows: Sequence[tuple[str, Statistics | None]], slope: float
) -> Table:
    """heading: of the first column, which has each row's name."""
    columns = (
        Column(heading),
        Column("Unit", kind="unit"),
        *(Column(name, kind="load") for name in ("Minimum", "Maximum", "Mean", "RMS")),
        Column("Crest factor", kind="ratio"),
        Column("Pseudo-damage", kind="damage"),
    )

    def cells(one: Statistics | None) -> tuple[Value, ...]:
        if one is None:
            return ("", *[None] * 6)
        return one.unit, one.minimum, one.maximum, one.mean, one.rms, one.crest, one.damage

    note = (
        "RMS and crest factor are about the mean. "
        f"Pseudo-damage is the sum of each rainflow cycle's range to the power of {slope:g}."
    )
    return Table(title, columns, tuple((name, *cells(one)) for name, one in rows), note)


def odd_runs(
    own: Sequence[Statistics], others: Mapping[str, Sequence[Statistics | None]]
) -> dict[int, str]:
    """The place of each run in which a channel stands out → why.

    own: the channel in each run, in one unit. others: further channels in the same runs.
    A rough road raises every channel, so a run is odd only if the other channels do not explain it.
    """
    reasons: dict[int, list[str]] = {}
    if len(own) >= FEWEST_RUNS:
        for place, reason in (*_odd_sizes(own, others), *_odd_means(own, others)):
            reasons.setdefault(place, []).append(reason)
    return {place: "; ".join(reasons[place]) for place in sorted(reasons)}


def _odd_sizes(
    own: Sequence[Statistics], others: Mapping[str, Sequence[Statistics | None]]
) -> Iterator[tuple[int, str]]:
    constant = [place for place, one in enumerate(own) if not one.rms]
    if 2 * len(constant) < len(own):
        yield from ((place, "it is constant") for place in constant)
    for figure, least in _LEAST_FACTOR.items():
        beside = _centred([_logs(other, figure) for other in others.values()], len(own))
        shared = np.median(beside, axis=1) if others else 0.0
        for place, excess in _outliers(_logs(own, figure) - shared, beside, np.log(least)):
            times = number(float(np.exp(excess)), digits=2)
            yield place, f"its {figure} is {times} times what the other runs suggest"


def _odd_means(
    own: Sequence[Statistics], others: Mapping[str, Sequence[Statistics | None]]
) -> Iterator[tuple[int, str]]:
    def means(figures: Sequence[Statistics | None]) -> tuple[Floats, float]:
        swing = float(np.median([one.rms for one in figures if one] or [0.0])) or np.nan
        return np.array([one.mean / swing if one else np.nan for one in figures]), swing

    levels, swing = means(own)
    beside = _centred([means(other)[0] for other in others.values()], len(own))
    for place, excess in _outliers(levels, beside, _LEAST_SHIFT):
        if (off := abs(excess) * swing) > own[place].rms / 2:
            side = "above" if excess > 0 else "below"
            amount = number(off, own[place].unit)
            yield place, f"its mean is {amount} {side} what the other runs suggest"


def _logs(figures: Sequence[Statistics | None], figure: str) -> Floats:
    sizes = [one and (one.rms if figure == "RMS" else one.crest) for one in figures]
    return np.log([size or np.nan for size in sizes])


def _centred(columns: Sequence[Floats], runs: int) -> Floats:
    """(runs, columns), each about its median; zero where a run lacks the figure."""
    table = np.zeros((runs, len(columns)))
    for place, column in enumerate(columns):
        if (known := np.isfinite(column)).any():
            table[known, place] = (column[known] - np.median(column[known])).clip(-1e3, 1e3)
    return table


def _outliers(values: Floats, beside: Floats, least: float) -> Iterator[tuple[int, float]]:
    """The runs whose value is far from a ridge regression on the others' rows of `beside`.

    A run that is unlike the rest in `beside` too is predicted less surely, and gets more room.
    """
    kept = np.flatnonzero(np.isfinite(values))
    for _ in range((len(kept) + 2) // 4 if len(kept) >= FEWEST_RUNS else 0):
        design, goal = np.column_stack([np.ones(len(kept)), beside[kept]]), values[kept]
        ridge = np.diag([0.0, *[_RIDGE] * beside.shape[1]])
        weights = np.linalg.solve(design.T @ design + ridge, design.T)
        residuals = goal - design @ (weights @ goal)
        spare = np.maximum(1 - np.einsum("ij,ji->i", design, weights), 1e-9)
        own, excess = residuals**2 / spare, residuals / spare
        scatter = np.maximum((goal - goal.mean()) @ residuals - own, 1e-12) / (len(kept) - 2)
        distance = np.where(np.abs(excess) > least, own / scatter, 0.0)
        if distance[worst := int(distance.argmax())] < _FAR**2:
            return
        yield int(kept[worst]), float(excess[worst])
        kept = np.delete(kept, worst)
