"""Who wins a comparison: the paper's tables for one load, and the verdict in words."""

import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from ...wording import count, fit_text
from .results import Comparison, Fits, RunComparison

Kind = Literal["single", "average", "scheduled", "windowed", "ideal", "adaptive"]

NO_CATEGORY = "No category"
SPREAD_TITLES = ("Mean", "Std", "Min.", "Median", "Max.")


@dataclass(frozen=True)
class Spread:
    """Of `count` FITs. `deviation` is the sample standard deviation; one FIT has none."""

    count: int
    mean: float
    deviation: float | None
    minimum: float
    median: float
    maximum: float

    @property
    def texts(self) -> list[str]:
        """In the order of `SPREAD_TITLES`."""
        figures = (self.mean, self.deviation, self.minimum, self.median, self.maximum)
        return [fit_text(figure) for figure in figures]


@dataclass(frozen=True)
class Estimator:
    """name: a single model's is its condition. fits: for each of `Standing.runs`.

    spread, by_category: over the unseen runs; None, and empty, where there are none.
    """

    kind: Kind
    name: str
    fits: tuple[float | None, ...]
    spread: Spread | None
    by_category: dict[str, float]

    @property
    def label(self) -> str:
        return f"{self.name} alone" if self.kind == "single" else self.name


@dataclass(frozen=True)
class Accuracy:
    """In `correct` of `runs` unseen runs the classifier chose the model with the best FIT.

    mean_fit: of the models that it chose.
    """

    classifier: str
    correct: int
    runs: int
    mean_fit: float

    @property
    def share(self) -> float:
        return self.correct / self.runs


@dataclass(frozen=True)
class Standing:
    """runs: those with this load measured. categories: each with its number of unseen runs.

    per_condition: the half-on-half FIT of every condition, offline ones included.
    """

    target: str
    runs: tuple[RunComparison, ...]
    estimators: tuple[Estimator, ...]
    categories: dict[str, int]
    accuracies: tuple[Accuracy, ...]
    per_condition: dict[str, float]

    @property
    def unseen(self) -> int:
        return sum(self.categories.values())

    @property
    def per_condition_spread(self) -> Spread | None:
        return spread(self.per_condition.values())

    def mean(self, kind: Kind) -> float | None:
        """The mean FIT of that estimator, or of the best single model."""
        means = (e.spread.mean for e in self.estimators if e.kind == kind and e.spread)
        return max(means, default=None)

    @property
    def winner(self) -> Estimator | None:
        """The best on average. The ideal FIT needs the measured load, so it does not compete."""
        means = [(e.spread.mean, e) for e in self.estimators if e.spread and e.kind != "ideal"]
        # Of equals, the first is the simplest.
        return max(means, key=lambda pair: round(pair[0], 6))[1] if means else None

    @property
    def headline(self) -> str:
        winner = self.winner
        if winner is None:
            return f"No unseen run has a measured {self.target}, so there is no winner."
        return (
            f"{_SUBJECTS[winner.kind].format(winner.name)} wins for {self.target}: mean FIT "
            f"{fit_text(self.mean(winner.kind))} over {count(self.unseen, 'unseen run')}."
        )

    @property
    def detail(self) -> str:
        """Whether scheduling pays, which is the paper's claim."""
        average, scheduled = self.mean("average"), self.mean("scheduled")
        sentences = []
        if average is not None and scheduled is not None:
            ours, theirs = fit_text(scheduled), fit_text(average)
            if ours == theirs:
                sentences.append(f"The paper's scheduling and the average model tie at {ours}.")
            elif scheduled > average:
                sentences.append(
                    f"The paper's scheduling beats the average model, {ours} to {theirs}."
                )
            else:
                sentences.append(
                    f"The average model beats the paper's scheduling here, {theirs} to {ours}."
                )
            # One choice for a whole run cannot follow a run that changes its condition.
            if (windowed := fit_text(self.mean("windowed"))) != ours:
                sentences.append(f"Scheduling each second, not once a run, gives {windowed}.")
        if fitted := len(self.runs) - self.unseen:
            sentences.append(f"Not counted: {count(fitted, 'run')} that the model was fitted on.")
        return " ".join(sentences)


_SUBJECTS: dict[Kind, str] = {
    "single": "The single model of {}",
    "average": "The average model",
    "scheduled": "The paper's scheduled estimator",
    "windowed": "The paper's scheduled estimator, window by window,",
    "adaptive": "The adaptive estimator",
}


def spread(fits: Iterable[float]) -> Spread | None:
    values = sorted(fits)
    if not values:
        return None
    deviation = statistics.stdev(values) if len(values) > 1 else None
    mean, median = statistics.fmean(values), statistics.median(values)
    return Spread(len(values), mean, deviation, values[0], median, values[-1])


def standing(comparison: Comparison, target: str) -> Standing:
    runs = tuple(run for run in comparison.runs if target in run.fits)
    unseen = [run for run in runs if not run.fitted_on]
    labels = [run.category or NO_CATEGORY for run in unseen]
    return Standing(
        target=target,
        runs=runs,
        estimators=tuple(
            _estimator(kind, name, column, runs)
            for kind, name, column in _columns(comparison, [run.fits[target] for run in runs])
            if any(fit is not None for fit in column)
        ),
        categories={label: labels.count(label) for label in sorted(set(labels))},
        accuracies=tuple(
            _accuracy(classifier, unseen, target)
            for classifier in dict.fromkeys(name for run in unseen for name in run.chosen)
        ),
        per_condition=_per_condition(comparison, unseen, target),
    )


def _columns(
    comparison: Comparison, rows: Sequence[Fits]
) -> list[tuple[Kind, str, Sequence[float | None]]]:
    conditions = enumerate(comparison.conditions)
    return [
        *(("single", name, [row.single[q] for row in rows]) for q, name in conditions),
        ("average", "Average model", [row.average for row in rows]),
        ("scheduled", "Scheduled", [row.scheduled for row in rows]),
        ("windowed", "Scheduled each second", [row.windowed for row in rows]),
        ("ideal", "Ideal", [row.ideal for row in rows]),
        ("adaptive", "Adaptive", [row.adaptive for row in rows]),
    ]


def _estimator(
    kind: Kind, name: str, column: Sequence[float | None], runs: Sequence[RunComparison]
) -> Estimator:
    unseen = [
        (run.category or NO_CATEGORY, fit)
        for run, fit in zip(runs, column, strict=True)
        if fit is not None and not run.fitted_on
    ]
    return Estimator(kind, name, tuple(column), spread(fit for _, fit in unseen), _means(unseen))


def _accuracy(classifier: str, unseen: Sequence[RunComparison], target: str) -> Accuracy:
    picks = [
        (run.fits[target].single[run.chosen[classifier]], run.fits[target].ideal)
        for run in unseen
        if classifier in run.chosen
    ]
    correct = sum(fit == ideal for fit, ideal in picks)
    return Accuracy(classifier, correct, len(picks), statistics.fmean(fit for fit, _ in picks))


def _per_condition(
    comparison: Comparison, unseen: Sequence[RunComparison], target: str
) -> dict[str, float]:
    fits = [(name, by_target.get(target)) for name, by_target in comparison.offline_fits.items()]
    fits += [(run.condition, run.fits[target].own) for run in unseen]
    return _means((name, fit) for name, fit in fits if fit is not None)


def _means(labelled: Iterable[tuple[str, float]]) -> dict[str, float]:
    groups = defaultdict(list)
    for label, fit in labelled:
        groups[label].append(fit)
    return {label: statistics.fmean(fits) for label, fits in groups.items()}
