"""The evidence behind a report: figures of every run, and the curves of a few."""

import statistics
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from ..errors import WheelforceError
from ..estimation.estimate import Estimate
from ..estimation.model import Model
from ..evaluation.comparison.contenders import prepare_contest
from ..evaluation.comparison.over_runs import compare_run, gather
from ..evaluation.comparison.results import Comparison, RunComparison
from ..evaluation.durability.assessment import Assessment, assess
from ..evaluation.durability.figures import RunDurability, Tally, assess_run, tally
from ..evaluation.durability.schedule import EQUIVALENT_CYCLES, check_cycles
from ..evaluation.limits import Limits
from ..fleet.executor import Outcome, run_each
from ..formats.options import ReadOptions
from ..progress import Progress, part, silent
from ..signals.findings import Finding
from ..signals.preparation import Preparation
from ..signals.run import Run

_MOST_FEATURED = 3


@dataclass(frozen=True)
class Entry:
    """A run to report on. It is loaded when needed, so a campaign need not fit in memory.

    run: loads it, as the model takes it. estimate: gives that run's estimate.
    files: gives each file's name and SHA-256. steps: what the user did to it, such as a trim.
    repeats: how often the test schedule drives it.
    """

    name: str
    run: Callable[[], Run]
    estimate: Callable[[Run], Estimate]
    files: Callable[[], Mapping[str, str]]
    category: str = ""
    steps: tuple[str, ...] = ()
    repeats: float = 1.0

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Brief:
    """What a report is about.

    offline: loads those of the model's own runs that can still be had.
    cycles: of the damage-equivalent load.
    preparation, reading: what the user said about every run, beyond what the model holds.
    """

    model: Model
    model_name: str
    model_sha256: str
    entries: Sequence[Entry]
    offline: Callable[[], Iterable[Run]] = tuple
    limits: Limits = field(default_factory=Limits)
    cycles: float = EQUIVALENT_CYCLES
    preparation: Preparation = field(default_factory=Preparation)
    reading: ReadOptions = field(default_factory=ReadOptions)

    def __post_init__(self) -> None:
        check_cycles(self.cycles)
        if not self.entries:
            raise WheelforceError("A report needs a run; choose at least one.")


@dataclass(frozen=True)
class Review:
    """One run's figures. window: in seconds; 0 for the whole run.

    unfamiliar: the share of the run that is unlike the offline runs or beyond their range.
    estimate: kept only where the run is sure to be shown in depth.
    """

    entry: Entry
    durability: RunDurability
    findings: tuple[Finding, ...]
    rate: float
    window: float
    static: Mapping[str, float]
    unfamiliar: float
    estimate: Estimate | None

    @property
    def label(self) -> str:
        return self.entry.name + (" (fitted on)" if self.durability.fitted_on else "")

    def fit_of(self, target: str) -> float | None:
        score = self.durability.loads[target].score
        return score.fit if score else None

    @property
    def fit(self) -> float | None:
        """The mean over its measured loads."""
        fits = [fit for fit in map(self.fit_of, self.durability.loads) if fit is not None]
        return statistics.fmean(fits) if fits else None


@dataclass(frozen=True)
class Featured:
    """A run that is shown in depth. role: why, or blank where every run is shown."""

    role: str
    review: Review
    estimate: Estimate
    assessments: dict[str, Assessment]

    @property
    def title(self) -> str:
        return f"{self.review.label}, the {self.role}" if self.role else self.review.label

    @property
    def largest_load(self) -> Assessment:
        return self.assessments[_largest_load([self.review])]


@dataclass(frozen=True)
class Study:
    """left_out: the runs that could not be estimated. comparison: None unless asked for."""

    brief: Brief
    reviews: tuple[Review, ...]
    featured: tuple[Featured, ...]
    left_out: tuple[Outcome[Entry, Review], ...]
    comparison: Comparison | None

    @property
    def model(self) -> Model:
        return self.brief.model

    @property
    def judged(self) -> list[Review]:
        return _judged(self.reviews)

    @property
    def tallies(self) -> list[Tally]:
        runs = [review.durability for review in self.reviews]
        return [tally(runs, target, self.brief.limits) for target in self.model.targets]


