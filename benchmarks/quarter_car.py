"""The paper's quarter-car study over many seeds: Bayes beside a tuned SVM. All is simulated.

python benchmarks/quarter_car.py [SEEDS]

It ends with status 1 if the first scenario misses a target. Tuning an SVM for each of the 200
seeds takes some minutes.
"""

import statistics
import sys
from collections.abc import Sequence

from cli.output import print_table, progress_bar, say
from core.evaluation.comparison.quarter_car import study_quarter_car
from core.evaluation.comparison.results import Scenario
from core.fleet.executor import run_each
from core.wording import fit_text, percent

LEAST_ALL_RIGHT = 0.88
LEAST_MEDIAN_FIT = 90.0


def shares_right(scenarios: Sequence[Scenario], classifier: str) -> list[float]:
    """For each seed, the share of the windows in which the classifier is right."""
    return [s.right(getattr(s, classifier)) / len(s.truth) for s in scenarios]


def all_right(scenarios: Sequence[Scenario], classifier: str) -> float:
    return shares_right(scenarios, classifier).count(1) / len(scenarios)


def median_fit(scenarios: Sequence[Scenario]) -> float:
    return statistics.median(s.fit for s in scenarios if s.fit is not None)


def main(seeds: int) -> bool:
    with progress_bar() as bar:
        outcomes = run_each(
            lambda seed, progress: study_quarter_car(seed), range(seeds), progress=bar
        )
        by_scenario = list(zip(*(outcome.result() for outcome in outcomes), strict=True))
    say(f"The simulated quarter car over {seeds} seeds")
    print_table(
        ["Scenario", "Classifier", "Seeds with every window right", "Windows right", "Median FIT"],
        [
            [
                scenarios[0].name,
                name,
                percent(all_right(scenarios, classifier), 1),
                percent(statistics.fmean(shares_right(scenarios, classifier)), 1),
                fit_text(median_fit(scenarios) if classifier == "bayes" else None),
            ]
            for scenarios in by_scenario
            for name, classifier in (("Bayes", "bayes"), ("SVM", "svm"))
        ],
    )
    first = by_scenario[0]
    return all_right(first, "bayes") >= LEAST_ALL_RIGHT and median_fit(first) >= LEAST_MEDIAN_FIT


if __name__ == "__main__":
    sys.exit(0 if main(int(sys.argv[1]) if len(sys.argv) > 1 else 200) else 1)
