"""The durability figures of each run and load, and the verdict over many runs."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from ...estimation.estimate import Estimate, LoadVerdict, Status
from ...wording import count, ratio_text
from ..limits import CHECKS, Check, Limits, failing_loads, grade, span_text, within
from ..scored import Scored
from ..scores import DEFAULT_SLOPE, LoadFigures, Score, load_figures, ratio, score


@dataclass(frozen=True)
class Load:
    """estimated: of the whole estimate, so it needs no transducer; `score` is None without one.

    missing: the share of the run, from 0 to 1, where a gap in an input leaves no estimate.
    verdict: this load's own; None in figures that release 0.1.0 stored.
    """

    unit: str
    estimated: LoadFigures
    score: Score | None
    missing: float
    verdict: LoadVerdict | None = None


@dataclass(frozen=True)
class RunDurability:
    """duration: in seconds. status: the estimate's verdict. loads: by target."""

    name: str
    duration: float
    status: Status
    fitted_on: bool
    loads: dict[str, Load]

    def failing(self, limits: Limits | None = None) -> list[str]:
        """The loads on which the transducer disagrees, by those limits or else the default ones."""
        scores = {target: load.score for target, load in self.loads.items() if load.score}
        return failing_loads(scores, limits or Limits())


def assess_run(estimate: Estimate, slope: float = DEFAULT_SLOPE) -> RunDurability:
    scores = score(estimate, slope)
    loads = {}
    for target, values in estimate.values.items():
        whole = Scored(values, estimate.held)
        present = sum(len(index) for index, _ in whole.blocks())
        missing = 1 - present / max(len(values) - estimate.held, 1)
        figures = load_figures(whole, slope)
        verdict = estimate.verdict.of(target)
        loads[target] = Load(estimate.units[target], figures, scores.get(target), missing, verdict)
    duration = estimate.samples / estimate.rate
    return RunDurability(estimate.name, duration, estimate.status, estimate.fitted_on, loads)


@dataclass(frozen=True)
class Tally:
    """One load over many runs. Runs that were fitted on are in `fitted_on` and in nothing else.

    judged: runs with a measured load; `passed`, `acceptable` and `good` are among them, the last
        two by their damage ratio alone.
    failures: how many runs fail each check.
    total_ratio: of the judged runs' summed damage, in which a run with a small load hardly counts.
    passing_share: of their measured damage, the share from 0 to 1 that is done in runs that pass.
    """

    target: str
    limits: Limits
    judged: int
    passed: int
    acceptable: int
    good: int
    failures: dict[Check, int]
    median_ratio: float | None
    total_ratio: float | None
    passing_share: float | None
    mean_fit: float | None
    unmeasured: int
    fitted_on: int

    @property
    def headline(self) -> str:
        if not self.judged:
            return f"No unseen run has a measured {self.target}, so there is no pass or fail."
        return f"{self.target} passes in {self.passed} of {count(self.judged, 'unseen run')}."

    @property
    def detail(self) -> str:
        sentences = []
        if self.judged:
            sentences.append(
                f"The damage ratio is within {span_text(self.limits.acceptable)} in "
                f"{count(self.acceptable, 'run')} and within {span_text(self.limits.good)} in "
                f"{self.good}; its median is {ratio_text(self.median_ratio)}."
            )
        if failed := [f"{check} in {runs}" for check, runs in self.failures.items() if runs]:
            sentences.append(f"Beyond the limit: {', '.join(failed)}.")
        left_out = [
            f"{count(runs, 'run')} {reason}"
            for runs, reason in (
                (self.fitted_on, "that the model was fitted on"),
                (self.unmeasured, "without a measured load"),
            )
            if runs
        ]
        if left_out:
            sentences.append(f"Not counted: {' and '.join(left_out)}.")
        return " ".join(sentences)


def tally(runs: Sequence[RunDurability], target: str, limits: Limits) -> Tally:
    unseen = [run.loads[target].score for run in runs if not run.fitted_on]
    judged = [(s, verdict) for s in unseen if s and (verdict := grade(s, limits))]
    ratios = [s.damage_ratio for s, _ in judged if s.damage_ratio is not None]
    fits = [s.fit for s, _ in judged if s.fit is not None]
    measured = sum(s.measured.damage for s, _ in judged)
    return Tally(
        target=target,
        limits=limits,
        judged=len(judged),
        passed=sum(verdict.passed for _, verdict in judged),
        acceptable=sum(within(value, limits.acceptable) for value in ratios),
        good=sum(within(value, limits.good) for value in ratios),
        failures={check: sum(check in v.failures for _, v in judged) for check in CHECKS},
        median_ratio=statistics.median(ratios) if ratios else None,
        total_ratio=ratio(sum(s.estimated.damage for s, _ in judged), measured),
        passing_share=ratio(sum(s.measured.damage for s, v in judged if v.passed), measured),
        mean_fit=statistics.fmean(fits) if fits else None,
        unmeasured=len(unseen) - len(judged),
        fitted_on=len(runs) - len(unseen),
    )