def make_study(brief: Brief, compare: bool = False, progress: Progress = silent) -> Study:
    """A run that cannot be estimated is left out and named; one at least must be left."""
    slope = brief.limits.slope
    middle = 0.4 if compare else 1.0

    def assessing(share: float, run: str) -> None:
        progress(share * middle, f"Assessing {run}")

    work = partial(_review, slope=slope, keep=len(brief.entries) <= _MOST_FEATURED)
    outcomes = list(run_each(work, brief.entries, progress=part(assessing, 0.0, 0.85)))
    reviews = tuple(o.value for o in outcomes if o.value) or (outcomes[0].result(),)
    chosen = _choose(reviews)
    featured = []
    for number, (role, review) in enumerate(chosen):
        assessing(0.85 + 0.15 * number / len(chosen), review.entry.name)
        estimate = review.estimate or review.entry.estimate(review.entry.run())
        curves = {target: assess(estimate, target, slope) for target in estimate.values}
        featured.append(Featured(role, review, estimate, curves))
    comparison = None
    if compare and (judged := _judged(reviews)):
        comparison = _compare(brief, [r.entry for r in judged], part(progress, middle, 1.0))
    return Study(brief, reviews, tuple(featured), tuple(o for o in outcomes if o.error), comparison)


def _compare(brief: Brief, entries: Sequence[Entry], progress: Progress) -> Comparison:
    contest = prepare_contest(brief.model, brief.offline(), part(progress, 0.0, 0.3))

    def work(entry: Entry, progress: Progress) -> RunComparison:
        return compare_run(entry.run(), contest, brief.preparation, progress)

    outcomes = run_each(work, entries, progress=part(progress, 0.3, 1.0))
    return gather(contest, [outcome.result() for outcome in outcomes])


def _review(entry: Entry, slope: float, keep: bool, progress: Progress) -> Review:
    run = entry.run()
    estimate = entry.estimate(run)
    progress(0.5, entry.name)
    durability = assess_run(estimate, slope)
    unfamiliar = reached = 0.0
    for stretch in sorted(estimate.verdict.stretches, key=lambda stretch: stretch.start):
        unfamiliar += max(stretch.stop - max(stretch.start, reached), 0.0)
        reached = max(reached, stretch.stop)
    return Review(
        entry=entry,
        durability=durability,
        findings=tuple(dict.fromkeys((*estimate.findings, *run.findings))),
        rate=run.rate,
        window=estimate.window / estimate.rate if len(estimate.posterior) > 1 else 0.0,
        static=estimate.static,
        unfamiliar=unfamiliar / durability.duration,
        estimate=estimate if keep else None,
    )


def _judged(reviews: Sequence[Review]) -> list[Review]:
    """The unseen runs with a measured load, from the worst to the best."""
    unseen = [r for r in reviews if r.fit is not None and not r.durability.fitted_on]
    return sorted(unseen, key=lambda review: review.fit or 0.0)


def _choose(reviews: Sequence[Review]) -> list[tuple[str, Review]]:
    """Every run of a few; else the worst, the best, and the most damaging that has no score."""
    if len(reviews) <= _MOST_FEATURED:
        telling = sorted(reviews, key=lambda r: (r.durability.fitted_on, r.fit is None))
        return [("", review) for review in telling]
    judged = _judged(reviews)
    chosen = [("only unseen run with a transducer", review) for review in judged]
    if len(judged) > 1:
        chosen = [("worst run", judged[0]), ("best run", judged[-1])]
    unmeasured = [review for review in reviews if review.fit is None]
    if others := unmeasured or ([] if judged else reviews):
        load = _largest_load(others)
        worst = max(others, key=lambda review: review.durability.loads[load].estimated.damage)
        mixed = 0 < len(unmeasured) < len(reviews)
        chosen.append(("most damaging run" + " without a transducer" * mixed, worst))
    return chosen


def _largest_load(reviews: Sequence[Review]) -> str:
    """The target with the greatest RMS, of those in the first one's unit."""
    loads = reviews[0].durability.loads
    unit = next(iter(loads.values())).unit
    return max(
        (target for target, load in loads.items() if load.unit == unit),
        key=lambda target: sum(r.durability.loads[target].estimated.rms for r in reviews),
    )
