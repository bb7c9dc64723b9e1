"""The runs that a report shows in depth, and why. Their curves are made when first drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from ..estimation.estimate import Estimate
from ..evaluation.durability.assessment import Assessment, assess
from ..palette import condition_colours
from ..wording import shortened
from .study import FEW_RUNS, Review, Study

MATTERS = 0.05
"""A run matters to a load if it does this share of its damage, or holds one of its peaks."""

_STATUSES = ("ok", "check", "unreliable")


@dataclass(frozen=True)
class Featured:
    """role: why it is shown, or blank. load: the one that it is shown for."""

    role: str
    review: Review
    load: str
    study: Study = field(repr=False)
    _assessed: dict[tuple[str, bool], Assessment] = field(default_factory=dict, repr=False)

    @property
    def title(self) -> str:
        return f"{self.review.label}, the {self.role}" if self.role else self.review.label

    @property
    def name(self) -> str:
        return shortened(self.review.entry.name, 40)

    @cached_property
    def estimate(self) -> Estimate:
        entry = self.review.entry
        return replace(self.review.estimate or entry.estimate(entry.run()), name=entry.name)

    @property
    def colours(self) -> dict[str, str]:
        return condition_colours(self.estimate.conditions) | dict(self.study.brief.colours)

    def assessment(self, target: str, by_band: bool = False) -> Assessment:
        if (target, by_band) not in self._assessed:
            slope = self.study.brief.limits.slope
            self._assessed[target, by_band] = assess(self.estimate, target, slope, by_band=by_band)
        return self._assessed[target, by_band]

    def share(self, targets: Sequence[str]) -> float:
        return damage_share(self.study, self.review, targets)


def damage_share(study: Study, review: Review, targets: Sequence[str]) -> float:
    """Of the schedule's damage, as the mean over those loads."""
    place = next(place for place, other in enumerate(study.reviews) if other is review)
    return sum(study.design.loads[target].by_run[place] for target in targets) / len(targets)


def telling_runs(study: Study) -> list[Featured]:
    """The most damaging run, and the worst of the others that matter. Unseen ones go first."""
    driven = [review for review in study.reviews if review.entry.repeats]
    runs = [review for review in driven if not review.durability.fitted_on] or driven
    main = study.main_loads
    first = max(runs, key=lambda review: damage_share(study, review, main))
    role = "most damaging unseen run" if len(runs) < len(driven) else "most damaging run"
    load = max(main, key=lambda target: damage_share(study, first, [target]))
    chosen = [Featured(role if len(runs) > 1 else "", first, load, study)]
    cases = sorted(mattering(study, runs), key=_badness, reverse=True)
    if others := [case for case in cases if case[0] is not first]:
        role = "worst run that matters" if others[0] is cases[0] else "worst other run that matters"
        chosen.append(Featured(role, *others[0], study))
    return chosen


def mattering(study: Study, reviews: Sequence[Review]) -> list[tuple[Review, str]]:
    """Each of those runs with each load that it matters to."""
    wanted = set(map(id, reviews))
    cases = []
    for target, load in study.design.loads.items():
        shares = list(load.by_run)
        # An estimate that misses a run's load must not make the run look harmless.
        measured = [
            review.entry.repeats * score.measured.damage if score else 0.0
            for review in study.reviews
            for score in [review.durability.loads[target].score]
        ]
        whole = max(sum(measured), load.estimated.damage) or 1.0
        peaks = (load.highest.place, load.lowest.place)
        for place, review in enumerate(study.reviews):
            share = max(shares[place], measured[place] / whole)
            if id(review) in wanted and (share >= MATTERS or place in peaks):
                cases.append((review, target))
    return cases


def _badness(case: tuple[Review, str]) -> tuple[bool, bool, float, float]:
    """A load that the sensors cannot see is no news, and a transducer knows more than a verdict."""
    review, target = case
    verdict, fit = review.verdict.of(target), review.fit_of(target)
    if fit is not None:
        return not verdict.unseen, True, -fit, 0.0
    return not verdict.unseen, False, _STATUSES.index(verdict.status), verdict.expected_error or 0.0


def detailed_runs(study: Study, telling: Sequence[Featured]) -> list[Featured]:
    """Every run of a few. Of more: the telling ones, the best, and one without a transducer."""
    main = study.main_loads
    if len(study.reviews) <= FEW_RUNS:
        more = [("", review) for review in study.reviews]
    else:
        more = [("best run", review) for review in study.judged[-1:]]
        if study.judged and (bare := [review for review in study.reviews if review.fit is None]):
            worst = max(bare, key=lambda review: damage_share(study, review, main))
            more.append(("most damaging run without a transducer", worst))
    shown = {id(featured.review) for featured in telling}
    return [
        *telling,
        *(Featured(role, r, main[0], study) for role, r in more if id(r) not in shown),
    ]
