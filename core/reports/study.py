"""The evidence behind a report: figures of every run, and the design loads of all."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from ..estimation.adaptation.noticing.change import Change
from ..estimation.estimate import Estimate, Verdict
from ..estimation.model import Model
from ..evaluation.comparison.contenders import prepare_contest
from ..evaluation.comparison.over_runs import compare_run, gather
from ..evaluation.comparison.results import Comparison, RunComparison
from ..evaluation.design.loads import DesignLoads, design_loads
from ..evaluation.design.run_loads import RunLoads, summarise_loads
from ..evaluation.durability.figures import RunDurability, Tally, assess_run, tally
from ..evaluation.uses import LoadUses, load_uses
from ..fleet.executor import Outcome, run_each
from ..progress import Progress, part, silent
from ..signals.corners import Layout, propose
from ..signals.findings import Finding
from .brief import Brief, Entry

FEW_RUNS = 3
"""Up to so many, every run is shown in depth."""
MOST_LOADS = 6
"""Of one chart or table, as a wheel has."""


@dataclass(frozen=True)
class Review:
    """One run's figures. window: in seconds; 0 for the whole run.

    unfamiliar: the share of the run that is unlike the offline runs or beyond their range.
    remarks: what the checks found in the run itself.
    estimate: kept only where the run is sure to be shown in depth.
    """

    entry: Entry
    durability: RunDurability
    loads: RunLoads
    verdict: Verdict
    remarks: tuple[Finding, ...]
    rate: float
    window: float
    static: Mapping[str, float]
    unfamiliar: float
    estimate: Estimate | None

    @property
    def label(self) -> str:
        return self.entry.name + (" (fitted on)" if self.durability.fitted_on else "")

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(dict.fromkeys((*self.verdict.findings, *self.remarks)))

    def fit_of(self, target: str) -> float | None:
        score = self.durability.loads[target].score
        return score.fit if score else None

    @property
    def fit(self) -> float | None:
        """The mean over its measured loads."""
        fits = [fit for fit in map(self.fit_of, self.durability.loads) if fit is not None]
        return statistics.fmean(fits) if fits else None


@dataclass(frozen=True)
class Study:
    """left_out: the runs that could not be estimated. comparison: None unless asked for.

    changes: state → what its runs show together of the vehicle, where that is anything.
    """

    brief: Brief
    layout: Layout
    reviews: tuple[Review, ...]
    left_out: tuple[Outcome[Entry, Review], ...]
    changes: Mapping[str, Change]
    comparison: Comparison | None

    @property
    def model(self) -> Model:
        return self.brief.model

    @property
    def changed(self) -> list[str]:
        """The states whose vehicle is not the one that their model was made for."""
        return [state for state, change in self.changes.items() if change.changed]

    @property
    def judged(self) -> list[Review]:
        return _judged(self.reviews)

    @property
    def tallies(self) -> list[Tally]:
        runs = [review.durability for review in self.reviews]
        return [tally(runs, target, self.brief.limits) for target in self.model.targets]

    @cached_property
    def design(self) -> DesignLoads:
        """Its runs are in the order of `reviews`."""
        return self._design(self.reviews, "")

    @cached_property
    def states(self) -> dict[str, DesignLoads]:
        """Each state that is driven, if there are several."""
        names = dict.fromkeys(r.entry.state for r in self.reviews if r.entry.repeats)
        return {
            name: self._design([r for r in self.reviews if r.entry.state == name], name)
            for name in (names if len(names) > 1 else ())
        }

    @cached_property
    def uses(self) -> dict[str, LoadUses]:
        return load_uses(self.design)

    @property
    def by_corner(self) -> bool:
        """Whether it has too many loads to show at once, and corners to group them by."""
        return self.layout.several_corners and len(self.design.loads) > MOST_LOADS

    @property
    def main_loads(self) -> list[str]:
        """The vertical forces, or else the load that the model is best known by."""
        loads = self.design.loads
        vertical = [target for target, load in loads.items() if load.component == "Fz"]
        main = self.model.main_target
        return vertical[:MOST_LOADS] or [main if main in loads else next(iter(loads))]

    def _design(self, reviews: Sequence[Review], name: str) -> DesignLoads:
        runs, repeats = [r.loads for r in reviews], [r.entry.repeats for r in reviews]
        return design_loads(runs, repeats, self.brief.cycles, name, self.brief.limits)


def make_study(brief: Brief, compare: bool = False, progress: Progress = silent) -> Study:
    """A run that cannot be estimated is left out and named; one at least must be left."""
    middle = 0.4 if compare else 1.0

    def assessing(share: float, run: str) -> None:
        progress(share * middle, f"Assessing {run}")

    layout = (brief.layout or propose(brief.model.units)).only(brief.model.targets)
    keep = len(brief.entries) <= FEW_RUNS
    work = partial(_review, slope=brief.limits.slope, layout=layout, keep=keep)
    outcomes = list(run_each(work, brief.entries, progress=assessing))
    reviews = tuple(o.value for o in outcomes if o.value) or (outcomes[0].result(),)
    reviews, changes = _together(brief, reviews)
    comparison = None
    if compare and (judged := _judged(reviews)):
        comparison = _compare(brief, [r.entry for r in judged], part(progress, middle, 1.0))
    return Study(brief, layout, reviews, tuple(o for o in outcomes if o.error), changes, comparison)


def _together(
    brief: Brief, reviews: Sequence[Review]
) -> tuple[tuple[Review, ...], dict[str, Change]]:
    """Several runs show a smaller change of the vehicle than one does, and are graded again."""
    graded, changes = list(reviews), {}
    for state in dict.fromkeys(review.entry.state for review in reviews):
        places = [place for place, review in enumerate(reviews) if review.entry.state == state]
        verdicts = [reviews[place].verdict for place in places]
        change = brief.model_for(state).model.change_over(verdicts)
        if change.findings:
            changes[state] = change
            for place, verdict in zip(places, change.applied(verdicts), strict=True):
                graded[place] = _with_verdict(reviews[place], verdict)
    return tuple(graded), changes


def _with_verdict(review: Review, verdict: Verdict) -> Review:
    figures = {t: replace(e, verdict=verdict.of(t)) for t, e in review.durability.loads.items()}
    loads = {t: replace(e, verdict=verdict.of(t)) for t, e in review.loads.loads.items()}
    return replace(
        review,
        verdict=verdict,
        durability=replace(review.durability, status=verdict.status, loads=figures),
        loads=replace(review.loads, loads=loads),
    )


def _compare(brief: Brief, entries: Sequence[Entry], progress: Progress) -> Comparison:
    contest = prepare_contest(brief.model, brief.offline(), part(progress, 0.0, 0.3))

    def work(entry: Entry, progress: Progress) -> RunComparison:
        return compare_run(entry.run(), contest, brief.preparation, progress)

    outcomes = run_each(work, entries, progress=part(progress, 0.3, 1.0))
    return gather(contest, [outcome.result() for outcome in outcomes])


def _review(entry: Entry, slope: float, layout: Layout, keep: bool, progress: Progress) -> Review:
    run = entry.run()
    estimate = entry.estimate(run)
    progress(0.5, entry.name)
    durability = replace(assess_run(estimate, slope), name=entry.name)
    unfamiliar = reached = 0.0
    for stretch in sorted(estimate.verdict.stretches, key=lambda stretch: stretch.start):
        unfamiliar += max(stretch.stop - max(stretch.start, reached), 0.0)
        reached = max(reached, stretch.stop)
    return Review(
        entry=entry,
        durability=durability,
        loads=summarise_loads(
            estimate,
            slope,
            run,
            name=entry.name,
            category=entry.category,
            state=entry.state,
            layout=layout,
        ),
        verdict=estimate.verdict,
        remarks=tuple(run.findings),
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
