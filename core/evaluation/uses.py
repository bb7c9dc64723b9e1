"""What each load of a test schedule can be used for: peak loads, fatigue and time histories.

A load is judged where it matters. Each run counts by the damage that it does, and of the peaks
only the schedule's own maximum and minimum count.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from ..estimation.estimate import LoadVerdict
from ..tables import Column, Table
from ..wording import fit_text, percent, ratio_text
from .design.loads import DesignLoad, DesignLoads, design_loads
from .design.run_loads import RunLoad
from .limits import Limits, within

Answer = Literal["yes", "care", "no"]
ANSWERS: tuple[Answer, ...] = ("yes", "care", "no")
USES = ("Peak loads", "Fatigue", "Time histories")

_WORDS = {"yes": "yes", "care": "with care", "no": "no"}
_NEGLIGIBLE = 0.1
"""Runs that together do a smaller share of a load's damage have no say on it."""
_MOSTLY = 0.5
"""Of the damage must be done in runs that are right by themselves, or errors have cancelled."""


@dataclass(frozen=True)
class Use:
    """figure: the one that decided, in words. measured: by a transducer, not by the verdicts."""

    answer: Answer
    figure: str
    measured: bool


@dataclass(frozen=True)
class LoadUses:
    """The figures are of the unseen runs with a transducer, and None without such a run.

    peak_errors: of the minimum and the maximum, as shares of their distance from the static load;
        below 0 where the estimate falls short. fit: with each run weighted by its measured damage.
    """

    target: str
    peaks: Use
    fatigue: Use
    histories: Use
    damage_ratio: float | None = None
    peak_errors: tuple[float, float] | None = None
    fit: float | None = None

    @property
    def all(self) -> tuple[Use, Use, Use]:
        return self.peaks, self.fatigue, self.histories

    @property
    def for_design(self) -> bool:
        return self.peaks.answer == self.fatigue.answer == "yes"


@dataclass(frozen=True, eq=False)
class CheckedRun:
    """One load in an unseen run with a transducer. share: of such runs' measured damage."""

    place: int
    name: str
    load: RunLoad
    share: float
    fit: float
    damage_ratio: float
    mean_error: float


def checked_runs(design: DesignLoads, target: str) -> list[CheckedRun]:
    scored = [
        (place, run, score, times * score.measured.damage)
        for place, (run, times) in enumerate(zip(design.runs, design.repeats, strict=True))
        if times and not run.fitted_on and run.loads[target].measured
        if (score := run.loads[target].score) and score.damage_ratio is not None
    ]
    whole = sum(damage for *_, damage in scored)
    return [
        CheckedRun(
            place,
            run.name,
            run.loads[target],
            damage / whole,
            score.fit or 0.0,
            score.damage_ratio or 0.0,
            score.mean_error or 0.0,
        )
        for place, run, score, damage in scored
    ]


def share_within(runs: Sequence[CheckedRun], limits: Limits) -> float:
    """Of the damage, the share that is done in runs whose own damage ratio is acceptable."""
    return sum(run.share for run in runs if within(run.damage_ratio, limits.acceptable))


def load_uses(design: DesignLoads) -> dict[str, LoadUses]:
    """Runs that the model was fitted on prove nothing, so they are left out."""
    times = [0.0 if r.fitted_on else n for r, n in zip(design.runs, design.repeats, strict=True)]
    if not any(times):
        untested = Use("care", "not validated", False)
        return {target: LoadUses(target, untested, untested, untested) for target in design.loads}
    if tuple(times) != design.repeats:
        design = design_loads(design.runs, times, design.cycles, limits=design.limits)
    return {target: _uses(design, load) for target, load in design.loads.items()}


def uses_table(uses: Mapping[str, LoadUses]) -> Table:
    columns = (
        *map(Column, ("Load", *USES, "Judged by")),
        *(Column(f"Error of the {end}", kind="share") for end in ("minimum", "maximum")),
        Column("Damage ratio", kind="ratio"),
        Column("FIT", "%", "fit"),
    )
    rows = [
        (
            load.target,
            *(_WORDS[use.answer] for use in load.all),
            "transducer" if all(use.measured for use in load.all) else "self-check",
            *(load.peak_errors or (None, None)),
            load.damage_ratio,
            load.fit,
        )
        for load in uses.values()
    ]
    note = "Over the schedule's unseen runs, each weighted by its damage."
    return Table("What each load is good for", columns, tuple(rows), note).without_empty_columns()


