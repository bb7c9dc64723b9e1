"""The result of comparing the paper's estimators and classifiers on a set of runs."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fits:
    """The FIT of each estimator for one load of one run.

    single: of each condition's primary model alone.
    scheduled: the paper's estimator, with the whole run as one window, as in the paper's table.
    windowed: the same with the default window, as `estimate` runs it.
    adaptive: None where no adaptive model could be had.
    own: of a model fitted on this run's first half, on its second; None where that is too short.
    """

    single: tuple[float, ...]
    average: float
    scheduled: float
    windowed: float
    adaptive: float | None
    own: float | None

    @property
    def ideal(self) -> float:
        return max(self.single)


@dataclass(frozen=True)
class RunComparison:
    """fits: by target, for the loads that the run has measured.

    chosen: classifier → the index of the condition that it chose for the whole run.
    """

    name: str
    condition: str
    category: str
    fitted_on: bool
    fits: dict[str, Fits]
    chosen: dict[str, int]

    @property
    def label(self) -> str:
        return f"{self.name} (fitted on)" if self.fitted_on else self.name


@dataclass(frozen=True)
class Comparison:
    """offline_fits: condition → target → the FIT of its one half on the other.

    omissions: in sentences, what could not be compared. setup: how the classifiers were made.
    """

    conditions: tuple[str, ...]
    targets: tuple[str, ...]
    runs: tuple[RunComparison, ...]
    offline_fits: dict[str, dict[str, float]]
    omissions: tuple[str, ...] = ()
    setup: tuple[str, ...] = ()

    @property
    def notes(self) -> tuple[str, ...]:
        return self.omissions + self.setup


@dataclass(frozen=True)
class Scenario:
    """A switching run of the paper's quarter car.

    measured, estimated: (samples,) at `rate` Hz, of `target` in `unit`.
    truth, bayes, svm: for each window of `window` samples, an index into `conditions`.
    posterior: (windows, conditions), of Bayes.
    """

    name: str
    target: str
    unit: str
    rate: float
    window: int
    conditions: tuple[str, ...]
    measured: tuple[float, ...]
    estimated: tuple[float, ...]
    fit: float | None
    truth: tuple[int, ...]
    bayes: tuple[int, ...]
    svm: tuple[int, ...]
    posterior: tuple[tuple[float, ...], ...]

    def right(self, chosen: tuple[int, ...]) -> int:
        """In how many windows a classifier names the true condition."""
        return sum(a == b for a, b in zip(chosen, self.truth, strict=True))
