"""Any two models on the runs that neither was fitted on: which should be used, for which load?"""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...tables import Column, Table
from ...wording import count, fit_text, percent, ratio_text
from ..scores import Score, ratio

_TIE = 0.5
"""Points of FIT. Two fits of one model on slightly different runs differ by as much."""
_LEVEL_GAIN = 5.0
"""Points of mean error that are worth a mention, since FIT does not see a load's level."""


@dataclass(frozen=True)
class ScoredRun:
    """One model on one run. duration: in seconds. scores: of the loads that it has measured."""

    duration: float
    fitted_on: bool
    scores: dict[str, Score]


@dataclass(frozen=True)
class Overall:
    """One model's load over many runs.

    fit: of the runs joined, each less its mean, so one in which the load is small hardly counts.
    damage_ratio: of the summed damage. mean_error: its size in %, weighted as for the FIT.
    """

    fit: float
    damage_ratio: float | None
    mean_error: float


@dataclass(frozen=True)
class LoadDuel:
    """fits: a run's key → the FIT of each model."""

    target: str
    first: Overall
    second: Overall
    fits: Mapping[str, tuple[float, float]]

    @property
    def winner(self) -> int | None:
        """0 or 1 by FIT; None for a tie."""
        lead = self.second.fit - self.first.fit
        return None if abs(lead) < _TIE else int(lead > 0)


@dataclass(frozen=True)
class Duel:
    """fitted_on: how many runs are left out because either model was fitted on them."""

    names: tuple[str, str]
    loads: Mapping[str, LoadDuel]
    fitted_on: int

    @property
    def runs(self) -> int:
        return len({run for load in self.loads.values() for run in load.fits})

    @property
    def headline(self) -> str:
        winners = [load.winner for load in self.loads.values()]
        wins = winners.count(0), winners.count(1)
        if not winners:
            return "No run that is new to both models has a measured load of theirs."
        if wins[0] == wins[1]:
            each = f"Each model follows {count(wins[0], 'load')} more closely."
            return each if wins[0] else "The two models follow the loads equally well."
        best = int(wins[1] > wins[0])
        which = f"{wins[best]} of {len(winners)} loads" if winners[1:] else next(iter(self.loads))
        other = f", and the other model {wins[1 - best]}" * bool(wins[1 - best])
        return f'"{self.names[best]}" follows {which} more closely{other}.'

    def detail(self, target: str) -> str:
        sentences = []
        if load := self.loads.get(target):
            one, other = load.first, load.second
            sentences.append(
                f"Over {count(len(load.fits), 'unseen run')}, {target} has a FIT of "
                f"{fit_text(one.fit)} against {fit_text(other.fit)} and a damage ratio of "
                f"{ratio_text(one.damage_ratio)} against {ratio_text(other.damage_ratio)}."
            )
            if abs(one.mean_error - other.mean_error) >= _LEVEL_GAIN:
                errors = (percent(side.mean_error / 100) for side in (one, other))
                sentences.append(f"Its mean is off by {' against '.join(errors)}.")
        if self.fitted_on:
            sentences.append(f"Not counted: {count(self.fitted_on, 'run')} fitted on.")
        return " ".join(sentences)

    def table(self) -> Table:
        columns = (
            Column("Load"),
            *(Column(f"FIT {side}", kind="fit") for side in "AB"),
            *(Column(f"Damage ratio {side}", kind="ratio") for side in "AB"),
            *(Column(f"Mean error {side}", kind="share") for side in "AB"),
            Column("Closer"),
        )
        rows = tuple(
            (
                *(load.target, load.first.fit, load.second.fit),
                *(load.first.damage_ratio, load.second.damage_ratio),
                *(load.first.mean_error / 100, load.second.mean_error / 100),
                "Tie" if load.winner is None else "AB"[load.winner],
            )
            for load in self.loads.values()
        )
        note = f'A is "{self.names[0]}" and B "{self.names[1]}". FIT is that of the runs joined.'
        return Table("Every load", columns, rows, note)


def duel(
    names: tuple[str, str], first: Mapping[str, ScoredRun], second: Mapping[str, ScoredRun]
) -> Duel:
    """first, second: each model's runs, by a key that is the same for the same run."""
    both = {key: (run, second[key]) for key, run in first.items() if key in second}
    unseen = {key: pair for key, pair in both.items() if not any(r.fitted_on for r in pair)}
    loads = {}
    for target in dict.fromkeys(t for run, _ in unseen.values() for t in run.scores):
        fits = {}
        for key, pair in unseen.items():
            one, other = (run.scores[target].fit if target in run.scores else None for run in pair)
            if one is not None and other is not None:
                fits[key] = one, other
        if fits:
            sides = (_overall([unseen[key][side] for key in fits], target) for side in (0, 1))
            loads[target] = LoadDuel(target, next(sides), next(sides), fits)
    return Duel(names, loads, len(both) - len(unseen))


def _overall(runs: Sequence[ScoredRun], target: str) -> Overall:
    scores = [run.scores[target] for run in runs]
    powers = [run.duration * run.scores[target].measured.rms ** 2 for run in runs]
    error = sum(power * (s.rms_error or 0.0) ** 2 for power, s in zip(powers, scores, strict=True))
    return Overall(
        fit=100 - math.sqrt(error / sum(powers)),
        damage_ratio=ratio(
            sum(s.estimated.damage for s in scores), sum(s.measured.damage for s in scores)
        ),
        mean_error=statistics.fmean([abs(s.mean_error or 0.0) for s in scores], powers),
    )