def _uses(design: DesignLoads, load: DesignLoad) -> LoadUses:
    checked = checked_runs(design, load.target)
    places = {run.place for run in checked}
    others = {
        place: run.loads[load.target].verdict
        for place, run in enumerate(design.runs)
        if design.repeats[place] and place not in places
    }
    told = _by_verdicts(load, others, design.limits, alone=not checked)
    if not checked or load.damage_ratio is None:
        peaks, fatigue, histories = (use or Use("care", "no damage", False) for use in told)
        return LoadUses(load.target, peaks, fatigue, histories)
    errors = _peak_errors([run.load for run in checked], load.static)
    fit = sum(run.share * run.fit for run in checked)
    shown = (
        _peaks(max(errors, key=abs), design.limits),
        _fatigue(load.damage_ratio, checked, design.limits),
        _histories(fit, checked, design.limits),
    )
    peaks, fatigue, histories = (
        other if other and ANSWERS.index(other.answer) > ANSWERS.index(use.answer) else use
        for use, other in zip(shown, told, strict=True)
    )
    # A history that lacks the damage or the peaks would not load a part as the road does.
    if histories.answer == "yes" and (fatigue.answer != "yes" or peaks.answer == "no"):
        fault = "peaks are off" if fatigue.answer == "yes" else "damage is off"
        histories = Use("care", fault, histories.measured)
    return LoadUses(load.target, peaks, fatigue, histories, load.damage_ratio, errors, fit)


def _answer(error: float, limit: float) -> Answer:
    return "yes" if abs(error) <= limit else "care" if abs(error) <= 2 * limit else "no"


def _peak_errors(runs: Sequence[RunLoad], static: float) -> tuple[float, float]:
    measured = [run.measured for run in runs if run.measured]
    lowest, highest = min(m.lowest.value for m in measured), max(m.highest.value for m in measured)
    # A load that swings to one side only has its other extreme near the static load.
    least = (highest - lowest) / 4
    below = lowest - min(run.estimated.lowest.value for run in runs)
    above = max(run.estimated.highest.value for run in runs) - highest
    return below / max(abs(lowest - static), least), above / max(abs(highest - static), least)


def _peaks(error: float, limits: Limits) -> Use:
    return Use(_answer(100 * error, limits.peak_error), percent(error, signed=True), True)


def _fatigue(ratio: float, runs: Sequence[CheckedRun], limits: Limits) -> Use:
    low, high = limits.acceptable
    figure = f"{ratio_text(ratio)}×"
    if not within(ratio, limits.acceptable):
        return Use("care" if within(ratio, (low / 2, 2 * high)) else "no", figure, True)
    if share_within(runs, limits) < _MOSTLY:
        return Use("care", f"{figure} but uneven", True)
    return Use("yes", figure, True)


def _histories(fit: float, runs: Sequence[CheckedRun], limits: Limits) -> Use:
    level = sum(run.share * abs(run.mean_error) for run in runs)
    shape, mean = _answer(100 - fit, limits.rms_error), _answer(level, limits.mean_error)
    if ANSWERS.index(mean) > ANSWERS.index(shape):
        return Use(mean, f"mean {percent(level / 100)} off", True)
    return Use(shape, f"FIT {fit_text(fit)}", True)


def _by_verdicts(
    load: DesignLoad, verdicts: Mapping[int, LoadVerdict], limits: Limits, alone: bool
) -> tuple[Use | None, Use | None, Use | None]:
    """What the runs without a transducer say of each use; None where they do not matter."""
    peaks = [verdicts[peak.place] for peak in (load.lowest, load.highest) if peak.place in verdicts]
    worst = max(peaks, key=lambda verdict: ANSWERS.index(_rated(verdict)), default=None)
    peak = None
    if worst:
        peak = Use(_rated(worst), "not seen" if worst.unseen else f"rated {worst.status}", False)
    whole = sum(load.damages)
    shares = [(verdict, load.damages[place] / (whole or 1)) for place, verdict in verdicts.items()]
    total = sum(share for _, share in shares)
    if not total or (total <= _NEGLIGIBLE and not alone):
        return peak, None, None
    parts = {a: sum(share for verdict, share in shares if _rated(verdict) == a) for a in ANSWERS}
    answer: Answer = "care" if parts["care"] + parts["no"] > _NEGLIGIBLE else "yes"
    answer = "no" if parts["no"] > _MOSTLY else answer
    fatigue = Use(answer, f"{percent(parts['yes'] / total)} rated ok", False)
    known = [(v.expected_error, share) for v, share in shares if v.expected_error is not None]
    if (weight := sum(share for _, share in known)) < _MOSTLY * total:
        return peak, fatigue, fatigue
    error = sum(error * share for error, share in known) / weight
    shape = _answer(error, limits.rms_error)
    if ANSWERS.index(answer) > ANSWERS.index(shape):
        return peak, fatigue, fatigue
    return peak, fatigue, Use(shape, f"error about {percent(error / 100)}", False)


def _rated(verdict: LoadVerdict) -> Answer:
    if verdict.status == "ok":
        return "yes"
    return "no" if verdict.status == "unreliable" or verdict.unseen else "care"
